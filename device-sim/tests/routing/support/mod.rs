//! What the routing tests share.

pub mod graph;
pub mod town;

use cairnway_builder::network::Network;
use cairnway_builder::{Image, Options, Silent};
use cairnway_core::{Auto, Router};
use cairnway_sim::Medium;
use fastrand::Rng;

pub const RAM: usize = 64 << 10;

/// The image of `network`, with its ids.
pub fn build(network: &Network, options: &Options) -> Image {
    let mut options = options.clone();
    options.keep_ids = true;
    cairnway_builder::build(network.clone(), &options, &Silent).unwrap()
}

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

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Runs `test` on mapped storage and on sectors, each in a buffer that starts out dirty.
pub fn on_both(image: &[u8], ram: usize, mut test: impl FnMut(&mut Router<'_, Medium<'_>>)) {
    for medium in [Medium::Mapped(image), Medium::Sectors(image)] {
        test(&mut Router::open(medium, &mut vec![0xA5; ram]).unwrap());
    }
}

/// Cells and tiles so small that even a map drawn in a test has several.
pub fn drawn_options() -> Options {
    let mut options = Options::default();
    (options.cell_junctions, options.tile_items) = (2, 3);
    options
}
