//! A route, as a GPX 1.1 track.

use std::io::{self, Write};

use cairnway_sim::{Contents, Found};
use quick_xml::escape::escape;

use super::units;

/// Writes the whole document.
pub fn write(out: &mut impl Write, found: &Found, map: &Contents) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<gpx version="1.1" creator="Cairnway" xmlns="http://www.topografix.com/GPX/1/1">"#
    )?;
    if !map.attribution.is_empty() {
        writeln!(
            out,
            r#"  <metadata><copyright author="{}"/></metadata>"#,
            escape(&map.attribution)
        )?;
    }
    writeln!(
        out,
        "  <trk>\n    <name>Route, {}</name>\n    <trkseg>",
        units::distance(found.totals.decimetres)
    )?;
    for point in &found.points {
        // GPX has no longitude 180, only −180.
        let lon = if point.lon_degrees() == 180.0 { -180.0 } else { point.lon_degrees() };
        writeln!(out, r#"      <trkpt lat="{}" lon="{lon}"/>"#, point.lat_degrees())?;
    }
    writeln!(out, "    </trkseg>\n  </trk>\n</gpx>")
}
