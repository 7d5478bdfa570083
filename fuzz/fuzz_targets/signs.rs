//! See [`cairnway_fuzz::signs`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::signs(input);
});
