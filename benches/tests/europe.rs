//! The counts of `docs/conditions.md`, `docs/guidance.md` and `docs/alternatives.md` that do not
//! depend on the computer, as limits.

use cairnway_benches::countries::{Country, alternatives, first_instruction};
use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent, build, network};
use cairnway_testkit::data_dir;

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn long_trips_on_europes_highways_keep_within_their_counts() {
    let folder = data_dir().join("countries");
    let file = OsmFile::open(&folder.join("europe-highways.osm.pbf")).unwrap();
    let car = ProfileSpec::load(folder.join("fixed-car.toml").to_str().unwrap()).unwrap();
    let roads = network::osm::read(&[file], &[car], None, &Silent).unwrap().0;
    let trips = std::fs::read_to_string(folder.join("europe-trips.csv")).unwrap();

    // For each scenario: the trips that are run, the least proven, and the most excess and reads.
    let full = [
        ("toll", 60, 60, 0.0, 130.0),
        ("motorway", 60, 60, 0.0, 150.0),
        ("motorway+toll+ferry", 60, 60, 0.0, 150.0),
        ("near", 60, 60, 0.0, 165.0),
        ("mid", 60, 60, 0.0, 185.0),
        ("4", 60, 60, 0.0, 320.0),
        ("toll+16", 60, 52, 0.33, 1400.0),
        ("traffic", 41, 23, 1.2, 11_400.0),
    ];
    let compact = [("near", 60, 9, 0.1, 5450.0), ("mid", 60, 9, 1.0, 9100.0)];
    // For each scenario, the most reads until the first instruction.
    let waits = [("plain", 61.5), ("toll", 175.0), ("mid", 240.0)];
    for (is_compact, most_bytes, rows) in
        [(false, 24_400_000, &full[..]), (true, 8_750_000, &compact)]
    {
        let mut options = Options::default();
        options.compact = is_compact;
        let image = build(roads.clone(), &options, &Silent).unwrap();
        // The numbered highways are places, which have limits of their own.
        let contents = cairnway_host::inspect(image.bytes()).unwrap();
        let bytes = contents.bytes - contents.places.map_or(0, |places| places.bytes);
        assert!(bytes <= most_bytes, "{bytes} bytes");
        for &(name, most_reads) in if is_compact { &waits[..1] } else { &waits } {
            let wait = first_instruction::measure(image.bytes(), &trips, name, 64 << 10).unwrap();
            assert!(wait.trips >= 58 && wait.reads <= most_reads, "{name}: {wait:?}");
        }
        let offers = alternatives::measure(image.bytes(), &trips, "plain", 64 << 10).unwrap();
        let is_cheap = |[alone, all]: [f64; 2]| all <= 6.0 * alone;
        assert!(
            offers.trips == 60 && offers.at_least[0] >= 55 && offers.at_least[1] >= 41,
            "{offers:?}"
        );
        assert!(is_cheap(offers.search_reads) && is_cheap(offers.total_reads), "{offers:?}");
        let country = Country::new(image.bytes(), &trips).unwrap();
        for &(name, trips, proven, excess, reads) in rows {
            let figures = country.run(&name.parse().unwrap(), 64 << 10).unwrap();
            assert_eq!([figures.trips, figures.answered], [trips; 2], "{name}");
            let is_within =
                figures.proven >= proven && figures.excess <= excess && figures.reads <= reads;
            assert!(is_within, "{name}: {figures:?}");
        }
    }
}
