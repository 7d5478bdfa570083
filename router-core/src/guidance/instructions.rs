//! The stored route, instruction by instruction.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{RoadClass, RoadFlags, RoadKind};

use super::angle;
use super::choice::{Approach, Choice};
use super::instruction::{Instruction, Maneuver, Span};
use crate::error::Result;
use crate::geo;
use crate::map::{Line, Map};
use crate::place::Fraction;
use crate::route::{Road, Step, Walk};
use crate::router::Router;
use crate::snap::Heading;
use crate::storage::Storage;

/// Two turns within this many decimetres of each other can be one U-turn across a divided road.
const MEDIAN: u32 = 350;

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
    behind: Option<Behind>,
    approach: Option<Approach>,
    /// The latest instruction, whose length is not yet known. `came_from` is the name of the road
    /// before it.
    open: Option<Instruction>,
    came_from: Option<NameId>,
    /// While the route is on a roundabout, how many exits it has passed.
    exits: Option<u8>,
    vias: u16,
    has_arrived: bool,
}

/// The last step that had a length.
#[derive(Clone, Copy)]
struct Behind {
    arrives: ArmId,
    /// The arm by which the route comes into the next junction, after any steps of no length.
    entry: ArmId,
    kind: RoadKind,
    name: Option<NameId>,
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
            let (mut state, left) = (self.state, self.state.behind.and_then(|behind| behind.name));
            let (found, is_passed) = match step {
                Some(step) => state.meet(&mut router.map, &step)?,
                None => (state.end(router)?, false),
            };
            let closed = found.and_then(|found| state.begin(found, left));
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
            if self.open.is_none() {
                return Ok((Some(self.place(map, Maneuver::Depart, step, &road)?), false));
            }
            if step.leg > self.vias {
                let via = self.place(map, Maneuver::Via(self.vias), step, &road)?;
                (self.vias, self.exits) = (self.vias + 1, None);
                return Ok((Some(via), false));
            }
            found = self.decide(map, step, &road)?;
            if found.is_none() {
                self.name_ramp(&road);
            }
            let (arrives, Road { kind, name, .. }) = (step.arrives, road);
            self.behind = Some(Behind { arrives, entry: arrives, kind, name });
        } else if let Some(behind) = &mut self.behind {
            behind.entry = step.arrives;
        }
        self.passed = self.passed.plus(Span::of(road.totals));
        Ok((found, true))
    }

    fn decide<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        step: &Step,
        road: &Road,
    ) -> Result<Option<Instruction>> {
        let is_ring = road.kind.flags.any(RoadFlags::ROUNDABOUT);
        let (mut choice, mut facing) = (Choice::default(), None);
        let mut maneuver = None;
        if let Some(behind) = self.behind {
            // After a via point in the middle of an edge, the route goes on or turns round.
            let is_at_junction = step.from == Fraction::START
                && map.junction(behind.entry)? == map.junction(step.leaves)?;
            if is_at_junction {
                choice.read(map, [behind.entry, step.leaves])?;
                if !choice.others.is_empty() || choice.turns_round() {
                    let edge = map.edge(behind.arrives)?;
                    let ahead = *facing.insert(angle::leaving(map, &edge)?.reversed());
                    choice.look(map, step.leaves, ahead)?;
                    maneuver = choice.announce(&mut self.approach, (ahead, self.passed.decimetres));
                }
            } else if behind.entry == step.leaves {
                (maneuver, choice.to.angle) = (Some(Maneuver::UTurn), -180);
            }
        }

        let ferry = |kind: RoadKind, name| (kind.class == RoadClass::Ferry).then_some(name);
        let aboard = self.behind.and_then(|behind| ferry(behind.kind, behind.name));
        match (aboard, ferry(road.kind, road.name)) {
            (Some(_), None) => maneuver = Some(Maneuver::LeaveFerry),
            (before, now) if before != now => maneuver = Some(Maneuver::Ferry),
            (Some(_), Some(_)) => maneuver = None,
            _ => {}
        }

        let entering = self.exits.is_none();
        if !entering || is_ring || choice.grazes_ring() {
            let passed = self.exits.unwrap_or(0).saturating_add(choice.exits_passed(entering));
            (self.exits, self.approach) = (is_ring.then_some(passed), None);
            let exit = (!is_ring).then_some(passed.saturating_add(1));
            let clockwise = !is_ring && choice.leaves_on_the_left();
            let mut found = None;
            if entering || !is_ring {
                found =
                    Some(self.place(map, Maneuver::Roundabout { exit, clockwise }, step, road)?);
            }
            return Ok(match (found, &mut self.open) {
                (Some(leaving), Some(open)) if !entering => {
                    let (at, start) = (open.at, open.start);
                    let (angle, within) =
                        (open.heading.turn_to(leaving.heading), leaving.start.minus(start));
                    *open = Instruction { at, start, angle, within: within.decimetres, ..leaving };
                    None
                }
                // Until the exit is known, the heading is that of the approach.
                (Some(found), _) if is_ring => {
                    Some(Instruction { heading: facing.unwrap_or(found.heading), ..found })
                }
                (found, _) => found.map(|found| Instruction { angle: choice.to.angle, ..found }),
            });
        }
        let Some(maneuver) = maneuver else { return Ok(None) };
        Ok(Some(Instruction { angle: choice.to.angle, ..self.place(map, maneuver, step, road)? }))
    }

    /// Makes the instruction for `maneuver` at the start of `step`.
    #[inline(never)]
    fn place<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        maneuver: Maneuver,
        step: &Step,
        road: &Road,
    ) -> Result<Instruction> {
        let edge = map.edge(step.leaves)?;
        let (at, heading) = if step.from == Fraction::START {
            (Line::open(map, &edge)?.here(map), angle::leaving(map, &edge)?)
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
        let kind = RoadKind {
            class: road.kind.class,
            flags: RoadFlags(road.kind.flags.0 & !RoadFlags::COPY.0),
        };
        let (name, start, length) = (road.name, self.passed, Span::default());
        Ok(Instruction {
            maneuver,
            at,
            heading,
            angle: 0,
            name,
            road: kind,
            start,
            length,
            within: 0,
        })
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
        Ok(Some(Instruction {
            maneuver,
            at: map.position(last.spot())?,
            heading: self.open.map_or(Heading(0), |open| open.heading),
            angle: 0,
            name: self.behind.and_then(|behind| behind.name),
            road: self.behind.map_or(RoadKind::default(), |behind| behind.kind),
            start: self.passed,
            length: Span::default(),
            within: 0,
        }))
    }

    /// Makes `next`, which leaves the road named `left`, the latest instruction. Returns the one
    /// before it, unless the two merge into one U-turn.
    fn begin(&mut self, next: Instruction, left: Option<NameId>) -> Option<Instruction> {
        let mut open = self.open.replace(next)?;
        open.length = next.start.minus(open.start);
        let (angle, within) = (open.angle + next.angle, open.length.decimetres);
        if let (Maneuver::Turn(..), Maneuver::Turn(..)) = (open.maneuver, next.maneuver)
            && within <= MEDIAN
            && angle.abs() >= 150
            && next.name.is_some_and(|name| Some(name) == self.came_from)
        {
            let (maneuver, at, start) = (Maneuver::UTurn, open.at, open.start);
            let angle = angle.clamp(-180, 180);
            self.open = Some(Instruction { maneuver, at, start, angle, within, ..next });
            return None;
        }
        self.came_from = left;
        Some(open)
    }
}
