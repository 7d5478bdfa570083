//! Makes the id of a course file from its content.

use cairnway_formats::Coordinate;
use cairnway_formats::course::Height;

use super::line::on_grid;
use crate::course::waypoint::WaypointKind;

/// A 64-bit FNV-1a hash of what a course holds. Files that differ only in their layout, or in
/// repeating a point, have the same one.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fingerprint {
    hash: u64,
    last: Option<Coordinate>,
}

impl Default for Fingerprint {
    fn default() -> Self {
        Self { hash: 0xCBF2_9CE4_8422_2325, last: None }
    }
}

impl Fingerprint {
    /// Adds any bytes.
    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.hash = (self.hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        }
    }

    /// Adds a point.
    pub fn add_point(&mut self, at: Coordinate, height: Option<i32>) {
        let at = on_grid(at);
        if self.last.replace(at) != Some(at) {
            // A file whose heights are all zero counts as one without heights.
            for number in [at.lat, at.lon, Height::new(height).get().unwrap_or(0)] {
                self.add(&number.to_le_bytes());
            }
        }
    }

    /// Adds a waypoint.
    pub fn add_waypoint(&mut self, at: Coordinate, kind: WaypointKind, name: &str) {
        for bytes in [&at.lat.to_le_bytes()[..], &at.lon.to_le_bytes(), &[kind as u8]] {
            self.add(bytes);
        }
        self.add(name.as_bytes());
    }

    /// The hash of everything that was added.
    pub fn get(&self) -> u64 {
        self.hash
    }
}
