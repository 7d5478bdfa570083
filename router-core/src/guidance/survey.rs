//! Reads from the map all that the instructions need to know about the start of one step.
//!
//! Every read is made here, before anything is decided. A failed read therefore changes nothing, and
//! the stack frames of reading and of deciding do not add up.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use super::instruction::Span;
use super::junction::Choice;
use super::sight::{self, SIGHT};
use crate::error::Result;
use crate::geo;
use crate::map::{Line, Map};
use crate::place::Fraction;
use crate::route::Step;
use crate::snap::Heading;
use crate::storage::Storage;

/// The road of a step.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub(super) arrives: ArmId,
    /// The arm by which the route comes into the next junction, after any steps of no length.
    pub(super) entry: ArmId,
    pub(super) kind: RoadKind,
    pub(super) name: Option<NameId>,
    pub(super) is_pushed: bool,
}

impl Stretch {
    /// If this is a ferry, its name.
    pub(super) fn ferry(&self) -> Option<Option<NameId>> {
        (self.kind.class == RoadClass::Ferry).then_some(self.name)
    }

    pub(super) fn is_ring(&self) -> bool {
        self.kind.flags.any(RoadFlags::ROUNDABOUT)
    }
}

/// What there is at the start of a step.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) road: Stretch,
    pub(super) length: Span,
    /// Whether the traveller may go along the road in the other direction too.
    pub(super) is_two_way: bool,
    /// Where the step starts, and in which direction. It is `None` if the road simply goes on, so
    /// that there can be nothing to say.
    pub(super) start: Option<(Coordinate, Heading)>,
    /// Whether there is a junction to see. `choice` has its directions only if so.
    pub(super) is_junction: bool,
    pub(super) choice: Choice,
    /// Whether the route turns round in the middle of an edge, as it may after a stop.
    pub(super) turns_back: bool,
}

impl Survey {
    /// Reads the start of `step`. If the route comes from the road `behind`, this includes the
    /// junction between the two.
    pub(super) fn read<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        step: &Step,
        behind: Option<&Stretch>,
    ) -> Result<()> {
        self.read_road(map, step)?;
        if self.length.decimetres == 0 {
            return Ok(());
        }
        if let Some(behind) = behind {
            if behind.ferry().is_some() && behind.ferry() == self.road.ferry() {
                return Ok(());
            }
            if step.from == Fraction::START
                && map.junction(behind.entry)? == map.junction(step.leaves)?
            {
                self.choice.read(map, [behind.entry, step.leaves])?;
                if self.choice.is_junction() {
                    self.choice.look(map, [behind.arrives, step.leaves])?;
                    self.is_junction = self.choice.is_junction();
                }
            } else {
                self.turns_back = behind.entry == step.leaves;
            }
            let nature = |road: &Stretch| (road.kind.class, road.ferry(), road.is_pushed);
            let is_same = nature(behind) == nature(&self.road);
            let is_round = behind.is_ring() || self.road.is_ring();
            if is_same && !(self.is_junction || self.turns_back || is_round) {
                return Ok(());
            }
        }
        self.read_start(map, step)
    }

    #[inline(never)]
    fn read_road<S: Storage>(&mut self, map: &mut Map<'_, S>, step: &Step) -> Result<()> {
        let (road, arrives) = (map.road_even_if_closed(step)?, step.arrives);
        let edge = map.edge(step.leaves).and_then(|edge| map.original(edge))?;
        let style = map.style(edge.style)?;
        let flags = style.row.kind().flags;
        self.is_two_way = style.rule(!edge.forward).is_some() && !flags.is_pushed(edge.forward);
        let is_pushed = flags.is_pushed(!edge.forward);
        self.road =
            Stretch { arrives, entry: arrives, kind: road.kind, name: road.name, is_pushed };
        self.length = Span::of(road.totals);
        Ok(())
    }

    #[inline(never)]
    fn read_start<S: Storage>(&mut self, map: &mut Map<'_, S>, step: &Step) -> Result<()> {
        let edge = map.edge(step.leaves)?;
        let mut line = Line::open(map, &edge)?;
        self.start = Some(if self.is_junction {
            (line.here(map), self.choice.facing().turned(self.choice.to.angle))
        } else if step.from == Fraction::START {
            (line.here(map), sight::direction(map, edge, SIGHT)?)
        } else {
            let (mut ahead, mut heading) = (step.from.of(line.length(map, u32::MAX)?), Heading(0));
            while let Some([a, b]) = line.advance(map)? {
                heading = Heading::between(a, b);
                let Some(rest) = ahead.checked_sub(geo::distance(a, b)) else { break };
                ahead = rest;
            }
            (map.point_on(&edge, step.from)?, heading)
        });
        Ok(())
    }
}
