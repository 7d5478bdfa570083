//! Keeps the best loops so far, and decides what kind of trial comes next.
//!
//! ```text
//! | stored route | shelved loop | current loop | trial | labels, or a filter |
//! ```
//!
//! Each trial varies the *current* loop, and replaces it if it scores better. When that has failed
//! many times in a row, another *attempt* begins from a new circle. The best loop of the earlier
//! attempts is *shelved* meanwhile. All offsets here count from the end of the stored route.

use super::draft::Draft;
use super::review::Findings;
use super::score::Score;

/// Each attempt tries this many circles before it varies the best of them, unless one is promising.
const CIRCLES: u8 = 4;
const PROMISING: Score = Score(800);
/// An attempt ends after this many trials in a row that were no better.
const PATIENCE: u8 = 16;
/// A loop that is good enough is *polished*: trials try to get round its overlaps, until this many in
/// a row have failed.
const POLISHES: u8 = 12;
/// An overlap that has no way round is hardly worth another look, so it counts as this many.
const NO_BYPASS: u8 = 4;

/// A loop that has been judged.
pub(super) struct Reviewed {
    pub(super) draft: Draft,
    pub(super) findings: Findings,
    pub(super) score: Score,
}

/// What to try next.
pub(super) enum Next {
    /// A circle, which may be of any size if those of the right size have given no loop.
    Circle { is_any_size: bool },
    /// A change to the current loop.
    Variation,
    /// A way round an overlap of the current loop.
    Polish,
}

/// The course of a search so far.
#[derive(Default)]
pub(super) struct Attempts {
    shelved: Option<Reviewed>,
    pub(super) current: Option<Reviewed>,
    pub(super) trials: u16,
    /// The circles of this attempt, and its trials since the last one that was better.
    circles: u8,
    failures: u8,
    is_polishing: bool,
}

impl Attempts {
    /// The best loop so far, and the offset of its items.
    pub(super) fn best(&self) -> Option<(&Reviewed, usize)> {
        let shelved = self.shelved.as_ref().map(|it| (it, 0));
        let current = self.current.as_ref().map(|it| (it, self.current_offset()));
        shelved.into_iter().chain(current).min_by_key(|(it, _)| it.score)
    }

    /// Whether any loop without a U-turn has been found.
    pub(super) fn has_true_loop(&self) -> bool {
        self.best().is_some_and(|(best, _)| !best.findings.turns_round)
    }

    pub(super) fn current_offset(&self) -> usize {
        self.shelved.as_ref().map_or(0, |it| it.draft.words())
    }

    pub(super) fn trial_offset(&self) -> usize {
        self.current_offset() + self.current.as_ref().map_or(0, |it| it.draft.words())
    }

    /// The score that a trial has to beat.
    pub(super) fn to_beat(&self) -> Score {
        self.current.as_ref().map_or(Score::WORST, |it| it.score)
    }

    /// Counts the next of at `most` so many trials, and says what it is to be. Returns `None` if the
    /// search is over. The loops lie in `words`.
    #[inline(never)]
    pub(super) fn next(&mut self, words: &mut [u32], most: u16) -> Option<Next> {
        let is_late = self.trials >= most - most / 16;
        let is_enough = |(it, _): (&Reviewed, _)| it.score.is_enough(&it.findings, self.trials);
        // Until there is a true loop, up to half of the trials go to circles.
        let is_exploring = self.trials < most / 2 && !self.has_true_loop();
        if is_exploring {
            self.failures = 0;
        } else if !self.is_polishing && self.best().is_some_and(|best| is_late || is_enough(best)) {
            self.begin_again(words);
            (self.current, self.is_polishing) = (self.shelved.take(), true);
        } else if !self.is_polishing && self.failures >= PATIENCE {
            self.begin_again(words);
        }
        if self.trials >= most {
            return None;
        }
        let next = match &self.current {
            Some(current) if self.is_polishing => (current.findings.repeated > 0
                && self.failures < POLISHES)
                .then_some(Next::Polish)?,
            Some(it) if !is_exploring && (it.score <= PROMISING || self.circles >= CIRCLES) => {
                Next::Variation
            }
            _ => {
                self.circles = self.circles.saturating_add(1);
                Next::Circle { is_any_size: is_exploring && self.circles > 2 * CIRCLES }
            }
        };
        self.trials += 1;
        Some(next)
    }

    /// Ends this attempt, and shelves its loop if that is the best so far.
    fn begin_again(&mut self, words: &mut [u32]) {
        let shelved = self.shelved.as_ref().map_or(Score::WORST, |it| it.score);
        if let Some(current) = self.current.take().filter(|it| it.score < shelved) {
            copy(words, self.current_offset(), 0, current.draft.words());
            self.shelved = Some(current);
        }
        (self.circles, self.failures) = (0, 0);
    }

    /// Drops every loop, because the start has moved.
    pub(super) fn forget(&mut self) {
        (self.shelved, self.current) = (None, None);
    }

    /// Makes the trial the current loop.
    #[inline(never)]
    pub(super) fn accept(
        &mut self,
        words: &mut [u32],
        draft: &Draft,
        (findings, score): (Findings, Score),
    ) {
        copy(words, self.trial_offset(), self.current_offset(), draft.words());
        // A slight gain does not show that this attempt is leading anywhere.
        if self.current.as_ref().is_none_or(|old| !score.is_slight_gain(old.score)) {
            self.failures = 0;
        }
        self.current = Some(Reviewed { draft: draft.clone(), findings, score });
    }

    /// Notes a trial that was no better.
    pub(super) fn reject(&mut self) {
        self.failures = self.failures.saturating_add(1);
    }

    /// Notes that the trial's overlap has no way round. The trial is still to be rejected.
    pub(super) fn note_no_bypass(&mut self) {
        if self.is_polishing {
            self.failures = self.failures.saturating_add(NO_BYPASS - 1);
        }
    }
}

/// Copies `count` words to a place that lies before them, or wholly after them.
pub(super) fn copy(words: &mut [u32], from: usize, to: usize, count: usize) {
    for index in 0..count {
        if let Some((word, slot)) = words.get(from + index).copied().zip(words.get_mut(to + index))
        {
            *slot = word;
        }
    }
}
