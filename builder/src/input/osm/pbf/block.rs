//! Turns one block of a PBF file into elements.

use std::borrow::Cow;
use std::io;

use cairnway_formats::Coordinate;
use prost::Message;
use prost::bytes::Bytes;

use super::blob::{Blob, damaged};
use super::messages::{self, DenseNodes, Info, PrimitiveBlock};
use crate::input::osm::element::{Element, Member, MemberKind, Node, Relation, Tags, Way};
use crate::input::osm::pass::{HISTORY_FILE, Summary, Versions, Wanted};
use crate::input::stream::invalid;

/// The most elements in a block; writers usually put in 8,000. There is a limit because an empty
/// element takes far more space in memory than in the file.
const MAX_MESSAGES: usize = 1 << 21;

const UNEVEN: &str = "lists that belong together differ in length";

/// The wanted part of a block, decoded but with its strings not yet looked up.
pub struct Block {
    offset: u64,
    scale: PrimitiveBlock,
    strings: Vec<Bytes>,
    items: Vec<Item>,
}

enum Item {
    Node(messages::Node),
    Dense(DenseNodes),
    Way(messages::Way),
    Relation(messages::Relation),
}

impl Block {
    /// Expands and decodes a blob. This is the expensive half of the work, and blobs can go through
    /// it in any order.
    pub fn decode(blob: &Blob, wanted: Wanted) -> io::Result<Self> {
        let offset = blob.offset;
        let fault = |cause| damaged(offset, cause);
        let mut block = PrimitiveBlock::decode(blob.expand()?).map_err(fault)?;
        if block.granularity() <= 0 {
            return Err(damaged(offset, "its unit of position is not positive"));
        }
        let mut items = Vec::new();
        for group in std::mem::take(&mut block.groups) {
            let group = messages::PrimitiveGroup::decode(group).map_err(fault)?;
            match wanted {
                Wanted::Nodes => {
                    decode_all(group.nodes, Item::Node, &mut items, offset)?;
                    decode_all(group.dense, Item::Dense, &mut items, offset)?;
                }
                Wanted::WaysAndRelations => {
                    decode_all(group.ways, Item::Way, &mut items, offset)?;
                    decode_all(group.relations, Item::Relation, &mut items, offset)?;
                }
            }
        }
        let table = std::mem::take(&mut block.strings);
        let strings = match items.is_empty() {
            true => Vec::new(),
            false => messages::StringTable::decode(table).map_err(fault)?.strings,
        };
        Ok(Self { offset, scale: block, strings, items })
    }

    pub fn visit(
        &self,
        summary: &mut Summary,
        versions: &mut Versions,
        visit: &mut dyn FnMut(Element<'_>),
    ) -> io::Result<()> {
        let strings: Vec<_> = self.strings.iter().map(|s| String::from_utf8_lossy(s)).collect();
        let mut walk = Walk {
            scale: &self.scale,
            strings: &strings,
            summary,
            versions,
            visit,
            tags: Vec::new(),
            nodes: Vec::new(),
            locations: Vec::new(),
        };
        let outcome = self.items.iter().try_for_each(|item| match item {
            Item::Node(node) => walk.node(node),
            Item::Dense(nodes) => walk.dense(nodes),
            Item::Way(way) => walk.way(way),
            Item::Relation(relation) => walk.relation(relation),
        });
        outcome.map_err(|cause| match cause {
            HISTORY_FILE => invalid(cause),
            _ => damaged(self.offset, cause),
        })
    }
}

fn decode_all<M: Message + Default>(
    encoded: Vec<Bytes>,
    wrap: fn(M) -> Item,
    items: &mut Vec<Item>,
    offset: u64,
) -> io::Result<()> {
    if items.len() + encoded.len() > MAX_MESSAGES {
        return Err(damaged(offset, format_args!("it has more than {MAX_MESSAGES} elements")));
    }
    for bytes in encoded {
        items.push(wrap(M::decode(bytes).map_err(|cause| damaged(offset, cause))?));
    }
    Ok(())
}

/// The values that a list of differences stands for.
fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0i64, |sum, &difference| {
        *sum = sum.wrapping_add(difference);
        Some(*sum)
    })
}

fn position(scale: &PrimitiveBlock, lat: i64, lon: i64) -> Option<Coordinate> {
    let units = |value: i64, offset: i64, most_degrees: i64| {
        let nanodegrees = value.checked_mul(scale.granularity().into())?.checked_add(offset)?;
        let units = nanodegrees.checked_add(50 * nanodegrees.signum())? / 100;
        (units.abs() <= most_degrees * i64::from(Coordinate::DEGREE)).then_some(units as i32)
    };
    Some(Coordinate {
        lat: units(lat, scale.lat_offset, 90)?,
        lon: units(lon, scale.lon_offset, 180)?,
    })
}

type Checked<T = ()> = Result<T, &'static str>;

/// A pass over a block's items, with the buffers that its elements borrow.
struct Walk<'a> {
    scale: &'a PrimitiveBlock,
    strings: &'a [Cow<'a, str>],
    summary: &'a mut Summary,
    versions: &'a mut Versions,
    visit: &'a mut dyn FnMut(Element<'_>),
    tags: Vec<(&'a str, &'a str)>,
    nodes: Vec<i64>,
    locations: Vec<Option<Coordinate>>,
}

impl<'a> Walk<'a> {
    fn string(&self, index: u32) -> Checked<&'a str> {
        self.strings.get(index as usize).map(|text| &**text).ok_or("a string is missing")
    }

    fn load_tags(&mut self, keys: &[u32], values: &[u32]) -> Checked {
        if keys.len() != values.len() {
            return Err(UNEVEN);
        }
        self.tags.clear();
        for (&key, &value) in keys.iter().zip(values) {
            self.tags.push((self.string(key)?, self.string(value)?));
        }
        Ok(())
    }

    /// Notes an element's metadata in the summary, and says whether the element exists.
    fn admit(&mut self, kind: MemberKind, id: i64, info: Option<&Info>) -> Checked<bool> {
        let Some(info) = info else { return Ok(true) };
        if self.versions.repeats(kind, id, info.version) {
            return Err(HISTORY_FILE);
        }
        let milliseconds = info.timestamp.checked_mul(self.scale.date_granularity().into());
        let date = milliseconds.map(|time| time / 1000).filter(|&seconds| seconds > 0);
        self.summary.data_date = self.summary.data_date.max(date);
        let deleted = info.visible == Some(false);
        self.summary.deleted += u64::from(deleted);
        Ok(!deleted)
    }

    fn emit_node(&mut self, id: i64, lat: i64, lon: i64, info: Option<&Info>) -> Checked {
        if self.admit(MemberKind::Node, id, info)? {
            match position(self.scale, lat, lon) {
                Some(at) => (self.visit)(Element::Node(Node { id, at, tags: Tags(&self.tags) })),
                None => self.summary.unplaced += 1,
            }
        }
        Ok(())
    }

    fn node(&mut self, node: &messages::Node) -> Checked {
        self.load_tags(&node.keys, &node.values)?;
        self.emit_node(node.id, node.lat, node.lon, node.info.as_ref())
    }

    fn dense(&mut self, nodes: &DenseNodes) -> Checked {
        if nodes.lats.len() != nodes.ids.len() || nodes.lons.len() != nodes.ids.len() {
            return Err(UNEVEN);
        }
        let info = nodes.info.as_ref();
        let mut timestamps = sums(info.map_or(&[], |info| &info.timestamps));
        let mut versions = info.into_iter().flat_map(|info| &info.versions).copied();
        let mut visible = info.into_iter().flat_map(|info| &info.visible).copied();
        let mut tags = nodes.tags.iter().copied();
        for (id, (lat, lon)) in sums(&nodes.ids).zip(sums(&nodes.lats).zip(sums(&nodes.lons))) {
            self.tags.clear();
            while let Some(key @ 1..) = tags.next() {
                let value = tags.next().ok_or(UNEVEN)?;
                self.tags.push((self.string(key)?, self.string(value)?));
            }
            let info = Info {
                version: versions.next().unwrap_or(0),
                timestamp: timestamps.next().unwrap_or(0),
                visible: visible.next(),
            };
            self.emit_node(id, lat, lon, Some(&info))?;
        }
        Ok(())
    }

    fn way(&mut self, way: &messages::Way) -> Checked {
        if way.lats.len() != way.lons.len() || ![0, way.nodes.len()].contains(&way.lats.len()) {
            return Err(UNEVEN);
        }
        self.load_tags(&way.keys, &way.values)?;
        self.nodes.clear();
        self.nodes.extend(sums(&way.nodes));
        self.locations.clear();
        // osmium marks a node that it could not find with a position off the globe.
        let positions = sums(&way.lats).zip(sums(&way.lons));
        self.locations.extend(positions.map(|(lat, lon)| position(self.scale, lat, lon)));
        if self.admit(MemberKind::Way, way.id, way.info.as_ref())? {
            (self.visit)(Element::Way(Way {
                id: way.id,
                nodes: &self.nodes,
                locations: &self.locations,
                tags: Tags(&self.tags),
            }));
        }
        Ok(())
    }

    fn relation(&mut self, relation: &messages::Relation) -> Checked {
        let count = relation.members.len();
        if relation.roles.len() != count || relation.kinds.len() != count {
            return Err(UNEVEN);
        }
        self.load_tags(&relation.keys, &relation.values)?;
        let mut members = Vec::with_capacity(count);
        for ((id, &role), kind) in sums(&relation.members).zip(&relation.roles).zip(&relation.kinds)
        {
            let kind = match kind {
                0 => MemberKind::Node,
                1 => MemberKind::Way,
                2 => MemberKind::Relation,
                _ => return Err("a relation has a member of an unknown type"),
            };
            members.push(Member { kind, id, role: self.string(role)? });
        }
        if self.admit(MemberKind::Relation, relation.id, relation.info.as_ref())? {
            let (id, tags) = (relation.id, Tags(&self.tags));
            (self.visit)(Element::Relation(Relation { id, members: &members, tags }));
        }
        Ok(())
    }
}
