//! Distances and directions in integers, for chips without floating point.
//!
//! Lengths here are in *units* of 10⁻⁷ degree of latitude, about 1.1 cm.

use cairnway_formats::Coordinate;
use cairnway_formats::grid::wrap_longitude;

/// A distance in whole metres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Metres(pub u32);

impl Metres {
    /// A route that ends more than this from its destination does not arrive there.
    pub const FAR: Self = Self(100);

    pub(crate) const fn units(self) -> u32 {
        self.0.saturating_mul(90)
    }
}

/// Converts units to decimetres, on a sphere of the Earth's mean radius.
pub(crate) const fn decimetres(units: u32) -> u32 {
    ((units as u64 * 1_865_543 + (1 << 23)) >> 24) as u32
}

/// Converts units to the nearest whole metre.
pub(crate) fn metres(units: u32) -> Metres {
    Metres((decimetres(units) + 5) / 10)
}

/// The result of [`cos`] is in fixed point, with this many binary places.
pub(crate) const PLACES: u32 = 30;

/// The cosine of `angle` × 10⁻⁷ degree, to one part in a million.
pub(crate) fn cos(angle: i32) -> i64 {
    const RIGHT: u32 = 90 * Coordinate::DEGREE as u32;
    const ONE: i64 = 1 << PLACES;
    let angle = angle.unsigned_abs().min(2 * RIGHT);
    let (angle, sign) = if angle > RIGHT { (2 * RIGHT - angle, -1) } else { (angle, 1) };
    let radians = (i64::from(angle) * 2_012_227_627) >> PLACES;
    let square = (radians * radians) >> PLACES;
    let series = [ONE / 90, ONE / 56, ONE / 30, ONE / 12, ONE / 2];
    let nested = |inner: i64, factor| ONE - ((((square * factor) >> PLACES) * inner) >> PLACES);
    sign * series.into_iter().fold(ONE, nested).max(0)
}

/// A displacement, in units east and north.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Offset {
    pub(crate) east: i64,
    pub(crate) north: i64,
}

impl Offset {
    pub(crate) fn length(self) -> u32 {
        let square = |side: i64| side.unsigned_abs().min(1 << 31).pow(2);
        square_root(square(self.east) + square(self.north))
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        Self { east: self.east - other.east, north: self.north - other.north }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            east: self.east.saturating_add(other.east),
            north: self.north.saturating_add(other.north),
        }
    }

    /// This displacement times `part` / `whole`.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn share(self, part: u32, whole: u32) -> Self {
        let share = |side: i64| {
            let scaled = side.unsigned_abs().saturating_mul(part.into()) / u64::from(whole.max(1));
            scaled as i64 * side.signum()
        };
        Self { east: share(self.east), north: share(self.north) }
    }

    /// Twice the area of the triangle that the two span. It is positive if `other` lies clockwise.
    pub(crate) fn cross(self, other: Self) -> i64 {
        self.north.saturating_mul(other.east).saturating_sub(self.east.saturating_mul(other.north))
    }
}

/// The square root, rounded down. It is found digit by digit, since the smallest chips cannot
/// divide.
fn square_root(mut value: u64) -> u32 {
    let (mut root, mut bit) = (0u64, 1u64 << (value.max(1).ilog2() & !1));
    while bit != 0 {
        let step = if value >= root + bit { root + bit } else { 0 };
        value -= step;
        root = root >> 1 | if step == 0 { 0 } else { bit };
        bit >>= 2;
    }
    root as u32
}

/// A flat map that is true to scale at one latitude.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    origin: Coordinate,
    /// The cosine of that latitude, with [`PLACES`] binary places.
    shrink: i32,
}

impl Plane {
    pub(crate) fn at(origin: Coordinate) -> Self {
        Self { origin, shrink: cos(origin.lat).max(1) as i32 }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn offset(&self, to: Coordinate) -> Offset {
        let east = i64::from(wrap_longitude(i64::from(to.lon) - i64::from(self.origin.lon)));
        let north = i64::from(to.lat.saturating_sub(self.origin.lat));
        Offset { east: (east * i64::from(self.shrink)) >> PLACES, north }
    }

    /// The point that has this [`offset`](Self::offset), or the pole if it would lie beyond.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn coordinate(&self, Offset { east, north }: Offset) -> Coordinate {
        const POLE: i64 = 90 * Coordinate::DEGREE as i64;
        let span = i64::from(self.longitude(east.unsigned_abs() as u32)).min(2 * POLE);
        Coordinate {
            lat: (i64::from(self.origin.lat) + north).clamp(-POLE, POLE) as i32,
            lon: wrap_longitude(i64::from(self.origin.lon) + span * east.signum()),
        }
    }

    pub(crate) fn origin(&self) -> Coordinate {
        self.origin
    }

    /// The units that `longitude` spans here.
    pub(crate) fn shrink(&self, longitude: u32) -> u32 {
        ((u64::from(longitude) * self.shrink as u64) >> PLACES) as u32
    }

    /// The longitude, in 10⁻⁷ degree, that spans `units` here.
    pub(crate) fn longitude(&self, units: u32) -> u32 {
        let span = (u64::from(units) << PLACES) / (self.shrink as u64).max(1);
        u32::try_from(span).unwrap_or(u32::MAX)
    }
}

/// The distance in units between two points that are near each other. It is the same in both
/// directions.
pub(crate) fn distance(a: Coordinate, b: Coordinate) -> u32 {
    let (a, b) = (a.min(b), a.max(b));
    Plane { origin: a, shrink: cos(a.lat.midpoint(b.lat)) as i32 }.offset(b).length()
}

/// The point that lies the fraction `part` / `whole` of the way from `a` to `b`.
pub(crate) fn between(a: Coordinate, b: Coordinate, part: u32, whole: u32) -> Coordinate {
    let share = |span: i32| {
        let scaled = u64::from(span.unsigned_abs()) * u64::from(part.min(whole));
        (scaled / u64::from(whole.max(1))) as i64 * i64::from(span.signum())
    };
    let east = wrap_longitude(i64::from(b.lon) - i64::from(a.lon));
    Coordinate {
        lat: (i64::from(a.lat) + share(b.lat.saturating_sub(a.lat))) as i32,
        lon: wrap_longitude(i64::from(a.lon) + share(east)),
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn cosine_is_within_a_millionth() {
        for degrees in -180..=180 {
            let ours = cos(degrees * Coordinate::DEGREE) as f64 / f64::from(1 << PLACES);
            assert!((ours - f64::from(degrees).to_radians().cos()).abs() < 1e-6, "{degrees}");
        }
    }

    #[test]
    fn square_root_rounds_down() {
        for value in (0..5000).chain([u64::MAX, 1 << 63, (1 << 62) - 1]) {
            assert_eq!(u64::from(square_root(value)), value.isqrt());
        }
    }

    #[test]
    fn distance_is_right_across_longitude_180_and_far_north() {
        let at = |lat, lon| Coordinate::from_degrees(lat, lon).unwrap();
        assert_eq!(decimetres(distance(at(0.0, 179.995), at(0.0, -179.995))), 11_120);
        assert_eq!(decimetres(distance(at(80.0, 10.0), at(80.0, 10.01))), 1_931);
        assert_eq!(between(at(0.0, 179.0), at(2.0, -177.0), 1, 2), at(1.0, -179.0));
    }
}
