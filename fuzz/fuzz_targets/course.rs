//! See [`cairnway_fuzz::course`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::course(input);
});
