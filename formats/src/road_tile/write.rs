//! Encodes a road tile.

use alloc::vec::Vec;

use super::*;
use crate::bits::{BitWriter, palette_of, widest};
use crate::page::PageSize;

/// The content of a road tile.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// How many junctions the tiles before this one have.
    pub first_junction: u32,
    /// Where each junction is.
    pub positions: Vec<GridPoint>,
    /// The arms, junction by junction.
    pub arms: Vec<DraftArm>,
    /// The edges, in the order of the arms that own them.
    pub edges: Vec<DraftEdge>,
    /// The links from boundary junctions to their search vertices.
    pub links: Vec<DraftLink>,
    /// The turns that are not [`Turn::usual`].
    pub turns: Vec<DraftTurn>,
}

/// One end of an edge.
#[derive(Clone, Copy, Debug)]
pub struct DraftArm {
    /// Whether a junction's run of arms starts here.
    pub is_first: bool,
    /// Whether it is the edge's tail.
    pub is_owner: bool,
    /// The other end.
    pub twin: Twin,
}

/// Where the other end of an edge is.
#[derive(Clone, Copy, Debug)]
pub enum Twin {
    /// At this slot of the same tile.
    Local(u32),
    /// In another tile.
    Foreign(ArmId),
}

/// An edge that the tile owns.
#[derive(Clone, Copy, Debug)]
pub struct DraftEdge {
    /// The length in decimetres, or a DIMACS weight.
    pub length: u32,
    /// Its style.
    pub style: StyleId,
    /// Its name.
    pub name: Option<NameId>,
    /// The bit of the shape stream at which its shape starts. It must be larger for each later
    /// edge.
    pub shape: Option<u64>,
}

/// A link from an arm to the search vertex for routes that come in by it. It also serves the
/// junction's later arms, up to the next one that has its own link.
#[derive(Clone, Copy, Debug)]
pub struct DraftLink {
    /// The index of the profile.
    pub profile: u8,
    /// The arm's slot.
    pub slot: u32,
    /// The vertex.
    pub vertex: VertexId,
}

/// An exception to [`Turn::usual`].
#[derive(Clone, Copy, Debug)]
pub struct DraftTurn {
    /// The index of the profile.
    pub profile: u8,
    /// The slot of the entry arm.
    pub slot: u32,
    /// The number of the exit arm at the junction.
    pub exit: u32,
    /// The turn that applies instead of the usual one.
    pub turn: Turn,
}

impl Draft {
    /// The payload of the tile, or `None` if it is too much for one page.
    pub fn encode(&self, size: PageSize) -> Option<Vec<u8>> {
        let arms = u32::try_from(self.arms.len()).ok().filter(|&arms| arms <= ArmId::PER_TILE)?;
        let mut foreign = Vec::new();
        let twins = self.arms.iter().map(|arm| match arm.twin {
            Twin::Local(slot) => slot,
            Twin::Foreign(twin) => {
                foreign.push(twin.0);
                arms + foreign.len() as u32 - 1
            }
        });
        let twins: Vec<u32> = twins.collect();

        let west = self.positions.iter().map(|point| point.x).min()?;
        let south = self.positions.iter().map(|point| point.y).min()?;
        let xs = self.positions.iter().map(|point| point.x - west);
        let ys = self.positions.iter().map(|point| point.y - south);

        let lengths = self.edges.iter().map(|edge| edge.length);
        let styles = self.edges.iter().map(|edge| edge.style.0);
        let names = self.edges.iter().map(|edge| edge.name.map_or(0, |name| name.0 + 1));
        let (style_palette, name_palette) = (palette_of(styles.clone()), palette_of(names.clone()));
        let first_shape = self.edges.iter().find_map(|edge| edge.shape).unwrap_or(0);
        let shapes = self.edges.iter().filter_map(|edge| edge.shape);
        let shapes = shapes.map(|bit| u32::try_from(bit - first_shape).ok());
        let shapes: Vec<u32> = shapes.collect::<Option<_>>()?;

        let links = self.links.iter();
        let mut links: Vec<_> =
            links.map(|link| (arm_key(link.profile, arms, link.slot), link.vertex.0)).collect();
        links.sort_unstable();
        let (link_keys, vertices) = (links.iter().map(|l| l.0), links.iter().map(|l| l.1));
        let turns = palette_of(self.turns.iter().map(|turn| {
            let key = arm_key(turn.profile, arms, turn.slot);
            (key << EXIT_BITS | turn.exit) << TURN_BITS | turn.turn as u32
        }));

        let count = |count: usize| u16::try_from(count).ok().map(U16::new);
        let head = Head {
            first_junction: self.first_junction.into(),
            west: west.into(),
            south: south.into(),
            shapes: StreamBase::new(first_shape, size),
            arms: count(self.arms.len())?,
            junctions: count(self.positions.len())?,
            edges: count(self.edges.len())?,
            foreign: count(foreign.len())?,
            shaped: count(shapes.len())?,
            links: count(links.len())?,
            turns: count(turns.len())?,
            styles: style_palette.len().try_into().ok()?,
            names: name_palette.len().try_into().ok()?,
            x_bits: widest(xs.clone()),
            y_bits: widest(ys.clone()),
            foreign_bits: widest(foreign.iter().copied()),
            length_bits: widest(lengths.clone()),
            style_bits: widest(styles.clone()),
            name_bits: widest(names.clone()),
            shape_bits: widest(shapes.iter().copied()),
            link_key_bits: widest(link_keys.clone()),
            link_bits: widest(vertices.clone()),
            turn_bits: widest(turns.iter().copied()),
        };

        let mut out = BitWriter::after(head.as_bytes());
        out.marks(&self.arms.iter().map(|arm| arm.is_first).chain([true]).collect::<Vec<_>>());
        out.marks(&self.arms.iter().map(|arm| arm.is_owner).collect::<Vec<_>>());
        out.column(twins, index_width(arms + foreign.len() as u32) as u8);
        out.column(foreign, head.foreign_bits);
        out.column(xs, head.x_bits);
        out.column(ys, head.y_bits);
        out.column(lengths, head.length_bits);
        out.palette(&style_palette, styles);
        out.palette(&name_palette, names);
        out.marks(&self.edges.iter().map(|edge| edge.shape.is_some()).collect::<Vec<_>>());
        out.column(shapes, head.shape_bits);
        out.column(link_keys, head.link_key_bits);
        out.column(vertices, head.link_bits);
        out.column(turns, head.turn_bits);
        Some(out.finish()).filter(|payload| payload.len() <= size.payload())
    }
}
