//! See [`cairnway_fuzz::dimacs`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| _ = cairnway_fuzz::dimacs(input));
