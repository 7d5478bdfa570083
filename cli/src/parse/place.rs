//! Positions and bounding boxes.

use cairnway_formats::Coordinate;

use super::angle::{Angle, Axis, Comma, Token, angle, degrees, tokens};
use super::{pasted, plain};

const FORM: &str = "write LAT,LON, such as 60.1699,24.9384";

/// A position: latitude first, unless compass letters or labels say otherwise.
pub fn coordinate(text: &str) -> Result<Coordinate, String> {
    let plain = plain(text);
    let text = unwrapped(plain.trim_end_matches([',', ';', ' ']));
    let pasted = pasted::angles(text).transpose()?;
    let text = pasted.as_deref().unwrap_or(text);

    // A comma may separate the angles or start a fraction. A space may separate the angles, or their
    // degrees and minutes. Every reading is tried, and only one may make sense.
    let mut readings = Vec::new();
    let mut fault = None;
    for comma in [Comma::Separator, Comma::Decimal] {
        let tokens = match tokens(text, comma) {
            Ok(tokens) => tokens,
            Err(cause) if comma == Comma::Separator => return Err(format!("{cause}; {FORM}")),
            Err(_) => continue,
        };
        let parts: Vec<_> = tokens.split(|token| *token == Token::Separator).collect();
        match parts[..] {
            [first, second] => match both(first, second) {
                Ok(reading) => readings.push(reading),
                Err(cause) => fault = Some(cause),
            },
            [all] => {
                readings.extend((1..all.len()).filter_map(|i| both(&all[..i], &all[i..]).ok()));
            }
            _ => {}
        }
    }
    readings.dedup();
    match readings[..] {
        [(lat, lon)] => on_the_globe(lat, lon),
        [] if text.matches(',').count() > 1 && !text.contains(['.', ';']) => Err(format!(
            "it is unclear which commas are decimal; {FORM}, or part the two with a semicolon"
        )),
        [] => Err(format!("{}; {FORM}", fault.as_deref().unwrap_or("expected two angles"))),
        _ => Err(format!("it is unclear where the latitude ends; {FORM}")),
    }
}

/// Whether `text` was meant as a position, even if [`coordinate`] finds a mistake in it. Any other
/// text may be the name of a place, such as `E 45`, `7-Eleven` or `4000-123`.
pub fn is_meant_as_position(text: &str) -> bool {
    let plain = plain(text);
    let bare = unwrapped(&plain);
    if coordinate(text).is_ok() || pasted::angles(bare).is_some() {
        return true;
    }
    let is_fraction = |three: &[u8]| matches!(three, [b'0'..=b'9', b'.', b'0'..=b'9']);
    let fractions = bare.as_bytes().windows(3).filter(|three| is_fraction(three)).count();
    match tokens(bare, Comma::Separator) {
        Ok(tokens) => {
            let numbers = tokens.iter().filter(|it| matches!(it, Token::Number(_))).count();
            numbers > 1 || fractions > 0 || tokens.contains(&Token::Unit(0))
        }
        // A slip of a finger leaves two long numbers, and hardly any letters.
        Err(_) => {
            let letters = bare.chars().filter(|sign| sign.is_alphabetic()).count();
            let digits = bare.chars().filter(char::is_ascii_digit).count();
            fractions > 0 && digits >= 6 && letters <= 4
        }
    }
}

/// The coordinate, or which of the two is out of range.
pub fn on_the_globe(lat: f64, lon: f64) -> Result<Coordinate, String> {
    Coordinate::from_degrees(lat, lon).ok_or_else(|| {
        if Coordinate::from_degrees(lon, lat).is_some() {
            format!("latitude {lat} is beyond 90°; latitude and longitude seem to be swapped")
        } else if lat.abs() > 90.0 {
            format!("latitude {lat} is beyond 90°; positions are in WGS 84 degrees")
        } else {
            format!("longitude {lon} is beyond 180°; positions are in WGS 84 degrees")
        }
    })
}

/// The south-west and north-east corners of `WEST,SOUTH,EAST,NORTH`. A box whose west is greater
/// than its east crosses longitude 180.
pub fn bbox(text: &str) -> Result<[Coordinate; 2], String> {
    let plain = plain(text);
    // A link may have the box as a parameter, and PostGIS writes `BOX(WEST SOUTH,EAST NORTH)`.
    let text = plain.split_once("bbox=").map_or(&*plain, |(_, rest)| rest);
    let text = text.split('&').next().unwrap_or_default().replace("%2c", ",");
    let text = match text.strip_prefix("box") {
        Some(corners) => unwrapped(corners.trim()).replace(',', " "),
        None => unwrapped(&text).to_owned(),
    };
    // Spaces are tried before commas, which may then be decimal.
    let sides = [';', ' ', ','].into_iter().find_map(|separator| {
        let sides = text.split(separator).map(|side| side.trim().trim_end_matches(','));
        let sides: Vec<_> = sides.filter(|side| separator != ' ' || !side.is_empty()).collect();
        <[&str; 4]>::try_from(sides).ok()
    });
    let [west, south, east, north] =
        sides.ok_or("expected four numbers, WEST,SOUTH,EAST,NORTH, such as 24.9,60.1,25.0,60.2")?;
    let corner = |lon, lat| {
        on_the_globe(degrees(lat, Axis::Latitude)?, degrees(lon, Axis::Longitude)?)
            .map_err(|cause| format!("{cause} (the order is WEST,SOUTH,EAST,NORTH)"))
    };
    let (low, high) = (corner(west, south)?, corner(east, north)?);
    if low.lat >= high.lat {
        let (south, north) = (low.lat_degrees(), high.lat_degrees());
        return Err(format!(
            "south ({south}) is not below north ({north}); the order is WEST,SOUTH,EAST,NORTH"
        ));
    }
    if low.lon == high.lon {
        return Err("west and east are the same, so the box is empty".into());
    }
    Ok([low, high])
}

/// Latitude and longitude.
fn both(first: &[Token], second: &[Token]) -> Result<(f64, f64), String> {
    let (Angle { degrees: a, axis: first }, Angle { degrees: b, axis: second }) =
        (angle(first)?, angle(second)?);
    match (first, second) {
        (Some(_), _) if first == second => Err("one angle must be N or S, the other E or W".into()),
        (Some(Axis::Longitude), _) | (_, Some(Axis::Latitude)) => Ok((b, a)),
        _ => Ok((a, b)),
    }
}

/// `text` without the brackets or quotes around it.
fn unwrapped(mut text: &str) -> &str {
    const PAIRS: [(char, char); 6] =
        [('(', ')'), ('[', ']'), ('{', '}'), ('<', '>'), ('"', '"'), ('\'', '\'')];
    while let Some(inner) =
        PAIRS.iter().find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close))
    {
        text = inner.trim();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(lat: f64, lon: f64) -> Coordinate {
        Coordinate::from_degrees(lat, lon).unwrap()
    }

    #[test]
    fn every_spelling_of_a_position_gives_the_same_one() {
        for text in [
            "60.175,-24.51",
            " 60.175 , -24.51 ",
            "+60.175 -24.51",
            "60.175\t−24.51",
            "60.175,\u{A0}–24.51",
            "60,175;-24,51",
            "60,175 -24,51",
            "60,175, -24,51",
            "60.175/-24.51",
            "６０.１７５，－２４.５１",
            "(60.175, -24.51)",
            "\"[60.175,-24.51]\"",
            "60.175N 24.51W",
            "60.175° n, 24.51° w",
            "N60.175W24.51",
            "24.51W 60.175N",
            "lon: -24.51, lat: 60.175",
            "60°10'30\"N 24°30'36\"W",
            "60° 10′ 30″ N, 24° 30′ 36″ W",
            "60º10'30'' -24º30'36''",
            "N 60° 10.5' W 024° 30.6'",
            "N 60° 10,5' W 024° 30,6'",
            "60 10 30 N 24 30 36 W",
            "6.0175e+01,-2.451E+01",
            "geo:60.175,-24.51",
            "GEO:60.175,-24.51,12;crs=wgs84;u=35",
            "geo:60.175,-24.51?z=17",
            "geo:0,0?q=60.175,-24.51(Home)",
            "60.175, -24.51,",
            "https://www.openstreetmap.org/#map=17/60.175/-24.51",
            "https://www.openstreetmap.org/?mlat=60.175&mlon=-24.51#map=9/61.0/-25.0&layers=C",
            "osm.org/#map=17/60.175/-24.51&layers=C",
            "17/60.175/-24.51",
            "#map=17/60.175/-24.51",
            "https://www.google.com/maps/@60.175,-24.51,17z?entry=ttu",
            "https://www.google.com/maps/place/Sea/@61.0,-25.0,9z/data=!4m6!3d60.175!4d-24.51!16s",
            "https://www.google.com/maps/search/?api=1&query=60.175%2C-24.51",
            "https://www.google.com/maps/search/60.175,+-24.51?entry=tts",
            "https://maps.apple.com/?q=Sea&ll=60.175,-24.51",
            "https://www.bing.com/maps?cp=60.175%7E-24.51&lvl=11",
            "@60.175,-24.51,17z",
            "60.175,-24.51,17z",
            "POINT(-24.51 60.175)",
            "SRID=4326;POINT Z (-24.51 60.175 12)",
            r#"{"type": "Point", "coordinates": [-24.51, 60.175]}"#,
            r#"{"lng": -24.51, "lat": 60.175}"#,
            r#"<node id="7" lat="60.175" lon="-24.51"/>"#,
            "LatLng(60.175, -24.51)",
            "+60.1750-024.5100+012.3/",
        ] {
            assert_eq!(coordinate(text), Ok(at(60.175, -24.51)), "{text}");
        }
    }

    #[test]
    fn the_edges_of_the_globe_and_of_zero_are_kept() {
        assert_eq!(coordinate("-90,180"), Ok(at(-90.0, 180.0)));
        assert_eq!(coordinate("-0°30', .5"), Ok(at(-0.5, 0.5)));
        assert_eq!(coordinate("51.5,-5e-05"), Ok(at(51.5, -0.00005)));
        assert_eq!(coordinate("33.9S,151.2E"), Ok(at(-33.9, 151.2)));
    }

    #[test]
    fn a_bad_position_is_refused_with_its_cause() {
        for (text, cause) in [
            ("151.2,-33.9", "swapped"),
            ("6672000,385000", "WGS 84"),
            ("60,190", "longitude 190"),
            ("60,17,24", "which commas"),
            ("60,17,24,94", "which commas"),
            ("60,5 24", "where the latitude ends"),
            ("60 10 24 56", "where the latitude ends"),
            ("60.17", "two angles"),
            ("", "two angles"),
            ("60.17,24.94,12.0", "two angles"),
            ("60.17-24.94", "not a number"),
            ("60.17 - 24.94", "not a number"),
            ("60.1.7,24.94", "`60.1.7`"),
            ("6O.17,24.94", "`o`"),
            ("nan,inf", "`nan`"),
            ("Helsinki", "`helsinki`"),
            ("-33.9S,151.2E", "minus sign"),
            ("60N,24S", "E or W"),
            ("60°70'N,24°E", "below 60"),
            ("geo:1,2;crs=moon", "`moon`"),
            ("geo:0,0?q=Station", "`station`"),
            ("https://maps.app.goo.gl/abc", "no position"),
            ("https://yandex.com/maps/?ll=24.9%2C60.1", "no position"),
            ("https://www.google.com/maps/dir/1.5,2.5/3.5,4.5", "whole route"),
            ("SRID=3857;POINT(1 2)", "`3857`"),
        ] {
            let message = coordinate(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn a_mistaken_position_is_told_from_a_name() {
        for text in ["60.17", "151.2,-33.9", "6O.17,24.94", "60.17-24.94", "60,17,24", "http://a.b"]
        {
            assert!(is_meant_as_position(text), "{text}");
        }
        for text in ["Helsinki", "E 45", "7-Eleven", "4000-123", "1º de Maio", "Route 66, 12", "N"]
        {
            assert!(!is_meant_as_position(text), "{text}");
        }
    }

    #[test]
    fn a_box_is_west_south_east_north() {
        for text in [
            "-7.4,43.7,7.5,44",
            "[-7.4, 43.7, 7.5, 44]",
            "-7.4,43.7, 7.5,44",
            "−7,4;43,7;7,5;44",
            "-7,4 43,7 7,5 44",
            "7.4W,43.7N,7.5E,44N",
            "BOX(-7.4 43.7,7.5 44)",
            "https://api.openstreetmap.org/api/0.6/map?bbox=-7.4%2C43.7%2C7.5%2C44&layer=x",
        ] {
            assert_eq!(bbox(text), Ok([at(43.7, -7.4), at(44.0, 7.5)]), "{text}");
        }
        assert_eq!(bbox("170,-5,-170,5"), Ok([at(-5.0, 170.0), at(5.0, -170.0)]));
    }

    #[test]
    fn a_bad_box_is_refused_with_its_cause() {
        for (text, cause) in [
            ("1,2,3", "four numbers"),
            ("7,4,43,7,7,5,43,8", "four numbers"),
            ("7,44,8,43", "not below north"),
            ("7,43,7,44", "empty"),
            ("45.4,-122.8,45.6,-122.5", "swapped"),
            ("43N,7E,44N,8E", "swapped"),
        ] {
            let message = bbox(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
