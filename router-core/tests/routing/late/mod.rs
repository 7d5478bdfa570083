//! Every call with every read late, against the same call with prompt reads; and who owns the
//! storage and the buffer.

mod asynchronous;
mod calls;
mod ownership;
mod protocol;

use cairnway_builder::Options;
use cairnway_core::{Coordinate, Points, Router, Storage};
use cairnway_testkit::graph::Graph;
use cairnway_testkit::late::repeat;
use fastrand::Rng;

use crate::support::build;

const FROM: Coordinate = Coordinate { lat: 2000, lon: 100 };
const TO: Coordinate = Coordinate { lat: 250_000, lon: 240_000 };

/// A grid of 900 junctions with weights from `seed`.
fn image(seed: u64, page_bytes: usize) -> Vec<u8> {
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.listed_turn_bits) = (page_bytes, 16, 8);
    build(&Graph::grid(&mut Rng::with_seed(seed), 30).network(), &options).bytes().to_vec()
}

fn points<S: Storage>(router: &mut Router<'_, S>) -> Vec<Coordinate> {
    let mut cursor = Points::new(router);
    std::iter::from_fn(|| repeat(|| cursor.next(router)).unwrap()).collect()
}

/// The cost of the route across `image`, from mapped storage.
fn cost_on(image: &[u8]) -> u64 {
    Router::open(image, &mut vec![0; 32 << 10]).unwrap().route(FROM, TO).unwrap().cost.0
}

fn cost<S: Storage>(router: &mut Router<'_, S>) -> u64 {
    repeat(|| router.route(FROM, TO)).unwrap().cost.0
}
