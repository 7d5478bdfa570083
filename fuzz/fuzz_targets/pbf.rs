//! See [`cairnway_fuzz::pbf`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::pbf(input);
});
