//! The one loop over the elements of the XML files that GPS software exports.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// An element, by its name and its parent's. Both are in lower case and have no namespace.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    /// Empty for the root.
    pub parent: &'a str,
    pub name: &'a str,
}

/// What takes the elements of a document, and may find a fault in one.
pub(crate) trait Visitor {
    fn start(&mut self, element: Element<'_>, tag: &BytesStart<'_>) -> Result<(), String>;

    /// `text` is what follows its last child, without the space around it.
    fn end(&mut self, element: Element<'_>, text: &str) -> Result<(), String>;
}

/// Hands every element of `document` to `visitor`. A fault is given with its line.
pub(crate) fn visit(document: &str, visitor: &mut impl Visitor) -> Result<(), String> {
    let mut reader = Reader::from_str(document);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    visit_events(&mut reader, visitor).map_err(|cause| {
        let line = line_at(document, reader.buffer_position() as usize);
        format!("line {line}: {}", cause.replace(char::is_control, " "))
    })
}

fn visit_events(reader: &mut Reader<&[u8]>, visitor: &mut impl Visitor) -> Result<(), String> {
    let (mut open, mut text) = (Vec::<String>::new(), String::new());
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(tag) => {
                let (parent, name) = (open.last().map_or("", String::as_str), name(&tag));
                visitor.start(Element { parent, name: &name }, &tag)?;
                open.push(name);
                text.clear();
            }
            Event::End(_) => {
                let name = open.pop().unwrap_or_default();
                let parent = open.last().map_or("", String::as_str);
                visitor.end(Element { parent, name: &name }, text.trim())?;
                text.clear();
            }
            Event::Text(part) => text += &part,
            Event::CData(part) => text += &part,
            Event::GeneralRef(name) => {
                let written = format!("&{};", &*name);
                text += &quick_xml::escape::unescape(&written).unwrap_or((&*written).into());
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => return Err("the file is cut short; export or copy it again".into()),
            _ => {}
        }
    }
}

/// The name of the first element, as an [`Element`] has it.
pub(crate) fn root(document: &str) -> Option<String> {
    let mut reader = Reader::from_str(&document[document.find('<')?..]);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(name(&tag)),
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn name(tag: &BytesStart<'_>) -> String {
    tag.local_name().as_ref().to_lowercase()
}

/// The value of the attribute `key`, in whatever case that is written.
pub(crate) fn attribute(tag: &BytesStart<'_>, key: &str) -> Result<Option<String>, String> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        if attribute.key.0.eq_ignore_ascii_case(key) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            return value.map(|value| Some(value.into())).map_err(|error| error.to_string());
        }
    }
    Ok(None)
}

/// The number that `key` has. A decimal comma, which some programs write in their user's locale, can
/// mean nothing else here.
pub(crate) fn number(key: &str, text: &str) -> Result<f64, String> {
    let value = text.trim().replace(',', ".").replace('−', "-").parse().ok();
    let value = value.filter(|it: &f64| it.is_finite());
    value.ok_or_else(|| format!("`{key}` is {}, which is not a number", quoted(text)))
}

/// The line, counted from 1, of the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// `text` in quotes for a message: shortened, and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(60).flat_map(char::escape_debug).collect::<String>())
}
