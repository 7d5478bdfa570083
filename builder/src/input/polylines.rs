//! Lines in a GeoJSON file, along which separators are cut.

use std::path::Path;

use cairnway_formats::Coordinate;
use serde_json::Value;

use super::text::{quoted, read_text};
use crate::{Error, Result};

const LARGEST_FILE: u64 = 16 << 20;
/// The most points in all lines. It bounds the time, since every edge is tested against every piece
/// of a line.
const MAX_POINTS: usize = 10_000;

/// Every line and polygon ring in the GeoJSON file at `path`, of which there is at least one.
pub fn read(path: &Path) -> Result<Vec<Vec<Coordinate>>> {
    parse(&read_text(path, LARGEST_FILE)?).map_err(|cause| Error::input(path, cause))
}

type Parsed<T> = std::result::Result<T, String>;

fn parse(text: &str) -> Parsed<Vec<Vec<Coordinate>>> {
    // A sequence of objects is taken too, one a line or each after a record separator.
    let (text, mut lines) = (text.replace('\u{1E}', " "), Vec::new());
    for value in serde_json::Deserializer::from_str(&text).into_iter() {
        collect(&value.map_err(|cause| format!("not GeoJSON: {cause}"))?, &mut lines)?;
    }
    match lines.iter().map(Vec::len).sum() {
        0 => Err("it has no LineString, MultiLineString or Polygon to cut along".into()),
        1..=MAX_POINTS => Ok(lines),
        points => Err(format!("{points} points, of at most {MAX_POINTS}; simplify the lines")),
    }
}

/// The JSON parser limits the nesting, and so this recursion.
fn collect(object: &Value, lines: &mut Vec<Vec<Coordinate>>) -> Parsed<()> {
    let kind = object["type"].as_str().unwrap_or_default();
    let mut members = |value: &Value, name: &str| {
        let list = value.as_array().ok_or_else(|| format!("a {kind} has no list of `{name}`"))?;
        list.iter().try_for_each(|member| collect(member, lines))
    };
    match kind.to_ascii_lowercase().as_str() {
        "featurecollection" => members(&object["features"], "features"),
        "geometrycollection" => members(&object["geometries"], "geometries"),
        "feature" if object["geometry"].is_null() => Ok(()),
        "feature" => collect(&object["geometry"], lines),
        "linestring" => add(&object["coordinates"], 0, lines),
        "multilinestring" | "polygon" => add(&object["coordinates"], 1, lines),
        "multipolygon" => add(&object["coordinates"], 2, lines),
        "point" | "multipoint" => Ok(()),
        "" if object.is_array() => members(object, "objects"),
        "" => Err("not GeoJSON: an object has no `type`".into()),
        _ => Err(format!("{} is not a type of GeoJSON", quoted(kind))),
    }
}

/// Adds the lines that lie `depth` lists deep in `coordinates`.
fn add(coordinates: &Value, depth: u32, lines: &mut Vec<Vec<Coordinate>>) -> Parsed<()> {
    let place = format!("separator line {}", lines.len() + 1);
    let list = coordinates.as_array().ok_or_else(|| format!("{place}: no list of coordinates"))?;
    if depth > 0 {
        return list.iter().try_for_each(|inner| add(inner, depth - 1, lines));
    }
    if list.len() < 2 {
        return Err(format!("{place}: a line needs two points"));
    }
    let point = |(index, point): (usize, &Value)| {
        let degrees = point[1].as_f64().zip(point[0].as_f64());
        degrees.and_then(|(lat, lon)| Coordinate::from_degrees(lat, lon)).ok_or_else(|| {
            let (number, point) = (index + 1, quoted(&point.to_string()));
            format!("{place}, point {number}: {point} is not [longitude, latitude] in degrees")
        })
    };
    lines.push(list.iter().enumerate().map(point).collect::<Parsed<_>>()?);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_found_in_every_container() {
        let line = r#"{"type": "LineString", "coordinates": [[2, 1, 99], [4.5, 3]]}"#;
        let feature = format!(r#"{{"type": "Feature", "properties": null, "geometry": {line}}}"#);
        let marker = r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [0, 0]}}"#;
        let expected =
            [(1.0, 2.0), (3.0, 4.5)].map(|(y, x)| Coordinate::from_degrees(y, x).unwrap());
        for text in [
            line,
            &format!("\u{1E}{feature}\n\u{1E}{marker}\n"),
            &format!(r#"{{"type": "FeatureCollection", "features": [{marker}, {feature}]}}"#),
            &format!(r#"{{"type": "GeometryCollection", "geometries": [{line}]}}"#),
            r#"{"type": "MultiLineString", "coordinates": [[[2, 1], [4.5, 3]]]}"#,
        ] {
            assert_eq!(parse(text).unwrap(), [expected], "{text}");
        }
    }

    #[test]
    fn faults_are_named_with_their_place() {
        let line = |points: &str| format!(r#"{{"type": "LineString", "coordinates": {points}}}"#);
        for (text, message) in [
            (line("[[0, 0], [500000, 4100000]]"), "separator line 1, point 2"),
            (line("[[0, 0]]"), "needs two points"),
            (line("[[0, 0],\n oops]"), "line 2 column"),
            (r#"{"type": "Topology"}"#.into(), "`Topology` is not a type"),
            (String::new(), "no LineString"),
        ] {
            assert!(parse(&text).unwrap_err().contains(message), "{text}");
        }
    }
}
