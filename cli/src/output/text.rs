//! A route, as text.

use std::io::{self, Write};

use cairnway_host::wording::{Units, duration};
use cairnway_host::{Contents, Elevation, Found, RoundTripReport, Stats};

use super::units::{bytes, coordinate, count};

/// The instructions, the totals and the work, for a search in a buffer of `ram` bytes.
pub fn write(
    out: &mut impl Write,
    found: &Found,
    stats: &Stats,
    map: &Contents,
    ram: usize,
    units: Units,
) -> io::Result<()> {
    if let [start, .., end] = found.points[..] {
        let end = if found.round_trip.is_some() {
            "and back".into()
        } else {
            format!("to {}", coordinate(end))
        };
        writeln!(out, "From       {} {end}", coordinate(start))?;
    }
    write_instructions(out, found, map, units)?;
    let time = if map.dimacs {
        String::new()
    } else {
        format!(", {}", duration(found.totals.centiseconds))
    };
    let proof = if let Some(found) = &found.round_trip {
        format!("a round trip with seed {}", found.request.seed)
    } else if found.route.exact {
        "proven the best".into()
    } else {
        format!("the best costs at least {}", count(found.route.lower_bound.0))
    };
    let (length, cost) = (units.distance(found.totals.decimetres), count(found.route.cost.0));
    writeln!(out, "Route      {length}{time}; cost {cost}, {proof}")?;
    if let Some(report) = found.round_trip.as_ref().map(RoundTripReport::of) {
        writeln!(out, "Loop       {}", report.summary(units))?;
    }
    if let Some(elevation) = found.elevation.as_ref().filter(|it| it.ascent.has_heights()) {
        write_heights(out, elevation, units)?;
    }
    for notice in found.warnings(units) {
        writeln!(out, "Note       {notice}")?;
    }
    super::alternatives::write_text(out, found, map, units)?;
    let (scans, labels) = (count(stats.scans), count(stats.labels));
    writeln!(
        out,
        "Search     {scans} scans, {labels} labels, {:.0} µs with unpacking",
        stats.micros
    )?;
    writeln!(out, "RAM        {} of {}", bytes(stats.ram_bytes as u64), bytes(ram as u64))?;
    if stats.total_reads == 0 {
        return writeln!(out, "Reads      none: the image is read in place");
    }
    let (search, total) = (count(stats.search_reads), count(stats.total_reads));
    let (search_bytes, total_bytes) = (bytes(stats.search_bytes), bytes(stats.total_bytes));
    writeln!(out, "Reads      {search} to search ({search_bytes}), {total} in all ({total_bytes})")
}

pub(super) fn write_instructions(
    out: &mut impl Write,
    found: &Found,
    map: &Contents,
    units: Units,
) -> io::Result<()> {
    for direction in found.instructions.iter().filter(|_| !map.dimacs) {
        let length = direction.instruction.length.decimetres;
        let length = if length == 0 { String::new() } else { units.distance(length.into()) };
        writeln!(out, "{length:>9}  {}", direction.text())?;
    }
    Ok(())
}

pub(super) fn write_heights(
    out: &mut impl Write,
    elevation: &Elevation,
    units: Units,
) -> io::Result<()> {
    let [up, down] = [elevation.ascent.up(), elevation.ascent.down()].map(|it| units.height(it));
    let heights = elevation.samples.iter().filter_map(|sample| sample.height);
    let [lowest, highest] =
        [heights.clone().min(), heights.max()].map(|it| units.height(it.unwrap_or_default()));
    writeln!(out, "Heights    {up} up, {down} down; between {lowest} and {highest}")?;
    for climb in &elevation.climbs {
        let [start, length] = [climb.start, climb.length].map(|it| units.distance(it.into()));
        let (gain, grade) = (units.height(climb.gain), f64::from(climb.grade_permille()) / 10.0);
        writeln!(out, "Climb      after {start}: {gain} in {length}, {grade:.1}%")?;
    }
    Ok(())
}

/// The credit for the map's data, if it has one.
pub fn write_credit(out: &mut impl Write, map: &Contents) -> io::Result<()> {
    if map.attribution.is_empty() {
        Ok(())
    } else {
        writeln!(out, "Data       {}", map.attribution)
    }
}
