//! Gathers one node, way or relation from its XML tags.

use std::borrow::Cow;
use std::ops::Range;

use cairnway_formats::Coordinate;
use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use quick_xml::name::QName;

use crate::input::osm::element::{Element, Member, MemberKind, Node, Relation, Tags, Way};
use crate::input::osm::pass::Summary;
use crate::input::text::quoted;

type Value<'a> = Option<Cow<'a, str>>;

/// The element being read. Its buffers serve one element after another.
#[derive(Default)]
pub struct Draft {
    kind: Option<MemberKind>,
    pub id: i64,
    /// Zero if the file does not say.
    pub version: i32,
    date: Option<i64>,
    deleted: bool,
    at: Option<Coordinate>,
    /// Keys, values and roles, end to end.
    text: String,
    tags: Vec<[Range<usize>; 2]>,
    nodes: Vec<i64>,
    locations: Vec<Option<Coordinate>>,
    members: Vec<(MemberKind, i64, Range<usize>)>,
}

impl Draft {
    pub fn begin(&mut self, kind: MemberKind, tag: &BytesStart<'_>) -> Result<(), String> {
        let [id, lat, lon, version, date, action, visible] =
            attributes(tag, ["id", "lat", "lon", "version", "timestamp", "action", "visible"])?;
        let says = |value: Value, word| value.is_some_and(|v| v.trim().eq_ignore_ascii_case(word));
        self.kind = Some(kind);
        self.id = integer(tag, "id", id)?;
        self.version = version.and_then(|version| version.parse().ok()).unwrap_or(0);
        self.date = date.and_then(|date| timestamp(&date));
        self.deleted = says(action, "delete") || says(visible, "false");
        self.at = if self.deleted { None } else { position(lat, lon)? };
        self.text.clear();
        self.tags.clear();
        self.nodes.clear();
        self.locations.clear();
        self.members.clear();
        Ok(())
    }

    /// Adds a child of the element: a tag, a node reference or a member.
    pub fn add(&mut self, tag: &BytesStart<'_>) -> Result<(), String> {
        let is = |word| tag.name().0.eq_ignore_ascii_case(word);
        if is("tag") {
            let [key, value] = attributes(tag, ["k", "v"])?;
            let key = required(tag, "k", key)?;
            let pair = [self.keep(&key), self.keep(&value.unwrap_or_default())];
            self.tags.push(pair);
        } else if is("nd") {
            let [id, lat, lon] = attributes(tag, ["ref", "lat", "lon"])?;
            if id.is_none() && lat.is_some() {
                return Err("a way's points have no node ids, so its junctions are unknown; \
                            end the Overpass query with `out geom;`"
                    .into());
            }
            self.nodes.push(integer(tag, "ref", id)?);
            self.locations.push(position(lat, lon)?);
        } else if is("member") {
            let [name, id, role] = attributes(tag, ["type", "ref", "role"])?;
            let name = required(tag, "type", name)?;
            let kind = kind(name.trim()).ok_or_else(|| {
                format!("the member type {} is not node, way or relation", quoted(&name))
            })?;
            let role = self.keep(&role.unwrap_or_default());
            self.members.push((kind, integer(tag, "ref", id)?, role));
        }
        Ok(())
    }

    pub fn finish(&self, summary: &mut Summary, visit: &mut dyn FnMut(Element<'_>)) {
        summary.data_date = summary.data_date.max(self.date);
        if self.deleted {
            summary.deleted += 1;
            return;
        }
        let text = |range: &Range<usize>| &self.text[range.clone()];
        let tags: Vec<_> = self.tags.iter().map(|[key, value]| (text(key), text(value))).collect();
        let (id, tags) = (self.id, Tags(&tags));
        match (self.kind, self.at) {
            (Some(MemberKind::Way), _) => {
                let located = self.locations.iter().any(Option::is_some);
                let locations = if located { &self.locations[..] } else { &[] };
                visit(Element::Way(Way { id, nodes: &self.nodes, locations, tags }));
            }
            (Some(MemberKind::Relation), _) => {
                let members: Vec<_> = (self.members.iter())
                    .map(|(kind, id, role)| Member { kind: *kind, id: *id, role: text(role) })
                    .collect();
                visit(Element::Relation(Relation { id, members: &members, tags }));
            }
            (_, Some(at)) => visit(Element::Node(Node { id, at, tags })),
            (_, None) => summary.unplaced += 1,
        }
    }

    fn keep(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }
}

/// The type of element that `name` stands for.
pub fn kind(name: &str) -> Option<MemberKind> {
    [("node", MemberKind::Node), ("way", MemberKind::Way), ("relation", MemberKind::Relation)]
        .into_iter()
        .find_map(|(word, kind)| name.eq_ignore_ascii_case(word).then_some(kind))
}

/// Seconds since 1970. The date is only displayed, so one that cannot be read is not an error.
pub fn timestamp(text: &str) -> Option<i64> {
    let time: jiff::Timestamp = text.trim().parse().ok()?;
    Some(time.as_second()).filter(|&seconds| seconds > 0)
}

/// The name of an element or attribute. Unknown names are skipped, so a name with a pasted no-break
/// space in it is refused here; otherwise its data would be lost without a message.
pub fn checked_name(QName(name): QName<'_>) -> Result<&str, String> {
    let allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':');
    match name.chars().find(|&c| !allowed(c)) {
        None => Ok(name),
        Some(c) => Err(malformed(format_args!(
            "the name {} holds the character U+{:04X}; retype it, with plain spaces around it",
            quoted(name),
            u32::from(c)
        ))),
    }
}

/// The values of the attributes with these names.
pub fn attributes<'a, const N: usize>(
    tag: &'a BytesStart<'_>,
    names: [&str; N],
) -> Result<[Value<'a>; N], String> {
    let mut values = [const { None }; N];
    // The parser's own search for repeats compares every pair of attributes.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let key = checked_name(attribute.key)?;
        if let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(key)) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            if values[index].replace(value).is_some() {
                return Err(format!("the attribute `{}` is given twice", names[index]));
            }
        }
    }
    Ok(values)
}

fn required<'a>(
    tag: &BytesStart<'_>,
    name: &str,
    value: Value<'a>,
) -> Result<Cow<'a, str>, String> {
    value.ok_or_else(|| format!("a {} has no `{name}`", quoted(tag.name().0)))
}

fn integer(tag: &BytesStart<'_>, name: &str, value: Value<'_>) -> Result<i64, String> {
    let value = required(tag, name, value)?;
    let fault = |_| format!("the {name} {} is not a whole number of 64 bits", quoted(&value));
    value.trim().parse().map_err(fault)
}

fn position(lat: Value<'_>, lon: Value<'_>) -> Result<Option<Coordinate>, String> {
    let (lat, lon) = match (lat, lon) {
        (None, None) => return Ok(None),
        (Some(lat), Some(lon)) => (lat, lon),
        _ => return Err("a position needs both `lat` and `lon`".into()),
    };
    // A script that formats numbers for its locale writes a decimal comma.
    let degrees = |text: &str| {
        (text.parse().or_else(|_| text.trim().replace(',', ".").replace('−', "-").parse()))
            .map_err(|_| format!("{} is not a number of degrees", quoted(text)))
    };
    let at = Coordinate::from_degrees(degrees(&lat)?, degrees(&lon)?).ok_or_else(|| {
        format!(
            "latitude {}, longitude {} is off the globe; they may be swapped, or not in degrees",
            quoted(&lat),
            quoted(&lon)
        )
    })?;
    Ok(Some(at))
}

/// The message for XML that is not well-formed.
pub fn malformed(cause: impl ToString) -> String {
    // The parser's message repeats names from the file.
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("the XML is malformed: {cause}")
}
