//! What the guidance tests share.

use cairnway_core::{Coordinate, Error, ReadError, Storage};
pub use cairnway_testkit::grid;
pub use cairnway_testkit::images::image;

pub const STREET: &str = "highway=residential";

pub fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let east = (a.lon_degrees() - b.lon_degrees()) * a.lat_degrees().to_radians().cos();
    east.hypot(a.lat_degrees() - b.lat_degrees()) * 111_195.0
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

pub fn retry<T>(mut call: impl FnMut() -> Result<T, Error>) -> T {
    (0..1000).map(|_| call()).find(|it| !matches!(it, Err(Error::Read))).unwrap().unwrap()
}
