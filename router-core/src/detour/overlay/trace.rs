//! Follows the labels of a finished overlay search back from the destination, and writes the items
//! of the route from the end of the buffer downwards.

use cairnway_formats::overlay::Weight;
use cairnway_formats::road_tile::ArmId;

use super::job::OverlayJob;
use super::labels::Origin;
use super::leaves::{self, Crossing, Leaf};
use super::regions::Regions;
use crate::detour::roads::{RoadSearch, RoadState};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::storage::Storage;

/// Where one step back leads.
pub(super) enum Back {
    /// The step crosses a leaf, whose search is not over.
    NotYet,
    Vertex(u16, u32),
    /// The forward entrance with this number.
    Entrance(u32),
}

/// Writes the items of the last hop to `vertex` of `slot`, and returns where that hop starts.
pub(super) fn step_back<S: Storage>(
    job: &mut OverlayJob<'_, '_, S>,
    regions: &mut Regions<'_>,
    (slot, vertex): (u16, u32),
    state: (&mut Crossing, &mut RoadState),
) -> Result<Back> {
    let region = regions.get(slot);
    Ok(match regions.label(slot, vertex).origin() {
        Origin::Entrance(number) => Back::Entrance(number),
        Origin::Parent(vertex) => Back::Vertex(region.parent, vertex),
        Origin::Child { vertex, child } => {
            Back::Vertex(regions.child(slot, child).ok_or(Error::CorruptMap)?.0, vertex)
        }
        Origin::Arc { vertex, arc } => {
            let last = regions.split_free().1.last_chunk_mut().ok_or(Error::OutOfMemory)?;
            *last = bytemuck::must_cast::<_, [u32; 2]>(Item::across(region.paths, vertex, arc));
            regions.used.item_words += Item::WORDS;
            Back::Vertex(slot, vertex)
        }
        Origin::Roads { vertex: source, child } => {
            let (crossing, roads) = state;
            let from = (Some(source), Weight::INFINITE);
            if !crossing.search(job, (regions, roads), (slot, child), from)? {
                return Ok(Back::NotYet);
            }
            regions.used.item_words +=
                write_path(job, regions, (slot, child), vertex, (crossing, roads))?;
            Back::Vertex(slot, source)
        }
    })
}

/// Writes the exits of the path to `target` that the search across leaf `child` of `slot` has found,
/// and returns how many words they take.
#[inline(never)]
fn write_path<S: Storage>(
    job: &mut OverlayJob<'_, '_, S>,
    regions: &mut Regions<'_>,
    (slot, child): (u16, u32),
    target: u32,
    (crossing, state): (&mut Crossing, &mut RoadState),
) -> Result<usize> {
    let (regions, free) = &mut regions.split_free();
    let (table, rest) = leaves::divide(free, true)?;
    let search = &RoadSearch::over(table, state, job.pricing)?;
    let (map, labels) = (&mut *job.map, &search.frontier.labels);

    if let Crossing::Leaving(next) = crossing {
        let leaf = Leaf::new(map, regions, slot, child)?;
        while leaf.exit(map, regions, search, next.get().ok_or(Error::CorruptMap)?)?.0 != target {
            *next = labels.next(*next);
        }
        let steps = (leaves::path(search, *next).count() as u32).saturating_sub(1);
        let words = steps.div_ceil(Item::EXITS_EACH) * Item::WORDS as u32;
        last_items(rest, words)?.fill(Item::new(Item::EXITS, 0));
        *crossing = Crossing::Writing { last: labels.parent(*next), steps, words };
    }
    let Crossing::Writing { last, steps, words } = crossing else { return Err(Error::Stale) };
    let (items, words) = (last_items(rest, *words)?, *words as usize);
    while let Some(place) = steps.checked_sub(1) {
        let number = labels.arm(*last).ok_or(Error::CorruptMap)?;
        let arrives = map.junction(ArmId(labels.label(*last).id))?.arm(number);
        let leaves = map.edge(arrives)?.twin;
        let item = items.get_mut((place / Item::EXITS_EACH) as usize).ok_or(Error::CorruptMap)?;
        item.set_exit(place, map.junction(leaves)?.number(leaves));
        (*last, *steps) = (labels.parent(*last), place);
    }
    *crossing = Crossing::Fresh;
    Ok(words)
}

/// The last `count` of `words`, as items.
fn last_items(words: &mut [u32], count: u32) -> Result<&mut [Item]> {
    let start = words.len().checked_sub(count as usize).ok_or(Error::OutOfMemory)?;
    Ok(bytemuck::try_cast_slice_mut(words.get_mut(start..).unwrap_or_default()).unwrap_or_default())
}
