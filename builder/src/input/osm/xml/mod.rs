//! Reads OSM XML, as the API, osmium, JOSM and Overpass write it.

mod draft;

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};

use self::draft::{Draft, attributes, checked_name, malformed, timestamp};
use super::element::{Element, MemberKind};
use super::pass::{CHANGE_FILE, HISTORY_FILE, Summary, Versions, Wanted};
use crate::input::stream::{TRUNCATED, invalid};
use crate::input::text::{Legacy, TextReader, quoted};

/// The most text in one child of `<osm>`. The parser holds a whole tag in memory, and a draft a
/// whole element. A country's border with Overpass's `out geom` takes some tens of megabytes.
const MAX_ELEMENT: usize = 256 << 20;

/// Refuses a file whose first bytes already show history. Other faults wait for the whole file.
pub(in crate::input) fn check_head(head: &[u8]) -> io::Result<()> {
    match read(&mut &*head, Wanted::Nodes, &mut |_| {}) {
        Err(cause) if cause.to_string().ends_with(HISTORY_FILE) => Err(cause),
        _ => Ok(()),
    }
}

pub(super) fn read(
    source: &mut dyn Read,
    wanted: Wanted,
    visit: &mut dyn FnMut(Element<'_>),
) -> io::Result<Summary> {
    let text = TextReader::new(source, Legacy::Refuse)?;
    let mut reader = quick_xml::Reader::from_reader(Rationed { text, used: 0 });
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag)) => document.start(&tag, wanted),
            Ok(Event::End(_)) => document.end(visit),
            Ok(Event::Text(text)) => {
                if let Inside::Remark(remark) | Inside::Error(remark) = &mut document.inside {
                    remark.push_str(&text.into_inner());
                }
                Ok(())
            }
            Ok(Event::Eof) if document.depth == 0 => {
                let data_date = document.stated_date.or(document.summary.data_date);
                return Ok(Summary { data_date, ..document.summary });
            }
            Ok(Event::Eof) => Err(format!("the XML ends before `</osm>`: {TRUNCATED}")),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(cause)) => {
                return Err(io::Error::new(cause.kind(), cause.to_string()));
            }
            Err(quick_xml::Error::Syntax(_)) if reader.get_mut().text.fill_buf()?.is_empty() => {
                Err(format!("the XML ends inside a tag: a quote is missing, or {TRUNCATED}"))
            }
            Err(cause) => Err(malformed(cause)),
        };
        let source = reader.get_mut();
        outcome.map_err(|cause| invalid(format!("line {}: {cause}", source.text.line())))?;
        if document.depth <= 1 {
            source.used = 0;
        }
    }
}

/// The child of `<osm>` that is open.
#[derive(Default)]
enum Inside {
    #[default]
    Other,
    Element,
    Remark(String),
    Error(String),
}

#[derive(Default)]
struct Document {
    depth: usize,
    inside: Inside,
    draft: Draft,
    versions: Versions,
    stated_date: Option<i64>,
    summary: Summary,
}

impl Document {
    fn start(&mut self, tag: &BytesStart<'_>, wanted: Wanted) -> Result<(), String> {
        self.depth += 1;
        let name = checked_name(tag.name())?;
        let is = |word| name.eq_ignore_ascii_case(word);
        match (self.depth, draft::kind(name)) {
            (1, _) if is("osm") => self.note_date(tag, "timestamp")?,
            (1, _) => return Err(format!("{} is outside the `osm` element", quoted(name))),
            (2, Some(kind)) if (kind == MemberKind::Node) == (wanted == Wanted::Nodes) => {
                self.draft.begin(kind, tag)?;
                if self.versions.repeats(kind, self.draft.id, self.draft.version) {
                    return Err(HISTORY_FILE.into());
                }
                self.inside = Inside::Element;
            }
            (2, _) if is("meta") => self.note_date(tag, "osm_base")?,
            (2, _) if is("remark") => self.inside = Inside::Remark(String::new()),
            (2, _) if is("error") => self.inside = Inside::Error(String::new()),
            (2, _) if is("action") => return Err(CHANGE_FILE.into()),
            (3.., Some(_)) => {
                let name = quoted(name);
                return Err(format!("a {name} is inside another element, which lacks its end"));
            }
            (3, _) if matches!(self.inside, Inside::Element) => self.draft.add(tag)?,
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, visit: &mut dyn FnMut(Element<'_>)) -> Result<(), String> {
        self.depth = self.depth.saturating_sub(1);
        if self.depth != 1 {
            return Ok(());
        }
        // A server that runs out of time or memory still sends well-formed XML, with a note.
        let complaint = match std::mem::take(&mut self.inside) {
            Inside::Element => {
                self.draft.finish(&mut self.summary, visit);
                return Ok(());
            }
            Inside::Remark(remark) if remark.contains("error") => remark,
            Inside::Error(error) => error,
            _ => return Ok(()),
        };
        Err(format!(
            "the server cut this result short, saying {}; ask for a smaller area or raise the \
             query's timeout and maxsize",
            quoted(complaint.trim())
        ))
    }

    fn note_date(&mut self, tag: &BytesStart<'_>, attribute: &str) -> Result<(), String> {
        let [date] = attributes(tag, [attribute])?;
        self.stated_date = self.stated_date.max(date.and_then(|date| timestamp(&date)));
        Ok(())
    }
}

/// A reader that fails once it has given [`MAX_ELEMENT`] bytes since `used` was last reset.
struct Rationed<R> {
    text: TextReader<R>,
    used: usize,
}

impl<R: Read> BufRead for Rationed<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.used > MAX_ELEMENT {
            let (line, limit) = (self.text.line(), MAX_ELEMENT >> 20);
            return Err(invalid(format!("line {line}: an element is longer than {limit} MiB")));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.used += amount;
        self.text.consume(amount);
    }
}

impl<R: Read> Read for Rationed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
