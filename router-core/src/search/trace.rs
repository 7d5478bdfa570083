//! Turns the labels of a finished search into the items of a route, in place.

use super::frontier::Frontier;
use super::labels::{Labels, Layer, Link, Side, Sides};
use crate::error::Result;
use crate::item::Item;

/// Writes the items between the leg's two ends over the start of the table, and returns how many
/// there are.
pub(crate) fn trace(frontier: Frontier<'_>) -> Result<usize> {
    let Frontier { labels, state, .. } = frontier;
    let Sides(forward, backward) = state.meeting;
    debug_assert_eq!(forward == Link::NONE, backward == Link::NONE, "a meeting has both halves");
    debug_assert!(
        forward == Link::NONE
            || labels.label(forward).cost.checked_add(labels.label(backward).cost)
                == Some(state.best),
        "the two halves add up to the best cost"
    );
    debug_assert!(
        [forward, backward].into_iter().all(|meeting| {
            let chain = || core::iter::successors(meeting.get(), |&link| labels.parent(link).get());
            let costs = || chain().map(|link| labels.label(link).cost);
            chain().nth(state.labels as usize).is_none() && costs().is_sorted_by(|a, b| a >= b)
        }),
        "the parents of labels form no cycle, and a label costs no less than its parent"
    );
    trace_from(labels, state.meeting)
}

/// The same for the two chains of parents that end at `meeting`.
pub(crate) fn trace_from(mut labels: Labels<'_>, meeting: Sides<Link>) -> Result<usize> {
    let (mut first, mut count) = (meeting[Side::Backward], 0);
    for side in Side::BOTH {
        let mut next = meeting[side];
        while let Some(link) = next.get() {
            next = labels.parent(link);
            // On the forward side a parent comes before its child on the route, so those links are
            // reversed.
            let after =
                if side == Side::Forward { core::mem::replace(&mut first, link) } else { next };
            labels.chain(link, word(&labels, link), after);
            count += 1;
        }
    }
    labels.line_up(first, count).map(|()| count)
}

/// The kind and the detail of the item that the label at `link` becomes.
pub(crate) fn word(labels: &Labels<'_>, link: Link) -> u32 {
    let vertex = labels.vertex(link);
    match (vertex.layer, vertex.side, labels.arm(link)) {
        (Layer::Roads, _, None) => Item::PASS,
        (Layer::Roads, Side::Forward, Some(number)) => Item::ARRIVE | number,
        (Layer::Roads, Side::Backward, Some(number)) => Item::LEAVE | number,
        (Layer::Shortcuts, Side::Forward, _) => Item::CLIMB,
        (Layer::Shortcuts, Side::Backward, _) => Item::DESCEND,
    }
}
