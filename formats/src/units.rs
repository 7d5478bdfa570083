//! The units that the builder and the device share.

/// What a route minimises: the sum of its arcs' weights, in the profile's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Cost(pub u64);

/// A WGS 84 position in units of 10⁻⁷ degree, as GPS receivers and OpenStreetMap give it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Coordinate {
    /// The latitude, positive north of the equator.
    pub lat: i32,
    /// The longitude, positive east of Greenwich.
    pub lon: i32,
}

impl Coordinate {
    /// Units in one degree.
    pub const DEGREE: i32 = 10_000_000;

    /// The nearest coordinate, or `None` beyond ±90° of latitude or ±180° of longitude.
    pub fn from_degrees(lat: f64, lon: f64) -> Option<Self> {
        let units = |degrees: f64| {
            (degrees * f64::from(Self::DEGREE) + if degrees < 0.0 { -0.5 } else { 0.5 }) as i32
        };
        ((-90.0..=90.0).contains(&lat) && (-180.0..=180.0).contains(&lon))
            .then(|| Self { lat: units(lat), lon: units(lon) })
    }

    /// The latitude in degrees.
    pub fn lat_degrees(self) -> f64 {
        f64::from(self.lat) / f64::from(Self::DEGREE)
    }

    /// The longitude in degrees.
    pub fn lon_degrees(self) -> f64 {
        f64::from(self.lon) / f64::from(Self::DEGREE)
    }
}
