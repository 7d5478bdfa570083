//! Makes a route open and then better, one stretch at a time, when no search of the whole leg fits
//! the buffer.
//!
//! First it replaces a stretch round each closed step; see [`Bypass`]. With an overlay it then
//! slides a stretch along the whole route, half its length at a time, and replaces it wherever that
//! is cheaper. Long stretches find another corridor, and short ones a way round a single jam.
//!
//! ```text
//! | the route as a list of exits | the rounds for one stretch |
//! ```

use cairnway_formats::road_tile::ArmId;

use super::attempt::Engine;
use super::bypass::Bypass;
use super::exits::{self, Exits};
use super::overlay::Overlay;
use super::recost::{Recost, Sums};
use super::roads::Clock;
use super::rounds::{Ending, Leg, Rounds, Task};
use super::words::shift;
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Fraction, Spot, SpotKind};
use crate::route::Walk;
use crate::search::leg::Job;
use crate::storage::Storage;

/// The steps of the stretch that slides along the route, in each pass.
const SPANS: [u32; 3] = [192, 64, 21];

/// A stretch is left alone if its changes add less than this share of its cost, and a leaf is
/// opened for a step that adds more than this share.
const NEGLIGIBLE_SHARE: u64 = 32;

/// How much of the route's mean delay is expected on an arc that has not been walked, in 256ths.
/// Less makes the search try more alternatives.
const EXPECTED_DELAY: u64 = 160;

/// The most closed stretches that are replaced.
const MAX_BYPASSES: u16 = 4096;

/// A point of the route: before step `step`, having come in by `at`, at `time`.
#[derive(Clone, Copy, Default)]
struct Mark {
    step: u32,
    at: ArmId,
    time: u32,
    /// Whether the step before is in an area to avoid.
    is_in_area: bool,
}

#[derive(Clone, Copy)]
enum Purpose {
    Open(Bypass),
    Improve,
}

enum Stage {
    /// Writes the steps of the route in the last `words` of the buffer into the list, from `step`
    /// on. Its first step is left out if the stretch does not start where the leg does.
    Writing {
        walk: Walk,
        /// The arm by which the walk's last step leaves, until that has been written.
        held: Option<ArmId>,
        words: usize,
        step: u32,
        skips: bool,
    },
    /// Walks on, to the first closed step or to the end.
    Checking(Recost),
    /// Walks to the start of the stretch, and then along it.
    Seeking(Recost),
    Measuring(Recost),
    Searching(Rounds, [Spot; 2]),
}

pub(super) struct Repair {
    overlay: Option<Overlay>,
    stage: Stage,
    purpose: Option<Purpose>,
    /// The steps of the route, and those of the stretch.
    steps: u32,
    stretch: [u32; 2],
    /// Where the current walk began.
    mark: Mark,
    /// The items at the two ends of the leg, and the stored cost of the stretch.
    ends: [Item; 2],
    base: u64,
    /// The share of its stored weight that is added to an arc that has not been walked, in 256ths.
    markup: u16,
    bypasses: u16,
    /// How many passes are done, and whether this one has met anything to improve.
    passes: u8,
    has_met_change: bool,
}

impl Repair {
    /// Starts on `leg`, which is at the start of the job's words.
    pub(super) fn new<S: Storage>(
        leg: Leg,
        overlay: Option<Overlay>,
        job: &mut Job<'_, '_, S>,
    ) -> Result<Self> {
        let mut repair = Self {
            overlay,
            stage: Stage::Checking(Recost::new(0)),
            purpose: None,
            steps: 0,
            stretch: [0; 2],
            mark: Mark { time: job.position.elapsed, ..Mark::default() },
            ends: Item::ends_of_leg(job.map, job.spots)?,
            base: 0,
            markup: (u64::from(leg.sums.delay) * EXPECTED_DELAY / leg.sums.base.max(1)).min(256)
                as u16,
            bypasses: 0,
            passes: if overlay.is_some() { 0 } else { u8::MAX },
            has_met_change: false,
        };
        repair.replace(job, 0, leg)?;
        Ok(repair)
    }

    /// The steps of the sliding stretch, unless all passes are done.
    fn span(&self) -> Option<u32> {
        SPANS.get(usize::from(self.passes)).copied()
    }

    fn start<S: Storage>(&self, job: &Job<'_, '_, S>) -> Recost {
        let Mark { step, at, time, .. } = self.mark;
        let (item, taken) = exits::locate(step);
        if step == 0 {
            Recost::new(time)
        } else {
            Recost::from(Walk::resumed(job.map, item, taken, at), at, time)
        }
    }

    /// This is never inlined, so that the fresh state is not on the stack while a search runs.
    #[inline(never)]
    fn measure<S: Storage>(&mut self, job: &Job<'_, '_, S>) {
        self.stage = Stage::Measuring(self.start(job));
    }

    fn rewind<S: Storage>(&mut self, job: &Job<'_, '_, S>) {
        self.mark = Mark { time: job.position.elapsed, ..Mark::default() };
    }

    /// Continues, and returns the route at the end. If it cannot be opened, that is for want of
    /// memory, since a search of the whole leg would have settled it.
    pub(super) fn step<S: Storage>(
        &mut self,
        model: &CostModel<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<Option<Leg>> {
        let (list, [first, end]) = (exits::words_for(self.steps), self.stretch);
        job.counts.add(0, 0, (job.held + list) * 4);
        let items = Item::all(job.words.get(..list).unwrap_or_default());
        match &mut self.stage {
            Stage::Writing { .. } => self.write(&mut job)?,
            Stage::Checking(recost) => {
                for _ in 0..job.budget {
                    if recost.next(job.map, (model, items), None)?.is_none() {
                        let leg = Leg { words: list, sums: recost.sums };
                        if self.span().is_none() && self.mark.step == 0 {
                            return Ok(Some(leg));
                        }
                        self.rewind(&job);
                        self.begin(&job, self.span().map(|_| Purpose::Improve));
                        break;
                    } else if !recost.sums.is_open() {
                        let step = self.mark.step + recost.sums.steps - 1;
                        self.bypasses += 1;
                        if self.bypasses > MAX_BYPASSES {
                            return Err(Error::OutOfMemory);
                        }
                        self.begin(
                            &job,
                            Some(Purpose::Open(Bypass::first(step, self.overlay.is_some()))),
                        );
                        break;
                    }
                }
            }
            Stage::Seeking(recost) => {
                for _ in 0..job.budget.min(first - self.mark.step - recost.sums.steps) {
                    recost.next(job.map, (model, items), None)?.ok_or(Error::CorruptMap)?;
                }
                if self.mark.step + recost.sums.steps == first {
                    let is_in_area =
                        recost.is_in_area || recost.sums.steps == 0 && self.mark.is_in_area;
                    self.mark =
                        Mark { step: first, at: recost.at, time: recost.sums.time, is_in_area };
                    self.measure(&job);
                }
            }
            Stage::Measuring(recost) => {
                for _ in 0..job.budget.min(end - first - recost.sums.steps) {
                    recost.next(job.map, (model, items), None)?.ok_or(Error::CorruptMap)?;
                }
                if first + recost.sums.steps == end {
                    let (sums, at) = (recost.sums, recost.at);
                    // No other way between its ends leaves an area that one of them is in.
                    let is_caught = self.mark.is_in_area || recost.is_in_area && end < self.steps;
                    if is_caught && matches!(self.purpose, Some(Purpose::Improve)) {
                        self.go_on(&job, Some(Ending::Stuck))?;
                    } else {
                        self.search(model, &mut job, sums, at)?;
                    }
                }
            }
            Stage::Searching(rounds, spots) => {
                let inner = Job { spots: *spots, ..job.after(list) };
                if let Some(ending) = rounds.step((model, false), inner)? {
                    let is_accepted = |best: &Leg| match &mut self.purpose {
                        Some(Purpose::Open(bypass)) => {
                            bypass.accepts(best.sums.base as i64 - self.base as i64)
                        }
                        _ => true,
                    };
                    match rounds.best.filter(|best| best.sums.is_open()).filter(is_accepted) {
                        Some(best) => self.replace(&mut job, list, best)?,
                        None => self.go_on(&job, Some(ending))?,
                    }
                }
            }
        }
        Ok(None)
    }

    /// Starts on the stretch for `purpose`, or with none, on checking the route from the mark.
    #[cfg_attr(target_os = "none", inline(never))]
    fn begin<S: Storage>(&mut self, job: &Job<'_, '_, S>, purpose: Option<Purpose>) {
        let [first, end] = match purpose {
            Some(Purpose::Open(bypass)) => bypass.stretch(),
            _ => [self.mark.step, self.mark.step + self.span().unwrap_or(0)],
        };
        (self.purpose, self.stretch) = (purpose, [first, end.min(self.steps)]);
        if first < self.mark.step {
            self.rewind(job);
        }
        let recost = self.start(job);
        self.stage =
            if purpose.is_some() { Stage::Seeking(recost) } else { Stage::Checking(recost) };
    }

    /// Goes on after a stretch. `kept` is none if it was replaced, and otherwise says why not.
    #[cfg_attr(target_os = "none", inline(never))]
    fn go_on<S: Storage>(&mut self, job: &Job<'_, '_, S>, kept: Option<Ending>) -> Result<()> {
        let ([first, end], span) = (self.stretch, self.span().unwrap_or(0));
        match self.purpose {
            Some(Purpose::Open(bypass)) if kept.is_some() => {
                let next = bypass.next(self.overlay.is_some()).ok_or(Error::OutOfMemory)?;
                self.begin(job, Some(Purpose::Open(next)));
            }
            // A stretch that was too much for the buffer is tried again at half its length.
            Some(Purpose::Improve) if kept == Some(Ending::Exhausted) && end - first > span / 4 => {
                self.stretch = [first, first.midpoint(end)];
                self.measure(job);
            }
            Some(Purpose::Improve) if end < self.steps => {
                let middle = first.midpoint(end).max(first + 1);
                self.stretch = [middle, (middle + span).min(self.steps)];
                self.stage = Stage::Seeking(self.start(job));
            }
            Some(Purpose::Improve) => {
                let is_worth_more = core::mem::take(&mut self.has_met_change);
                self.passes = if is_worth_more { self.passes + 1 } else { u8::MAX };
                self.rewind(job);
                self.begin(job, self.span().map(|_| Purpose::Improve));
            }
            _ => self.begin(job, None),
        }
        Ok(())
    }

    /// Starts the search for the stretch that takes `sums` and whose last step arrives by `at`. It
    /// runs from the end of the step before the stretch to the end of its last step.
    #[cfg_attr(target_os = "none", inline(never))]
    fn search<S: Storage>(
        &mut self,
        model: &CostModel<'_>,
        job: &mut Job<'_, '_, S>,
        sums: Sums,
        at: ArmId,
    ) -> Result<()> {
        let ([first, end], least_change) = (self.stretch, sums.base / NEGLIGIBLE_SHARE + 1);
        let mut after = |at: ArmId| -> Result<Spot> {
            Ok(Spot::new(SpotKind::Directed, job.map.edge(at)?.twin, Fraction::END))
        };
        let [from, to] = job.spots;
        let spots = [
            if first == 0 { from } else { after(self.mark.at)? },
            if end == self.steps { to } else { after(at)? },
        ];
        let engine = match (self.overlay, self.purpose) {
            (Some(_), Some(Purpose::Open(bypass))) if !bypass.uses_overlay() => Engine::Hierarchy,
            (Some(overlay), _) => Engine::Overlay(overlay, Some(self.markup.into())),
            (None, _) => Engine::Hierarchy,
        };
        if sums.weight.cost() < sums.base + least_change {
            return self.go_on(job, Some(Ending::Settled));
        }
        self.has_met_change |= matches!(self.purpose, Some(Purpose::Improve));
        self.base = sums.base;
        let (time, limit) = (self.mark.time, sums.weight);
        let task =
            Task { engine, clock: Clock::Between(time, sums.time), time, limit, least_change };
        let free = job.words.get_mut(exits::words_for(self.steps)..).unwrap_or_default();
        self.stage = Stage::Searching(Rounds::new(task, free, model.closures().len()), spots);
        Ok(())
    }

    /// Starts to replace the stretch by `leg`, whose items are at word `start`.
    #[cfg_attr(target_os = "none", inline(never))]
    fn replace<S: Storage>(
        &mut self,
        job: &mut Job<'_, '_, S>,
        start: usize,
        leg: Leg,
    ) -> Result<()> {
        let ([first, end], ends) = (self.stretch, self.ends);
        let skips = first > 0;
        let count = leg.sums.steps.saturating_sub(skips.into());
        let steps = self.steps - (end - first) + count;
        let room = job.words.len().checked_sub(leg.words).ok_or(Error::OutOfMemory)?;
        if count == 0 || exits::words_for(steps) > room {
            return if self.steps == 0 {
                Err(Error::OutOfMemory)
            } else {
                self.go_on(job, Some(Ending::Stuck))
            };
        }
        shift(job.words, start..start + leg.words, room)?;
        Exits::over(job.words, steps.max(self.steps))?.resize(self.steps, first..end, count, ends);
        (self.steps, self.stretch) = (steps, [first, first + count]);
        self.stage = Stage::Writing {
            walk: Walk::with_generation(0),
            held: None,
            words: leg.words,
            step: first,
            skips,
        };
        Ok(())
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn write<S: Storage>(&mut self, job: &mut Job<'_, '_, S>) -> Result<()> {
        let Stage::Writing { walk, held, words, step, skips } = &mut self.stage else {
            return Ok(());
        };
        let (front, back) =
            job.words.split_at_mut_checked(job.words.len() - *words).ok_or(Error::Stale)?;
        let mut exits = Exits::over(front, self.steps)?;
        for _ in 0..job.budget {
            if held.is_none() {
                *held = walk.next_of(job.map, Item::all(back))?.map(|taken| taken.leaves);
            }
            let Some(leaves) = *held else { return self.go_on(job, None) };
            let number = job.map.junction(leaves)?.number(leaves);
            if !core::mem::take(skips) && *step < self.stretch[1] {
                exits.set(*step, leaves, number);
                *step += 1;
            }
            *held = None;
        }
        Ok(())
    }
}
