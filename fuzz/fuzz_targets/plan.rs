//! See [`cairnway_fuzz::plan`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::plan(input);
});
