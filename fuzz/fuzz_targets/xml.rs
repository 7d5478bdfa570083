//! See [`cairnway_fuzz::xml`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::xml(input);
});
