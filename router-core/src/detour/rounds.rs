//! Searches, walks the route to see what it meets, and searches again with that knowledge.
//!
//! To *prove* a route the best, each round opens the leaves in which the last route met a change.
//! Changes only raise costs, so each round's weight is a lower bound, and a route that takes no more
//! than that is the best. To *improve* a stretch of a route, the rounds open only the leaves with
//! large changes, and remember the true weights of the other arcs that they have walked.
//!
//! ```text
//! | best route so far | the attempt, and then its route | lessons |
//! ```

use cairnway_formats::overlay::Weight;

use super::attempt::{Attempt, Engine, Outcome, Terms};
use super::lessons::{LessonState, Lessons};
use super::recost::{Learner, Recost, Sums};
use super::roads::{Clock, Pricing};
use super::words::shift;
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::search::leg::Job;
use crate::storage::Storage;

/// The most rounds of a proof, beside one for each closure; of improving a stretch by the overlay;
/// and of looking for a way round in the hierarchy.
const PROOF_ROUNDS: usize = 12;
const ESTIMATE_ROUNDS: usize = 12;
const HIERARCHY_ROUNDS: usize = 48;

/// The further rounds of improving a stretch when there are areas, which many arcs may cross.
const AREA_ROUNDS: usize = 100;

/// A route at the start of the buffer.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) words: usize,
    pub(super) sums: Sums,
}

/// What the rounds are for.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) engine: Engine,
    pub(super) clock: Clock,
    /// The hundredths of a second since the departure at the start.
    pub(super) time: u32,
    /// Only a route that costs less than this is wanted.
    pub(super) limit: Weight,
    /// See [`Learner::least_change`].
    pub(super) least_change: u64,
}

/// Why the rounds have ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// By the weights that the search used, nothing beats the best route, or the limit.
    Settled,
    /// They have used up the buffer, or their number.
    Exhausted,
    /// The route meets changes that opening a leaf does not capture.
    Stuck,
}

enum Stage {
    /// So many closures have been opened before the first round.
    Opening(usize),
    Searching(Attempt),
    Walking {
        recost: Recost,
        words: usize,
    },
}

/// These are never inlined, so that the fresh state is not on the stack while a search runs.
impl Stage {
    #[inline(never)]
    fn search(&mut self) {
        *self = Self::Searching(Attempt::new());
    }

    #[inline(never)]
    fn walk(&mut self, time: u32, words: usize) {
        *self = Self::Walking { recost: Recost::new(time), words };
    }
}

pub(super) struct Rounds {
    task: Task,
    stage: Stage,
    lessons: LessonState,
    /// How many leaves were open in the last round that fitted the buffer, if one did.
    fitted: Option<u16>,
    done: u8,
    /// The best route so far. If none is open, it is the latest.
    pub(super) best: Option<Leg>,
    /// The weight of the latest search.
    pub(super) weight: Weight,
}

impl Rounds {
    pub(super) fn new(task: Task, words: &mut [u32], closures: usize) -> Self {
        let share = |divisor: usize| (words.len() / divisor).clamp(8, 512) as u16;
        let (leaves, arcs) = match task.engine {
            Engine::Overlay(_, None) => (share(256).saturating_add(closures.min(512) as u16), 0),
            Engine::Overlay(_, Some(_)) => (share(256), share(32)),
            Engine::Hierarchy => (0, share(64).min(64)),
        };
        let (stage, lessons) = (Stage::Opening(0), LessonState::new(words, leaves, arcs));
        Self { task, stage, lessons, fitted: None, done: 0, best: None, weight: Weight::ZERO }
    }

    fn is_proof(&self) -> bool {
        matches!(self.task.engine, Engine::Overlay(_, None))
    }

    /// The weight that a new route has to beat.
    fn limit(&self) -> Weight {
        self.best.map_or(self.task.limit, |best| best.sums.weight.min(self.task.limit))
    }

    /// Continues. `is_stored` says that the overlay and the closures are all the conditions there
    /// are, so that a search which has opened every closure needs no walk.
    pub(super) fn step<S: Storage>(
        &mut self,
        (model, is_stored): (&CostModel<'_>, bool),
        mut job: Job<'_, '_, S>,
    ) -> Result<Option<Ending>> {
        let (Task { engine, clock, .. }, limit) = (self.task, self.limit());
        let (is_proof, kept) = (self.is_proof(), self.best.map_or(0, |best| best.words));
        job.held += self.lessons.words();
        let (words, mut lessons) = Lessons::over(job.words, &mut self.lessons);
        let mut job = Job { words, ..job };
        let found = match &mut self.stage {
            Stage::Opening(done) => {
                match (engine, model.closures().get(*done).filter(|_| is_proof)) {
                    (Engine::Overlay(overlay, _), Some(closure)) => {
                        overlay.leaf(job.map, closure.arm())?.map(|leaf| lessons.open(leaf));
                        *done += 1;
                    }
                    _ => self.stage.search(),
                }
                return Ok(None);
            }
            Stage::Searching(attempt) => {
                // A route that is better in truth may seem worse by as much as the markup.
                let markup = if let Engine::Overlay(_, Some(markup)) = engine { markup } else { 0 };
                let limit = limit.plus(Weight::new(limit.cost() * u64::from(markup) / 256, false));
                let terms =
                    Terms { engine, pricing: Pricing { model, clock }, lessons: &lessons, limit };
                let (weight, words) = match attempt.step(&terms, job.after(kept)) {
                    Ok(Outcome::Searching) => return Ok(None),
                    Ok(Outcome::NoBetter) => return Ok(Some(Ending::Settled)),
                    Ok(Outcome::Found { weight, words }) => (weight, words),
                    Err(Error::OutOfMemory) => return Ok(self.retreat()),
                    Err(error) => return Err(error),
                };
                let has_all = self.done == 0 && self.fitted.is_none() && !lessons.is_full();
                (self.weight, self.fitted) = (weight, Some(lessons.open_leaves().len() as u16));
                if !(is_proof && is_stored && has_all) {
                    self.stage.walk(self.task.time, words);
                    return Ok(None);
                }
                (Leg { words, sums: Sums { weight, ..Sums::default() } }, false)
            }
            Stage::Walking { recost, words } => {
                let items = Item::all(job.words.get(kept..kept + *words).unwrap_or_default());
                let least_change = self.task.least_change;
                let learner = &mut Learner { lessons: &mut lessons, engine, least_change };
                while recost.next(job.map, (model, items), Some(learner))?.is_some() {
                    job.budget -= 1;
                    if job.budget == 0 {
                        return Ok(None);
                    }
                }
                (Leg { words: *words, sums: recost.sums }, recost.has_learnt)
            }
        };
        let (leg, has_learnt) = found;
        if leg.sums.weight < limit || limit == Weight::INFINITE {
            shift(job.words, kept..kept + leg.words, 0)?;
            self.best = Some(leg);
        }
        Ok(self.next_round(has_learnt, model))
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn next_round(&mut self, has_learnt: bool, model: &CostModel<'_>) -> Option<Ending> {
        let (closures, for_areas) =
            (model.closures().len(), if model.has_areas() { AREA_ROUNDS } else { 0 });
        self.done = self.done.saturating_add(1);
        let most = match self.task.engine {
            Engine::Overlay(_, None) => PROOF_ROUNDS + closures.min(200),
            Engine::Overlay(_, Some(_)) => ESTIMATE_ROUNDS + closures.min(100) + for_areas,
            Engine::Hierarchy => HIERARCHY_ROUNDS,
        };
        if self.is_proof() && self.limit().cost() <= self.weight.cost() {
            Some(Ending::Settled)
        } else if self.is_proof() && self.lessons.is_full || usize::from(self.done) >= most {
            Some(Ending::Exhausted)
        } else if !has_learnt {
            Some(Ending::Stuck)
        } else {
            self.stage.search();
            None
        }
    }

    /// Closes leaves again after a search has filled the buffer, if another search can then help.
    #[cfg_attr(target_os = "none", inline(never))]
    fn retreat(&mut self) -> Option<Ending> {
        match self.fitted {
            // Some of the closures may be nowhere near the route.
            None if self.lessons.leaves > 0 => (self.lessons.leaves, self.fitted) = (0, Some(0)),
            // The true weights of the walked arcs can stand in for the newest leaves.
            Some(fitted) if !self.is_proof() && fitted < self.lessons.leaves => {
                self.lessons.leaves = fitted.midpoint(self.lessons.leaves);
                self.task.least_change = u64::MAX;
            }
            _ => return Some(Ending::Exhausted),
        }
        self.stage.search();
        None
    }
}
