//! A page of junctions and edges, shared by all profiles.
//!
//! An *arm* is one end of an edge at a junction, also known as a half-edge. So an edge has two
//! arms, and each is the other's *twin*. A junction is stored as a run of consecutive arms, and an
//! arm stores only where its twin is. The arm at an edge's tail *owns* the edge: its length, style,
//! name and shape are stored once, in that arm's tile.

#[cfg(feature = "alloc")]
mod write;

#[cfg(feature = "alloc")]
pub use write::{Draft, DraftArm, DraftEdge, DraftLink, DraftTurn, Twin};
use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::bits::{Column, Cursor, Marks, Palette, index_width, mask};
use crate::grid::GridPoint;
use crate::names::NameId;
use crate::page::{StreamBase, StreamPlace};
use crate::search_tile::VertexId;

/// The most arms at one junction. The builder splits a larger one.
pub const MAX_ARMS: usize = 24;

const ARM_BITS: u32 = 10;
const EXIT_BITS: u32 = 5;
const TURN_BITS: u32 = 2;

/// A page of the road tiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct TileId(pub u32);

impl TileId {
    /// The most road tiles in an image.
    pub const LIMIT: u32 = 1 << (32 - ARM_BITS);
}

/// An arm: one end of an edge at a junction, also known as a half-edge. It also stands for the
/// direction of travel that leaves the junction along that edge. The id consists of a tile and a
/// slot among the tile's arms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ArmId(pub u32);

impl ArmId {
    /// The most arms in a tile.
    pub const PER_TILE: u32 = 1 << ARM_BITS;

    /// Arm `slot` of `tile`.
    #[inline]
    pub fn new(tile: TileId, slot: u32) -> Self {
        Self(tile.0 << ARM_BITS | slot)
    }

    /// Its tile.
    #[inline]
    pub fn tile(self) -> TileId {
        TileId(self.0 >> ARM_BITS)
    }

    /// Its place in the tile.
    #[inline]
    pub fn slot(self) -> u32 {
        self.0 % Self::PER_TILE
    }
}

/// A place where edges meet: a run of 1 to [`MAX_ARMS`] arms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Junction {
    /// Its first arm, which also identifies the junction.
    pub first: ArmId,
    /// How many arms it has.
    pub arms: u32,
}

impl Junction {
    /// Its arm number `number`.
    #[inline]
    pub fn arm(self, number: u32) -> ArmId {
        ArmId(self.first.0.wrapping_add(number))
    }

    /// The number of `arm` among its arms.
    #[inline]
    pub fn number(self, arm: ArmId) -> u32 {
        arm.0.wrapping_sub(self.first.0)
    }
}

/// The id of a style, which is a row in each profile's table of styles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StyleId(pub u32);

/// An edge among those that its tile owns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct EdgeSlot(u32);

impl EdgeSlot {
    /// How many of the tile's edges come before it.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// What it costs to leave a junction by one arm after coming in by another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    /// The turn costs nothing.
    Free,
    /// The turn costs the profile's charge for turning round.
    Round,
    /// The turn is not allowed.
    Forbidden,
}

impl Turn {
    /// The turn from arm number `entry` to arm number `exit` where the tile lists no exception.
    /// `usable` has a bit for each arm that the profile can travel in at least one direction, and
    /// `exits` has a bit for each arm by which it can leave.
    ///
    /// Turning round is allowed at a fork or a dead end, and forbidden where the road simply
    /// continues.
    #[inline]
    pub fn usual(entry: u32, exit: u32, usable: u32, exits: u32, free_u_turns: bool) -> Self {
        let others = usable & !(1 << (entry % 32));
        if entry != exit || free_u_turns {
            Self::Free
        } else if others.is_power_of_two() && others & exits != 0 {
            Self::Forbidden
        } else {
            Self::Round
        }
    }
}

#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Head {
    first_junction: U32,
    west: U32,
    south: U32,
    shapes: StreamBase,
    arms: U16,
    junctions: U16,
    edges: U16,
    foreign: U16,
    shaped: U16,
    links: U16,
    turns: U16,
    styles: u8,
    names: u8,
    x_bits: u8,
    y_bits: u8,
    foreign_bits: u8,
    length_bits: u8,
    style_bits: u8,
    name_bits: u8,
    shape_bits: u8,
    link_key_bits: u8,
    link_bits: u8,
    turn_bits: u8,
}

/// Where a tile's columns lie. Keep it while reading one tile, to parse its head only once.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoadLayout {
    head: Head,
    firsts: Marks,
    owners: Marks,
    twins: Column,
    foreign: Column,
    xs: Column,
    ys: Column,
    lengths: Column,
    styles: Palette,
    names: Palette,
    shaped: Marks,
    shapes: Column,
    link_keys: Column,
    links: Column,
    turns: Column,
}

impl RoadLayout {
    /// The layout of `page`, if its columns fit it.
    pub fn parse(page: &[u8]) -> Option<Self> {
        let (head, _) = Head::read_from_prefix(page).ok()?;
        let count = |count: U16| u32::from(count.get());
        let (arms, junctions, edges) = (count(head.arms), count(head.junctions), count(head.edges));
        let mut at = Cursor::at_byte(size_of::<Head>());
        let layout = Self {
            head,
            // One extra mark shows where the last junction ends.
            firsts: at.marks(arms + 1, junctions + 1),
            owners: at.marks(arms, edges),
            twins: at.column(arms, index_width(arms + count(head.foreign))),
            foreign: at.column(count(head.foreign), head.foreign_bits.into()),
            xs: at.column(junctions, head.x_bits.into()),
            ys: at.column(junctions, head.y_bits.into()),
            lengths: at.column(edges, head.length_bits.into()),
            styles: at.palette(head.styles.into(), head.style_bits.into(), edges),
            names: at.palette(head.names.into(), head.name_bits.into(), edges),
            shaped: at.marks(edges, count(head.shaped)),
            shapes: at.column(count(head.shaped), head.shape_bits.into()),
            link_keys: at.column(count(head.links), head.link_key_bits.into()),
            links: at.column(count(head.links), head.link_bits.into()),
            turns: at.column(count(head.turns), head.turn_bits.into()),
        };
        (at.is_within(page) && arms <= ArmId::PER_TILE).then_some(layout)
    }

    /// The view of the page that this layout was parsed from.
    #[inline]
    pub fn over<'a>(&'a self, page: &'a [u8]) -> RoadTile<'a> {
        RoadTile { page, at: self }
    }
}

/// A road tile, read in place. Every arm that is passed to its methods must be in this tile.
#[derive(Clone, Copy)]
pub struct RoadTile<'a> {
    page: &'a [u8],
    at: &'a RoadLayout,
}

impl<'a> RoadTile<'a> {
    /// How many arms it has.
    #[inline]
    pub fn arms(&self) -> u32 {
        self.at.head.arms.get().into()
    }

    /// The junction that `arm` is at.
    #[inline]
    pub fn junction(&self, arm: ArmId) -> Junction {
        const BACK: u32 = MAX_ARMS as u32 - 1;
        let marks = self.at.firsts.around(self.page, arm.slot(), BACK);
        let before = ((marks as u32 | 1) << (31 - BACK)).leading_zeros();
        let after = ((marks >> (BACK + 1)) as u32 | 1 << (BACK - before)).trailing_zeros();
        Junction { first: ArmId(arm.0.wrapping_sub(before)), arms: before + after + 1 }
    }

    /// The arm at the other end of `arm`'s edge.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn twin(&self, arm: ArmId) -> ArmId {
        let twin = self.at.twins.get(self.page, arm.slot());
        match twin.checked_sub(self.arms()) {
            None => ArmId::new(arm.tile(), twin),
            Some(row) => ArmId(self.at.foreign.get(self.page, row)),
        }
    }

    /// How many of the tile's junctions come before that of `arm`.
    pub fn junction_slot(&self, arm: ArmId) -> u32 {
        let (first, before) = self.at.firsts.rank(self.page, arm.slot());
        before.wrapping_sub((!first).into())
    }

    /// The row of `arm`'s junction in any table that has one for each junction.
    pub fn junction_row(&self, arm: ArmId) -> u32 {
        self.at.head.first_junction.get().wrapping_add(self.junction_slot(arm))
    }

    /// Where `arm`'s junction is.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn position(&self, arm: ArmId) -> GridPoint {
        let (at, slot) = (self.at, self.junction_slot(arm));
        GridPoint {
            x: at.head.west.get().wrapping_add(at.xs.get(self.page, slot)),
            y: at.head.south.get().wrapping_add(at.ys.get(self.page, slot)),
        }
    }

    /// The edge that `arm` owns. Returns `None` if `arm` is at its edge's head, in which case its
    /// twin is the owner.
    #[inline]
    pub fn owned_edge(&self, arm: ArmId) -> Option<EdgeSlot> {
        let (owner, before) = self.at.owners.rank(self.page, arm.slot());
        owner.then_some(EdgeSlot(before))
    }

    /// The first slot from `slot` on whose arm owns an edge that may be long enough to get
    /// somewhere. `id` is this tile's id.
    ///
    /// `way` gives a lower bound on the length of the way there from a position, so an edge that
    /// is shorter than the ways from its two ends together cannot get there.
    ///
    /// This runs through the columns in their order, which takes far fewer instructions than
    /// looking up each arm.
    #[inline]
    pub fn next_reaching(
        &self,
        id: TileId,
        mut slot: u32,
        way: impl Fn(GridPoint) -> u32,
    ) -> Option<u32> {
        let (at, page) = (self.at, self.page);
        let is_short = at.xs.is_short() && at.ys.is_short() && at.lengths.is_short();
        let mut junction = self.junction_slot(ArmId(slot));
        let (_, mut edge) = at.owners.rank(page, slot);
        while slot < self.arms() {
            let arms = (at.firsts.from(page, slot + 1) | 1 << (MAX_ARMS - 1)).trailing_zeros() + 1;
            let mut owners = at.owners.from(page, slot) & mask(arms);
            if owners != 0 {
                let x = at.head.west.get().wrapping_add(at.xs.get_short(page, junction));
                let y = at.head.south.get().wrapping_add(at.ys.get_short(page, junction));
                let from_tail = way(GridPoint { x, y });
                while owners != 0 {
                    let rest = at.lengths.get_short(page, edge).checked_sub(from_tail);
                    if rest.is_some() || !is_short {
                        let found = slot + owners.trailing_zeros();
                        let head = self.twin(ArmId::new(id, found));
                        let is_known = is_short && head.tile() == id;
                        if !is_known || rest >= Some(way(self.position(head))) {
                            return Some(found);
                        }
                    }
                    (owners, edge) = (owners & (owners - 1), edge.wrapping_add(1));
                }
            }
            (slot, junction) = (slot + arms, junction.wrapping_add(1));
        }
        None
    }

    /// The length of `edge`, in decimetres or as a DIMACS weight.
    #[inline]
    pub fn length(&self, edge: EdgeSlot) -> u32 {
        self.at.lengths.get(self.page, edge.0)
    }

    /// The style of `edge`.
    #[inline]
    pub fn style(&self, edge: EdgeSlot) -> StyleId {
        StyleId(self.at.styles.get(self.page, edge.0))
    }

    /// The name of `edge`, if it has one.
    pub fn name(&self, edge: EdgeSlot) -> Option<NameId> {
        self.at.names.get(self.page, edge.0).checked_sub(1).map(NameId)
    }

    /// Where the shape of `edge` is, unless it is straight.
    pub fn shape(&self, edge: EdgeSlot) -> Option<StreamPlace> {
        let (shaped, before) = self.at.shaped.rank(self.page, edge.0);
        shaped.then(|| self.at.head.shapes.plus(self.at.shapes.get(self.page, before)))
    }

    /// The search vertex of `profile` for a route that has come into `junction` by `entry`. Only
    /// the profile's boundary junctions have one.
    #[inline]
    pub fn link(&self, profile: u8, junction: Junction, entry: ArmId) -> Option<VertexId> {
        let (at, key) = (self.at, |arm: ArmId| arm_key(profile, self.arms(), arm.slot()));
        let rows = at.head.links.get().into();
        let row = at.link_keys.count_below(self.page, rows, key(entry) + 1).checked_sub(1)?;
        (at.link_keys.get(self.page, row) >= key(junction.first))
            .then(|| VertexId(at.links.get(self.page, row)))
    }

    /// The turns at `junction` that are not [`Turn::usual`] for `profile`: the number of the entry
    /// arm, that of the exit arm, and the turn.
    #[inline]
    pub fn exceptions(
        &self,
        profile: u8,
        junction: Junction,
    ) -> impl Iterator<Item = (u32, u32, Turn)> + use<'a> {
        const SHIFT: u32 = EXIT_BITS + TURN_BITS;
        let (page, turns, rows) = (self.page, self.at.turns, self.at.head.turns.get().into());
        let first = arm_key(profile, self.arms(), junction.first.slot());
        (turns.count_below(page, rows, first << SHIFT)..rows).map_while(move |row| {
            let value = turns.get(page, row);
            let entry = (value >> SHIFT).wrapping_sub(first);
            let turn = match value % (1 << TURN_BITS) {
                0 => Turn::Free,
                1 => Turn::Round,
                _ => Turn::Forbidden,
            };
            (entry < junction.arms).then_some((entry, (value % (1 << SHIFT)) >> TURN_BITS, turn))
        })
    }
}

/// The key by which a tile's links and turns are sorted: first the profile, then the arm.
#[inline]
fn arm_key(profile: u8, arms: u32, slot: u32) -> u32 {
    u32::from(profile) * arms + slot
}
