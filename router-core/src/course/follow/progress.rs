//! Decides where on the course the traveller is, from what the trackers and the search have found.
//! Nothing here reads the course.

use cairnway_formats::Coordinate;

use super::fit::{Fit, Spot};
use super::search::{Flip, Joining, SAME_PLACE, Search};
use super::status::{CourseStage as Stage, Options, Rejoin};
use super::tracker::{BEHIND, Observation, Tracker};
use crate::course::file::{Direction, Outline};
use crate::geo::{self, Metres, Plane};
use crate::snap::nearest_on;

/// A fix that is too far from the line adds its excess to the *evidence* that the course has been
/// left, and the follower believes it at `PROOF`. One second adds at most `EVIDENCE_A_SECOND`, and
/// one fix at most twice that, so a wild fix or two prove nothing.
const EVIDENCE_A_SECOND: Metres = Metres(10);
const PROOF: Metres = Metres(24);
/// The end counts as reached when this much is left.
const NEAR_END: u32 = 200;
/// Until the traveller has gone this far, the first guess at their place and direction may be
/// replaced without an alarm.
const SETTLED: u32 = 1500;
/// A rival takes over after this length of course. One that would skip or repeat more than
/// `SHORT_LEAP` has to hold for `LONG_TRIAL`.
const TRIAL: u32 = 250;
pub(super) const LONG_TRIAL: u32 = 1500;
const SHORT_LEAP: u32 = 2000;
/// A rival is dropped when the traveller has gone this far back along it.
const RETREAT: u32 = 200;
/// The line is searched again when the traveller has moved this far.
const SEARCH_AGAIN: Metres = Metres(15);
/// The decimetres a second that no traveller exceeds.
const FASTEST: u32 = 700;
/// The point of leaving is the last one that a fix was close to, but is at most this far back.
const LAG: u32 = 500;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Progress {
    pub(super) outline: Outline,
    last_page: u32,
    pub(super) options: Options,
    pub(super) stage: Stage,
    pub(super) tracker: Tracker,
    pub(super) rival: Option<Tracker>,
    pub(super) search: Option<Search>,
    searched_at: Option<Coordinate>,
    evidence: u32,
    /// Where the traveller has left the course, or would be taken to have.
    pub(super) left: Spot,
    pub(super) target: Option<Spot>,
    /// Where the traveller was before the last long leap, which they may yet come back to.
    leapt_from: Option<u32>,
    /// The length of course that has been travelled in this lap.
    ridden: u32,
    /// The length of the traveller's way since leaving the course.
    pub(super) strayed: u32,
    /// While the traveller follows a route to the course, they join it at no later point than this.
    pub(super) limit: Option<u32>,
    pub(super) is_wrong_way: bool,
    pub(super) laps: u16,
    /// Counts the times that the tracker has not simply moved on.
    pub(super) leaps: u16,
}

impl Progress {
    pub(super) fn new(outline: Outline, pages: u32, options: Options) -> Self {
        let mut progress = Self {
            outline,
            last_page: pages.saturating_sub(1),
            options,
            stage: Stage::Waiting,
            tracker: Tracker::default(),
            rival: None,
            search: None,
            searched_at: None,
            evidence: 0,
            left: Spot::default(),
            target: None,
            leapt_from: None,
            ridden: 0,
            strayed: 0,
            limit: None,
            is_wrong_way: false,
            laps: 0,
            leaps: 0,
        };
        progress.tracker = Tracker::at(progress.start(options.direction.unwrap_or_default()));
        progress
    }

    fn start(&self, direction: Direction) -> Spot {
        let ([at, _], [page, _]) =
            (direction.order(self.outline.ends), direction.order([0, self.last_page]));
        Spot { at, along: 0, direction, page }
    }

    fn end(&self) -> Spot {
        let direction = self.tracker.spot.direction;
        Spot { along: self.outline.length, direction, ..self.start(direction.opposite()) }
    }

    fn is_settled(&self) -> bool {
        self.ridden >= SETTLED.min(self.outline.length / 2)
    }

    /// Takes a fix, with its best fits in the windows of the tracker and of the rival.
    #[inline(never)]
    pub(super) fn observe(&mut self, seen: &Observation, fit: Option<Fit>, rival_fit: Option<Fit>) {
        let is_in_doubt = match self.stage {
            Stage::OnCourse => self.follow(seen, fit),
            Stage::Finished => self.outline.is_closed(),
            _ => true,
        };
        if !is_in_doubt {
            (self.rival, self.search, self.searched_at) = (None, None, None);
            return;
        }
        self.strayed = self.strayed.saturating_add(seen.stride());
        let is_reached = |target: &Spot| geo::distance(target.at, seen.fix.at) <= seen.close();
        if self.try_rival(seen, rival_fit) {
            return;
        } else if let Some(target) = self.target.filter(is_reached) {
            return self.join(Tracker::at(target));
        }
        let has_moved = |at| geo::distance(at, seen.fix.at) >= SEARCH_AGAIN.units();
        if self.rival.is_none() && self.search.is_none() && self.searched_at.is_none_or(has_moved) {
            self.begin_search(seen);
        }
        // An early guess that turns out wrong is no reason for an alarm, if a better one is at hand.
        let is_excused = !self.is_settled() && (self.rival.is_some() || self.search.is_some());
        if self.stage == Stage::OnCourse && self.evidence >= PROOF.units() && !is_excused {
            self.leave();
        }
    }

    /// Moves the tracker on. Returns whether there is reason to look for the traveller elsewhere.
    fn follow(&mut self, seen: &Observation, fit: Option<Fit>) -> bool {
        let most = EVIDENCE_A_SECOND.units();
        let Some(fit) = fit.filter(|fit| fit.distance <= seen.far()) else {
            if self.has_passed_end(seen) {
                self.reach_end();
                return false;
            }
            // The position of a receiver at rest wanders, so it is no evidence.
            if fit.is_none() || !seen.fix.is_standing() {
                let excess = fit.map_or(u32::MAX, |fit| fit.distance - seen.far());
                self.evidence += excess.min(most * seen.seconds.clamp(1, 2));
            }
            self.evidence = self.evidence.min(PROOF.units());
            if self.evidence == PROOF.units() && self.is_settled() {
                self.leave();
            }
            return self.stage != Stage::OnCourse || !self.is_settled();
        };
        self.evidence = self.evidence.saturating_sub((seen.far() - fit.distance).max(most / 2));
        let gain = self.tracker.advance(fit.spot);
        if seen.seconds > 0 && gain > LONG_TRIAL + FASTEST * seen.seconds {
            // Nobody has ridden that part in the time since the last fix.
            (self.tracker.since, self.leaps) = (fit.spot.along, self.leaps.wrapping_add(1));
        } else {
            self.ridden = self.ridden.saturating_add(gain);
        }
        let is_close = fit.distance <= seen.close() * 4 / 5;
        let gain = fit.spot.along.saturating_sub(self.left.along);
        if is_close && gain > 0
            || gain > LAG && fit.distance <= seen.close() * 3 / 2
            || gain > 4 * LAG
        {
            (self.left, self.strayed) = (fit.spot, 0);
        }
        if fit.spot.along.saturating_add(NEAR_END) >= self.outline.length {
            self.reach_end();
        }
        self.stage == Stage::OnCourse
            && !self.is_settled()
            && (!is_close || self.tracker.retreat() > RETREAT / 2)
    }

    /// Whether the traveller has gone by the end between two fixes.
    fn has_passed_end(&self, seen: &Observation) -> bool {
        let plane = Plane::at(self.end().at);
        let [before, now] = [seen.before, seen.fix.at].map(|at| plane.offset(at));
        self.outline.length.saturating_sub(self.tracker.farthest) <= seen.stride() + NEAR_END
            && self.is_settled()
            && nearest_on(before, now, seen.far()).is_some()
    }

    fn reach_end(&mut self) {
        let (is_closed, length) = (self.outline.is_closed(), self.outline.length);
        // Someone who sets off just before the start of a loop means to go round it.
        let least = if is_closed { 5000.min(length / 10) } else { (2 * NEAR_END).min(length / 4) };
        if self.ridden >= least {
            self.tracker.advance(self.end());
            (self.stage, self.laps) = (Stage::Finished, self.laps.saturating_add(1));
        } else if is_closed {
            self.approach(self.tracker.spot.direction);
        }
    }

    fn approach(&mut self, direction: Direction) {
        let start = self.start(direction);
        (self.stage, self.target, self.ridden) = (Stage::Approaching, Some(start), 0);
        (self.tracker, self.leaps) = (Tracker::at(start), self.leaps.wrapping_add(1));
    }

    fn leave(&mut self) {
        (self.stage, self.target) = (Stage::OffCourse, Some(self.left));
        (self.tracker.spot, self.tracker.farthest) = (self.left, self.left.along);
        self.tracker.since = self.tracker.since.min(self.left.along);
    }

    /// Moves the rival on or drops it. Returns whether it has taken over.
    fn try_rival(&mut self, seen: &Observation, fit: Option<Fit>) -> bool {
        let Some(mut rival) = self.rival.take() else { return false };
        let Some(fit) = fit.filter(|fit| fit.distance <= seen.far()) else { return false };
        rival.advance(fit.spot);
        let is_short = rival.since.abs_diff(self.left.along) <= SHORT_LEAP
            && rival.spot.direction == self.left.direction;
        let trial = match self.stage {
            Stage::Finished => LONG_TRIAL.min(self.outline.length / 4),
            _ if is_short => TRIAL.min(self.outline.length.saturating_sub(rival.since + NEAR_END)),
            _ if !self.is_settled() => TRIAL,
            _ => LONG_TRIAL,
        };
        if fit.spot.along >= rival.since + trial && fit.distance <= seen.close() * 4 / 3 {
            self.join(rival);
            return true;
        }
        self.rival = Some(rival).filter(|rival| rival.retreat() <= RETREAT);
        false
    }

    /// Makes `tracker` the one that is believed.
    fn join(&mut self, mut tracker: Tracker) {
        let (old, is_flipped) = (self.tracker, tracker.spot.direction != self.left.direction);
        let gained = tracker.farthest - tracker.since;
        if matches!(self.stage, Stage::OnCourse | Stage::OffCourse) {
            // The traveller has missed nothing if they are back at or before the point of leaving.
            // A search is made only every few metres, so it finds them a little beyond that.
            let slack = if is_flipped { LONG_TRIAL } else { BEHIND };
            if tracker.since <= self.left.along.saturating_add(slack) {
                tracker.since = tracker.since.min(old.since);
            }
            if tracker.since > self.left.along.saturating_add(SHORT_LEAP) && !is_flipped {
                self.leapt_from = Some(self.left.along);
            }
        } else {
            (self.ridden, self.leapt_from) = (0, None);
            // On a new lap, the traveller has come through the start.
            let is_lap = self.stage == Stage::Finished && tracker.since <= LONG_TRIAL;
            tracker.since = if is_lap { 0 } else { tracker.since };
        }
        let is_leap = is_flipped || tracker.since != old.since || self.stage != Stage::OffCourse;
        let is_back = tracker.farthest.saturating_add(BEHIND) < old.farthest;
        self.leaps = self.leaps.wrapping_add((is_leap || is_back).into());
        self.ridden = self.ridden.saturating_add(gained);
        (self.stage, self.tracker, self.left) = (Stage::OnCourse, tracker, tracker.spot);
        (self.rival, self.search, self.searched_at, self.target) = (None, None, None, None);
        (self.evidence, self.strayed, self.is_wrong_way) = (0, 0, false);
    }

    fn begin_search(&mut self, seen: &Observation) {
        let Options { direction, joins_anywhere, rejoin, .. } = self.options;
        let (left, may_flip) = (self.left.along, direction.is_none());
        let has_joined = matches!(self.stage, Stage::OnCourse | Stage::OffCourse);
        let just_past = |along: u32| along.saturating_add(BEHIND + 2 * seen.stride());
        let (flip, near, limit) = match self.stage {
            Stage::Finished => (Flip::Never, [0; 2], just_past(SAME_PLACE)),
            _ if has_joined && self.is_settled() => {
                // Half-way along, the same distance from either end is the same place on any course.
                let is_early = left.saturating_add(SAME_PLACE) < self.outline.length / 2;
                let flip = if is_early { Flip::AtSamePlace } else { Flip::Never };
                let limit = if rejoin == Rejoin::WhereLeft { just_past(left) } else { u32::MAX };
                (flip, [left, self.leapt_from.unwrap_or(left)], limit)
            }
            _ if !joins_anywhere => (Flip::Anywhere, [0; 2], just_past(left)),
            Stage::OffCourse if rejoin == Rejoin::WhereLeft => {
                (Flip::Anywhere, [0; 2], just_past(left))
            }
            _ => (Flip::Anywhere, [0; 2], u32::MAX),
        };
        let joining = Joining {
            direction: self.tracker.spot.direction,
            flip: if may_flip { flip } else { Flip::Never },
            near,
            limit: limit.min(self.limit.unwrap_or(u32::MAX)),
            radius: if self.stage == Stage::Waiting { seen.far() } else { seen.close() * 4 / 3 },
        };
        let is_led_ahead = self.stage == Stage::OffCourse && rejoin == Rejoin::Ahead;
        let left = Some(self.left).filter(|_| is_led_ahead);
        self.search = Some(Search::new((seen.fix.at, seen.heading), joining, left));
        self.searched_at = Some(seen.fix.at);
    }

    /// Acts on the search, which is over.
    #[inline(never)]
    pub(super) fn end_search(&mut self) {
        let Some(search) = self.search.take() else { return };
        self.rival = search.join().map(Tracker::at);
        self.target = search.target().or(self.target);
        match (self.stage, self.rival) {
            (Stage::Waiting, Some(first)) => self.join(first),
            (Stage::Waiting, None) => {
                let [first, last] = self.outline.ends.map(|end| geo::distance(end, search.at));
                let is_reversed = last < first && !self.outline.is_closed();
                let nearer = if is_reversed { Direction::Reverse } else { Direction::Forward };
                self.approach(self.options.direction.unwrap_or(nearer));
            }
            (Stage::OnCourse, None) if self.evidence >= PROOF.units() => self.leave(),
            _ => {}
        }
        self.is_wrong_way = self.stage == Stage::OffCourse && search.is_against;
    }
}
