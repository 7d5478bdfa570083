//! Reads the quantities in OpenStreetMap's tag values.

const KM_PER_MILE: f64 = 1.609_344;

/// The leading number of `text`, with a decimal point or comma, and what follows it.
fn number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let (digits, rest) = text.split_at(end.unwrap_or(text.len()));
    let value: f64 = digits.replace(',', ".").parse().ok()?;
    value.is_finite().then_some((value, rest.trim()))
}

/// A `maxspeed` in km/h: the lowest of a list, and infinite for `none`.
pub(super) fn speed_limit(value: &str) -> Option<f64> {
    let value = value.to_ascii_lowercase();
    value.split([';', '|']).filter_map(|part| one_limit(part.trim())).reduce(f64::min)
}

fn one_limit(value: &str) -> Option<f64> {
    if let Some((amount, unit)) = number(value) {
        let unit = match unit {
            "" | "km/h" | "kmh" | "kph" => 1.0,
            "mph" => KM_PER_MILE,
            "knots" => 1.852,
            _ => return None,
        };
        return (amount > 0.0).then_some(amount * unit);
    }
    let (country, zone) = value.split_once(':').unwrap_or(("", value));
    let in_miles = matches!(country, "gb" | "uk" | "im" | "us");
    if let Some((limit, "")) = number(zone.trim_start_matches("zone").trim_start_matches(':')) {
        return (limit > 0.0).then_some(if in_miles { limit * KM_PER_MILE } else { limit });
    }
    Some(match (country, zone) {
        (_, "none") | ("de", "motorway") => f64::INFINITY,
        (_, "walk") | ("de" | "at", "living_street") => 7.0,
        (_, "living_street") => 20.0,
        (_, "bicycle_road") => 30.0,
        (_, "urban" | "nsl_restricted") if in_miles => 30.0 * KM_PER_MILE,
        (_, "rural" | "nsl_single" | "national") if in_miles => 60.0 * KM_PER_MILE,
        (_, "motorway" | "nsl_dual") if in_miles => 70.0 * KM_PER_MILE,
        ("ru" | "by", "urban") => 60.0,
        (_, "urban") => 50.0,
        ("de" | "at", "rural") => 100.0,
        ("ch" | "li" | "fr" | "nl" | "dk" | "no" | "fi", "rural") => 80.0,
        (_, "rural") => 90.0,
        (_, "trunk" | "motorroad" | "expressway") => 100.0,
        (_, "motorway") => 120.0,
        _ => return None,
    })
}

/// A `maxheight`, `maxwidth` or `maxlength` in metres.
pub(super) fn metres(value: &str) -> Option<f64> {
    let (amount, unit) = number(value)?;
    let metres = match unit.strip_prefix(['\'', '′']).or_else(|| unit.strip_prefix("ft")) {
        Some(inches) => amount * 0.3048 + number(inches).map_or(0.0, |inches| inches.0 * 0.0254),
        None if matches!(unit, "" | "m") => amount,
        None if unit == "cm" => amount / 100.0,
        None => return None,
    };
    (metres > 0.0).then_some(metres)
}

/// A `maxweight` in tonnes.
pub(super) fn tonnes(value: &str) -> Option<f64> {
    let (amount, unit) = number(value)?;
    let unit = match unit.to_ascii_lowercase().as_str() {
        "" | "t" => 1.0,
        "kg" => 0.001,
        "st" => 0.907_185,
        "lb" | "lbs" => 0.000_453_592,
        _ => return None,
    };
    (amount > 0.0).then_some(amount * unit)
}

/// A `duration` in seconds, from minutes, `hh:mm`, `hh:mm:ss` or ISO 8601. More than 30 days is
/// taken for a mistake.
pub(crate) fn duration_seconds(value: &str) -> Option<u32> {
    let value = value.trim().to_ascii_lowercase();
    let seconds = if let Some(period) = value.strip_prefix('p') {
        let (days, time) = period.split_once('t').unwrap_or((period, ""));
        sum_of_units(days, &[('w', 604_800.0), ('d', 86_400.0)])?
            + sum_of_units(time, &[('h', 3600.0), ('m', 60.0), ('s', 1.0)])?
    } else {
        let whole = |part| number(part).filter(|(_, unit)| matches!(*unit, "" | "min"));
        let parts: Option<Vec<f64>> = value.split(':').map(|part| Some(whole(part)?.0)).collect();
        match parts?[..] {
            [minutes] => minutes * 60.0,
            [hours, minutes] => hours * 3600.0 + minutes * 60.0,
            [hours, minutes, seconds] => hours * 3600.0 + minutes * 60.0 + seconds,
            _ => return None,
        }
    };
    (1.0..=30.0 * 86_400.0).contains(&seconds).then_some(seconds.round() as u32)
}

fn sum_of_units(mut text: &str, units: &[(char, f64)]) -> Option<f64> {
    let mut sum = 0.0;
    while !text.is_empty() {
        let (amount, rest) = number(text)?;
        let &(letter, seconds) = units.iter().find(|unit| rest.starts_with(unit.0))?;
        sum += amount * seconds;
        text = rest.strip_prefix(letter)?;
    }
    Some(sum)
}
