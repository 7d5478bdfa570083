//! See [`cairnway_fuzz::image`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| _ = cairnway_fuzz::image(input));
