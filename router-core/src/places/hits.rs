//! The best places that a search has met so far.

use cairnway_formats::Coordinate;
use cairnway_formats::places::Point;

use crate::geo::{self, Metres};

/// Where a house is stored: the byte at which its run starts, and its number within the run.
pub(super) type HouseId = (u32, u16);

/// One result. [`Places::describe`](super::Places::describe) gives its name and its town.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Hit {
    /// Where it is. For a street, this is a point on it.
    pub at: Coordinate,
    /// How far it is in a straight line from the point that was given, or from the line. It is zero
    /// if no point was given.
    pub distance: Metres,
    /// From a [`LineSearch`](super::LineSearch), how far ahead the line passes it.
    pub ahead: Metres,
    /// Whether it matches the text only with one letter changed.
    pub is_corrected: bool,
    /// Whether the text had a house number, and this is only the street, which has no such house.
    pub lacks_number: bool,
    /// Whether the text had another number beside the house's, such as a postcode, which was not
    /// compared.
    pub ignores_number: bool,
    /// Which of the place's names has matched.
    pub(super) name: u8,
    /// The lowest is the best.
    pub(super) score: u32,
    pub(super) page: u32,
    pub(super) slot: u16,
    pub(super) house: Option<HouseId>,
}

impl Hit {
    /// The most results that a search gives.
    pub const MOST: usize = 16;

    /// The place at `slot` of `page`, which is at `at`, `units` away.
    pub(super) fn new((page, slot): (u32, u16), at: Point, units: u32, score: u32) -> Self {
        let (at, distance) = (at.coordinate(), geo::metres(units));
        let (ahead, is_corrected, lacks_number, ignores_number, name, house) = Default::default();
        Self {
            at,
            distance,
            ahead,
            is_corrected,
            lacks_number,
            ignores_number,
            name,
            score,
            page,
            slot,
            house,
        }
    }

    /// Whether the text matches another name of the place than the one that is shown, such as its name
    /// in the local language. An address shows the name of its street that has matched.
    pub fn is_by_other_name(&self) -> bool {
        self.name > 0 && self.house.is_none()
    }

    pub(super) fn is_same_place(&self, other: &Self) -> bool {
        (self.page, self.slot, self.house) == (other.page, other.slot, other.house)
    }
}

/// The hits with the lowest scores, in order. Of two with one score, the first to come is first.
#[derive(Clone)]
pub(super) struct Hits {
    list: heapless::Vec<Hit, { Hit::MOST }, u8>,
    wanted: u8,
}

impl Hits {
    pub(super) fn new(wanted: usize) -> Self {
        Self { list: heapless::Vec::new(), wanted: wanted.clamp(1, Hit::MOST) as u8 }
    }

    pub(super) fn clear(&mut self) {
        self.list.clear();
    }

    pub(super) fn wanted(&self) -> &[Hit] {
        self.list.get(..self.wanted.into()).unwrap_or(&self.list)
    }

    /// A place needs a lower score than this to be among the wanted ones.
    pub(super) fn threshold(&self) -> u32 {
        self.list.get(usize::from(self.wanted) - 1).map_or(u32::MAX, |hit| hit.score)
    }

    pub(super) fn find(&self, place: &Hit) -> Option<&Hit> {
        self.list.iter().find(|hit| hit.is_same_place(place))
    }

    /// Adds `hit`, instead of any earlier one for the same place.
    pub(super) fn add(&mut self, mut hit: Hit) {
        let (mut kept, place) = (0, hit);
        for index in 0..self.list.len() {
            let other = self.list.get(index).copied().filter(|other| !other.is_same_place(&place));
            if let Some((other, slot)) = other.zip(self.list.get_mut(kept)) {
                (*slot, kept) = (other, kept + 1);
            }
        }
        self.list.truncate(kept);
        for slot in self.list.iter_mut().skip_while(|other| other.score <= place.score) {
            core::mem::swap(slot, &mut hit);
        }
        // A full list drops its worst.
        let _ = self.list.push(hit);
    }
}
