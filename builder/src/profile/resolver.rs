//! Finds the tag that decides, among those of the form `key[:mode][:direction][:lanes][:conditional]`.
//!
//! OpenStreetMap's order of precedence is, from the strongest:
//!
//! 1. A more specific transport mode beats a less specific one.
//! 2. A tag for the direction beats one for both directions.
//! 3. A tag for the lane beats one for the whole road.
//! 4. A condition that holds beats the plain tag.
//! 5. Of the conditions in one tag, the last that holds wins.

use std::cell::Cell;

use super::calendar::{Calendar, Moment, Schedule};
use super::condition::{Condition, clauses};
use super::schema::{Access, Settings};
use super::vehicle::Dimension;
use crate::input::osm::Tags;

/// The keys that are resolved, besides those of access and those that start with `max`.
const KEYS: [&str; 5] = ["oneway", "toll", "restriction", "width", "est_width"];
/// Qualifiers that make a limit of their own, which holds beside the one without them.
const VARIANTS: [&str; 5] = ["physical", "legal", "carriageway", "goods", "hgv_articulated"];
/// No real road has more lanes. The limit bounds the work on one way.
const MAX_LANES: usize = 32;
/// The most pieces into which one element's conditions may cut time; real ones need hundreds.
const MAX_PIECES: usize = 20_000;

/// What the tags of one element say and the builder could not use, for the build report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unused {
    /// A value that is not understood.
    Value,
    /// A condition that is not understood.
    Condition,
    /// The holidays in a condition.
    Holidays,
    /// A change with the time that an image cannot store, such as a lower speed at night.
    TimedChange,
}

/// A set of [`Unused`], to which the profiles add as they read one element.
#[derive(Default)]
pub(crate) struct Notes(Cell<u8>);

impl Notes {
    pub(super) fn add(&self, unused: Unused) {
        self.0.set(self.0.get() | 1 << unused as u8);
    }

    pub fn has(&self, unused: Unused) -> bool {
        self.0.get() >> unused as u8 & 1 == 1
    }
}

/// The circumstances for which a tag is looked up. The default has none, so only plain tags and
/// conditions on the vehicle apply.
#[derive(Clone, Copy, Default)]
pub(super) struct Situation {
    /// Whether travel is against the direction of the way.
    pub backward: Option<bool>,
    /// The lane, counted from the left.
    pub lane: Option<usize>,
    /// The access that the trip's purpose gives: `Open` for through traffic.
    pub purpose: Access,
    pub at: Option<Moment>,
}

/// The value that decides, and what kind of key it came from.
pub(super) struct Found<T> {
    pub value: T,
    pub is_for_mode: bool,
    pub is_for_direction: bool,
    pub is_for_lane: bool,
}

/// A tag that concerns the profile, with its key taken apart.
struct Entry<'a> {
    /// For the lanes of another mode, as in `bus:lanes`, it is that mode.
    key: &'a str,
    /// One of [`VARIANTS`], or empty.
    variant: &'a str,
    /// The index of its mode among the profile's, which start with the most specific.
    mode: Option<usize>,
    backward: Option<bool>,
    has_lanes: bool,
    is_conditional: bool,
    clauses: Vec<(&'a str, Condition)>,
}

/// The tags of one element, as one profile reads them.
pub(super) struct Resolver<'a> {
    pub tags: Tags<'a>,
    pub settings: &'a Settings,
    pub notes: &'a Notes,
    /// From the strongest to the weakest.
    entries: Vec<Entry<'a>>,
}

impl<'a> Resolver<'a> {
    pub fn new(tags: Tags<'a>, settings: &'a Settings, notes: &'a Notes) -> Self {
        let entry = |&(key, value): &(&'a str, &'a str)| Entry::new(key, value, settings);
        let mut entries: Vec<_> = tags.0.iter().filter_map(entry).collect();
        // The value comes last so that the order of the tags never matters.
        entries.sort_by_key(|entry| {
            let qualifiers = [entry.backward.is_some(), entry.has_lanes, entry.is_conditional];
            let value = entry.clauses.first().map(|clause| clause.0);
            (entry.mode.unwrap_or(usize::MAX), qualifiers.map(|has| !has), value)
        });
        Self { tags, settings, notes, entries }
    }

    /// The value of `key` in `situation`, as `read` understands it. A value that is not
    /// understood is noted, and the next weaker tag decides.
    pub fn find<T>(
        &self,
        key: &str,
        situation: Situation,
        read: impl Fn(&'a str) -> Option<T>,
    ) -> Option<Found<T>> {
        self.find_variant((key, ""), situation, read)
    }

    /// The same for a key with a variant, such as `maxheight` and `physical`.
    pub fn find_variant<T>(
        &self,
        key: (&str, &str),
        situation: Situation,
        read: impl Fn(&'a str) -> Option<T>,
    ) -> Option<Found<T>> {
        let applies = |entry: &&Entry<'a>| {
            (entry.key, entry.variant) == key
                && entry.backward.is_none_or(|own| Some(own) == situation.backward)
        };
        for entry in self.entries.iter().filter(applies) {
            for (value, condition) in entry.clauses.iter().rev() {
                if condition.is_unknown {
                    self.notes.add(Unused::Condition);
                } else if condition.schedules.iter().any(|schedule| schedule.names_holidays) {
                    self.notes.add(Unused::Holidays);
                }
                let value = match entry.has_lanes {
                    // Another tag may list more lanes, and those must not escape this one.
                    true => situation.lane.and_then(|lane| value.split('|').take(lane + 1).last()),
                    false => Some(*value),
                };
                let value = value.unwrap_or_default().trim();
                if value.is_empty() || !condition.holds(situation.purpose, situation.at) {
                    continue;
                }
                let Some(value) = read(value) else {
                    self.notes.add(Unused::Value);
                    continue;
                };
                let (is_for_mode, is_for_direction) =
                    (entry.mode.is_some(), entry.backward.is_some());
                return Some(Found {
                    value,
                    is_for_mode,
                    is_for_direction,
                    is_for_lane: entry.has_lanes,
                });
            }
        }
        None
    }

    /// `situation` in each lane for which some tag has a value, or just itself if there is none.
    /// Lanes do not concern those who ignore one-way streets, as walkers do.
    pub fn in_each_lane(&self, situation: Situation) -> impl Iterator<Item = Situation> {
        let count = self.lane_count(situation);
        (0..count.unwrap_or(1))
            .map(move |lane| Situation { lane: count.map(|_| lane), ..situation })
    }

    /// The most lanes that any tag lists for the direction of `situation`.
    pub fn lane_count(&self, situation: Situation) -> Option<usize> {
        let tagged = self.entries.iter().filter(|entry| {
            entry.has_lanes
                && self.settings.rules.one_ways
                && entry.backward.is_none_or(|own| Some(own) == situation.backward)
        });
        let values = tagged.flat_map(|entry| &entry.clauses);
        values.map(|(value, _)| value.split('|').count().min(MAX_LANES)).max()
    }

    /// `situation` for through traffic, and for each purpose that some condition names.
    pub fn for_each_purpose(&self, situation: Situation) -> impl Iterator<Item = Situation> {
        let is_named = |&purpose: &Access| {
            purpose == Access::Open || self.conditions().any(|own| own.purpose == Some(purpose))
        };
        let purposes = [Access::Open, Access::Destination, Access::Private].into_iter();
        purposes.filter(is_named).map(move |purpose| Situation { purpose, ..situation })
    }

    /// The times at which the conditions or `other` change, unless nothing depends on the time.
    pub fn calendar(&self, other: Option<&Schedule>) -> Option<Calendar> {
        let own = self.conditions().flat_map(|condition| &condition.schedules);
        let mut schedules = own.chain(other).peekable();
        schedules.peek()?;
        let calendar = Calendar::new(schedules);
        if calendar.size() > MAX_PIECES {
            self.notes.add(Unused::Condition);
            return None;
        }
        Some(calendar)
    }

    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.entries.iter().flat_map(|entry| &entry.clauses).map(|(_, condition)| condition)
    }
}

impl<'a> Entry<'a> {
    /// `None` for a tag that is about something else, or for another mode of transport.
    fn new(key: &'a str, value: &'a str, settings: &Settings) -> Option<Self> {
        let access = &settings.access;
        // An access key is written without `access:` where it has a mode.
        let after_mode = access.modes().enumerate().find_map(|(index, mode)| {
            let rest = key.strip_prefix(mode)?;
            Some((index, if rest.is_empty() { rest } else { rest.strip_prefix(':')? }))
        });
        let (mode, (key, qualifiers)) = match after_mode {
            Some((mode, rest)) => (Some(mode), ("access", rest)),
            None => (None, key.split_once(':').unwrap_or((key, ""))),
        };
        let is_reservation =
            qualifiers.starts_with("lanes") && access.reserved_for().any(|mode| mode == key);
        if key != "access" && !key.starts_with("max") && !KEYS.contains(&key) && !is_reservation {
            return None;
        }
        let (variant, has_lanes, is_conditional, backward, clauses) = Default::default();
        let mut entry = Self { key, variant, mode, backward, has_lanes, is_conditional, clauses };
        for qualifier in qualifiers.split(':') {
            match qualifier {
                "" | "both" => {}
                "legal" if key == "maxspeed" => {}
                "forward" | "backward" => entry.backward = Some(qualifier == "backward"),
                "lanes" if !key.ends_with("width") || key == "maxwidth" => entry.has_lanes = true,
                "conditional" => entry.is_conditional = true,
                // The European classes of goods vehicles up to 12 t and above, as in `toll:N3`.
                "N2" | "N3" => {
                    let is_heavy = settings.vehicle.size(Dimension::WeightRating) > Some(12.0);
                    let hgv = access.modes().position(|mode| mode == "hgv");
                    entry.mode = Some(hgv.filter(|_| is_heavy == (qualifier == "N3"))?);
                }
                _ => match access.modes().position(|mode| mode == qualifier) {
                    None if VARIANTS.contains(&qualifier) => entry.variant = qualifier,
                    mode => entry.mode = Some(mode?),
                },
            }
        }
        if key == "access" && entry.mode.is_none() && !access.keys.iter().any(|own| own == key) {
            return None;
        }
        entry.clauses = match entry.is_conditional {
            true => conditional_clauses(value, settings),
            false => vec![(value, Condition::default())],
        };
        Some(entry)
    }
}

fn conditional_clauses<'a>(text: &'a str, settings: &Settings) -> Vec<(&'a str, Condition)> {
    /// Four times OpenStreetMap's own limit on a value.
    const LONGEST: usize = 1024;
    let clauses = if text.len() > LONGEST { vec![(text, "")] } else { clauses(text) };
    let parse = |(value, condition)| Some((value, Condition::parse(condition, settings)?));
    clauses.into_iter().filter_map(parse).collect()
}
