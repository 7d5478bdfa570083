//! Reads the speed limits that a way's tags state.
//!
//! A profile reads the same tags for its speeds, and guesses where they are vague. Nothing is guessed
//! here, because a driver takes what is shown for the law.

use cairnway_formats::signs::{Limits, SpeedLimit};

use crate::input::osm::Tags;

/// No sign has a higher number.
const HIGHEST: u16 = 300;

/// For each legal zone, its limits in km/h and the countries that have them. A zone whose limit
/// depends on more than the tag says, such as the lanes in a Spanish town, is left out.
const ZONES: [(&str, u16, &str); 12] = [
    ("urban", 30, "be-bru"),
    (
        "urban",
        50,
        "at be-vlg be-wal bg ch cz de dk ee fi fr gr hr hu it li lt lu lv nl no pl pt ro rs se si \
         sk tr ua",
    ),
    ("urban", 60, "by ru"),
    ("rural", 70, "be-vlg se"),
    ("rural", 80, "ch dk fi fr li nl no rs"),
    ("rural", 90, "be-wal bg by cz ee es gr hr hu it lu pl pt ro ru si sk ua"),
    ("rural", 100, "at de"),
    ("motorway", 110, "by ru"),
    ("motorway", 120, "be ch es pt"),
    ("motorway", 130, "at cz dk fr hr hu it lu ro si sk ua"),
    ("motorway", 140, "pl"),
    ("bicycle_road", 30, "at de"),
];

/// The limits of a way. Those for heavy goods vehicles differ only if the image `has_heavy` profiles.
pub(super) fn read(tags: Tags<'_>, has_heavy: bool) -> Limits {
    if !tags.0.iter().any(|tag| tag.0.contains("maxspeed")) {
        return Limits::default();
    }
    let first = |keys: &[&str]| keys.iter().find_map(|key| tags.get(key));
    let values = ["maxspeed:forward", "maxspeed:backward"].map(|own| {
        let zone = || first(&["maxspeed:type", "zone:maxspeed"]).filter(|it| it.contains(':'));
        first(&[own, "maxspeed"]).or_else(zone)
    });
    let general = values.map(|value| parse(value?));
    let heavy = |direction: usize| {
        let own = ["maxspeed:hgv:forward", "maxspeed:hgv:backward"][direction];
        match first(&[own, "maxspeed:hgv"]) {
            Some(value) => parse(value),
            None => general[direction].filter(|_| !values[direction].is_some_and(is_for_cars)),
        }
    };
    Limits { general, heavy: if has_heavy { [0, 1].map(heavy) } else { general } }
}

/// Whether `value` stands for a national limit outside towns, which is lower for a truck.
fn is_for_cars(value: &str) -> bool {
    let value = value.trim().to_ascii_lowercase();
    ["none", "rural", "motorway", "nsl_single", "nsl_dual"].iter().any(|it| value.ends_with(it))
}

fn parse(value: &str) -> Option<SpeedLimit> {
    let value = value.trim().to_ascii_lowercase();
    if let Some((country, zone)) = value.split_once(':') {
        return of_zone(country, zone);
    }
    let digits = value.find(|c: char| !c.is_ascii_digit()).unwrap_or(value.len());
    Some(match (&value[..digits], value[digits..].trim()) {
        ("", "none") => SpeedLimit::Unlimited,
        ("", "walk") => SpeedLimit::Walk,
        ("", "signals" | "variable") => SpeedLimit::Signals,
        (digits, "" | "km/h" | "kmh" | "kph" | "kmph") => {
            SpeedLimit::KilometresPerHour(amount(digits)?)
        }
        (digits, "mph") => SpeedLimit::MilesPerHour(amount(digits)?),
        (digits, "knots") => SpeedLimit::Knots(amount(digits)?),
        _ => return None,
    })
}

fn amount(digits: &str) -> Option<u16> {
    digits.parse().ok().filter(|amount| (1..=HIGHEST).contains(amount))
}

fn of_zone(country: &str, zone: &str) -> Option<SpeedLimit> {
    let nation = country.split('-').next().filter(|nation| nation.len() == 2)?;
    if let Some(amount) = amount(zone.trim_start_matches("zone").trim_start_matches(':')) {
        return Some(match nation {
            "gb" | "uk" | "im" | "je" | "gg" | "us" => SpeedLimit::MilesPerHour(amount),
            _ => SpeedLimit::KilometresPerHour(amount),
        });
    }
    Some(match (country, zone) {
        ("de", "motorway") => SpeedLimit::Unlimited,
        ("at" | "de", "living_street") => SpeedLimit::Walk,
        ("gb" | "uk", "nsl_single") => SpeedLimit::MilesPerHour(60),
        ("gb" | "uk", "nsl_dual" | "motorway") => SpeedLimit::MilesPerHour(70),
        _ => {
            let is_listed = |all: &str| all.split(' ').any(|it| it == country || it == nation);
            let (_, amount, _) = ZONES.iter().find(|row| row.0 == zone && is_listed(row.2))?;
            SpeedLimit::KilometresPerHour(*amount)
        }
    })
}
