//! A route through the hierarchy, as a list of vertices whose shortcuts can be split one by one.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::path::Path as Record;
use cairnway_formats::search_tile::VertexId;

use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::route::Shortcut;
use crate::search::labels::{Labels, Layer, Link, Side, Vertex};
use crate::search::trace::word;
use crate::storage::Storage;

/// The arc that leads to the vertex goes up the hierarchy.
const UP: u32 = 1;
/// The same for the shortcut that led to it before any was split.
const WAS_UP: u32 = 2;
/// A split has added the vertex.
const INNER: u32 = 4;
/// The arc that leads to the vertex cannot be split.
const WHOLE: u32 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub(super) vertex: u32,
    /// The cost from the start of the leg.
    pub(super) cost: u32,
    flags: u32,
}

impl Node {
    pub(super) const WORDS: usize = size_of::<Self>() / 4;

    pub(super) fn can_split(&self) -> bool {
        self.flags & WHOLE == 0
    }
}

pub(super) struct Path<'w> {
    pub(super) room: &'w mut [Node],
    pub(super) length: &'w mut usize,
}

/// `link`, and its parents as far as they are in the hierarchy.
pub(super) fn chain<'a>(labels: &'a Labels<'_>, link: Link) -> impl Iterator<Item = Link> + 'a {
    ancestors(labels, link).take_while(|&link| labels.vertex(link).layer == Layer::Shortcuts)
}

fn ancestors<'a>(labels: &'a Labels<'_>, link: Link) -> impl Iterator<Item = Link> + 'a {
    core::iter::successors(link.get(), |&link| labels.parent(link).get())
}

impl Path<'_> {
    pub(super) fn nodes(&self) -> &[Node] {
        self.room.get(..*self.length).unwrap_or_default()
    }

    /// The tail and the head of each arc.
    pub(super) fn arcs(&self) -> impl Iterator<Item = (&Node, &Node)> {
        self.nodes().iter().zip(self.nodes().iter().skip(1))
    }

    /// Appends a best path, which climbs by one chain of labels and descends by another. Both start
    /// at the path's highest vertex. Its first vertex is left out if the path so far ends there.
    pub(super) fn append(
        &mut self,
        (forward, up): (&Labels<'_>, Link),
        (backward, down): (&Labels<'_>, Link),
    ) -> Result<()> {
        let (start, before) = (*self.length, self.nodes().last().map_or(0, |last| last.cost));
        let climbs = chain(forward, up).count() - usize::from(start > 0);
        for label in chain(forward, up).take(climbs).map(|link| forward.label(link)) {
            self.insert(
                start,
                Node { vertex: label.id, cost: before + label.cost, flags: UP | WAS_UP },
            )?;
        }
        let total = before + forward.label(up).cost + backward.label(down).cost;
        for label in chain(backward, down).skip(1).map(|link| backward.label(link)) {
            let cost = total.saturating_sub(label.cost);
            self.insert(*self.length, Node { vertex: label.id, cost, flags: 0 })?;
        }
        Ok(())
    }

    fn insert(&mut self, index: usize, mut node: Node) -> Result<()> {
        for slot in self.room.get_mut(index..=*self.length).ok_or(Error::OutOfMemory)? {
            node = core::mem::replace(slot, node);
        }
        *self.length += 1;
        Ok(())
    }

    /// Splits the arc that leads to node `index`, or else marks it as whole.
    pub(super) fn split<S: Storage>(&mut self, map: &mut Map<'_, S>, index: usize) -> Result<()> {
        let pair = self.nodes().get(index.wrapping_sub(1)..=index);
        let Some(&[tail, head]) = pair else { return Err(Error::CorruptMap) };
        let (from, to, up) = (VertexId(tail.vertex), VertexId(head.vertex), head.flags & UP != 0);
        let (low, high) = if up { (from, to) } else { (to, from) };
        let (place, number) =
            Shortcut { low, high, up }.find(map, |arcs, _, number| (arcs.paths(), number))?;
        let (bits, has_room) = (map.profile.vertex_bits.into(), *self.length < self.room.len());
        let mut stream = map.pages.stream(map.sections.paths, place.page);
        let (flag, middle) = match Record::read(&mut stream, place.bit, number, bits)? {
            Record::Split(middle) if has_room => {
                let first_half = Shortcut { low: middle, high: from, up: false };
                let weight = first_half.find(map, |arcs, _, number| arcs.get(number).weight)?;
                let cost = tail.cost.saturating_add(weight).min(head.cost);
                (UP, Some(Node { vertex: middle.0, cost, flags: INNER }))
            }
            _ => (WHOLE, None),
        };
        self.room.get_mut(index).ok_or(Error::CorruptMap)?.flags |= flag;
        middle.map_or(Ok(()), |middle| self.insert(index, middle))
    }

    /// The vertices that the path had before any split.
    fn outer(&self) -> impl Iterator<Item = &Node> {
        self.nodes().iter().filter(|node| node.flags & INNER == 0)
    }

    /// Writes the leg's items at the start of `words`, and returns how many words they take. The
    /// roads at its two `ends` are those by which `explored` has reached its first and last vertex.
    pub(super) fn write(
        &self,
        explored: &Labels<'_>,
        ends: [Item; 2],
        words: &mut [u32],
    ) -> Result<usize> {
        let roads = |side, node: Option<&Node>| {
            let vertex = node.map(|node| Vertex { side, layer: Layer::Shortcuts, id: node.vertex });
            let entrance = vertex.and_then(|vertex| explored.find(vertex)).unwrap_or(Link::NONE);
            let links = ancestors(explored, entrance).skip(1);
            links.map(|link| Item::new(word(explored, link), explored.label(link).id))
        };
        let even = words.len() - words.len() % Item::WORDS;
        let room = words.get_mut(Item::WORDS..even).unwrap_or_default();
        let room: &mut [Item] = bytemuck::try_cast_slice_mut(room).unwrap_or_default();

        let leading = roads(Side::Forward, self.nodes().first()).count();
        let (front, rest) = room.split_at_mut_checked(leading).ok_or(Error::OutOfMemory)?;
        for (slot, item) in front.iter_mut().rev().zip(roads(Side::Forward, self.nodes().first())) {
            *slot = item;
        }
        let mut written = 0;
        let mut push = |item| -> Result<()> {
            *rest.get_mut(written).ok_or(Error::OutOfMemory)? = item;
            written += 1;
            Ok(())
        };
        // A shortcut is two items of one kind, so a vertex is repeated where the kind changes.
        let (mut before, mut kind_before) = (None, None);
        for node in self.outer() {
            let kind = if node.flags & WAS_UP != 0 { Item::CLIMB } else { Item::DESCEND };
            let Some(before) = before.replace(node.vertex) else { continue };
            if kind_before.replace(kind) != Some(kind) {
                push(Item::new(kind, before))?;
            }
            push(Item::new(kind, node.vertex))?;
        }
        roads(Side::Backward, self.nodes().last()).try_for_each(push)?;
        Item::frame(words, ends, leading + written, None).ok_or(Error::OutOfMemory)
    }
}
