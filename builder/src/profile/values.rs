//! Reads the quantities in OpenStreetMap's tag values.

const KM_PER_MILE: f64 = 1.609_344;
const INCH: f64 = 0.0254;
const POUND: f64 = 0.000_453_592_37;
/// No limit in metres or tonnes is higher. A higher number lacks its unit, so it is not understood.
const LARGEST: f64 = 200.0;

/// The transport modes and groups of users that mappers write as an access value or a condition.
pub(super) const MODES: &str = "foot ski horse inline_skates vehicle bicycle cargo_bike \
    electric_bicycle mtb carriage trailer caravan motor_vehicle motorcycle moped mofa \
    speed_pedelec motorcar motorhome tourist_bus coach goods hgv hgv_articulated bdouble \
    agricultural forestry auto_rickshaw golf_cart atv snowmobile psv bus school_bus minibus \
    share_taxi taxi tram hov carpool car_sharing emergency emergency_vehicle emergency_access \
    police military hazmat disabled trolleybus light_rail ambulance ohv nev";

/// The items of a list of words.
pub(super) fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split([';', ',']).map(str::trim).filter(|item| !item.is_empty())
}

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
            "" | "km/h" | "kmh" | "kph" | "kmph" => 1.0,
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

/// A limit on size or weight, whose amounts `read` understands: the lowest of a list or a range,
/// and infinite where the value says that there is none.
pub(super) fn limit(value: &str, read: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let one = |item: &str| match &*item.trim().to_ascii_lowercase() {
        "none" | "no" | "default" | "unsigned" | "no_sign" | "no_indications" => {
            Some(f64::INFINITY)
        }
        item => read(item.trim_start_matches(['~', '≈', '<']).trim_end_matches('+')),
    };
    let lowest = |item: &str| {
        let parts =
            || item.split(['-', '–', '/', '(', ')']).filter(|_| !item.trim().starts_with('-'));
        // A comma separates items only beside decimal points, as in `3.2,3.5`.
        let parts =
            parts().flat_map(|part| part.split(move |c| c == ',' && part.matches('.').count() > 1));
        one(item).or_else(|| parts.filter_map(one).reduce(f64::min))
    };
    let items = value.split([';', '|']).flat_map(|item| item.split(", "));
    items.filter_map(lowest).reduce(f64::min)
}

/// A length in metres.
pub(super) fn metres(value: &str) -> Option<f64> {
    let value = value.to_lowercase();
    let (amount, unit) = number(&value)?;
    let feet = ["'", "′", "’", "‘", "´", "`", "feet", "foot", "ft"]
        .iter()
        .find_map(|mark| unit.strip_prefix(mark));
    let is_inches = |unit| {
        matches!(
            unit,
            "\"" | "''" | "″" | "”" | "“" | "’’" | "′′" | "´´" | "in" | "in." | "inch" | "inches"
        )
    };
    let metres = match (unit, feet.map(|rest| rest.trim_start_matches([' ', '-', '.']))) {
        ("" | "m" | "m." | "mt" | "metre" | "metres" | "meter" | "meters", _) => amount,
        ("cm", _) => amount / 100.0,
        ("mm", _) => whole_number(&value)? / 1000.0,
        // As in `3m20`.
        _ if unit.starts_with('m') && unit[1..].trim().len() == 2 => {
            amount + f64::from(unit[1..].trim().parse::<u8>().ok()?) / 100.0
        }
        _ if is_inches(unit) => amount * INCH,
        (_, Some("")) => amount * 12.0 * INCH,
        (_, Some(rest)) => {
            let (inches, _) =
                number(rest).filter(|&(_, unit)| unit.is_empty() || is_inches(unit))?;
            (amount * 12.0 + inches) * INCH
        }
        _ => return None,
    };
    (metres > 0.0 && metres <= LARGEST).then_some(metres)
}

/// A weight in tonnes. The word `ton` is read as a short ton, the lightest of its meanings.
pub(super) fn tonnes(value: &str) -> Option<f64> {
    let value = value.to_lowercase();
    let (digits, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
    let amount = || number(digits).filter(|(_, rest)| rest.is_empty()).map(|(amount, _)| amount);
    let tonnes = match unit.trim_end_matches([' ', '.']) {
        "" | "t" | "to" | "tonne" | "tonnes" | "metric ton" | "metric tons" => amount()?,
        "st" | "ton" | "tons" | "short ton" | "short tons" => amount()? * 2000.0 * POUND,
        "lt" | "long ton" | "long tons" => amount()? * 2240.0 * POUND,
        "cwt" => amount()? * 112.0 * POUND,
        "kg" | "kgs" => whole_number(digits)? / 1000.0,
        "lb" | "lbs" | "pounds" => whole_number(digits)? * POUND,
        _ => return None,
    };
    (tonnes > 0.0 && tonnes <= LARGEST).then_some(tonnes)
}

/// The leading number of an amount in a small unit. There a point, a comma or a space before
/// three digits separates the thousands.
fn whole_number(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(char::is_alphabetic).trim();
    let groups: Vec<&str> =
        digits.split(|c: char| c.is_whitespace() || ".,'".contains(c)).collect();
    match groups[1..].iter().all(|group| group.len() == 3) {
        true => groups.concat().parse::<u32>().ok().map(f64::from),
        false => number(digits).filter(|(_, rest)| rest.is_empty()).map(|(amount, _)| amount),
    }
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
