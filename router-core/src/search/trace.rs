//! Turns the labels of a finished search into the items of a route, where they lie.

use super::frontier::Frontier;
use super::labels::{Labels, Layer, Link, Side};
use crate::route::Item;

/// Writes the items between the two ends over the start of the table, and returns their count.
pub(crate) fn trace(frontier: Frontier<'_>) -> usize {
    let Frontier { mut labels, state, .. } = frontier;
    let (mut first, mut count) = (state.meeting[Side::Backward], 0);
    for side in Side::BOTH {
        let mut next = state.meeting[side];
        while let Some(link) = next.get() {
            next = labels.parent(link);
            // Forward parents lead away from the route's direction, so their links are reversed.
            let after =
                if side == Side::Forward { core::mem::replace(&mut first, link) } else { next };
            labels.chain(link, word(&labels, link), after);
            count += 1;
        }
    }
    labels.line_up(first, count);
    count
}

fn word(labels: &Labels<'_>, link: Link) -> u32 {
    let vertex = labels.vertex(link);
    match (vertex.layer, vertex.side, labels.arm(link)) {
        (Layer::Roads, _, None) => Item::PASS,
        (Layer::Roads, Side::Forward, Some(number)) => Item::ARRIVE | number,
        (Layer::Roads, Side::Backward, Some(number)) => Item::LEAVE | number,
        (Layer::Shortcuts, Side::Forward, _) => Item::CLIMB,
        (Layer::Shortcuts, Side::Backward, _) => Item::DESCEND,
    }
}
