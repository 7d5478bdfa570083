//! Distances and times as people read them.

use serde::Deserialize;

/// A system of lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Units {
    /// Metres and kilometres.
    #[default]
    Metric,
    /// Feet and miles.
    Imperial,
}

impl Units {
    /// `850 m` or `12.3 km`; `420 ft` or `7.6 mi`.
    pub fn distance(self, decimetres: u64) -> String {
        let metres = decimetres as f64 / 10.0;
        match (self, metres.round(), (metres / 0.3048).round()) {
            (Self::Metric, metres @ ..1000.0, _) => format!("{metres} m"),
            (Self::Metric, metres, _) => format!("{:.1} km", metres / 1e3),
            (Self::Imperial, _, feet @ ..1000.0) => format!("{feet} ft"),
            (Self::Imperial, ..) => format!("{:.1} mi", metres / 1609.344),
        }
    }

    /// A height or an ascent: `1250 m` or `4101 ft`.
    pub fn height(self, decimetres: impl Into<f64>) -> String {
        let metres = decimetres.into() / 10.0;
        match self {
            Self::Metric => format!("{} m", metres.round() as i64),
            Self::Imperial => format!("{} ft", (metres / 0.3048).round() as i64),
        }
    }

    /// The distance to a turn, in steps of ten so that it can be read at a glance.
    pub fn countdown(self, decimetres: u64) -> String {
        let step = if self == Self::Metric { 100.0 } else { 30.48 };
        self.distance(((decimetres as f64 / step).round() * step).round() as u64)
    }
}

/// `40 s`, `12 min` or `2 h 05 min`.
pub fn duration(centiseconds: u64) -> String {
    match ((centiseconds + 50) / 100, (centiseconds + 3000) / 6000) {
        (seconds @ ..60, _) => format!("{seconds} s"),
        (_, minutes @ ..60) => format!("{minutes} min"),
        (_, minutes) => format!("{} h {:02} min", minutes / 60, minutes % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_change_unit_after_rounding() {
        let (metric, imperial) = (|d| Units::Metric.distance(d), |d| Units::Imperial.distance(d));
        assert_eq!([4, 9994, 9995].map(metric), ["0 m", "999 m", "1.0 km"]);
        assert_eq!([3045, 3048, 160_934].map(imperial), ["999 ft", "0.2 mi", "10.0 mi"]);
        assert_eq!([5949, 5950, 357_000].map(duration), ["59 s", "1 min", "1 h 00 min"]);
    }
}
