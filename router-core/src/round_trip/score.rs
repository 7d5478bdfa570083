//! Sums up a loop's faults in one number, by which loops are compared.
//!
//! Each fault is measured in thousandths of the loop's length, and weighted.

use cairnway_formats::overlay::AVOID_FACTOR;

use super::draft::Draft;
use super::request::RoundTrip;
use super::review::Findings;
use crate::snap::Heading;

/// A loop falls short of its request beyond these thousandths, and beyond these degrees.
pub(super) const MOST_ERROR: u32 = 100;
pub(super) const MOST_REPEATED: u32 = 150;
pub(super) const ASTRAY: u32 = 60;

/// The search is content only with a loop that is well within those limits.
const AIMED_ERROR: u32 = 90;
const AIMED_REPEATED: u32 = 70;

/// What it adds to miss an aim or the heading, or to use an avoided road, however slightly.
const MISSES_AIM: u32 = 400;
const MISSES_HEADING: u32 = 150;
const USES_AVOIDED: u32 = 150;

/// A loop that turns round scores more than this, and any other less.
const TURNS_ROUND: u32 = 1 << 30;

/// A loop that encloses less than these thousandths of the area of a circle of its length is thin.
const ROUND: u32 = 200;

/// How poor a loop is. A perfect one scores zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score(pub(super) u32);

impl Score {
    pub(super) const WORST: Self = Self(u32::MAX);

    #[inline(never)]
    pub(super) fn of(request: &RoundTrip, draft: &Draft, findings: &Findings) -> Self {
        let share = |part: u32| thousandths(part.into(), findings.length.into());
        let error = findings.length.abs_diff(request.decimetres());
        let error = thousandths(error.into(), request.decimetres().into());
        // The method's cost exceeds the plain one by the surcharge for avoided roads.
        let surcharge = draft.cost().saturating_sub(findings.cost) / u64::from(AVOID_FACTOR - 1);
        let avoided = USES_AVOIDED + 4 * thousandths(surcharge, findings.cost);
        // A circle that is `length` round encloses length² / 4π, and a decimetre is 9 units.
        let circle = u64::from(findings.length).pow(2).saturating_mul(13);
        let roundness = thousandths(findings.area.unsigned_abs() >> 4, circle >> 4);
        let astray = degrees_astray(request, Heading::of(findings.moment));
        // A stem may be the only way out, but an overlap anywhere else is the search's own fault.
        // That does not count while the length is wrong, since it would keep a loop from growing.
        let midway = findings.repeated - findings.stem;
        let faults = [
            of_error(error),
            of_repeats(share(findings.repeated)),
            share(findings.beside).saturating_sub(10),
            share(findings.unwelcome).saturating_sub(10) / 2,
            ROUND.saturating_sub(roundness) / 4,
            astray.saturating_sub(25) + if astray > ASTRAY { MISSES_HEADING } else { 0 },
            if draft.uses_avoided() { avoided } else { 0 },
            blemish(findings.stem),
            if findings.turns_round { TURNS_ROUND } else { 0 },
            if error > AIMED_ERROR {
                0
            } else {
                (2 * (blemish(midway) + share(midway))).min(MISSES_AIM / 2)
            },
        ];
        Self(faults.into_iter().sum())
    }

    /// Whether this is so little below `old` that it shows no progress.
    pub(super) fn is_slight_gain(self, old: Self) -> bool {
        old.0.saturating_sub(self.0) < old.0 % TURNS_ROUND / 32
    }

    /// Whether a loop that begins with these `findings` is sure not to score less than this.
    pub(super) fn rules_out(self, request: &RoundTrip, findings: &Findings) -> bool {
        let wanted = request.decimetres();
        let error = thousandths(findings.length.saturating_sub(wanted).into(), wanted.into());
        // To be longer still would cost more than it would thin out the repeats.
        let longest = findings.length.max(wanted + wanted / 8);
        let repeated = thousandths(findings.repeated.into(), longest.into());
        let turns = if findings.turns_round { TURNS_ROUND } else { 0 };
        of_error(error) + of_repeats(repeated) + turns >= self.0
    }

    /// Whether a loop with this score and these `findings` needs only polishing after so many
    /// `trials`. The search grows less particular as it goes on.
    pub(super) fn is_enough(self, findings: &Findings, trials: u16) -> bool {
        let most = (10 + 3 * u32::from(trials)).min(120 + u32::from(trials)).min(MISSES_AIM);
        self.0 - blemish(findings.stem) <= most
    }
}

/// What it adds to cover anything twice at all. A few metres are nothing as a share of a loop, but
/// a traveller notices them.
fn blemish(decimetres: u32) -> u32 {
    if decimetres == 0 { 0 } else { 15 + decimetres.min(10_000).isqrt() / 2 }
}

fn of_error(error: u32) -> u32 {
    error.saturating_sub(20) + beyond(error, AIMED_ERROR)
}

fn of_repeats(repeated: u32) -> u32 {
    2 * repeated + beyond(repeated, AIMED_REPEATED) / 2 + beyond(repeated, MOST_REPEATED - 10)
}

/// What a fault adds for being beyond its `aim`.
fn beyond(fault: u32, aim: u32) -> u32 {
    if fault > aim { MISSES_AIM + 2 * (fault - aim) } else { 0 }
}

/// `part` in thousandths of `whole`, up to a limit that keeps the sum of the faults small.
#[cfg_attr(target_os = "none", inline(never))]
fn thousandths(part: u64, whole: u64) -> u32 {
    (part.saturating_mul(1000) / whole.max(1)).min(1 << 24) as u32
}

/// How far a loop that lies towards `heading` is from the direction that was asked for.
pub(super) fn degrees_astray(request: &RoundTrip, heading: Heading) -> u32 {
    request.heading.map_or(0, |wanted| wanted.turn_to(heading).unsigned_abs().into())
}
