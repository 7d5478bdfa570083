//! The first pass: the ways that are roads, and the restrictions on them.

use std::cmp::Reverse;
use std::ops::Range;

use cairnway_formats::{Coordinate, RoadClass, RoadKind};

use super::interner::Interner;
use super::marks::Marks;
use super::relation::Restriction;
use super::signage::{Markings, Posts};
use super::skipped::{Reason, Skipped};
use crate::input::osm::{self, Element, Member, MemberKind, OsmFile, Relation, Tags, Wanted};
use crate::network::Name;
use crate::profile::{Notes, Passage, ProfileSpec, Road, duration_seconds};
use crate::{Error, Options, Progress, Result, names};

/// What a way is to each profile, before the charges that depend on its neighbours.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Usage {
    pub kind: RoadKind,
    /// For each profile, forward and backward.
    pub passages: Vec<[Option<Passage>; 2]>,
}

/// What is kept of a way's tags.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// Index into [`Ways::usages`].
    pub usage: u32,
    /// Index into [`Ways::names`].
    pub name: u32,
    /// Index into [`Ways::translations`].
    pub translation: Option<u32>,
    /// Index into [`Ways::markings`].
    pub markings: u32,
    /// The seconds that a ferry takes from end to end.
    pub duration: Option<u32>,
}

pub(super) struct Way {
    pub id: i64,
    /// Its part of [`Ways::node_ids`], and later of [`Nodes::of_ways`](super::nodes::Nodes).
    pub nodes: Range<u32>,
    pub label: Label,
}

impl Way {
    pub fn span(&self) -> Range<usize> {
        self.nodes.start as usize..self.nodes.end as usize
    }
}

/// The ways that are roads, and the turn restrictions on them.
#[derive(Default)]
pub(super) struct Ways {
    /// Sorted by id.
    pub list: Vec<Way>,
    pub node_ids: Vec<i64>,
    /// From files that keep locations on ways.
    pub locations: Vec<(i64, Coordinate)>,
    /// The sorted ids of roads that no profile can use.
    pub closed: Vec<i64>,
    pub marks: Marks,
    pub posts: Posts,
    pub markings: Interner<Markings>,
    /// A bit for each profile that is for a heavy goods vehicle.
    pub heavy_profiles: u8,
    pub usages: Interner<Usage>,
    pub names: Interner<Name>,
    /// The language that was asked for, and the street names in it.
    language: Option<String>,
    pub translations: Interner<String>,
    pub restrictions: Vec<Restriction>,
    pub data_date: Option<i64>,
}

pub(super) fn read(
    files: &[OsmFile],
    profiles: &[ProfileSpec],
    options: &Options,
    progress: &dyn Progress,
    skipped: &mut Skipped,
) -> Result<Ways> {
    let size = files.iter().map(OsmFile::size).sum();
    let mut ways = Ways { language: options.language.clone(), ..Ways::default() };
    ways.heavy_profiles =
        profiles.iter().rev().fold(0, |bits, profile| bits << 1 | u8::from(profile.is_truck()));
    let (mut outlines, mut signed) = (Vec::new(), Vec::new());
    progress.stage("Reading ways", size);
    for file in files {
        let summary =
            file.read(Wanted::WaysAndRelations, progress, &mut |element| match element {
                Element::Way(way) => {
                    if let Some(road) = Road::new(way.tags) {
                        match ways.label(&road, way.tags, profiles, skipped) {
                            Some(label) => ways.add(&way, label),
                            None => {
                                ways.closed.push(way.id);
                                ways.marks.note_closed_way(road.kind.class, way.tags, way.nodes);
                            }
                        }
                    }
                }
                Element::Relation(relation) => {
                    ways.restrictions.extend(Restriction::new(&relation, profiles, skipped));
                    ways.posts.note_relation(&relation, options.language.as_deref());
                    ways.note_square(&relation, profiles, &mut outlines, skipped);
                    for (index, profile) in profiles.iter().enumerate() {
                        if profile.prefers_route(relation.tags) {
                            signed.extend(way_members(&relation).map(|way| (way.id, index)));
                        }
                    }
                }
                Element::Node(_) => {}
            })?;
        ways.data_date = ways.data_date.max(summary.data_date);
    }
    ways.marks.sort();
    ways.closed.sort_unstable();
    ways.closed.dedup();
    skipped.add(Reason::WayClosed, ways.closed.len());
    ways.list.sort_by_key(|way| way.id);

    // A square's tags are on its relation, which comes after the ways of its outline.
    outlines.retain(|&(id, _)| ways.with_id(id).is_empty() && !ways.is_closed(id));
    if !outlines.is_empty() {
        outlines.sort_by_key(|&(id, label)| (id, ways.order(label)));
        outlines.dedup_by_key(|outline| outline.0);
        progress.stage("Reading squares", size);
        for file in files {
            file.read(Wanted::WaysAndRelations, progress, &mut |element| {
                if let Element::Way(way) = element
                    && let Ok(found) = outlines.binary_search_by_key(&way.id, |outline| outline.0)
                {
                    ways.add(&way, outlines[found].1);
                }
            })?;
        }
    }
    // Edges are numbered twice over, once for each direction, in 32 bits.
    if ways.node_ids.len() >= 1 << 31 {
        return Err(Error::Limit("the roads have over 2³¹ points; use a smaller extract".into()));
    }
    ways.merge_repeats(skipped);
    ways.mark_signed(signed);
    Ok(ways)
}

fn way_members<'a>(relation: &Relation<'a>) -> impl Iterator<Item = &'a Member<'a>> {
    relation.members.iter().filter(|member| member.kind == MemberKind::Way)
}

impl Ways {
    /// The indices of the ways with this id.
    pub fn with_id(&self, id: i64) -> Range<usize> {
        self.list.partition_point(|way| way.id < id)..self.list.partition_point(|way| way.id <= id)
    }

    pub fn is_closed(&self, id: i64) -> bool {
        self.closed.binary_search(&id).is_ok()
    }

    /// A sort key that depends on what a label says and not on when it was first seen.
    pub fn order(&self, label: Label) -> impl Ord + '_ {
        let name = &self.names[label.name];
        let translation = label.translation.map(|text| &self.translations[text]);
        let signs = (translation, &self.markings[label.markings]);
        (&self.usages[label.usage], &name.street, &name.number, label.duration, signs)
    }

    fn label(
        &mut self,
        road: &Road<'_>,
        tags: Tags<'_>,
        profiles: &[ProfileSpec],
        skipped: &mut Skipped,
    ) -> Option<Label> {
        let notes = Notes::default();
        let passages: Vec<_> = profiles.iter().map(|spec| spec.passages(road, &notes)).collect();
        skipped.add_notes(&notes);
        passages.iter().flatten().flatten().next()?;
        let text = |key| names::clean(tags.get(key).unwrap_or_default());
        let translation = names::translation(tags, self.language.as_deref()).map(names::clean);
        let duration = tags.get("duration").filter(|_| road.kind.class == RoadClass::Ferry);
        let markings = Markings::read(road, self.language.as_deref(), self.heavy_profiles != 0);
        Some(Label {
            markings: self.markings.number(&markings),
            usage: self.usages.number(&Usage { kind: road.kind, passages }),
            name: self.names.number(&Name { street: text("name"), number: text("ref") }),
            translation: translation.map(|text| self.translations.number(&text)),
            duration: duration.and_then(duration_seconds),
        })
    }

    fn add(&mut self, way: &osm::Way<'_>, label: Label) {
        let start = self.node_ids.len() as u32;
        self.node_ids.extend(way.nodes.chunk_by(i64::eq).map(|repeats| repeats[0]));
        self.list.push(Way { id: way.id, nodes: start..self.node_ids.len() as u32, label });
        let located = way.nodes.iter().zip(way.locations);
        self.locations.extend(located.filter_map(|(&id, &at)| Some((id, at?))));
    }

    fn note_square(
        &mut self,
        relation: &Relation<'_>,
        profiles: &[ProfileSpec],
        outlines: &mut Vec<(i64, Label)>,
        skipped: &mut Skipped,
    ) {
        let tags = relation.tags;
        if tags.get("type") == Some("multipolygon")
            && matches!(tags.get("highway"), Some("pedestrian" | "footway"))
            && let Some(road) = Road::new(tags)
            && let Some(label) = self.label(&road, tags, profiles, skipped)
        {
            let ways = way_members(relation);
            outlines.extend(ways.filter(|way| way.role != "inner").map(|way| (way.id, label)));
        }
    }

    /// Marks the ways of signed routes. Each entry is a way's id and the index of a profile.
    fn mark_signed(&mut self, mut signed: Vec<(i64, usize)>) {
        signed.sort_unstable();
        signed.dedup();
        for (id, profile) in signed {
            for index in self.with_id(id) {
                let label = &mut self.list[index].label;
                let mut usage = self.usages[label.usage].clone();
                usage.passages[profile].iter_mut().flatten().for_each(|own| own.is_signed = true);
                label.usage = self.usages.number(&usage);
            }
        }
    }

    /// Drops each copy of a way that a longer one covers.
    ///
    /// Copies that each have nodes of their own all stay: extracts may have clipped the way
    /// differently, and an editor numbers the new ways of every file from -1.
    fn merge_repeats(&mut self, skipped: &mut Skipped) {
        let mut ways = std::mem::take(&mut self.list);
        let key = |way: &Way| (way.id, Reverse(way.nodes.len()));
        ways.sort_by(|a, b| {
            key(a).cmp(&key(b)).then_with(|| self.order(a.label).cmp(&self.order(b.label)))
        });
        for way in ways {
            let own = &self.node_ids[way.span()];
            let mut copies = self.list.iter().rev().take_while(|copy| copy.id == way.id);
            if own.len() < 2 {
                skipped.add(Reason::WayTooShort, 1);
            } else if copies
                .any(|copy| self.node_ids[copy.span()].windows(own.len()).any(|part| part == own))
            {
                skipped.add(Reason::WayRepeated, 1);
            } else {
                self.list.push(way);
            }
        }
    }
}
