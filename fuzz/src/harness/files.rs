//! The parsers of what users bring and type.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::input::raster::Rasters;
use cairnway_builder::input::settings::SettingsFile;
use cairnway_builder::input::{self, polylines};
use cairnway_builder::network::{Network, heights, osm};
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent};
use cairnway_host::track;
use cairnway_sim::drive::Device;
use tempfile::TempDir;

use crate::parse;

/// A network with more junctions would make each run slow.
const LARGEST_BUILD: usize = 100;

/// A file with `content`, for the readers that take a path.
fn file(name: &str, content: &[u8]) -> PathBuf {
    thread_local!(static FOLDER: TempDir = tempfile::tempdir().unwrap());
    let path = FOLDER.with(|folder| folder.path().join(name));
    // Truncating a file makes some file systems write it out.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, content).unwrap();
    path
}

/// Whatever is read must give a valid image, or be refused.
fn builds(network: Network) -> bool {
    let mut options = Options::default();
    (options.keep_ids, options.cell_junctions) = (true, 2);
    let is_small = network.junctions.len() <= LARGEST_BUILD;
    let image =
        is_small.then(|| cairnway_builder::build(network, &options, &Silent).ok()).flatten();
    image.inspect(|image| assert_eq!(cairnway_host::verify(image.bytes()), Ok(()))).is_some()
}

fn network(input: &[u8], profiles: &[ProfileSpec]) -> Option<Network> {
    let file = OsmFile::from_bytes(Path::new("input"), input.to_vec()).ok()?;
    Some(osm::read(&[file], profiles, None, &Silent).ok()?.0)
}

static PROFILES: LazyLock<[ProfileSpec; 3]> =
    LazyLock::new(|| ["car", "bike", "foot"].map(|name| ProfileSpec::load(name).unwrap()));

/// Reads OpenStreetMap's PBF.
pub fn pbf(input: &[u8]) -> bool {
    network(input, &PROFILES[..1]).is_some()
}

/// Reads OpenStreetMap's XML and the values of its tags, and builds it.
pub fn xml(input: &[u8]) -> bool {
    network(input, &*PROFILES).is_some_and(builds)
}

/// Reads a DIMACS graph and, after a `|`, its coordinates; and builds it.
pub fn dimacs(input: &[u8]) -> bool {
    let mut parts = input.splitn(2, |&byte| byte == b'|');
    let [graph, places] = ["input.gr", "input.co"].map(|name| Some(file(name, parts.next()?)));
    let network = graph.map(|graph| input::dimacs::read(&graph, places.as_deref(), &Silent));
    network.and_then(Result::ok).is_some_and(builds)
}

/// Reads a GeoTIFF, a zip archive or a gzipped tile, and builds a small town with its heights.
pub fn raster(input: &[u8]) -> bool {
    static TOWN: LazyLock<Network> =
        LazyLock::new(|| network(include_bytes!("../../inputs/xml/town.osm"), &*PROFILES).unwrap());
    let Ok(rasters) = Rasters::open(&[file("N01E001.hgt.gz", input)]) else { return false };
    let mut town = TOWN.clone();
    let coverage = heights::add(&mut town, &rasters, &*PROFILES, &Silent);
    coverage.is_ok_and(|coverage| coverage.covered_decimetres > 0) && builds(town)
}

/// Reads GPX or NMEA. Each `*??` becomes the right checksum, which a fuzzer would seldom find.
pub fn gps(input: &[u8]) -> bool {
    let (mut bytes, mut sum) = (input.to_vec(), 0);
    for index in 0..bytes.len() {
        if bytes[index..].starts_with(b"*??") {
            bytes[index + 1..index + 3].copy_from_slice(format!("{sum:02X}").as_bytes());
        }
        sum = if bytes[index] == b'$' { 0 } else { sum ^ bytes[index] };
    }
    let earliest = input.len().is_multiple_of(2).then_some(cairnway_core::guidance::Time(1 << 40));
    track::read(&String::from_utf8_lossy(&bytes), earliest).is_ok()
}

/// Reads what follows the first byte as the kind of text which that names.
pub fn text(input: &[u8]) -> bool {
    let Some((kind, bytes)) = input.split_first() else { return false };
    let text = &*String::from_utf8_lossy(bytes);
    match kind {
        b'p' => parse::pairs::read(&file("pairs.csv", bytes)).is_ok(),
        b's' => parse::speeds::read(&file("speeds.csv", bytes)).is_ok(),
        b'g' => polylines::read(&file("lines.json", bytes)).is_ok(),
        b'd' => SettingsFile::new(Path::new("device.toml"), text)
            .parse::<Device>()
            .is_ok_and(|device| device.checked().is_ok()),
        b'r' => ProfileSpec::parse(Path::new("rules.toml"), text).is_ok_and(|profile| {
            network(include_bytes!("../../inputs/xml/town.osm"), &[profile]).is_some()
        }),
        _ => [
            parse::coordinate(text).is_ok(),
            parse::bbox(text).is_ok(),
            parse::depart(text).is_ok(),
            parse::heading(text).is_ok(),
            parse::size(text).is_ok(),
            parse::address(text).is_ok(),
            parse::factor(text).is_ok(),
            parse::kilometres(text).is_ok(),
            parse::is_meant_as_position(text),
            parse::length(text).is_ok(),
            parse::metres(text).is_ok(),
            parse::seconds(text).is_ok(),
            parse::percent(text, 100.0).is_ok(),
            parse::count(text).is_ok(),
            parse::whole::<u8>(text, 0..=999).is_ok(),
        ]
        .contains(&true),
    }
}
