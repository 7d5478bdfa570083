//! Follows the labels of a finished overlay search back from the destination, and writes the items
//! of the route from the end of the buffer downwards.

use cairnway_formats::overlay::Weight;
use cairnway_formats::road_tile::ArmId;

use super::labels::Origin;
use super::leaves::{self, Leaf};
use super::regions::Regions;
use crate::detour::roads::{Pricing, RoadSearch, RoadState};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::router::Counts;
use crate::search::labels::Side;
use crate::storage::Storage;

/// Where one step back leads.
pub(super) enum Back {
    Vertex(u16, u32),
    /// The forward entrance with this number.
    Entrance(u32),
}

/// Writes the items of the last hop to `vertex` of `slot`, and returns where that hop starts.
pub(super) fn step_back<S: Storage>(
    map: &mut Map<'_, S>,
    regions: &mut Regions<'_>,
    (slot, vertex): (u16, u32),
    work: (Pricing<'_>, &mut Counts, usize),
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
            regions.used.item_words +=
                cross_again(map, regions, (slot, child), [source, vertex], work)?;
            Back::Vertex(slot, source)
        }
    })
}

/// Writes the exits of the path across leaf `child` of `slot` between two vertices, and returns their words.
#[cfg_attr(target_os = "none", inline(never))]
fn cross_again<S: Storage>(
    map: &mut Map<'_, S>,
    regions: &mut Regions<'_>,
    (slot, child): (u16, u32),
    [source, target]: [u32; 2],
    (pricing, counts, held): (Pricing<'_>, &mut Counts, usize),
) -> Result<usize> {
    let leaf = Leaf::new(map, regions, slot, child)?;
    let (mut regions, free) = regions.split_free();
    // A label takes 17 bytes and an exit less than one, so this leaves room for any path.
    let table_words = free.len().saturating_sub(free.len() / 24 + Item::WORDS);
    let (table, rest) = free.split_at_mut_checked(table_words).ok_or(Error::OutOfMemory)?;
    let mut state = RoadState::default();
    let mut search = RoadSearch::over(table, &mut state, pricing)?;
    search.clear(Weight::INFINITE);
    leaf.enter(map, &mut regions, &mut search, source)?;
    search.run(map, &mut { u32::MAX })?;
    let bytes = (held + regions.used.words()) * 4 + search.frontier.bytes_in_use();
    counts.add(search.frontier.state.scans, search.frontier.state.labels, bytes);

    let mut exits = search.frontier.entrances(Side::Forward);
    let last = loop {
        let link = exits.next().ok_or(Error::CorruptMap)?;
        if leaf.exit(map, &regions, &search, link)?.0 == target {
            break link;
        }
    };
    let steps = (leaves::path(&search, last).count() as u32).saturating_sub(1);
    let words = steps.div_ceil(Item::EXITS_EACH) as usize * Item::WORDS;
    let start = rest.len().checked_sub(words).ok_or(Error::OutOfMemory)?;
    let items: &mut [Item] =
        bytemuck::try_cast_slice_mut(rest.get_mut(start..).unwrap_or_default()).unwrap_or_default();
    items.fill(Item::new(Item::EXITS, 0));
    for (place, link) in (0..steps).rev().zip(leaves::path(&search, last)) {
        let labels = &search.frontier.labels;
        let number = labels.arm(link).ok_or(Error::CorruptMap)?;
        let arrives = map.junction(ArmId(labels.label(link).id))?.arm(number);
        let leaves = map.edge(arrives)?.twin;
        let item = items.get_mut((place / Item::EXITS_EACH) as usize).ok_or(Error::CorruptMap)?;
        item.set_exit(place, map.junction(leaves)?.number(leaves));
    }
    Ok(words)
}
