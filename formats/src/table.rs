//! Sections of fixed-size rows. A row never spans pages.

use zerocopy::little_endian::{I64, U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::methods::Plane;
use crate::page::PageSize;
use crate::road_tile::ArmId;
use crate::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};

/// How many rows of type `T` a page holds.
#[inline]
pub fn rows_per_page<T>(size: PageSize) -> u32 {
    (size.payload() / size_of::<T>()).max(1) as u32
}

/// The page of its section that holds row `row`, and the byte at which the row starts.
#[inline]
pub fn locate<T>(size: PageSize, row: u32) -> (u32, usize) {
    let rows = rows_per_page::<T>(size);
    (row / rows, (row % rows) as usize * size_of::<T>())
}

/// The most bytes in a profile's name.
pub const MAX_PROFILE_NAME: usize = 24;

/// A way of travelling, and the settings of its search tiles.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct ProfileRow {
    /// The profile's name in ASCII, padded with zeros.
    pub name: [u8; MAX_PROFILE_NAME],
    /// The cost of turning round. Zero means that turning round is free, and possible at any
    /// junction.
    pub u_turn_cost: U32,
    /// The time that turning round takes, in hundredths of a second.
    pub u_turn_time: U32,
    /// The cost of one step of a stored potential.
    pub quantum: U32,
    /// How many arcs the search tiles have, including the shortcuts.
    pub arcs: U32,
    /// How many of each vertex's potentials come from landmarks. These are stored first.
    pub landmark_lanes: u8,
    /// How many come from separators. These are stored after the landmarks'.
    pub separator_lanes: u8,
    /// [`Self::SYMMETRIC`], [`Self::NO_TURNS`] and [`Self::ARC_RADII`].
    pub flags: u8,
    /// The width of a vertex id in the path stream.
    pub vertex_bits: u8,
    /// The projection and the rate from which the straight-line heuristic is computed.
    pub plane: Plane,
}

impl ProfileRow {
    /// Between any two search vertices the cost is the same in both directions, so each potential
    /// gives an estimate for both.
    pub const SYMMETRIC: u8 = 1;
    /// Every turn is free, turning round included.
    pub const NO_TURNS: u8 = 2;
    /// The search tiles have a radius for each arc.
    pub const ARC_RADII: u8 = 4;

    /// The name without its padding.
    pub fn name_bytes(&self) -> &[u8] {
        self.name.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// The charge for turning round.
    pub fn u_turn(&self) -> Penalty {
        Penalty { cost: self.u_turn_cost.get(), time: self.u_turn_time.get() }
    }
}

/// The size class of the strongly connected component that an edge is in: how much of a profile's
/// network one can reach from the edge and come back from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ComponentSize {
    /// Almost nothing: a disconnected fragment, or a one-way trap.
    Fragment,
    /// About the roads of a village.
    Island,
    /// At least the roads of a town, or the largest component that the map has.
    Mainland,
}

/// What edges of one style are, and how one profile may use them.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct StyleRow {
    class: u8,
    component_size: u8,
    flags: U16,
    rules: [U16; 2],
}

impl StyleRow {
    /// The most rules that a profile can have.
    pub const MAX_RULES: usize = u16::MAX as usize;

    /// A style whose forward and backward rules are these rows of the profile's table.
    pub fn new(kind: RoadKind, component_size: ComponentSize, rules: [Option<u16>; 2]) -> Self {
        Self {
            class: kind.class as u8,
            component_size: component_size as u8,
            flags: kind.flags.0.into(),
            rules: rules.map(|rule| U16::new(rule.unwrap_or(u16::MAX))),
        }
    }

    /// The class and flags.
    pub fn kind(&self) -> RoadKind {
        RoadKind { class: RoadClass::from_code(self.class), flags: RoadFlags(self.flags.get()) }
    }

    /// The size of the component that edges of this style are in.
    pub fn component_size(&self) -> ComponentSize {
        match self.component_size {
            0 => ComponentSize::Fragment,
            1 => ComponentSize::Island,
            _ => ComponentSize::Mainland,
        }
    }

    /// The rows of the forward and the backward rule. Each is `None` if the profile may not pass in
    /// that direction.
    pub fn rules(&self) -> [Option<u16>; 2] {
        self.rules.map(|rule| Some(rule.get()).filter(|&rule| rule != u16::MAX))
    }
}

/// A stored [`Rule`].
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct RuleRow([U32; 4]);

impl From<Rule> for RuleRow {
    fn from(rule: Rule) -> Self {
        Self([rule.cost.0, rule.time.0, rule.entry.cost, rule.entry.time].map(U32::new))
    }
}

impl RuleRow {
    /// The rule, or `None` for a row of zeros.
    #[inline]
    pub fn rule(&self) -> Option<Rule> {
        let [cost, time, entry_cost, entry_time] = &self.0;
        let entry = Penalty { cost: entry_cost.get(), time: entry_time.get() };
        (cost.get() != 0).then(|| Rule { cost: Rate(cost.get()), time: Rate(time.get()), entry })
    }
}

/// A junction's id in the input. Rows are in the order of the junctions in the road tiles.
pub type IdRow = I64;

/// An input id and its junction. Rows are sorted by id.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct IdIndexRow {
    id: I64,
    arm: U32,
}

impl IdIndexRow {
    /// The row for the junction whose first arm is `arm`.
    pub fn new(id: i64, arm: ArmId) -> Self {
        Self { id: id.into(), arm: arm.0.into() }
    }

    /// The id in the input.
    pub fn id(&self) -> i64 {
        self.id.get()
    }

    /// The junction's first arm.
    pub fn arm(&self) -> ArmId {
        ArmId(self.arm.get())
    }
}

/// Two OpenStreetMap nodes that follow each other along an edge. Rows are sorted by their ids.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct SegmentRow {
    /// The lower id, then the higher.
    pub ids: [I64; 2],
    /// The arm by which the edge leaves in the direction from the first to the second.
    pub arm: U32,
    /// The length between them.
    pub decimetres: U32,
}

impl SegmentRow {
    /// What the rows are sorted by.
    pub fn key(&self) -> [i64; 2] {
        self.ids.map(I64::get)
    }
}
