//! See [`cairnway_fuzz::text`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::text(input);
});
