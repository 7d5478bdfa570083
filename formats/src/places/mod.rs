//! Places: towns, streets, house numbers, postcodes and points of interest, and what finds them.
//!
//! ```text
//!   "high" --> words --> the pages that have that word --.
//!                                                         >--> place pages --> houses
//!   a point or a kind --> tree --> the nearest pages ----'
//! ```
//!
//! | Module | Section |
//! |---|---|
//! | [`page`] | The places themselves, with nearby ones on one page |
//! | [`houses`] | The house numbers of each street |
//! | [`tree`] | A rectangle round each place page, and the kinds that it has |
//! | [`words`] | For each word, the place pages that have it |
//! | [`legend`] | The names of the kinds, and the symbols that texts are compressed with |
//!
//! The builder and the device must split a text into the same words, so [`fold`] and
//! [`abbreviations`] are part of the format too.

pub mod abbreviations;
mod code;
pub mod fold;
pub mod houses;
pub mod legend;
pub mod page;
pub mod tree;
pub mod words;

use crate::Coordinate;

/// The most bytes in one name of a place.
pub const MAX_NAME: usize = 120;
/// The most bytes in the name of a town or a district that other places lie in.
pub const MAX_AREA: usize = 60;
/// The most bytes in a house number.
pub const MAX_NUMBER: usize = 32;

/// A position in steps of 10⁻⁵ degree, counted from longitude −180° and latitude −90°. Places have a
/// grid of their own, since a summit or a campsite may lie outside the bounds of the roads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    /// Steps east.
    pub x: u32,
    /// Steps north.
    pub y: u32,
}

impl Point {
    /// The units of a [`Coordinate`] in one step.
    pub const STEP: u32 = 100;
    const ORIGIN: [i32; 2] = [-180 * Coordinate::DEGREE, -90 * Coordinate::DEGREE];
    const LAST: Self = Self { x: 36_000_000, y: 18_000_000 };

    /// The point that is nearest to `at`.
    pub fn nearest(at: Coordinate) -> Self {
        let [west, south] = Self::ORIGIN;
        let steps = |value: i32, origin: i32| {
            (value.clamp(origin, -origin).abs_diff(origin) + Self::STEP / 2) / Self::STEP
        };
        Self { x: steps(at.lon, west), y: steps(at.lat, south) }
    }

    /// Where it is. A point off the globe, which only a malformed page has, is moved to its edge.
    pub fn coordinate(self) -> Coordinate {
        let [west, south] = Self::ORIGIN;
        Coordinate {
            lat: south.wrapping_add_unsigned(self.y.min(Self::LAST.y) * Self::STEP),
            lon: west.wrapping_add_unsigned(self.x.min(Self::LAST.x) * Self::STEP),
        }
    }

    /// The steps east and north from `origin` to this point.
    pub fn minus(self, origin: Self) -> [i32; 2] {
        [self.x.wrapping_sub(origin.x) as i32, self.y.wrapping_sub(origin.y) as i32]
    }

    /// The point that lies these steps east and north.
    pub fn plus(self, [east, north]: [i32; 2]) -> Self {
        Self { x: self.x.wrapping_add_signed(east), y: self.y.wrapping_add_signed(north) }
    }
}

/// A rectangle of points, its sides included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bounds {
    /// The south-west corner.
    pub low: Point,
    /// The north-east corner.
    pub high: Point,
}

impl Bounds {
    /// The rectangle of one point.
    pub fn at(point: Point) -> Self {
        Self { low: point, high: point }
    }

    /// The least rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: Point { x: self.low.x.min(other.low.x), y: self.low.y.min(other.low.y) },
            high: Point { x: self.high.x.max(other.high.x), y: self.high.y.max(other.high.y) },
        }
    }
}
