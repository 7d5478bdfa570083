//! A named place beside a course.

use cairnway_formats::Coordinate;
use cairnway_formats::course::CueRow;

use super::file::LabelId;

/// What there is at a waypoint, for choosing its symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(u8)]
#[non_exhaustive]
pub enum WaypointKind {
    /// Anything else.
    #[default]
    Other = 1,
    /// A summit or a pass.
    Summit,
    /// Drinking water.
    Water,
    /// Food, or a shop.
    Food,
    /// A danger.
    Danger,
    /// First aid.
    FirstAid,
    /// A checkpoint of an event.
    Checkpoint,
    /// A hut, a campsite or other lodging.
    Shelter,
}

impl WaypointKind {
    const WORDS: [(Self, &[&str]); 7] = [
        (Self::Summit, &["summit", "peak", "pass"]),
        (Self::Water, &["water", "drinking", "fountain", "spring"]),
        (Self::Food, &["food", "restaurant", "cafe", "coffee", "store", "shopping"]),
        (Self::Danger, &["danger", "caution", "obstacle"]),
        (Self::FirstAid, &["aid", "medical"]),
        (Self::Checkpoint, &["checkpoint", "control"]),
        (Self::Shelter, &["shelter", "hut", "lodging", "campsite", "campground", "camping"]),
    ];

    /// The kind for a planner's name of a symbol, such as `Drinking Water`.
    pub fn from_symbol(symbol: &str) -> Self {
        let words = || symbol.as_bytes().split(|byte| !byte.is_ascii_alphabetic());
        let has = |known: &&str| words().any(|word| word.eq_ignore_ascii_case(known.as_bytes()));
        Self::WORDS.iter().find(|(_, known)| known.iter().any(has)).map_or(Self::Other, |it| it.0)
    }

    /// A code from a later release reads as [`Self::Other`].
    fn from_code(code: u8) -> Self {
        Self::WORDS.iter().map(|it| it.0).find(|&kind| kind as u8 == code).unwrap_or_default()
    }
}

/// One pass of a waypoint. A course that passes the place twice has two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Waypoint {
    /// What there is.
    pub kind: WaypointKind,
    /// Where it is.
    pub at: Coordinate,
    /// The distance along the course to where the course comes nearest to it.
    pub along: u32,
    /// Its distance from the course there.
    pub aside: u32,
    /// Its name, to be read with [`Course::label`](super::Course::label).
    pub label: LabelId,
}

impl Waypoint {
    pub(super) fn decode(row: &CueRow, label: LabelId) -> Self {
        let (kind, at) = (WaypointKind::from_code(row.kind), row.at.get());
        Self { kind, at, along: row.along.get(), aside: row.length.get(), label }
    }
}
