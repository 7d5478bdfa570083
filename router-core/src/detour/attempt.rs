//! One search for a route between two spots: the roads at both ends, and then the overlay or the
//! hierarchy between them.
//!
//! The ends are searched a second time to write their part of the route. That costs a few reads,
//! and leaves the whole buffer to the middle.

use cairnway_formats::overlay::Weight;
use cairnway_formats::road_tile::ArmId;

use super::ends::{Entrance, Middle};
use super::hierarchy::HierarchySearch;
use super::lessons::Lessons;
use super::overlay::{Overlay, OverlayJob, OverlaySearch};
use super::roads::{Pricing, RoadSearch, RoadState};
use super::words::shift;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Spot, SpotKind};
use crate::search::frontier::State;
use crate::search::labels::{Link, Side, Sides};
use crate::search::leg::Job;
use crate::search::trace::trace_from;
use crate::storage::Storage;

/// The share of the buffer that the entrances may take while the ends are still in it.
const ENTRANCE_SHARE: usize = 8;

/// What joins the two ends.
#[derive(Clone, Copy)]
pub(super) enum Engine {
    /// The overlay, with a [markup](OverlayJob::markup) if it only estimates.
    Overlay(Overlay, Option<u32>),
    Hierarchy,
}

/// The parts of a query that stay the same for a whole attempt.
pub(super) struct Terms<'a> {
    pub(super) engine: Engine,
    pub(super) pricing: Pricing<'a>,
    pub(super) lessons: &'a Lessons<'a>,
    /// Only a route that costs less than this is wanted.
    pub(super) limit: Weight,
}

pub(super) enum Outcome {
    Searching,
    NoBetter,
    /// The route's items are the first `words` of the job.
    Found {
        weight: Weight,
        words: usize,
    },
}

/// The middle of the route, as in [`Middle::Found`].
#[derive(Clone, Copy)]
pub(super) struct Joined {
    weight: Weight,
    vertices: Sides<u32>,
    words: usize,
}

#[derive(Default)]
pub(super) struct Ends {
    state: RoadState,
    /// Set once the roots are in the table. It has the edge of a route that stays on one.
    seeded: Option<Option<ArmId>>,
    /// Set in the second search, with the middle unless the ends need none.
    joined: Option<Option<Joined>>,
}

pub(super) enum Attempt {
    Ends(Ends),
    Overlay(Sides<usize>, OverlaySearch),
    Hierarchy(Sides<usize>, HierarchySearch),
}

impl Attempt {
    pub(super) fn new() -> Self {
        Self::Ends(Ends::default())
    }

    pub(super) fn step<S: Storage>(
        &mut self,
        terms: &Terms<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<Outcome> {
        let middle = match (&mut *self, terms.engine) {
            (Self::Ends(ends), engine) => {
                match ends.step(terms, job)? {
                    Err(outcome) => return Ok(outcome),
                    Ok(counts) => {
                        *self = match engine {
                            Engine::Overlay(..) => {
                                Self::Overlay(counts, OverlaySearch::new(ends.state.best))
                            }
                            Engine::Hierarchy => {
                                Self::Hierarchy(counts, HierarchySearch::default())
                            }
                        }
                    }
                }
                Middle::Searching
            }
            (Self::Overlay(lengths, search), Engine::Overlay(overlay, markup)) => {
                let Job { map, words, held, counts, budget, .. } = job;
                let held = held + (lengths.0 + lengths.1) * Entrance::WORDS;
                let (entrances, words) = Entrance::split(words, *lengths)?;
                let &Terms { lessons, pricing, .. } = terms;
                let mut job = OverlayJob {
                    map,
                    overlay,
                    entrances,
                    lessons,
                    pricing,
                    markup,
                    counts,
                    held,
                    budget,
                };
                search.step(&mut job, words)?
            }
            (Self::Hierarchy(lengths, search), _) => {
                let Job { map, words, held, counts, budget, .. } = job;
                let held = held + (lengths.0 + lengths.1) * Entrance::WORDS;
                let (entrances, words) = Entrance::split(words, *lengths)?;
                search.step(map, (entrances, terms.lessons), words, (counts, held, budget))?
            }
            (Self::Overlay(..), Engine::Hierarchy) => return Err(Error::Stale),
        };
        let joined = match middle {
            Middle::Searching => return Ok(Outcome::Searching),
            Middle::NoBetter => None,
            Middle::Found { weight, vertices, words } => Some(Joined { weight, vertices, words }),
        };
        self.return_to_ends(joined);
        Ok(Outcome::Searching)
    }

    /// This is never inlined, so that the fresh state is not on the stack while a search runs.
    #[inline(never)]
    fn return_to_ends(&mut self, joined: Option<Joined>) {
        *self = Self::Ends(Ends { joined: Some(joined), ..Ends::default() });
    }
}

impl Ends {
    /// Continues the search of the roads. Returns how many entrances each side has if the middle is
    /// to be searched next, and otherwise the outcome so far.
    #[cfg_attr(target_os = "none", inline(never))]
    fn step<S: Storage>(
        &mut self,
        terms: &Terms<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<core::result::Result<Sides<usize>, Outcome>> {
        let Job { map, words, held, counts, spots, mut budget, .. } = job;
        let joined = self.joined.flatten();
        let middle_words = joined.map_or(0, |joined| joined.words);
        let start = if self.joined.is_some() { Item::WORDS } else { words.len() / ENTRANCE_SHARE };
        let end = words.len().checked_sub(middle_words).ok_or(Error::OutOfMemory)?;
        let own = words.get_mut(..end).and_then(|words| words.split_at_mut_checked(start));
        let (front, table) = own.ok_or(Error::OutOfMemory)?;
        let mut search = RoadSearch::over(table, &mut self.state, terms.pricing)?;
        let is_directed = |spot: Spot| spot.kind() == SpotKind::Directed && map.u_turn().cost != 0;
        search.directed = Sides(is_directed(spots[0]), is_directed(spots[1]));

        let counted = if self.seeded.is_some() { *search.frontier.state } else { State::default() };
        let direct = match self.seeded {
            Some(direct) => direct,
            None => *self.seeded.insert(search.seed(map, spots, terms.limit)?),
        };
        let is_over = search.run(map, &mut budget);
        let State { scans, labels, mut meeting, entrances, .. } = *search.frontier.state;
        let bytes = (held + middle_words) * 4 + search.frontier.bytes_in_use();
        counts.add(scans - counted.scans, labels - counted.labels, bytes);
        if !is_over? {
            return Ok(Err(Outcome::Searching));
        }
        if self.joined.is_none() && entrances.0 != Link::NONE && entrances.1 != Link::NONE {
            return search.list_entrances(front).map(Ok);
        }
        let weight = joined.map_or(*search.best, |joined| joined.weight);
        if joined.is_none() && weight >= terms.limit {
            return Ok(Err(Outcome::NoBetter));
        }

        let (ends, labels) = (Item::ends_of_leg(map, spots)?, &search.frontier.labels);
        if let Some(Joined { vertices, .. }) = joined {
            for side in Side::BOTH {
                meeting[side] = search.before_entrance(side, vertices[side])?;
            }
        }
        let forward = core::iter::successors(meeting.0.get(), |&link| labels.parent(link).get());
        let middle = Item::WORDS * (1 + forward.count());
        let traced = trace_from(search.frontier.labels, meeting)? * Item::WORDS;
        shift(words, start..start + traced, Item::WORDS)?;
        shift(words, middle..Item::WORDS + traced, middle + middle_words)?;
        if Item::WORDS + traced + middle_words > end {
            return Err(Error::OutOfMemory);
        }
        shift(words, end..end + middle_words, middle)?;
        let direct = direct.filter(|_| meeting.0 == Link::NONE);
        let words = Item::frame(words, ends, (traced + middle_words) / Item::WORDS, direct);
        Ok(Err(Outcome::Found { weight, words: words.ok_or(Error::OutOfMemory)? }))
    }
}
