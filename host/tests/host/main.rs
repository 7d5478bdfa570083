//! The benchmarks and GPX files. Flashing is tested through the command, in `cli/tests`.

mod bench;
mod tracks;
