//! What an image holds, as text.

use std::io::{self, Write};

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
