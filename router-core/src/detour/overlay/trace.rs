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
    /// The step crosses a leaf, and the budget has run out.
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
            let words = cross_again(job, regions, (slot, child), [source, vertex], state)?;
            let Some(words) = words else { return Ok(Back::NotYet) };
            regions.used.item_words += words;
            Back::Vertex(slot, source)
        }
    })
}

/// Continues to write the exits of the path across leaf `child` of `slot` between two vertices.
/// Returns how many words they take, once they are all there.
#[cfg_attr(target_os = "none", inline(never))]
fn cross_again<S: Storage>(
    job: &mut OverlayJob<'_, '_, S>,
    regions: &mut Regions<'_>,
    (slot, child): (u16, u32),
    [source, target]: [u32; 2],
    (crossing, state): (&mut Crossing, &mut RoadState),
) -> Result<Option<usize>> {
    let (regions, free) = &mut regions.split_free();
    // A label takes 17 bytes and an exit less than one, so this leaves room for any path.
    let table_words = free.len().saturating_sub(free.len() / 24 + Item::WORDS);
    let (table, rest) = free.split_at_mut_checked(table_words).ok_or(Error::OutOfMemory)?;
    let search = &mut RoadSearch::over(table, state, job.pricing)?;
    crossing.search(job, (regions, search), (slot, child), (Some(source), Weight::INFINITE))?;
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
    let Crossing::Writing { last, steps, words } = crossing else { return Ok(None) };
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
    Ok(Some(words))
}

/// The last `count` of `words`, as items.
fn last_items(words: &mut [u32], count: u32) -> Result<&mut [Item]> {
    let start = words.len().checked_sub(count as usize).ok_or(Error::OutOfMemory)?;
    Ok(bytemuck::try_cast_slice_mut(words.get_mut(start..).unwrap_or_default()).unwrap_or_default())
}
