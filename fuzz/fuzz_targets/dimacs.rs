//! See [`cairnway_fuzz::dimacs`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::dimacs(input);
});
