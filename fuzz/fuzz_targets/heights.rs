//! See [`cairnway_fuzz::heights`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::heights(input);
});
