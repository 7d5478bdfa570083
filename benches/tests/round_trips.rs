//! The figures of `docs/round-trips.md` on its two hardest maps, as limits.

use cairnway_benches::round_trips::run;
use cairnway_builder::{Options, Silent, build};
use cairnway_core::Metres;
use cairnway_testkit::images::read_map;

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn most_loops_in_a_valley_and_on_a_coast_fit_and_the_core_says_which() {
    let mut fitting = 0;
    for name in ["liechtenstein", "newport"] {
        let mut options = Options::default();
        options.compact = true;
        let image = build(read_map(name, &["bike", "foot"]), &options, &Silent).unwrap();
        for profile in ["bike", "foot"] {
            let lengths = [5_000, 10_000, 20_000, 40_000].map(Metres);
            let samples = run((image.bytes(), profile), 64 << 10, &lengths, 5).unwrap();
            fitting += samples.iter().filter(|sample| sample.fits()).count();
            for sample in &samples {
                let (outline, start) = (sample.outline.unwrap_or_default(), sample.start);
                let error = (outline.length / f64::from(sample.request.length.0) - 1.0).abs();
                let is_near = error <= 0.105 && outline.repeated <= 0.155 * outline.length;
                assert!(
                    is_near && outline.reversals == 0 || !sample.is_claimed,
                    "{start:?}: {outline:?}"
                );
            }
        }
    }
    // The present figure is 74.
    assert!(fitting >= 68, "{fitting} of 80 fit");
}
