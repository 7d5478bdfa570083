//! See [`cairnway_fuzz::xml`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| _ = cairnway_fuzz::xml(input));
