//! See [`cairnway_fuzz::pbf`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| _ = cairnway_fuzz::pbf(input));
