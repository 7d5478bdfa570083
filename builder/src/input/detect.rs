//! Tells a file's format from its first bytes, and names the formats that cannot be read.

use std::io::{self, Read};
use std::path::Path;

use quick_xml::events::Event;

use super::dimacs::records as dimacs;
use super::format::Format;
use super::osm::pass::CHANGE_FILE;
use super::osm::{pbf, xml};
use super::stream::{Origin, TRUNCATED, invalid, packing, read_error, read_up_to};
use super::text::{Legacy, TextReader, quoted};
use crate::{Result, Silent};

/// How much of a file, once expanded, may come before the line or element that identifies it.
const HEAD: usize = 256 << 10;

const ACCEPTED: &str = "a map is built from OpenStreetMap PBF or XML, or from a DIMACS graph";

/// The format of the file at `path`, judged by its content.
///
/// For any other file, the error says what it is and what to do. Only the start is read, so a
/// fault further on is left for the reader to report.
pub fn recognise(path: &Path) -> Result<Format> {
    Ok(match identify(&Origin::file(path)?)? {
        Syntax::Pbf | Syntax::Xml => Format::Osm,
        Syntax::Dimacs(format) => format,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Pbf,
    Xml,
    Dimacs(Format),
}

pub(super) fn identify(origin: &Origin) -> Result<Syntax> {
    let attempt = || {
        let mut source = origin.open(&Silent)?;
        let head = read_up_to(&mut source, HEAD)?;
        if pbf::has_signature(&head) {
            pbf::check_header(&mut head.chain(source))?;
            return Ok(Syntax::Pbf);
        }
        if let Some(cause) = foreign_binary(&head) {
            return Err(invalid(cause));
        }
        let mut text = String::new();
        TextReader::new(&head[..], Legacy::Western)?.read_to_string(&mut text)?;
        let syntax = identify_text(text.trim_start(), head.len() == HEAD)?;
        if syntax == Syntax::Xml {
            xml::check_head(&head)?;
        }
        Ok(syntax)
    };
    attempt().map_err(|cause| read_error(&origin.path, cause))
}

fn foreign_binary(head: &[u8]) -> Option<String> {
    let at = |offset: usize, magic: &[u8]| head.get(offset..offset + magic.len()) == Some(magic);
    if let Some(packing) = packing(head) {
        return Some(format!("this is {packing}; unpack it and give the map file inside"));
    }
    let other = |what| format!("this is {what}; {ACCEPTED}");
    Some(match head {
        _ if at(0, b"CAIRNWAY") => other("a Cairnway map image, which is already built"),
        _ if at(0, b"\xFF\xE0\x04o5m") => "this is an o5m file; convert it with \
             `osmium cat -F o5m FILE -o map.osm.pbf`"
            .into(),
        _ if at(0, b"\xFF\xE0\x04o5c") => CHANGE_FILE.into(),
        _ if at(0, b"SQLite format 3") => {
            other("an SQLite database, such as MBTiles or GeoPackage")
        }
        _ if at(0, b"PMTiles") => other("a PMTiles archive"),
        [0, 0, 0x27, 0x0A, ..] => other("an ESRI shapefile"),
        [0, 0, 0, ..] if head.len() < 15 => TRUNCATED.into(),
        [0, ..] if head.iter().take(4096).all(|&byte| byte == 0) => {
            "the file starts with nothing but zeros, as an unfinished download does".into()
        }
        _ => return None,
    })
}

/// `is_cut` says that the file goes on after `text`.
fn identify_text(text: &str, is_cut: bool) -> io::Result<Syntax> {
    if let Some(format) = dimacs::identify(text) {
        return Ok(Syntax::Dimacs(format));
    }
    let other = |what: &str| format!("this is {what}; {ACCEPTED}");
    let root = root_element(text);
    let too_late = |what: &str| {
        format!("{what} in the first {} KiB, which is the limit for text before it", HEAD >> 10)
    };
    let cause = match root.as_deref() {
        Some("osm") => return Ok(Syntax::Xml),
        _ if text.is_empty() && is_cut => too_late("there is no `osm` element or `p` line"),
        _ if text.is_empty() => "the file is empty; if it was downloaded, fetch it again".into(),
        _ if text.contains('\0') => other("a binary file of an unknown format"),
        _ if text.starts_with(['{', '[']) && text.contains("\"elements\"") => {
            "this is OpenStreetMap JSON; ask Overpass for XML with [out:xml]".into()
        }
        _ if text.starts_with('{') && text.contains("\"Feature") => {
            other("GeoJSON, which does not say where roads join")
        }
        _ if text.starts_with('{') => other("JSON"),
        _ if text.starts_with("version https://git-lfs") => {
            "this is a Git LFS pointer, not the file itself; run `git lfs pull`".into()
        }
        _ if is_opl(text) => {
            "this is an OPL file; convert it with `osmium cat -F opl FILE -o map.osm.pbf`".into()
        }
        Some("osmchange" | "osmaugmenteddiff") => CHANGE_FILE.into(),
        Some("html" | "head" | "body") => "this is an HTML page, probably an error page saved in \
             place of the map; check the address and download it again"
            .into(),
        Some("gpx") => other("a GPX track"),
        Some("kml") => other("a KML drawing"),
        Some(root) if text.starts_with('<') => {
            other(&format!("XML whose root element is {}, not `osm`", quoted(root)))
        }
        None if text.starts_with('<') && is_cut => too_late("the XML has no `osm` element"),
        None if text.starts_with('<') => format!("the XML has no `osm` element: {TRUNCATED}"),
        _ if text.lines().any(dimacs::is_record) => "this looks like DIMACS, but no line such as \
             `p sp VERTICES ARCS` or `p aux sp co VERTICES` comes before the data"
            .into(),
        _ => {
            let start = format!("text that starts {}", quoted(text.lines().next().unwrap_or("")));
            let limit = too_late("it has no `p` line or `osm` element");
            other(&if is_cut { format!("{start}, and {limit}") } else { start })
        }
    };
    Err(invalid(cause))
}

/// The name of the first XML element, in lower case.
fn root_element(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.name().0.to_lowercase()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn is_opl(text: &str) -> bool {
    let id = text.split_whitespace().next().and_then(|word| word.strip_prefix(['n', 'w', 'r']));
    id.is_some_and(|id| id.parse::<i64>().is_ok())
}
