//! Follows the traveller along the stored route from a receiver's fixes, and notices when the route
//! has been left.

use super::fix::Fix;
use super::followed::{BEHIND, Followed, PROOF};
use super::inbox::{Handling, Inbox};
use super::instruction::{Instruction, Maneuver, Span};
use super::matching::{Context, Matching, Outcome};
use super::nearest::Nearest;
use super::status::{Stage, Status};
use super::trace::{Ahead, Match};
use super::trail::Trail;
use crate::error::Result;
use crate::route::{Budget, Measure};
use crate::router::Router;
use crate::storage::Storage;
use crate::time::Time;

/// The destination counts as reached when this many decimetres are left.
const NEAR_END: u32 = 150;

/// Follows whichever route the router has stored. It borrows nothing, and never searches for a new
/// route. A [`Navigator`](super::Navigator) does that too.
///
/// Give it each fix with [`update`](Self::update), which does all the work at once, or with
/// [`post`](Self::post), which leaves the work to bounded [`step`](Self::step)s.
#[derive(Clone)]
pub struct Follower {
    route: Followed,
    trail: Trail,
    task: Task,
    pub(super) nearest: Nearest,
    pub(super) inbox: Inbox,
    pub(super) status: Status,
    /// Whether the traveller must come to each via point. Otherwise they may join the route
    /// anywhere, since nothing would lead them back to one that they have missed.
    pub(super) keeps_order: bool,
}

/// The work that needs a cursor of its own. A route is measured before any fix is matched to it, so
/// the two share their memory.
#[derive(Clone)]
enum Task {
    Measuring(Measure),
    Matching(Matching),
}

impl Follower {
    /// Makes a follower that has not yet seen a fix.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self::fresh(router, false)
    }

    /// Each field is made where it belongs, so that no copy of it is on the stack.
    #[inline(always)]
    pub(super) fn fresh<S: Storage>(router: &Router<'_, S>, keeps_order: bool) -> Self {
        Self {
            route: Followed::new(router),
            trail: Trail::default(),
            task: Task::Measuring(Measure::without_cost(router)),
            nearest: Nearest::default(),
            inbox: Inbox::default(),
            status: Status::default(),
            keeps_order,
        }
    }

    /// What the last fix showed.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// A cursor on the points of the route that is being followed, from just behind the traveller.
    pub fn ahead(&self) -> Ahead {
        self.route.trace.ahead()
    }

    /// Takes one fix, and does all the work on it. While the receiver has no position, do not call
    /// this. Guidance resumes with the next fix.
    ///
    /// After a late or failed read, give the same fix again, and the work goes on where it stopped.
    /// Or wait for the next fix.
    pub fn update<S: Storage>(&mut self, router: &mut Router<'_, S>, fix: &Fix) -> Result<&Status> {
        self.inbox.put(fix, false);
        let outcome = self.follow(router, &mut Budget::unlimited());
        self.inbox.note(outcome).map(|()| &self.status)
    }

    /// Takes one fix without reading anything, and leaves the work on it to [`step`](Self::step).
    /// If fixes come faster than they are dealt with, only the newest one waits.
    pub fn post(&mut self, fix: &Fix) {
        self.inbox.put(fix, true);
    }

    /// Whether [`step`](Self::step) has work to do.
    pub fn is_busy(&self) -> bool {
        self.has_posted_fix() || self.is_looking_ahead()
    }

    /// Works on the posted fixes for at most `pieces` edges, arcs or segments of the route, and for
    /// at least one. After a late or failed read it can be called again.
    ///
    /// The status has the next maneuver as soon as that is certain. Later steps find the one after
    /// it, and so its length; see [`Status::next_length_is_pending`].
    pub fn step<S: Storage>(&mut self, router: &mut Router<'_, S>, pieces: u32) -> Result<()> {
        if !self.is_busy() {
            return Ok(());
        }
        let mut budget = Budget::new(pieces);
        let outcome = self.follow(router, &mut budget);
        let outcome = outcome.and_then(|()| self.look_ahead(router, &mut budget));
        self.inbox.note(budget.poll(outcome)).map(drop)
    }

    pub(super) fn has_posted_fix(&self) -> bool {
        self.inbox.is_posted && self.inbox.current.is_some()
    }

    pub(super) fn is_looking_ahead(&self) -> bool {
        self.inbox.is_posted && self.status.next_length_is_pending && !self.inbox.has_given_up()
    }

    /// The time of the last fix that had one.
    pub(super) fn now(&self) -> Option<Time> {
        self.trail.time
    }

    fn follow<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        // Each of these is a separate call that is not inlined, so that their stack frames do not
        // add up.
        while self.inbox.current.is_some() {
            self.prepare(router, budget)?;
            self.observe(router, true, budget)?;
            self.catch_up(router, budget)?;
            self.show_times(0);
            self.inbox.take_next();
        }
        Ok(())
    }

    /// Takes up the stored route if it is a new one, and measures it.
    #[inline(never)]
    pub(super) fn prepare<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        if self.route.generation != router.route_generation {
            self.take_up(router);
        }
        if let (None, Task::Measuring(measure)) = (self.route.total, &mut self.task) {
            self.route.total = Some(Span::of(measure.run(router, budget)?));
        }
        Ok(())
    }

    #[inline(never)]
    fn take_up<S: Storage>(&mut self, router: &Router<'_, S>) {
        (self.route, self.nearest) = (Followed::new(router), Nearest::default());
        self.task = Task::Measuring(Measure::without_cost(router));
        let Status { position, heading, earlier_vias, .. } = self.status;
        self.status = Status { position, heading, earlier_vias, ..Status::default() };
        if self.inbox.handling == Handling::Matching {
            self.inbox.handling = Handling::New;
        }
    }

    /// Matches the current fix to the route unless that is done, and updates the stage. It changes
    /// nothing in the status until the match is complete.
    #[inline(never)]
    pub(super) fn observe<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        may_rejoin: bool,
        budget: &mut Budget,
    ) -> Result<()> {
        let Self { route, trail, task, nearest, inbox, status, keeps_order } = self;
        let Some(fix) = inbox.current.as_ref().filter(|_| inbox.handling != Handling::Matched)
        else {
            return Ok(());
        };
        let context = Context { fix, route, trail, status, keeps_order: *keeps_order, may_rejoin };
        if core::mem::replace(&mut inbox.handling, Handling::Matching) == Handling::New {
            task.begin_matching(&context);
        }
        let Task::Matching(matching) = task else { return Ok(()) };
        matching.run(router, &context, nearest, budget)?;

        let Outcome { found, position, evidence, approached } = matching.outcome;
        (route.evidence, route.approached, inbox.handling) =
            (evidence, approached, Handling::Matched);
        (status.position, status.heading) = (found.map(|it| it.at).or(position), trail.add(fix).0);
        if status.stage != Stage::Arrived {
            self.take(found);
        }
        Ok(())
    }

    fn take(&mut self, found: Option<Match>) {
        let (route, status) = (&mut self.route, &mut self.status);
        if let Some(found) = found {
            route.last = Some(found.at);
            route.farthest = route.farthest.max(found.passed.decimetres);
            status.passed = found.passed;
            status.vias_passed = status.vias_passed.max(found.leg);
            status.heading = Some(found.heading);
        }
        let left = route.total.unwrap_or_default().minus(status.passed).decimetres;
        let is_settled = status.stage != Stage::OffRoute || route.evidence == 0;
        status.stage = match found {
            Some(_) if is_settled && left <= NEAR_END => Stage::Arrived,
            Some(_) if is_settled => Stage::OnRoute,
            None if route.evidence >= PROOF.units() => Stage::OffRoute,
            _ => status.stage,
        };
        let is_at_via = |next: Instruction| {
            next.maneuver == Maneuver::Via(status.vias_passed)
                && next.start.decimetres <= status.passed.decimetres.saturating_add(NEAR_END)
        };
        if matches!(status.stage, Stage::OffRoute | Stage::Arrived) {
            status.vias_passed = status.vias_passed.max(route.approached.count);
        } else if found.is_some() && status.next.is_some_and(is_at_via) {
            status.vias_passed = status.vias_passed.saturating_add(1);
        }
    }

    /// Brings the cursors and the distances up to the point reached.
    #[inline(never)]
    pub(super) fn catch_up<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        let needs_length = !self.inbox.is_posted;
        while self.status.next.as_ref().is_none_or(|next| self.is_done(next))
            || needs_length && self.status.next_length_is_pending
        {
            if !self.read_on(router, budget)? {
                break;
            }
        }
        let (total, status) = (self.total(), &mut self.status);
        let next = status.next.map_or(0, |next| next.start.decimetres).min(total.decimetres);
        status.to_next = next.saturating_sub(status.passed.decimetres);
        status.remaining.decimetres = total.minus(status.passed).decimetres;
        self.route.trace.skip_to(router, self.route.farthest.saturating_sub(BEHIND), budget)
    }

    /// Finds the length of the next maneuver, if the status has it without one.
    pub(super) fn look_ahead<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        // If the route has been replaced, the next fix takes up the new one.
        self.status.next_length_is_pending &= self.route.generation == router.route_generation;
        while self.status.next_length_is_pending && self.read_on(router, budget)? {}
        Ok(())
    }

    /// Moves the instructions on by one edge, and shows any that this yields unless it lies behind.
    /// Returns false if they have ended.
    fn read_on<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<bool> {
        if self.route.instructions.has_ended() {
            return Ok(false);
        }
        budget.spend()?;
        let complete = self.route.instructions.advance(router)?;
        self.show(complete);
        Ok(true)
    }

    #[inline(never)]
    fn show(&mut self, complete: Option<Instruction>) {
        let early = || self.route.instructions.settled().filter(|_| self.inbox.is_posted);
        let next = complete.or_else(early).filter(|next| !self.is_done(next));
        if next.is_some() || complete.is_some() {
            self.status.next = next.or(self.status.next);
            self.status.next_length_is_pending = complete.is_none();
        }
    }

    /// Whether `next` lies behind the traveller, or is not one to show.
    fn is_done(&self, next: &Instruction) -> bool {
        let end = next.start.decimetres.saturating_add(next.within);
        match next.maneuver {
            Maneuver::Depart => true,
            Maneuver::Arrive => false,
            _ => self.status.stage == Stage::Arrived || end < self.status.passed.decimetres,
        }
    }

    /// The whole route, or the part that was passed once the traveller has arrived.
    fn total(&self) -> Span {
        let Status { stage, passed, .. } = self.status;
        if stage == Stage::Arrived { passed } else { self.route.total.unwrap_or_default() }
    }

    /// Sets the time that remains and the time of arrival, with `delay` still ahead.
    pub(super) fn show_times(&mut self, delay: u32) {
        let (total, status) = (self.total(), &mut self.status);
        status.delay = if status.stage == Stage::Arrived { 0 } else { delay };
        let time = total.minus(status.passed).centiseconds.saturating_add(status.delay);
        let later = |now: Time| Time(now.0.saturating_add(i64::from(time) * 10));
        status.remaining.centiseconds = time;
        status.arrival = self.trail.time.filter(|_| status.next.is_some()).map(later);
    }
}

impl Task {
    /// This is never inlined, so that the new state is not on the stack while the fix is matched.
    #[inline(never)]
    fn begin_matching(&mut self, context: &Context<'_>) {
        *self = Self::Matching(Matching::new(context));
    }
}
