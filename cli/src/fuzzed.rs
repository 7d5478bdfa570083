//! Replays the fuzzers' seeds, and every input with which they have found a fault.

#[path = "../../fuzz/src/harness/mod.rs"]
mod harness;

use std::path::Path;

/// Runs every input of `name`. One called `fault-…` must cause no panic. Any other is a seed,
/// which the target must also accept.
fn replay(name: &str, target: fn(&[u8]) -> bool) {
    let inputs =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz/inputs").join(name).read_dir().unwrap();
    let mut seeds = 0;
    for input in inputs.map(Result::unwrap) {
        let is_seed = !input.file_name().to_string_lossy().starts_with("fault-");
        let got_through = target(&std::fs::read(input.path()).unwrap());
        assert!(got_through || !is_seed, "{}", input.path().display());
        seeds += u32::from(is_seed);
    }
    assert!(seeds > 0);
}

macro_rules! targets {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            replay(stringify!($name), harness::$name);
        }
    )*};
}

targets!(
    image, traffic, update, pbf, xml, dimacs, gps, plan, course, raster, heights, signs, places,
    text
);
