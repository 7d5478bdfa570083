//! Benchmarks of Cairnway and its peers.
