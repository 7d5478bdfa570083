//! The grid to which an image rounds its coordinates.

use zerocopy::little_endian::{I32, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::Coordinate;

const HALF_TURN: i64 = 180 * Coordinate::DEGREE as i64;

/// Brings `lon`, which may be out of range by up to one full turn, within ±180°.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub fn wrap_longitude(lon: i64) -> i32 {
    match lon {
        lon if lon > HALF_TURN => (lon - 2 * HALF_TURN) as i32,
        lon if lon < -HALF_TURN => (lon + 2 * HALF_TURN) as i32,
        lon => lon as i32,
    }
}

/// A position in steps east and north of the map's south-west corner. Counting from there means
/// that longitude 180 needs no special treatment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GridPoint {
    /// Steps east.
    pub x: u32,
    /// Steps north.
    pub y: u32,
}

/// A map's bounds and resolution.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    FromBytes,
    IntoBytes,
    KnownLayout,
    Immutable,
    Unaligned,
)]
#[repr(C)]
pub struct Grid {
    south: I32,
    west: I32,
    width: U32,
    height: U32,
    step: U32,
}

impl Grid {
    /// The grid with lines every `step` × 10⁻⁷ degree that reaches east and north from one corner
    /// to the other.
    pub fn spanning(south_west: Coordinate, north_east: Coordinate, step: u16) -> Self {
        let step = i32::from(step.max(1));
        let line = |value: i32| I32::new(value.saturating_sub(value.rem_euclid(step)));
        let (south, west) = (line(south_west.lat), line(south_west.lon));
        let grid = Self { south, west, step: U32::new(step as u32), ..Self::default() };
        let far = grid.point(north_east);
        Self { width: far.x.into(), height: far.y.into(), ..grid }
    }

    /// The distance between lines, in 10⁻⁷ degree.
    #[inline]
    pub fn step(&self) -> u32 {
        self.step.get().clamp(1, u16::MAX.into())
    }

    /// The south-west and north-east corners. The first is east of the second if the map crosses
    /// longitude 180.
    pub fn corners(&self) -> [Coordinate; 2] {
        let far = GridPoint { x: self.width.get(), y: self.height.get() };
        [self.coordinate(GridPoint::default()), self.coordinate(far)]
    }

    /// The grid point nearest to `at`, which must lie inside the bounds.
    pub fn point(&self, at: Coordinate) -> GridPoint {
        let step = i64::from(self.step());
        let east = (i64::from(at.lon) - i64::from(self.west.get())).rem_euclid(2 * HALF_TURN);
        let north = i64::from(at.lat) - i64::from(self.south.get());
        GridPoint { x: ((east + step / 2) / step) as u32, y: ((north + step / 2) / step) as u32 }
    }

    /// Where `point` is.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn coordinate(&self, point: GridPoint) -> Coordinate {
        let offset = |steps: u32| i64::from(steps) * i64::from(self.step());
        Coordinate {
            lat: (i64::from(self.south.get()) + offset(point.y)) as i32,
            lon: wrap_longitude(i64::from(self.west.get()) + offset(point.x)),
        }
    }

    /// The grid points that lie within `lat` and `lon` × 10⁻⁷ degree of `centre`, if any do.
    pub fn around(&self, centre: Coordinate, lat: u32, lon: u32) -> Option<Rect> {
        let step = self.step();
        let middle = i64::from(self.width.get()) * i64::from(step) / 2;
        let from_middle = i64::from(centre.lon) - i64::from(self.west.get()) - middle;
        let east = i64::from(wrap_longitude(from_middle)) + middle;
        let north = i64::from(centre.lat) - i64::from(self.south.get());
        let range = |centre: i64, margin: u32| {
            let steps = |units: i64| {
                (units.clamp(0, u32::MAX.into()) as u32).checked_div(step).unwrap_or(0)
            };
            let (low, high) = (centre - i64::from(margin), centre + i64::from(margin));
            (high >= 0).then(|| (steps(low), steps(high)))
        };
        let ((x0, x1), (y0, y1)) = (range(east, lon)?, range(north, lat)?);
        Some(Rect::at(GridPoint { x: x0, y: y0 }).union(Rect::at(GridPoint { x: x1, y: y1 })))
    }
}

/// A rectangle of grid points, its sides included.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    FromBytes,
    IntoBytes,
    KnownLayout,
    Immutable,
    Unaligned,
)]
#[repr(C)]
pub struct Rect {
    west: U32,
    south: U32,
    east: U32,
    north: U32,
}

impl Rect {
    /// The rectangle of one point.
    #[inline]
    pub fn at(point: GridPoint) -> Self {
        let (x, y) = (point.x.into(), point.y.into());
        Self { west: x, south: y, east: x, north: y }
    }

    /// The least rectangle that holds both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            west: self.west.min(other.west),
            south: self.south.min(other.south),
            east: self.east.max(other.east),
            north: self.north.max(other.north),
        }
    }

    /// Its south-west and north-east corners.
    pub fn corners(&self) -> [GridPoint; 2] {
        [(self.west, self.south), (self.east, self.north)]
            .map(|(x, y)| GridPoint { x: x.get(), y: y.get() })
    }

    /// How many steps `point` lies outside, to the east or west and to the north or south.
    #[inline(always)]
    pub fn gaps(&self, point: GridPoint) -> [u32; 2] {
        let gap = |at: u32, low: U32, high: U32| {
            low.get().checked_sub(at).unwrap_or(at.saturating_sub(high.get()))
        };
        [gap(point.x, self.west, self.east), gap(point.y, self.south, self.north)]
    }

    /// Whether the two share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.west <= other.east
            && other.west <= self.east
            && self.south <= other.north
            && other.south <= self.north
    }
}
