//! The packed form of a stored route, which is a list of items. The search writes them, and a walk
//! reads them.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::overlay::DEGREE_BITS;
use cairnway_formats::road_tile::ArmId;

use crate::error::Result;
use crate::map::Map;
use crate::place::{Fraction, Spot, SpotKind};
use crate::storage::Storage;

/// One entry of a stored route. `id` is an arm or a search vertex. `word` has the item's kind in
/// its top four bits, and a *detail* in the rest, whose meaning depends on the kind.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Item {
    pub(crate) id: u32,
    word: u32,
}

impl Item {
    pub(crate) const WORDS: usize = size_of::<Self>() / 4;

    const DETAIL: u32 = (1 << 28) - 1;
    /// The detail of a leg's end that is at a junction. The detail of any other end is its fraction
    /// of the edge.
    const AT_JUNCTION: u32 = Self::DETAIL;

    /// A junction at which a leg begins or ends. There is nothing to travel.
    pub(crate) const PASS: u32 = 0;
    /// A leg begins at the arm's junction, or part of the way along the edge that the arm owns.
    pub(crate) const BEGIN: u32 = 1 << 28;
    /// A leg ends. The arm and the detail are as for [`BEGIN`](Self::BEGIN).
    pub(crate) const END: u32 = 2 << 28;
    /// The route comes into the arm's junction by the arm whose number is the detail.
    pub(crate) const ARRIVE: u32 = 3 << 28;
    /// The route leaves the arm's junction by the arm whose number is the detail.
    pub(crate) const LEAVE: u32 = 4 << 28;
    /// The route travels the edge that leaves by the arm.
    pub(crate) const DIRECT: u32 = 5 << 28;
    /// The route reaches the vertex on its way up the hierarchy. If the item before is of this kind
    /// too, a shortcut joins their vertices.
    pub(crate) const CLIMB: u32 = 6 << 28;
    /// The same as [`CLIMB`](Self::CLIMB), on the route's way down the hierarchy.
    pub(crate) const DESCEND: u32 = 7 << 28;
    /// The route leaves its next junctions by the arms whose numbers are packed into the id and the
    /// detail.
    pub(crate) const EXITS: u32 = 8 << 28;
    /// The route follows an arc of the overlay. The id is the address of its block's table of paths,
    /// and the detail is its tail above its number in that row.
    pub(crate) const ACROSS: u32 = 9 << 28;

    /// The last item of a loop, whose via points only shape it and are not announced. It is a
    /// [`PASS`](Self::PASS), so a walk ignores it.
    pub(crate) const LOOP: Self = Self { id: 0, word: Self::PASS | 1 };

    /// The most arms in one [`EXITS`](Self::EXITS) item. Each is stored as its number plus one, so
    /// that zero means no arm.
    pub(crate) const EXITS_EACH: u32 = 12;
    const EXIT_BITS: u32 = 5;

    /// The number of the arm at `place` of an [`EXITS`](Self::EXITS).
    pub(crate) fn exit(self, place: u32) -> Option<u32> {
        let all = u64::from(self.detail()) << 32 | u64::from(self.id);
        let code = all.checked_shr(place.saturating_mul(Self::EXIT_BITS)).unwrap_or(0);
        (code as u32 % (1 << Self::EXIT_BITS)).checked_sub(1)
    }

    /// Puts arm `number` at a `place` that is still empty.
    pub(crate) fn set_exit(&mut self, place: u32, number: u32) {
        let code = u64::from((number + 1) % (1 << Self::EXIT_BITS))
            << (place % Self::EXITS_EACH * Self::EXIT_BITS);
        (self.id, self.word) = (self.id | code as u32, self.word | (code >> 32) as u32);
    }

    /// Makes this an [`EXITS`](Self::EXITS) item with arm `number`, or with none, at `place`.
    pub(crate) fn replace_exit(&mut self, place: u32, number: Option<u32>) {
        let field = ((1u64 << Self::EXIT_BITS) - 1) << (place % Self::EXITS_EACH * Self::EXIT_BITS);
        self.id &= !field as u32;
        self.word = Self::EXITS | self.detail() & !(field >> 32) as u32;
        if let Some(number) = number {
            self.set_exit(place, number);
        }
    }

    /// The item for arc number `arc` from `vertex`, in the block whose paths are at `table`.
    pub(crate) fn across(table: u32, vertex: u32, arc: u32) -> Self {
        Self { id: table, word: Self::ACROSS | vertex << DEGREE_BITS | arc }
    }

    /// A name for all the arcs from the tail of this [`ACROSS`](Self::ACROSS). No arc has the
    /// number that it uses.
    pub(crate) fn row(self) -> Self {
        Self { word: self.word | ((1 << DEGREE_BITS) - 1), ..self }
    }

    /// A name for the shortcut from the first of these vertices to the second. It is not an item of
    /// any route.
    pub(crate) fn shortcut([tail, head]: [u32; 2]) -> Self {
        Self { id: tail, word: head }
    }

    pub(crate) fn new(kind: u32, id: u32) -> Self {
        Self { id, word: kind }
    }

    pub(crate) fn kind(self) -> u32 {
        self.word & !Self::DETAIL
    }

    pub(crate) fn detail(self) -> u32 {
        self.word & Self::DETAIL
    }

    /// The [`BEGIN`](Self::BEGIN) and the [`END`](Self::END) of a leg.
    pub(crate) fn ends_of_leg<S: Storage>(
        map: &mut Map<'_, S>,
        [from, to]: [Spot; 2],
    ) -> Result<[Self; 2]> {
        Ok([Self::end_of_leg(map, Self::BEGIN, from)?, Self::end_of_leg(map, Self::END, to)?])
    }

    fn end_of_leg<S: Storage>(map: &mut Map<'_, S>, kind: u32, spot: Spot) -> Result<Self> {
        if spot.kind() == SpotKind::Junction {
            return Ok(Self { id: spot.arm().0, word: kind | Self::AT_JUNCTION });
        }
        let edge = map.edge(spot.arm())?;
        Ok(Self {
            id: edge.owned().arm.0,
            word: kind | spot.fraction().facing(edge.forward).parts(),
        })
    }

    /// How far from its edge's tail an end of a leg is, unless it is at a junction.
    pub(crate) fn fraction(self) -> Option<Fraction> {
        (self.detail() != Self::AT_JUNCTION).then(|| Fraction::new(self.detail()))
    }

    /// Where an end of a leg is.
    pub(crate) fn spot(self) -> Spot {
        let kind = if self.fraction().is_some() { SpotKind::Edge } else { SpotKind::Junction };
        Spot::new(kind, ArmId(self.id), self.fraction().unwrap_or_default())
    }

    pub(crate) fn all(words: &[u32]) -> &[Self] {
        bytemuck::try_cast_slice(words).unwrap_or_default()
    }

    /// Completes the leg at the start of `words` by writing its two ends, and its `direct` edge if
    /// it has one. Its `traced` items must already be in place, from the second item on. Returns
    /// how many words the leg takes.
    pub(crate) fn frame(
        words: &mut [u32],
        [begin, end]: [Self; 2],
        traced: usize,
        direct: Option<ArmId>,
    ) -> Option<usize> {
        let length = (traced + usize::from(direct.is_some()) + 2) * Self::WORDS;
        let items: &mut [Self] = bytemuck::try_cast_slice_mut(words.get_mut(..length)?).ok()?;
        let [first, middle @ .., last] = items else { return None };
        (*first, *last) = (begin, end);
        if let Some(arm) = direct {
            *middle.first_mut()? = Self { id: arm.0, word: Self::DIRECT };
        }
        Some(length)
    }
}
