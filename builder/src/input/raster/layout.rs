//! Where a raster's posts lie. A *post* is one of the points, in rows and columns, that has a height.

use cairnway_formats::Coordinate;
use cairnway_formats::flat::METRES_PER_UNIT;

use super::source::Source;

/// Values outside these metres are marks for a void, whatever the file declares.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = -500.0..=9000.0;

/// How a raster's values are stored.
#[derive(Clone, Copy, Debug)]
pub(super) enum Encoding {
    Hgt,
    /// A value that is not `void` stands for `value × scale + offset` metres.
    Tiff {
        void: Option<f64>,
        scale: f64,
        offset: f64,
    },
}

#[derive(Debug)]
pub(super) struct Raster {
    pub source: Source,
    pub encoding: Encoding,
    /// The longitude and the latitude of the first post, in degrees.
    pub origin: [f64; 2],
    /// The degrees from one column to the next, which are positive, and from one row to the next.
    pub step: [f64; 2],
    /// The columns and rows of the raster, and of each *chunk*, which is what is decoded at once.
    pub size: [u32; 2],
    pub chunk: [u32; 2],
}

impl Raster {
    /// The metres from one row to the next.
    pub fn post_metres(&self) -> f64 {
        self.step[1].abs() * f64::from(Coordinate::DEGREE) * METRES_PER_UNIT
    }

    /// Its west, south, east and north in degrees, with a margin of one post.
    pub fn bounds(&self) -> [f64; 4] {
        let [[west, east], [first, last]] = [0, 1].map(|axis| {
            [-1.0, f64::from(self.size[axis])]
                .map(|post| self.origin[axis] + post * self.step[axis])
        });
        [west, first.min(last), east, first.max(last)]
    }

    /// The column and the row of `at`, with their fractions. They may be outside the raster.
    pub fn locate(&self, at: Coordinate) -> [f64; 2] {
        let middle = self.step[0] * f64::from(self.size[0] - 1) / 2.0;
        let east = at.lon_degrees() - self.origin[0];
        let east = east - 360.0 * ((east - middle) / 360.0).round();
        [east / self.step[0], (at.lat_degrees() - self.origin[1]) / self.step[1]]
    }

    /// The whole degrees of longitude and of latitude at the south-west corner of each square that
    /// the raster touches, with a margin of one post.
    pub fn squares(&self) -> impl Iterator<Item = [i32; 2]> {
        let [lons, lats] = [0, 1].map(|axis| {
            let [a, b] = [-1.0, f64::from(self.size[axis])]
                .map(|post| (self.origin[axis] + post * self.step[axis]).floor() as i32);
            a.min(b)..=a.max(b)
        });
        lons.flat_map(move |lon| {
            lats.clone().map(move |lat| [(lon + 180).rem_euclid(360) - 180, lat])
        })
    }
}

/// `metres` as a post's height, which is NaN for a void.
pub(super) fn post(metres: f64) -> f32 {
    if PLAUSIBLE.contains(&metres) { metres as f32 } else { f32::NAN }
}
