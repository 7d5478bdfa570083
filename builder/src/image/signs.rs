//! The signs of the road tiles, and the words on the signposts.

use std::collections::HashMap;
use std::ops::Range;

use cairnway_formats::header::SectionKind;
use cairnway_formats::names::{self, MAX_STREET, NameId};
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::signs::{self, Draft, SEPARATOR, TurnKey};

use super::Writer;
use crate::network::signage::{Signpost, TurnSigns};
use crate::roads::Roads;
use crate::{Error, Result, parallel};

/// Writes the sections, if the roads have any signs. `junctions` are in their stored order, each road
/// tile has one range of them, and `ids` has the id of each arm.
pub(super) fn write(
    writer: &mut Writer,
    roads: &Roads,
    (junctions, tiles): (&[u32], &[Range<usize>]),
    ids: &[ArmId],
) -> Result<()> {
    let signage = &roads.network.signage;
    if signage.edges.is_empty() && signage.turns.is_empty() {
        return Ok(());
    }
    let tiles: Vec<_> = parallel::map(tiles, |tile| {
        let own = junctions[tile.clone()].iter();
        let mut turns: Vec<_> = own.flat_map(|&junction| turns_at(roads, junction, ids)).collect();
        turns.sort_by_key(|&(key, signs)| (key, &signs.signpost, &signs.lanes));
        (tile.clone(), turns)
    });
    let all = tiles.iter().flat_map(|(_, turns)| turns);
    let texts = write_texts(writer, all.filter_map(|(_, signs)| signs.signpost.as_ref()));
    let records = parallel::map(&tiles, |(tile, turns)| {
        let mut draft = limits(roads, &junctions[tile.clone()]);
        for &(key, TurnSigns { signpost, lanes, .. }) in turns {
            draft.signposts.extend(signpost.as_ref().map(|words| (key, texts[words])));
            draft.lanes.extend(lanes.clone().map(|lanes| (key, lanes)));
        }
        // Ways that are mapped over each other can give one turn twice.
        draft.signposts.dedup_by_key(|row| row.0);
        draft.lanes.dedup_by_key(|row| row.0);
        draft.encode(signage.heavy_profiles)
    });
    let too_large = || Error::Limit("the signs take over 4 GiB; use a smaller extract".into());
    let stream = signs::encode(&records).ok_or_else(too_large)?;
    writer.stream(SectionKind::Signs, None, records.len(), stream);
    Ok(())
}

/// A draft with the limits of the edges that start at `junctions`.
fn limits(roads: &Roads, junctions: &[u32]) -> Draft {
    let arms = junctions.iter().flat_map(|&junction| roads.arms_at(junction));
    let owned = arms.map(|arm| roads.directed(arm)).filter(|edge| !edge.is_backward());
    let mut draft = Draft::default();
    for (number, edge) in (0..).zip(owned) {
        let length = roads.network.edges[edge.edge()].length;
        let along = roads.network.signage.limits_along(roads.original(edge).edge(), length);
        draft.edges.push(along[0].1);
        draft.changes.extend(along[1..].iter().map(|&(at, limits)| (number, at, limits)));
    }
    draft
}

/// The turns at `junction` that have signs. The arms of copies have none of their own.
fn turns_at<'a>(roads: &'a Roads, junction: u32, ids: &[ArmId]) -> Vec<(TurnKey, &'a TurnSigns)> {
    let (network, mut found) = (&roads.network, Vec::new());
    let next_node = |arm: u32| {
        let directed = roads.directed(arm);
        let shape = &network.edges[directed.edge()].shape;
        let inside = &network.shape_ids[shape.start as usize..shape.end as usize];
        let nearest = if directed.is_backward() { inside.last() } else { inside.first() };
        let head = network.junctions[network.head(directed) as usize].id;
        (roads.original(directed) == directed).then(|| nearest.copied().unwrap_or(head))
    };
    let arms_to = |node| roads.arms_at(junction).filter(move |&arm| next_node(arm) == Some(node));
    let (id, all) = (network.junctions[junction as usize].id, &network.signage.turns);
    let own = all[all.partition_point(|turn| turn.junction < id)..].iter();
    for turn in own.take_while(|turn| turn.junction == id) {
        let entries: Vec<_> = match turn.from {
            Some(node) => arms_to(node).map(|arm| Some(roads.number(arm))).collect(),
            None => vec![None],
        };
        for exit in arms_to(turn.to).map(|arm| ids[arm as usize].slot()) {
            found.extend(entries.iter().map(|&entry| (TurnKey::new(exit, entry), turn)));
        }
    }
    found
}

/// Writes each of `signposts` once, in the order of their first use, so that a route reads few pages.
fn write_texts<'a>(
    writer: &mut Writer,
    signposts: impl Iterator<Item = &'a Signpost>,
) -> HashMap<&'a Signpost, NameId> {
    let mut ids = HashMap::new();
    let distinct: Vec<_> =
        signposts.filter(|&words| ids.insert(words, NameId(0)).is_none()).collect();
    if !distinct.is_empty() {
        let joined: Vec<_> = distinct.iter().map(|words| join(&words.toward)).collect();
        let texts = joined.iter().zip(&distinct).map(|(all, words)| (&**all, &*words.exit_number));
        let (pages, stored) = names::encode(texts, writer.size());
        writer.pages(SectionKind::SignTexts, None, distinct.len(), pages);
        ids.extend(distinct.into_iter().zip(stored));
    }
    ids
}

/// The first destination, and those of the others that fit whole after it.
fn join(destinations: &[String]) -> String {
    let mut text = destinations.first().cloned().unwrap_or_default();
    for destination in destinations.iter().skip(1) {
        if text.len() + 1 + destination.len() <= MAX_STREET {
            text.push(SEPARATOR);
            text.push_str(destination);
        }
    }
    text
}
