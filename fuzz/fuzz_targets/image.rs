//! See [`cairnway_fuzz::image`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::image(input);
});
