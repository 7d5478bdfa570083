//! A route, as GPX 1.1.

use std::io::{self, Write};

use cairnway_core::Coordinate;
use quick_xml::escape::escape;

use crate::Found;
use crate::wording::Units;

/// Writes a whole document: the instructions as a GPX route, and the geometry as a track. Each
/// alternative adds one of both.
pub fn write_gpx(
    out: &mut impl Write,
    found: &Found,
    attribution: &str,
    units: Units,
) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<gpx version="1.1" creator="Cairnway" xmlns="http://www.topografix.com/GPX/1/1">"#
    )?;
    if !attribution.is_empty() {
        writeln!(out, r#"  <metadata><copyright author="{}"/></metadata>"#, text(attribution))?;
    }
    let others = || (1..).zip(&found.alternatives);
    write_route(out, found, "Instructions", units)?;
    for (number, other) in others() {
        write_route(out, &other.found, &format!("Instructions for alternative {number}"), units)?;
    }
    let name = format!("Route, {}", units.distance(found.totals.decimetres));
    write_track(out, found, &name, &found.warnings(units))?;
    for (number, other) in others() {
        let name = format!("Alternative {number}, {}", other.summary(units));
        write_track(out, &other.found, &name, &other.notices(found, units))?;
    }
    writeln!(out, "</gpx>")
}

fn write_route(out: &mut impl Write, found: &Found, name: &str, units: Units) -> io::Result<()> {
    writeln!(out, "  <rte>\n    <name>{}</name>", text(name))?;
    for direction in &found.instructions {
        writeln!(
            out,
            "    <rtept {}><name>{}</name><desc>{}</desc><type>{}</type></rtept>",
            position(direction.instruction.at),
            text(&direction.text()),
            units.distance(direction.instruction.length.decimetres.into()),
            direction.kind()
        )?;
    }
    writeln!(out, "  </rte>")
}

fn write_track(
    out: &mut impl Write,
    found: &Found,
    name: &str,
    warnings: &[String],
) -> io::Result<()> {
    writeln!(out, "  <trk>\n    <name>{}</name>", text(name))?;
    if !warnings.is_empty() {
        writeln!(out, "    <desc>{}</desc>", text(&warnings.join(" ")))?;
    }
    writeln!(out, "    <trkseg>")?;
    let heights = found.elevation.as_ref().map_or(&[][..], |it| &it.point_heights);
    for (index, &point) in found.points.iter().enumerate() {
        match heights.get(index).copied().flatten().map(|height| f64::from(height) / 10.0) {
            Some(ele) => {
                writeln!(out, "      <trkpt {}><ele>{ele}</ele></trkpt>", position(point))?
            }
            None => writeln!(out, "      <trkpt {}/>", position(point))?,
        }
    }
    writeln!(out, "    </trkseg>\n  </trk>")
}

/// `raw` escaped, and without the characters that XML cannot hold at all.
fn text(raw: &str) -> String {
    escape(raw.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " "))
        .into()
}

fn position(at: Coordinate) -> String {
    // GPX has no longitude 180, only −180.
    let lon = if at.lon_degrees() == 180.0 { -180.0 } else { at.lon_degrees() };
    format!(r#"lat="{}" lon="{lon}""#, at.lat_degrees())
}
