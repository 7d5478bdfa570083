//! See [`cairnway_fuzz::update`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::update(input);
});
