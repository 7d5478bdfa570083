//! Numbers as people read them.

use cairnway_core::Coordinate;

/// `1,234,567`.
pub fn count(count: impl Into<u64>) -> String {
    let mut digits = count.into().to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|place| digits.insert(place, ','));
    digits
}

/// `900 B`, `64 KiB` or `6.1 MiB`.
pub fn bytes(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(3);
    let amount = format!("{:.1}", bytes as f64 / f64::from(1 << (10 * power)));
    format!("{} {}", amount.trim_end_matches(".0"), ["B", "KiB", "MiB", "GiB"][power as usize])
}

/// `850 m` or `12.3 km`.
pub fn distance(decimetres: u64) -> String {
    match (decimetres + 5) / 10 {
        metres @ ..1000 => format!("{metres} m"),
        metres => format!("{:.1} km", metres as f64 / 1e3),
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

/// `LAT,LON`, as the commands take it.
pub fn coordinate(at: Coordinate) -> String {
    format!("{},{}", at.lat_degrees(), at.lon_degrees())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_change_unit_after_rounding() {
        assert_eq!([0u32, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0, 1023, 65536, 6_400_000].map(bytes), ["0 B", "1023 B", "64 KiB", "6.1 MiB"]);
        assert_eq!([4, 9994, 9995].map(distance), ["0 m", "999 m", "1.0 km"]);
        assert_eq!([5949, 5950, 357_000].map(duration), ["59 s", "1 min", "1 h 00 min"]);
    }
}
