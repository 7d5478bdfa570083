//! What the core does with too little memory, and that it asks for no other.

use cairnway_builder::Options;
use cairnway_core::{Coordinate, Error, OpenError, Router};
use cairnway_host::{End, Medium, Trip};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use crate::support::{RAM, build, on_both};

#[test]
fn a_small_buffer_gives_the_right_cost_or_out_of_memory() {
    let mut rng = Rng::with_seed(1);
    let graph = Graph::grid(&mut rng, 30);
    let (image, costs) = (build(&graph.network(), &Options::default()), graph.costs(1));
    let (mut routed, mut refused, mut backing) = (0, 0, vec![0xFF; 16_003]);
    for ram in (0..16_000).step_by(13) {
        for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
            let to = rng.i64(1..=900);
            match Router::open(medium, &mut backing[ram % 4..][..ram]) {
                Err(error) => assert_eq!(error, OpenError::OutOfMemory),
                Ok(mut router) => {
                    let answer = Trip::new(End::Id(1), End::Id(to)).answer(&mut router);
                    assert!(answer.stats.ram_bytes <= ram, "{} of {ram}", answer.stats.ram_bytes);
                    match answer.outcome {
                        Ok(found) => {
                            assert_eq!([found.route.cost.0, found.totals.cost.0], [costs[&to]; 2])
                        }
                        Err(failure) => assert_eq!(failure.error, Error::OutOfMemory),
                    }
                    *(if answer.stats.path_vertices > 0 { &mut routed } else { &mut refused }) += 1;
                }
            }
        }
    }
    assert!(routed > 500 && refused > 200, "{routed} routed, {refused} refused");
}

#[test]
fn nothing_is_allocated_from_opening_a_map_to_the_last_point() {
    let image = build(&Graph::grid(&mut Rng::with_seed(2), 30).network(), &Options::default());
    let (mut buffer, to) = (vec![0; RAM], Coordinate { lat: 250_000, lon: 240_000 });
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(vec![1]))).count_total, 1);
    for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
        let counted = allocation_counter::measure(|| {
            let mut router = Router::open(medium, &mut buffer).unwrap();
            router.route(Coordinate { lat: 3000, lon: 100 }, to).unwrap();
            assert!(router.totals().unwrap().decimetres > 50_000);
            assert!(router.points().map(Result::unwrap).count() > 50);
        });
        assert_eq!(counted.count_total, 0);
    }
}

#[test]
fn a_stored_route_takes_far_less_room_than_its_edges() {
    let arcs = (1..20_000).map(|vertex| (vertex, vertex + 1, 1)).collect();
    let image =
        build(&Graph { vertices: 20_000, arcs, places: Vec::new() }.network(), &Options::default());
    on_both(image.bytes(), 12 << 10, |router| {
        assert_eq!(
            Trip::new(End::Id(1), End::Id(20_000)).answer(router).stats.path_vertices,
            20_000
        );
    });
}
