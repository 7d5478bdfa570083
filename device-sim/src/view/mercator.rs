//! The tiles of Web Mercator, into which the page's map is cut.

use std::f64::consts::{PI, TAU};

use super::http::Refusal;

const MAX_ZOOM: u8 = 18;

/// A tile. Its column may lie past longitude 180, for a map that does.
#[derive(Clone, Copy)]
pub(super) struct Square {
    pub(super) zoom: u8,
    x: f64,
    y: f64,
}

impl Square {
    pub(super) fn parse([zoom, x, y]: [&str; 3]) -> Result<Self, Refusal> {
        let zoom = zoom.parse::<u8>().ok().filter(|zoom| (1..=MAX_ZOOM).contains(zoom));
        let place = zoom.zip(x.parse::<i32>().ok().zip(y.parse::<i32>().ok()));
        let (zoom, (x, y)) = place.ok_or_else(|| Refusal::missing("there is no such tile"))?;
        Ok(Self { zoom, x: x.into(), y: y.into() })
    }

    /// How many tiles go round the world.
    pub(super) fn count(self) -> f64 {
        f64::from(1 << self.zoom)
    }

    /// The longitude at this share of the tile's width. It is not wrapped.
    pub(super) fn lon(self, across: f64) -> f64 {
        (self.x + across) / self.count() * 360.0 - 180.0
    }

    /// The latitude at this share of the tile's height, from its top.
    pub(super) fn lat(self, down: f64) -> f64 {
        (PI - TAU * (self.y + down) / self.count()).sinh().atan().to_degrees()
    }

    /// The inverse of [`lon`](Self::lon).
    pub(super) fn across(self, lon: f64) -> f64 {
        (lon / 360.0 + 0.5) * self.count() - self.x
    }

    /// The inverse of [`lat`](Self::lat).
    pub(super) fn down(self, lat: f64) -> f64 {
        (0.5 - lat.clamp(-89.9, 89.9).to_radians().tan().asinh() / TAU) * self.count() - self.y
    }
}
