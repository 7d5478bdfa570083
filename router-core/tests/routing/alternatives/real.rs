//! Cities and a continent's highways, from a card in 64 KiB.

use cairnway_builder::Options;
use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::{Network, osm};
use cairnway_builder::profile::ProfileSpec;
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::{Coordinate, Router, Settings, Snap};
use cairnway_host::Medium;
use cairnway_testkit::data_dir;

use super::audit::Auditor;
use crate::support::{RAM, build, read_map};

/// Audits the first trips of `table` for each of the `runs`: a profile, what to avoid, the number of
/// trips, and the fewest of them that must get an alternative.
fn audit(network: &Network, is_compact: bool, table: &str, runs: &[(usize, Avoid, usize, usize)]) {
    let mut options = Options::default();
    options.compact = is_compact;
    let image = build(network, &options);
    let table = std::fs::read_to_string(data_dir().join(table)).unwrap();
    for &(profile, avoid, trips, least) in runs {
        let (mut settings, mut buffer) = (Settings::default(), vec![0; RAM]);
        settings.profile = Some(&network.profiles[profile].name);
        settings.expects_conditions = avoid != Avoid::default();
        let router =
            &mut Router::open_with(Medium::Sectors(image.bytes()), &mut buffer, &settings).unwrap();
        let (mut auditor, mut conditions) =
            (Auditor::new(network, &image, profile), Conditions::default());
        (auditor.avoid, auditor.stride, conditions.avoid) = (avoid, 2, avoid);
        let mut counts = Vec::new();
        for row in table.lines().skip(1).take(trips) {
            println!("{row}");
            let cells: Vec<f64> = row.split(',').take(4).map(|it| it.parse().unwrap()).collect();
            let ends = [0, 2].map(|at| Coordinate::from_degrees(cells[at], cells[at + 1]).unwrap());
            let [from, to] = ends.map(|at| router.snap(at, &Snap::default()).unwrap());
            let best = router.search(conditions, from, &[], to).unwrap().finish(router).unwrap();
            let mut search = router.alternatives(conditions, best, (from, &[], to), 3).unwrap();
            search.finish(router).unwrap();
            counts.push(auditor.check(router, &mut search));
        }
        println!("{counts:?}");
        assert!(counts.iter().filter(|&&count| count > 0).count() >= least, "{counts:?}");
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn alternatives_by_car_in_porto_keep_every_limit() {
    let runs = [(0, Avoid::default(), 30, 24), (0, Avoid::MOTORWAY, 8, 6)];
    audit(&read_map("porto", &["car"]), false, "expected/porto-car.csv", &runs);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn alternatives_by_bike_and_on_foot_in_a_compact_milan_keep_every_limit() {
    let runs = [0, 1].map(|profile| (profile, Avoid::default(), 10, 7));
    audit(&read_map("milan", &["bike", "foot"]), true, "expected/milan-car.csv", &runs);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn alternatives_on_europes_highways_keep_every_limit() {
    let folder = data_dir().join("countries");
    let file = OsmFile::open(&folder.join("europe-highways.osm.pbf")).unwrap();
    let car = ProfileSpec::load(folder.join("fixed-car.toml").to_str().unwrap()).unwrap();
    let network = osm::read(&[file], &[car], None, &cairnway_builder::Silent).unwrap().0;
    audit(&network, true, "countries/europe-trips.csv", &[(0, Avoid::default(), 36, 32)]);
}
