"""Benchmarks of whole processes: how builds and searches grow with the map, and Routino."""
