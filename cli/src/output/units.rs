//! Numbers as people read them.

use cairnway_core::Coordinate;
use cairnway_host::wording::Units;
use clap::builder::{PossibleValuesParser, TypedValueParser};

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

/// `metric` or `imperial`, as `--units` takes them.
pub fn system() -> impl TypedValueParser<Value = Units> {
    let is_metric = |name: String| name.eq_ignore_ascii_case("metric");
    PossibleValuesParser::new(["metric", "imperial"])
        .map(move |name| if is_metric(name) { Units::Metric } else { Units::Imperial })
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
    }
}
