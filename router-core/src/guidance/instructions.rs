//! The stored route, instruction by instruction.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use super::choice::{Approach, SLIGHT, turn_by};
use super::instruction::{Instruction, Maneuver, Notice, Ring, Span};
use super::junction::Choice;
use super::merge::Entry;
use super::roundabout::Round;
use super::sight::{self, SIGHT};
use crate::error::Result;
use crate::geo;
use crate::map::{Line, Map};
use crate::place::Fraction;
use crate::route::{Road, Step, Walk};
use crate::router::Router;
use crate::snap::Heading;
use crate::storage::Storage;

/// Flights of steps with at most this many decimetres between them are announced once.
const LANDING: u32 = 150;
/// The flags that say nothing about a road as a whole, and are left out of an instruction.
const UNREPORTED: u16 = RoadFlags::COPY.0 | !(RoadFlags::PUSH_FORWARD.0 - 1);

/// A cursor on the stored route's instructions. It borrows nothing. After
/// [`Error::Read`](crate::Error::Read) the same call can be made again.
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

/// What the cursor knows of the route so far. Each call works on a copy, which is kept only if
/// every read succeeds.
#[derive(Clone, Copy, Default)]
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

/// A step that has a length.
#[derive(Clone, Copy)]
struct Stretch {
    arrives: ArmId,
    /// The arm by which the route comes into the next junction, after any steps of no length.
    entry: ArmId,
    kind: RoadKind,
    name: Option<NameId>,
    is_pushed: bool,
}

impl Instructions {
    /// The cursor at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { walk: Walk::new(router), held: None, state: State::default() }
    }

    /// The next instruction, or `None` after the arrival. To learn the instruction's length, this
    /// walks the route as far as the following one.
    pub fn next<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Instruction>> {
        while !self.state.has_arrived {
            let step = self.hold(router)?;
            let mut state = self.state;
            let (found, is_passed) = match step {
                Some(step) => state.meet(&mut router.map, &step)?,
                None => (state.end(router)?, false),
            };
            let closed = found.and_then(|found| state.begin(found));
            (self.state, self.held) = (state, step.filter(|_| !is_passed));
            if closed.is_some() {
                return Ok(closed);
            }
        }
        Ok(self.state.open.take())
    }

    /// Walks to the end without looking at the junctions, and returns the length and the duration
    /// of the whole route.
    pub(super) fn measure<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Span> {
        while let Some(step) = self.hold(router)? {
            self.state.passed = self.state.passed.plus(Span::of(router.road(&step)?.totals));
            self.held = None;
        }
        Ok(self.state.passed)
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
    /// Returns the next instruction at the start of `step`, if there is one, and whether the step
    /// is finished with. If it is not, there may be another instruction at the same point.
    #[inline(never)]
    fn meet<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        step: &Step,
    ) -> Result<(Option<Instruction>, bool)> {
        let road = map.road(step)?;
        let mut found = None;
        if road.totals.decimetres > 0 {
            let edge = map.edge(step.leaves).and_then(|edge| map.original(edge))?;
            let is_pushed = map.style(edge.style)?.row.kind().flags.is_pushed(!edge.forward);
            let (arrives, Road { kind, name, .. }) = (step.arrives, road);
            let ahead = Stretch { arrives, entry: arrives, kind, name, is_pushed };
            if self.open.is_none() {
                let depart = self.place(map, Maneuver::Depart, step, &ahead)?;
                return Ok((Some(Instruction { notice: self.notice(&ahead), ..depart }), false));
            }
            if step.leg > self.vias {
                let via = self.place(map, Maneuver::Via(self.vias), step, &ahead)?;
                (self.vias, self.round) = (self.vias + 1, None);
                return Ok((Some(via), false));
            }
            found = self.decide(map, step, &ahead)?;
            if found.is_none() {
                self.name_ramp(&road);
            }
            self.behind = Some(ahead);
        } else if let Some(behind) = &mut self.behind {
            behind.entry = step.arrives;
        }
        self.passed = self.passed.plus(Span::of(road.totals));
        if road.kind.class == RoadClass::Steps {
            self.flight_end = self.passed.decimetres.saturating_add(LANDING);
        }
        Ok((found, true))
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

    /// The instruction at the start of `step`, which is on the road `ahead`. There is none if the
    /// way on is plain, or if what happens here has become part of the latest instruction.
    fn decide<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        step: &Step,
        ahead: &Stretch,
    ) -> Result<Option<Instruction>> {
        let (mut choice, mut turn, mut notice) = (Choice::default(), None, None);
        let (mut is_junction, mut ferry) = (false, None);
        if let Some(behind) = self.behind {
            let line = |road: &Stretch| (road.kind.class == RoadClass::Ferry).then_some(road.name);
            ferry = match (line(&behind), line(ahead)) {
                (Some(_), None) => Some(Maneuver::LeaveFerry),
                (before, now) if before != now => Some(Maneuver::Ferry),
                (Some(_), _) => return Ok(None),
                (None, _) => None,
            };
            notice = self.notice(ahead);
            // After a via point in the middle of an edge, the route goes on or turns round.
            if step.from == Fraction::START
                && map.junction(behind.entry)? == map.junction(step.leaves)?
            {
                choice.read(map, [behind.entry, step.leaves])?;
                if choice.is_junction() {
                    choice.look(map, [behind.arrives, step.leaves])?;
                    is_junction = choice.is_junction();
                }
            } else if behind.entry == step.leaves {
                turn = Some((Maneuver::UTurn, -180));
            }
        }
        if is_junction {
            turn = choice.announce(&mut self.approach, self.passed.decimetres);
        }

        let is_ring = ahead.kind.flags.any(RoadFlags::ROUNDABOUT);
        let is_round = is_ring || self.round.is_some() || choice.is_on_ring();
        let mini = choice.mini_roundabout.filter(|_| is_junction && map.u_turn().cost != 0);
        let may_end_u_turn = is_junction && self.entry.is_some_and(|it| it.is_onto(&choice));
        let has_news = ferry.is_some() || notice.is_some();
        if !(has_news || turn.is_some() || is_round || mini.is_some() || may_end_u_turn) {
            return Ok(None);
        }
        let mut here = self.place(map, Maneuver::Straight, step, ahead)?;
        if is_junction {
            (here.angle, here.heading) = (choice.to.angle, choice.facing().turned(choice.to.angle));
        }

        if is_round && ferry != Some(Maneuver::LeaveFerry) {
            let edge = map.edge(step.leaves).and_then(|edge| map.original(edge))?;
            let is_two_way = is_ring && map.rule(&edge.reversed())?.is_some();
            let found = self.go_round(&choice, here, (is_junction, is_two_way));
            if found.is_some() || is_ring || !has_news {
                return Ok(found.map(|found| Instruction { notice, ..found }));
            }
            turn = None;
        } else if let Some(clockwise) = mini.filter(|_| !ahead.is_pushed) {
            let exit = Some(choice.mini_exit(clockwise));
            turn = Some((Maneuver::Roundabout { exit, clockwise }, choice.to.angle));
            (here.ring, self.approach) = (Some(Ring::Mini), None);
        }

        let plain =
            if here.angle.abs() < SLIGHT { Maneuver::Straight } else { turn_by(here.angle) };
        (here.maneuver, here.angle) = turn.unwrap_or((plain, here.angle));
        here.notice = notice;
        if let Some(ferry) = ferry {
            let turn = turn.map(|(turn, _)| turn).filter(|_| here.ring.take().is_none());
            (here.maneuver, here.turn) = (ferry, turn);
        }
        let is_silent = turn.is_none() && !has_news;
        if let Some((open, entry)) = self.open.as_mut().zip(self.entry).filter(|_| is_junction)
            && let Some(both) = entry.merge([open, &here], &choice, is_silent)
        {
            (*open, self.approach) = (both, None);
            return Ok(None);
        }
        if is_silent {
            return Ok(None);
        }
        self.entry = is_junction.then(|| Entry::to(&choice));
        Ok(Some(here))
    }

    /// Takes the route onto, along or off a roundabout at the point `here`. Returns the instruction
    /// on entering, and completes it on leaving.
    fn go_round(
        &mut self,
        choice: &Choice,
        mut here: Instruction,
        (is_junction, is_two_way): (bool, bool),
    ) -> Option<Instruction> {
        let (offset, entering) = (self.passed.decimetres, self.round.is_none());
        let mut round = self.round.unwrap_or_else(|| Round::begin(choice, is_two_way, offset));
        let stays = here.road.flags.any(RoadFlags::ROUNDABOUT);
        if is_junction || !stays {
            round.count(choice, offset);
        }
        (self.round, self.approach) = (stays.then_some(round), None);
        here.ring = Some(if round.is_two_way { Ring::TwoWay } else { Ring::OneWay });
        here.maneuver = Maneuver::Roundabout {
            exit: (!stays).then_some(round.exits.max(1)),
            clockwise: !stays && round.clockwise == Some(true),
        };
        if entering && stays {
            // Until the exit is known, the heading is that of the approach.
            let heading = if is_junction { choice.facing() } else { here.heading };
            return Some(Instruction { heading, angle: 0, ..here });
        }
        if let Some(open) = self.open.as_mut().filter(|_| !entering && !stays) {
            let (at, start, notice) = (open.at, open.start, open.notice);
            let (angle, within) = (open.heading.turn_to(here.heading), here.start.minus(start));
            *open = Instruction { at, start, notice, angle, within: within.decimetres, ..here };
        }
        entering.then_some(here)
    }

    /// Makes the instruction for `maneuver` at the start of `step`.
    #[inline(never)]
    fn place<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        maneuver: Maneuver,
        step: &Step,
        road: &Stretch,
    ) -> Result<Instruction> {
        let edge = map.edge(step.leaves)?;
        let (at, heading) = if step.from == Fraction::START {
            (Line::open(map, &edge)?.here(map), sight::direction(map, edge, SIGHT)?)
        } else {
            let mut line = Line::open(map, &edge)?;
            let (mut ahead, mut heading) = (step.from.of(line.length(map, u32::MAX)?), Heading(0));
            while let Some([a, b]) = line.advance(map)? {
                heading = Heading::between(a, b);
                let Some(rest) = ahead.checked_sub(geo::distance(a, b)) else { break };
                ahead = rest;
            }
            (map.point_on(&edge, step.from)?, heading)
        };
        Ok(self.instruction(maneuver, at, heading, Some(road)))
    }

    /// The instruction for `maneuver` at the point that the route has reached, onto `road`.
    fn instruction(
        &self,
        maneuver: Maneuver,
        at: Coordinate,
        heading: Heading,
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
    fn name_ramp(&mut self, road: &Road) {
        let is_on_ramp = self.behind.is_some_and(|behind| behind.kind.flags.any(RoadFlags::LINK));
        if let Some(open) = self.open.as_mut().filter(|open| is_on_ramp && open.name.is_none()) {
            open.name = road.name.filter(|_| open.road.flags.any(RoadFlags::LINK));
        }
    }

    /// Returns the instructions at the end of the route, one in each call: the departure if no step
    /// had a length, then any via points that are left, and then the arrival.
    #[inline(never)]
    fn end<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Instruction>> {
        let (map, items) = router.stored_route(router.route_generation)?;
        let Some(last) = items.last() else {
            self.has_arrived = true;
            return Ok(None);
        };
        let legs = items.iter().filter(|item| item.kind() == last.kind()).count();
        let maneuver = match self.open {
            None => Maneuver::Depart,
            Some(_) if usize::from(self.vias) + 1 < legs && self.vias < u16::MAX => {
                self.vias += 1;
                Maneuver::Via(self.vias - 1)
            }
            Some(_) => Maneuver::Arrive,
        };
        self.has_arrived = maneuver == Maneuver::Arrive;
        let (at, heading) = (map.position(last.spot())?, self.open.map(|open| open.heading));
        Ok(Some(self.instruction(
            maneuver,
            at,
            heading.unwrap_or(Heading(0)),
            self.behind.as_ref(),
        )))
    }

    /// Makes `next` the latest instruction, and returns the one before it.
    fn begin(&mut self, next: Instruction) -> Option<Instruction> {
        let mut open = self.open.replace(next)?;
        open.length = next.start.minus(open.start);
        Some(open)
    }
}
