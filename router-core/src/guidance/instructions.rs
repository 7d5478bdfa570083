//! The stored route, instruction by instruction.

use core::task::Poll;

use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use super::choice::{Approach, SLIGHT, turn_by};
use super::instruction::{Instruction, Maneuver, Notice, Ring, Span};
use super::merge::{Entry, MOST_APART};
use super::roundabout::Round;
use super::survey::{Stretch, Survey};
use crate::error::Result;
use crate::route::{Budget, Step, Walk};
use crate::router::Router;
use crate::snap::Heading;
use crate::storage::Storage;

/// Flights of steps with at most this many decimetres between them are announced once.
const LANDING: u32 = 150;
/// The flags that say nothing about a road as a whole, and are left out of an instruction.
const UNREPORTED: u16 = RoadFlags::COPY.0 | !(RoadFlags::PUSH_FORWARD.0 - 1);

/// A cursor on the stored route's instructions. It borrows nothing. After a late or failed read
/// the same call can be made again.
///
/// The first instruction is [`Maneuver::Depart`] and the last is [`Maneuver::Arrive`]. There is no
/// instruction where the road only bends or changes its name.
#[derive(Clone)]
pub struct Instructions {
    walk: Walk,
    /// The step that was taken from the walk and is not yet passed.
    held: Option<Step>,
    state: State,
}

/// What the cursor knows of the route so far.
#[derive(Clone, Default)]
struct State {
    passed: Span,
    /// The last step that had a length.
    behind: Option<Stretch>,
    approach: Option<Approach>,
    /// The latest instruction, whose length is not yet known. `entry` is how the route came to
    /// it, if it is at a junction.
    open: Option<Instruction>,
    entry: Option<Entry>,
    /// The way round a roundabout, while the route is on one.
    round: Option<Round>,
    /// Steps that begin before this many decimetres of route belong to the last flight.
    flight_end: u32,
    vias: u16,
    has_arrived: bool,
}

impl Instructions {
    /// The cursor at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { walk: Walk::new(router), held: None, state: State::default() }
    }

    /// The next instruction, or `None` after the arrival. To learn the instruction's length, this
    /// walks the route as far as the following one.
    pub fn next<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Instruction>> {
        self.run(router, &mut Budget::unlimited())
    }

    /// Does what [`next`](Self::next) does, but walks at most `edges` edges, and at least one. If
    /// those are not enough it gives [`Poll::Pending`], and the next call goes on from there.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        edges: u32,
    ) -> Result<Poll<Option<Instruction>>> {
        let mut budget = Budget::new(edges);
        let next = self.run(router, &mut budget);
        budget.poll(next)
    }

    fn run<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<Option<Instruction>> {
        while !self.has_ended() {
            budget.spend()?;
            if let closed @ Some(_) = self.advance(router)? {
                return Ok(closed);
            }
        }
        Ok(None)
    }

    pub(super) fn has_ended(&self) -> bool {
        self.state.has_arrived && self.state.open.is_none()
    }

    /// Looks at one edge, and returns the instruction that this completes, if any.
    #[inline(never)]
    pub(super) fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<Option<Instruction>> {
        if self.state.has_arrived {
            return Ok(self.state.open.take());
        }
        let Some(step) = self.hold(router)? else { return self.state.end(router) };
        let (state, mut survey) = (&mut self.state, Survey::default());
        if step.leg > state.vias && router.is_loop() {
            state.vias = step.leg;
        }
        let behind = state.behind.as_ref().filter(|_| step.leg <= state.vias);
        survey.read(&mut router.map, &step, behind)?;
        // Only a walker turns round for free.
        let (closed, is_passed) = state.meet(&survey, step.leg, router.map.u_turn().cost == 0);
        self.held = self.held.filter(|_| !is_passed);
        Ok(closed)
    }

    /// The instruction that will be complete next, once it lacks nothing but its length. Before
    /// that, a maneuver just beyond it may still be merged into it, a roundabout lacks its exit, and
    /// an unnamed ramp lacks the name of the road that it joins.
    pub(super) fn settled(&self) -> Option<Instruction> {
        let State { passed, behind, open, entry, round, .. } = &self.state;
        open.filter(|open| {
            let beyond = passed.minus(open.start).decimetres;
            let may_merge = entry.is_some() && Entry::may_merge(open) && beyond <= MOST_APART;
            let is_ramp = |kind: RoadKind| kind.flags.any(RoadFlags::LINK);
            let is_on_ramp = is_ramp(open.road) && behind.is_none_or(|road| is_ramp(road.kind));
            !(may_merge || round.is_some() || is_on_ramp && open.name.is_none())
        })
    }

    fn hold<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Step>> {
        router.stored_route(self.walk.generation())?;
        if self.held.is_none() {
            self.held = self.walk.next(router)?;
        }
        Ok(self.held)
    }
}

impl State {
    /// Takes the start of a step of leg number `leg`. Returns the instruction that this completes,
    /// if any, and whether the step is finished with. If it is not, there may be another instruction
    /// at the same point.
    #[inline(never)]
    fn meet(&mut self, survey: &Survey, leg: u16, is_walker: bool) -> (Option<Instruction>, bool) {
        let (road, mut closed) = (&survey.road, None);
        if let Some(start) = survey.start {
            let mut here = self.instruction(Maneuver::Straight, start, Some(road));
            if self.open.is_none() {
                (here.maneuver, here.notice) = (Maneuver::Depart, self.notice(road));
                return (self.begin(here), false);
            } else if leg > self.vias {
                (here.maneuver, self.round) = (Maneuver::Via(self.vias), None);
                self.vias += 1;
                return (self.begin(here), false);
            } else if self.decide(survey, &mut here, is_walker) {
                closed = self.begin(here);
            }
        }
        if survey.length.decimetres > 0 {
            if closed.is_none() {
                self.name_ramp(road);
            }
            self.behind = Some(*road);
        } else if let Some(behind) = &mut self.behind {
            behind.entry = road.arrives;
        }
        self.passed = self.passed.plus(survey.length);
        if road.kind.class == RoadClass::Steps {
            self.flight_end = self.passed.decimetres.saturating_add(LANDING);
        }
        (closed, true)
    }

    /// What begins with the road `ahead`.
    fn notice(&self, ahead: &Stretch) -> Option<Notice> {
        let was_pushed = self.behind.is_some_and(|behind| behind.is_pushed);
        match ahead.kind.class {
            RoadClass::Ferry => None,
            RoadClass::Steps if self.passed.decimetres >= self.flight_end => Some(Notice::Steps),
            _ if ahead.is_pushed == was_pushed => None,
            _ => Some(if ahead.is_pushed { Notice::Push } else { Notice::Ride }),
        }
    }

    /// Fills in the instruction `here`, and returns whether to give it. It is not given if the way
    /// on is plain, or if it has become part of the latest instruction.
    fn decide(&mut self, survey: &Survey, here: &mut Instruction, is_walker: bool) -> bool {
        let Survey { ref road, ref choice, is_junction, .. } = *survey;
        let (mut turn, mut ferry) = (survey.turns_back.then_some((Maneuver::UTurn, -180)), None);
        if let Some(behind) = &self.behind {
            here.notice = self.notice(road);
            if behind.ferry() != road.ferry() {
                ferry = Some(road.ferry().map_or(Maneuver::LeaveFerry, |_| Maneuver::Ferry));
            }
        }
        if is_junction {
            here.angle = choice.to.angle;
            turn = choice.announce(&mut self.approach, self.passed.decimetres);
        }

        let has_news = ferry.is_some() || here.notice.is_some();
        let is_round = road.is_ring() || self.round.is_some() || choice.is_on_ring();
        let mini = choice.mini_roundabout.filter(|_| is_junction && !is_walker && !road.is_pushed);
        if is_round && ferry != Some(Maneuver::LeaveFerry) {
            let is_entry = self.go_round(survey, here);
            if is_entry || road.is_ring() || !has_news {
                return is_entry;
            }
            (turn, here.ring) = (None, None);
        } else if let Some(clockwise) = mini.filter(|_| ferry.is_none()) {
            let exit = Some(choice.mini_exit(clockwise));
            turn = Some((Maneuver::Roundabout { exit, clockwise }, here.angle));
            (here.ring, self.approach) = (Some(Ring::Mini), None);
        }

        let plain =
            if here.angle.abs() < SLIGHT { Maneuver::Straight } else { turn_by(here.angle) };
        (here.maneuver, here.angle) = turn.unwrap_or((plain, here.angle));
        if let Some(ferry) = ferry {
            (here.maneuver, here.turn) = (ferry, turn.map(|(turn, _)| turn));
        }
        let is_silent = turn.is_none() && !has_news;
        if let Some((open, entry)) = self.open.as_mut().zip(self.entry).filter(|_| is_junction)
            && let Some(both) = entry.merge([open, here], choice, is_silent)
        {
            (*open, self.approach) = (both, None);
            return false;
        }
        if !is_silent {
            self.entry = is_junction.then(|| Entry::to(choice));
        }
        !is_silent
    }

    /// Takes the route onto, along or off a roundabout, and returns whether it enters `here`. The
    /// instruction is given on entering, and is completed on leaving.
    fn go_round(&mut self, survey: &Survey, here: &mut Instruction) -> bool {
        let (choice, stays) = (&survey.choice, survey.road.is_ring());
        let (offset, entering) = (self.passed.decimetres, self.round.is_none());
        let begin = || Round::begin(choice, stays && survey.is_two_way, offset);
        let mut round = self.round.unwrap_or_else(begin);
        if survey.is_junction || !stays {
            round.count(choice, offset);
        }
        (self.round, self.approach) = (stays.then_some(round), None);
        here.ring = Some(if round.is_two_way { Ring::TwoWay } else { Ring::OneWay });
        here.maneuver = Maneuver::Roundabout {
            exit: (!stays).then_some(round.exits.max(1)),
            clockwise: !stays && round.clockwise == Some(true),
        };
        if entering && stays && survey.is_junction {
            // Until the exit is known, the heading is that of the approach.
            (here.heading, here.angle) = (choice.facing(), 0);
        }
        if let Some(open) = self.open.as_mut().filter(|_| !entering && !stays) {
            let (at, start, notice) = (open.at, open.start, open.notice);
            let (angle, within) = (open.heading.turn_to(here.heading), here.start.minus(start));
            *open = Instruction { at, start, notice, angle, within: within.decimetres, ..*here };
        }
        entering
    }

    /// The instruction for `maneuver` at the point that the route has reached, onto `road`.
    fn instruction(
        &self,
        maneuver: Maneuver,
        (at, heading): (Coordinate, Heading),
        road: Option<&Stretch>,
    ) -> Instruction {
        let RoadKind { class, flags } = road.map_or(RoadKind::default(), |road| road.kind);
        Instruction {
            maneuver,
            at,
            heading,
            angle: 0,
            name: road.and_then(|road| road.name),
            road: RoadKind { class, flags: RoadFlags(flags.0 & !UNREPORTED) },
            start: self.passed,
            length: Span::default(),
            within: 0,
            notice: None,
            is_pushed: road.is_some_and(|road| road.is_pushed),
            ring: None,
            turn: None,
            stagger: None,
        }
    }

    /// If the latest instruction is to take an unnamed ramp, gives it the name of the road that the
    /// ramp joins.
    fn name_ramp(&mut self, road: &Stretch) {
        let is_on_ramp = self.behind.is_some_and(|behind| behind.kind.flags.any(RoadFlags::LINK));
        if let Some(open) = self.open.as_mut().filter(|open| is_on_ramp && open.name.is_none()) {
            open.name = road.name.filter(|_| open.road.flags.any(RoadFlags::LINK));
        }
    }

    /// Begins the instructions at the end of the route, one in each call: the departure if no step
    /// had a length, then any via points that are left, and then the arrival. Returns the
    /// instruction that this completes.
    #[inline(never)]
    fn end<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Instruction>> {
        let legs = router.legs();
        let Some(at) = router.waypoint(legs)? else {
            self.has_arrived = true;
            return Ok(None);
        };
        let maneuver = match self.open {
            None => Maneuver::Depart,
            Some(_) if usize::from(self.vias) + 1 < legs && self.vias < u16::MAX => {
                self.vias += 1;
                Maneuver::Via(self.vias - 1)
            }
            Some(_) => Maneuver::Arrive,
        };
        self.has_arrived = maneuver == Maneuver::Arrive;
        let heading = self.open.map_or(Heading(0), |open| open.heading);
        Ok(self.begin(self.instruction(maneuver, (at, heading), self.behind.as_ref())))
    }

    /// Makes `next` the latest instruction, and returns the one before it.
    fn begin(&mut self, next: Instruction) -> Option<Instruction> {
        let mut open = self.open.replace(next)?;
        open.length = next.start.minus(open.start);
        Some(open)
    }
}
