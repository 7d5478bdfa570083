//! The counts of the plain search in `docs/benchmarks.md`, on Europe's highways, as limits.

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent, build, network};
use cairnway_core::{Coordinate, Error, Router};
use cairnway_host::{End, Medium, Stats, Trip};
use cairnway_testkit::{data_dir, pick};

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn plain_searches_on_europes_highways_keep_within_their_counts() {
    let folder = data_dir().join("countries");
    let file = OsmFile::open(&folder.join("europe-highways.osm.pbf")).unwrap();
    let car = ProfileSpec::load(folder.join("fixed-car.toml").to_str().unwrap()).unwrap();
    let roads = network::osm::read(&[file], &[car], None, &Silent).unwrap().0;
    let (mut rng, mut options) = (fastrand::Rng::with_seed(1), Options::default());
    let ends: Vec<Coordinate> = (0..1000).map(|_| pick(&mut rng, &roads.junctions).at).collect();
    options.compact = true;
    let image = build(roads, &options, &Silent).unwrap();

    // The cost of each pair, and the means of the labels and of the cold reads.
    let run = |medium: Medium<'_>, kib: usize, radii: bool| {
        let mut buffer = vec![0; kib << 10];
        let mut router = Router::open(medium, &mut buffer).unwrap();
        let (mut costs, mut work) = (Vec::new(), Vec::new());
        for pair in ends.chunks(2) {
            let mut trip = Trip::new(End::At(pair[0]), End::At(pair[1]));
            trip.method.parts.radii = radii;
            router.clear_route();
            router.empty_cache();
            let answer = trip.answer(&mut router);
            costs.push(
                answer.outcome.map(|found| found.route.cost).map_err(|failure| failure.error),
            );
            work.push(answer.stats);
        }
        let mean =
            |count: fn(&Stats) -> u32| f64::from(work.iter().map(count).sum::<u32>()) / 500.0;
        (costs, mean(|stats| stats.labels), mean(|stats| stats.search_reads))
    };
    let (mapped, card) = (Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes()));
    let (costs, labels_without_radii, _) = run(mapped, 64, false);
    assert!(costs.iter().all(|cost| matches!(cost, Ok(_) | Err(Error::NoRoute))));
    // The others have an end on an island.
    assert!(costs.iter().flatten().count() >= 400);

    let (tight, labels, _) = run(mapped, 13, true);
    assert!(tight == costs && run(card, 20, true).0 == costs, "some answers differ in little RAM");
    let (cold, _, reads) = run(card, 64, true);
    assert!(cold == costs && reads <= 33.2, "{reads} reads");
    assert!(labels <= 0.87 * labels_without_radii, "{labels} labels for {labels_without_radii}");
}
