//! What an image holds, as text.

use std::io::{self, Write};

use cairnway_builder::network::heights::Coverage;
use cairnway_host::Contents;

use super::units::{bytes, count};

/// The size, the counts and the source.
pub fn write_summary(out: &mut impl Write, map: &Contents) -> io::Result<()> {
    let each = map.bytes as f64 / f64::from(map.junctions.max(1));
    writeln!(
        out,
        "Image      {}, {each:.1} bytes a junction, build {}",
        bytes(map.bytes),
        map.build_id
    )?;
    writeln!(out, "Roads      {} junctions, {} edges", count(map.junctions), count(map.edges))?;
    for profile in &map.profiles {
        let (vertices, shortcuts) = (count(profile.search_vertices), count(profile.shortcuts));
        writeln!(
            out,
            "Profile    {}: {vertices} search vertices, {shortcuts} shortcuts",
            profile.name
        )?;
        match &profile.overlay {
            Some(overlay) => {
                let kinds = overlay.stored_kinds.join(", ");
                writeln!(out, "           an overlay for detours, which can avoid {kinds}")?;
            }
            None => writeln!(
                out,
                "           no overlay, so avoiding and detours suit short trips only"
            )?,
        }
    }
    if let Some(heights) = &map.heights {
        let (known, all) = (count(heights.junctions), count(map.junctions));
        let range = heights.range_m.map(|[low, high]| format!(", from {low:.0} m to {high:.0} m"));
        writeln!(out, "Heights    at {known} of {all} junctions{}", range.unwrap_or_default())?;
    }
    if map.has_signs {
        writeln!(
            out,
            "Signs      speed limits and lanes where mapped; signposts: {}",
            count(map.signposts)
        )?;
    } else if !map.dimacs {
        writeln!(out, "Signs      none, so guidance has no speed limits, signposts or lanes")?;
    }
    if let Some(places) = &map.places {
        let each = |bytes: u64, count: u32| bytes as f64 / f64::from(count.max(1));
        let (named, unnamed) = (count(places.named), count(places.unnamed));
        let bytes = each(places.bytes, places.named);
        writeln!(
            out,
            "Places     {named} with a name and {unnamed} without, {bytes:.1} bytes for each name"
        )?;
        if places.house_numbers > 0 {
            let (numbers, bytes) =
                (count(places.house_numbers), each(places.house_bytes, places.house_numbers));
            writeln!(out, "           {numbers} house numbers, {bytes:.1} bytes each")?;
        }
    }
    if let Some([west, south, east, north]) = map.bounds {
        writeln!(out, "Bounds     {south},{west} to {north},{east}")?;
    }
    if let Some(key) = &map.signed_for {
        writeln!(out, "Signed     for key {key}")?;
    }
    let date = map.data_date.and_then(|date| jiff::Timestamp::from_second(date).ok());
    let date = date.map(|date| date.strftime("as of %Y-%m-%d").to_string());
    let source: Vec<String> = [Some(map.attribution.clone()).filter(|text| !text.is_empty()), date]
        .into_iter()
        .flatten()
        .collect();
    if source.is_empty() { Ok(()) } else { writeln!(out, "Data       {}", source.join("; ")) }
}

/// The share of the roads that a build found heights for, and what it would need for the rest.
pub fn write_coverage(out: &mut impl Write, coverage: &Coverage) -> io::Result<()> {
    // Rounding down keeps 100% for a map that lacks nothing.
    let percent = (coverage.share() * 1000.0).floor() / 10.0;
    writeln!(out, "Elevation  {percent}% of the roads' length is covered")?;
    for (index, tiles) in coverage.missing_tiles.chunks(9).enumerate() {
        let title = if index == 0 { "missing tiles:" } else { "" };
        writeln!(out, "           {title:<14} {}", tiles.join(" "))?;
    }
    if coverage.missing_tiles.is_empty() && coverage.covered_decimetres < coverage.decimetres {
        writeln!(out, "           the rest has no data in the rasters, and stays unknown")?;
    }
    Ok(())
}

/// The table of sections.
pub fn write_sections(out: &mut impl Write, map: &Contents) -> io::Result<()> {
    let title = format!("Format {}, pages of {}", map.format_version, bytes(map.page_bytes as u64));
    writeln!(out, "\n{title:<40}{:>14}{:>8}{:>12}", "Bytes", "Share", "A junction")?;
    for section in &map.sections {
        let owner =
            section.profile.as_ref().map_or_else(String::new, |profile| format!("{profile}: "));
        let (name, size) = (owner + &section.name, section.bytes as f64);
        let (share, each) =
            (100.0 * size / map.bytes as f64, size / f64::from(map.junctions.max(1)));
        writeln!(out, "{name:<40}{:>14}{share:>7.1}%{each:>12.2}", count(section.bytes))?;
    }
    Ok(())
}
