//! The counts of `docs/places.md`, as limits.

use cairnway_benches::places::{Device, Targets, mistyped};
use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent, build, network};
use cairnway_testkit::data_dir;

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn the_addresses_and_places_of_real_maps_come_first_in_few_reads_and_bytes() {
    for name in ["newport", "liechtenstein", "malta"] {
        let files = [OsmFile::open(&data_dir().join(format!("osm/{name}.osm.pbf"))).unwrap()];
        let car = ProfileSpec::load("car").unwrap();
        let (roads, _) = network::osm::read(&files, &[car], None, &Silent).unwrap();
        let image = build(roads, &Options::default(), &Silent).unwrap();
        let sizes = cairnway_host::inspect(image.bytes()).unwrap().places.unwrap();
        assert!(sizes.bytes <= 23 * u64::from(sizes.named), "{name}: {sizes:?}");
        assert!(sizes.house_bytes <= 5 * u64::from(sizes.house_numbers), "{name}: {sizes:?}");

        let Targets { addresses, places } = Targets::sample(&files, 300).unwrap();
        let mut buffer = vec![0; 64 << 10];
        let mut device = Device::new(image.bytes(), &mut buffer, &places).unwrap();
        // The least share that is right, and the most mean reads.
        for (figures, percent, reads) in [
            (device.by_text(&addresses, str::to_owned), 98.0, 12.0),
            (device.by_text(&places, str::to_owned), 98.0, 9.0),
            (device.by_text(&places, mistyped), 97.0, 20.0),
            (device.by_keypad(&places), 100.0, 10.0),
            (device.by_kind(&places), 0.0, 10.0),
            (device.by_position(&addresses), 94.0, 23.0),
        ] {
            let figures = figures.unwrap();
            let is_within = figures.first_percent() >= percent && figures.mean_reads() <= reads;
            assert!(figures.searches > 250 && is_within, "{name}: {figures:#?}");
        }
    }
}
