//! The ascent and the climbs of profiles that come from no map.

use cairnway_core::elevation::{Ascent, Climb, Climbs, Lookahead, Sample};
use fastrand::Rng;

/// A profile through these metres of distance and of height, with a sample every 10 m.
fn profile(corners: &[(u32, i32)]) -> Vec<Sample> {
    let corner = |&(distance, height): &(u32, i32)| Sample::new(distance * 10, Some(height * 10));
    let corners: Vec<_> = corners.iter().map(corner).collect();
    let mut samples = vec![corners[0]];
    for pair in corners.windows(2) {
        let distances = (pair[0].distance + 100..=pair[1].distance).step_by(100);
        samples.extend(distances.map(|at| Sample::new(at, pair[0].height_towards(pair[1], at))));
    }
    samples
}

fn totals(samples: &[Sample], mut ascent: Ascent) -> [u32; 2] {
    samples.iter().for_each(|&sample| ascent.add(sample));
    [ascent.up(), ascent.down()]
}

/// The start, the length and the gain of each climb, in metres.
fn climbs(samples: &[Sample]) -> Vec<[u32; 3]> {
    let mut finder = Climbs::new();
    let mut found: Vec<Climb> = samples.iter().filter_map(|&sample| finder.add(sample)).collect();
    found.extend(finder.finish());
    found.iter().map(|climb| [climb.start, climb.length, climb.gain].map(|it| it / 10)).collect()
}

#[test]
fn a_rise_within_the_band_is_noise_and_a_larger_one_counts_in_full() {
    let bumps = profile(&[(0, 100), (50, 104), (100, 100), (150, 104), (200, 100)]);
    assert_eq!(totals(&bumps, Ascent::new()), [0, 0]);
    assert_eq!(totals(&bumps, Ascent::with_band(0)), [80, 80]);
    let hill = profile(&[(0, -20), (500, 30), (600, 27), (1000, 80), (1100, 74), (1200, 77)]);
    assert_eq!(totals(&hill, Ascent::new()), [1030, 60]);
}

#[test]
fn ascent_less_descent_is_the_net_rise_and_never_more_than_the_plain_sum() {
    for seed in 0..300 {
        let (mut rng, mut height) = (Rng::with_seed(seed), 0);
        let sample = |index| {
            height += rng.i32(-40..=40);
            Sample::new(index * 100, Some(height))
        };
        let samples: Vec<_> = (0..1 + seed as u32).map(sample).collect();
        let heights: Vec<i32> = samples.iter().filter_map(|sample| sample.height).collect();
        let plain: i32 = heights.windows(2).map(|pair| (pair[1] - pair[0]).max(0)).sum();
        let [up, down] = totals(&samples, Ascent::new()).map(|it| it as i32);
        assert_eq!(up - down, heights[heights.len() - 1] - heights[0], "seed {seed}");
        assert!(up <= plain && totals(&samples, Ascent::with_band(0))[0] == plain as u32);
    }
}

#[test]
fn nothing_is_climbed_across_unknown_heights() {
    let mut samples = profile(&[(0, 1000), (1000, 1100), (1020, 1500), (2020, 1600)]);
    samples[101].height = None;
    let mut ascent = Ascent::new();
    samples.iter().for_each(|&sample| ascent.add(sample));
    assert_eq!([ascent.up(), ascent.down(), ascent.unknown_distance()], [2000, 0, 200]);
    assert_eq!(climbs(&samples), [[0, 1000, 100], [1020, 1000, 100]]);

    let mut blank = Ascent::new();
    [0, 500].into_iter().for_each(|distance| blank.add(Sample::new(distance, None)));
    assert!(!blank.has_heights() && blank.unknown_distance() == 500);
}

#[test]
fn a_climb_leaves_out_the_flat_at_its_ends_and_goes_on_through_a_short_dip() {
    let climb = [(0, 0), (3000, 30), (4000, 100), (4100, 95), (5000, 160), (8000, 170)];
    assert_eq!(climbs(&profile(&climb)), [[3000, 2000, 130]]);
    let valley = [(0, 0), (1000, 100), (1500, 60), (2500, 160)];
    assert_eq!(climbs(&profile(&valley)), [[0, 1000, 100], [1500, 1000, 100]]);
    let plateau = [(0, 0), (1000, 100), (3000, 100), (4000, 200)];
    assert_eq!(climbs(&profile(&plateau)), [[0, 1000, 100], [3000, 1000, 100]]);
    for no_climb in [[(0, 0), (10_000, 150)], [(0, 0), (100, 19)], [(0, 500), (1000, 0)]] {
        assert_eq!(climbs(&profile(&no_climb)), [[0; 3]; 0]);
    }
}

#[test]
fn the_next_climb_is_found_in_bounded_steps_that_survive_errors() {
    let samples = profile(&[(0, 0), (500, 0), (1500, 65), (2500, 0), (3000, 50)]);
    let (mut finder, mut source, mut calls) = (Climbs::new(), samples.iter().copied(), 0);
    let mut next = |position: u32| loop {
        let before = calls;
        let read = || {
            calls += 1;
            if calls % 7 == 0 { Err(()) } else { Ok(source.next()) }
        };
        let outcome = finder.step(position, 5, read);
        assert!(calls - before <= 5);
        match outcome {
            Ok(Lookahead::Climb(it)) => {
                break Some([it.distance_from(position), it.grade_permille()]);
            }
            Ok(Lookahead::End) => break None,
            _ => {}
        }
    };
    let found = [0, 4000, 14_999, 15_000, 29_999, 30_000].map(&mut next);
    let expected = [[5000, 65], [1000, 65], [0, 65], [10_000, 100], [0, 100]].map(Some);
    assert_eq!((&found[..5], found[5]), (&expected[..], None));
}

#[test]
fn extreme_samples_in_any_order_cause_no_overflow() {
    let mut rng = Rng::with_seed(1);
    let (mut ascent, mut finder, mut last) = (Ascent::new(), Climbs::new(), Sample::default());
    for _ in 0..5000 {
        let distance = [0, 1, u32::MAX / 2, u32::MAX][rng.usize(..4)];
        let sample = Sample::new(distance, [i32::MIN, 0, i32::MAX].get(rng.usize(..4)).copied());
        ascent.add(sample);
        assert!(finder.add(sample).is_none_or(|climb| climb.grade_permille() > 0));
        let between = std::mem::replace(&mut last, sample).height_towards(sample, distance / 2);
        assert!(between.is_none() || ascent.has_heights());
    }
    assert_eq!([ascent.up(), ascent.down()], [u32::MAX; 2]);
}
