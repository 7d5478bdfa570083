//! See [`cairnway_fuzz::raster`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    cairnway_fuzz::raster(input);
});
