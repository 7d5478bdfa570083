//! What the routing tests share.

pub mod town;

use cairnway_builder::Options;
use cairnway_core::{Auto, Cost, Measure, Router, Storage, Totals};
use cairnway_host::Medium;
pub use cairnway_testkit::images::{build, drawn_options, read_map};
pub use cairnway_testkit::pick;
use fastrand::Rng;

pub const RAM: usize = 64 << 10;

/// Options from the usual to the absurd: tiles of one item, no cells, potentials of one bit.
pub fn random_options(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.page_bytes = pick(rng, &[512, 512, 1024, 4096]);
    options.cell_junctions = pick(rng, &[0, 1, 2, 4, 8, 64]);
    options.landmarks = rng.usize(0..=5);
    options.separators = rng.usize(0..=3);
    options.potential_steps = pick(rng, &[1, 2, 7, 255]);
    options.listed_turn_bits = pick(rng, &[0, 0, 8, 48, 1000]);
    options.tile_items = pick(rng, &[1, 2, 5, usize::MAX]);
    options.region_junctions = [1, 2, 3, 64][options.landmarks % 4];
    options.long_arc_edges = [0, 2, 3, 5][options.separators];
    options
}

/// The default method, usually with some of its parts switched off.
pub fn random_method(rng: &mut Rng) -> Auto {
    let mut method = Auto::default();
    for part in
        [&mut method.landmarks, &mut method.separators, &mut method.radii, &mut method.stalling]
    {
        *part = rng.u8(..4) != 0;
    }
    method
}

/// The totals of the stored route from a walk along all of it, checked against those that skip arcs.
pub fn walked_totals<S: Storage>(router: &mut Router<'_, S>) -> Totals {
    let steps: Vec<_> = router.steps().collect::<Result<_, _>>().unwrap();
    let mut walked = Totals::default();
    steps.iter().for_each(|step| walked += router.road(step).unwrap().totals);
    assert_eq!(router.totals(), Ok(walked));
    let mut without_cost = walked;
    without_cost.cost = Cost(0);
    assert_eq!(Measure::without_cost(router).finish(router), Ok(without_cost));
    walked
}

/// Runs `test` on mapped storage and on sectors, each in a buffer that starts out dirty.
pub fn on_both(image: &[u8], ram: usize, mut test: impl FnMut(&mut Router<'_, Medium<'_>>)) {
    for medium in [Medium::Mapped(image), Medium::Sectors(image)] {
        test(&mut Router::open(medium, &mut vec![0xA5; ram]).unwrap());
    }
}
