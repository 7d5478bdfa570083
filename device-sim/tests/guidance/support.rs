//! What the guidance tests share.

use std::path::Path;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::osm;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Image, Options, Silent};
use cairnway_core::{Coordinate, Error, ReadError, Storage};
use cairnway_sim::drive::{Device, Drive, Memory, Mishaps, Setup, Summary};
use cairnway_sim::{End, Trip};
use cairnway_testkit::Drawing;

pub const STREET: &str = "highway=residential";

pub fn build(file: OsmFile, profiles: &[&str], options: &Options) -> Image {
    let profiles: Vec<_> = profiles.iter().map(|name| ProfileSpec::load(name).unwrap()).collect();
    let (network, _) = osm::read(&[file], &profiles, None, &Silent).unwrap();
    cairnway_builder::build(network, options, &Silent).unwrap()
}

/// For cars first and walkers second, in cells and tiles so small that there are several.
pub fn image(drawing: &Drawing) -> Image {
    let file = OsmFile::from_bytes(Path::new("drawn.osm"), drawing.xml().into_bytes()).unwrap();
    let mut options = Options::default();
    (options.cell_junctions, options.tile_items) = (2, 3);
    build(file, &["car", "foot"], &options)
}

/// Streets 100 m apart, from `a` in the north-west to `y` in the south-east.
pub fn grid() -> Drawing {
    let rows = ["abcde", "fghij", "klmno", "pqrst", "uvwxy"];
    let columns = ["afkpu", "bglqv", "chmrw", "dinsx", "ejoty"];
    let drawing = Drawing::new(&rows.join("\n")).scale(100.0);
    let named = |drawing: Drawing, nodes| drawing.way(nodes, &format!("{STREET}, name={nodes}"));
    rows.into_iter().chain(columns).fold(drawing, named)
}

pub fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let east = (a.lon_degrees() - b.lon_degrees()) * a.lat_degrees().to_radians().cos();
    east.hypot(a.lat_degrees() - b.lat_degrees()) * 111_195.0
}

/// A whole simulated drive on the bike computer, which has 64 KiB.
pub fn drive(image: &[u8], [from, to]: [Coordinate; 2], mishaps: Mishaps) -> Summary {
    let (device, trip) =
        (Device::preset("bike-computer").unwrap(), Trip::new(End::At(from), End::At(to)));
    finish(&Setup { image, profile: None, device: &device, trip: &trip, track: None, mishaps })
}

pub fn finish(setup: &Setup<'_>) -> Summary {
    let mut memory = Memory::default();
    let mut drive = Drive::start(setup, &mut memory).unwrap();
    while drive.tick().unwrap().is_some() {}
    drive.summary().clone()
}

/// Sector storage on which every `period`th read fails; none does if that is zero.
pub struct Flaky<'a> {
    pub image: &'a [u8],
    pub period: u32,
    pub reads: u32,
}

impl Storage for Flaky<'_> {
    fn size(&self) -> u64 {
        self.image.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.reads += 1;
        if self.reads.is_multiple_of(self.period) {
            return Err(ReadError);
        }
        Storage::read(&mut self.image, first, buffer)
    }
}

pub fn persist<T>(mut call: impl FnMut() -> Result<T, Error>) -> T {
    (0..1000).map(|_| call()).find(|it| !matches!(it, Err(Error::Read))).unwrap().unwrap()
}
