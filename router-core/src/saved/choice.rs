//! The chosen alternative of a saved trip. It takes the place of the eighth via point, which
//! releases that know no alternatives never look at unless the trip has that many.

use cairnway_formats::page::BuildId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::saved::PointRow;

use crate::alternatives::Choice;
use crate::alternatives::choice::{Anchor, Anchors};
use crate::map::Map;
use crate::storage::Storage;

/// The flags of a point that is a choice. No other point has this bit.
const CHOICE: u8 = 0x80;
/// The arm of an anchor that is missing, or has been given up.
const NO_ARM: u32 = u32::MAX;

pub(super) fn is_choice(row: &PointRow) -> bool {
    row.flags == CHOICE
}

/// The row for `choice`, which was made on `map`.
pub(super) fn row<S: Storage>(map: &Map<'_, S>, choice: &Choice) -> PointRow {
    let narrow = |cost: u64| u32::try_from(cost).unwrap_or(u32::MAX);
    let (Anchors { list, legs_after, allowance, .. }, (build, profile)) =
        (choice.anchors, map.serves());
    let [[a, b, c], [d, e, f]] = list.map(|anchor| {
        anchor.map_or([NO_ARM, 0, 0], |it| [it.arm.0, it.decimetres_left, narrow(it.cost_left)])
    });
    PointRow {
        lat: (narrow(allowance) as i32).into(),
        lon: i32::from(legs_after).into(),
        build: build.0.into(),
        place: [a, b, c, d, e, f].map(Into::into),
        profile,
        flags: CHOICE,
    }
}

/// The choice in `row`, if that is one, and is for `map` and its profile.
pub(super) fn read<S: Storage>(map: &Map<'_, S>, row: &PointRow) -> Option<Choice> {
    let [a, b, c, d, e, f]: [u32; 6] = row.place.map(Into::into);
    let list = [[a, b, c], [d, e, f]].map(|[arm, decimetres_left, cost]| {
        (arm != NO_ARM).then_some(Anchor {
            arm: ArmId(arm),
            decimetres_left,
            cost_left: cost.into(),
        })
    });
    let (allowance, legs_after) = ((row.lat.get() as u32).into(), row.lon.get() as u16);
    (is_choice(row) && (BuildId(row.build.get()), row.profile) == map.serves())
        .then(|| Choice::new(Anchors { list, legs_after, allowance, stamp: map.stamp() }))
}
