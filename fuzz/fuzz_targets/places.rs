//! See [`cairnway_fuzz::places`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::places(input);
});
