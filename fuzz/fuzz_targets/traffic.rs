//! See [`cairnway_fuzz::traffic`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::traffic(input);
});
