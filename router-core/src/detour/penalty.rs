//! The penalty method on the overlay: each search pays a markup on the arcs that leave a vertex of
//! an earlier route, so it tends to find another way. Its route only suggests where an alternative
//! might run. It heeds the kinds of road to avoid, but no other condition between the ends' cells.

use cairnway_formats::overlay::Weight;

use super::attempt::{Attempt, Engine, Outcome, Terms};
use super::lessons::{LessonState, Lessons};
use super::overlay::Overlay;
use super::roads::{Clock, Pricing};
use crate::conditions::{Avoid, CostModel};
use crate::error::Result;
use crate::item::Item;
use crate::map::Map;
use crate::search::leg::Job;
use crate::storage::Storage;

/// What each route through a vertex adds to its markup, in 256ths.
const MARKUP: u32 = 40;

/// The markups, which lie in the last of the words that every call is given.
pub(crate) struct Penalties {
    overlay: Overlay,
    lessons: LessonState,
}

/// One search under [`Penalties`].
pub(crate) struct PenaltySearch(Attempt);

impl Penalties {
    /// No markups yet, or `None` if the image has no overlay.
    pub(crate) fn new<S: Storage>(
        map: &mut Map<'_, S>,
        avoid: Avoid,
        words: &mut [u32],
    ) -> Result<Option<Self>> {
        let Some(overlay) = Overlay::open(map, avoid.bits())? else { return Ok(None) };
        let room = (words.len() / 40).min(1024) as u16;
        Ok(Some(Self { overlay, lessons: LessonState::new(words, 0, room) }))
    }

    /// How many words the markups take.
    pub(crate) fn words(&self) -> usize {
        self.lessons.words()
    }

    /// Raises the markup of each vertex at which `route` takes an arc of the overlay.
    pub(crate) fn raise(&mut self, words: &mut [u32], route: &[Item]) {
        let (_, mut lessons) = Lessons::over(words, &mut self.lessons);
        for &arc in route.iter().filter(|item| item.kind() == Item::ACROSS) {
            lessons.mark_up(arc, lessons.markup(arc).unwrap_or(0) + MARKUP);
        }
    }
}

impl PenaltySearch {
    pub(crate) fn new() -> Self {
        Self(Attempt::new())
    }

    /// Continues. Once it is over, it gives the words of its route, which are none if it has none.
    pub(crate) fn step<S: Storage>(
        &mut self,
        penalties: &mut Penalties,
        model: &CostModel<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<Option<usize>> {
        let (words, lessons) = Lessons::over(job.words, &mut penalties.lessons);
        let terms = Terms {
            engine: Engine::Overlay(penalties.overlay, Some(0)),
            pricing: Pricing { model, clock: Clock::Ignored },
            lessons: &lessons,
            limit: Weight::INFINITE,
        };
        Ok(match self.0.step(&terms, Job { words, ..job })? {
            Outcome::Searching => None,
            Outcome::NoBetter => Some(0),
            Outcome::Found { words, .. } => Some(words),
        })
    }
}
