//! See [`cairnway_fuzz::gps`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::gps(input);
});
