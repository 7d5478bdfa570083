//! The stored route, point by point.

use cairnway_formats::Coordinate;

use super::walk::{Step, Walk};
use crate::error::Result;
use crate::geo;
use crate::map::{Line, Map};
use crate::place::Fraction;
use crate::router::Router;
use crate::storage::Storage;

/// A cursor on the stored route's geometry. It borrows nothing, and never gives the same point
/// twice in a row. After [`Error::Read`](crate::Error::Read) the same call can be made again.
#[derive(Clone)]
pub struct Points {
    walk: Walk,
    stage: PointsStage,
    last: Option<Coordinate>,
}

/// Something that a route passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Mark {
    /// A point of its geometry.
    Point(Coordinate),
    /// A step of the route. It starts at the last point, and the points up to the next step belong
    /// to it.
    Step(Step),
}

#[derive(Clone, Copy)]
enum PointsStage {
    Start,
    BetweenSteps,
    Opening(Step),
    Whole(Line),
    Part(Part),
}

/// A cursor on a step that covers only part of its edge. It gives the bends within the step, and
/// then the step's end.
#[derive(Clone, Copy)]
struct Part {
    line: Line,
    /// How far along the edge the cursor is, in units. `from` and `to` are where the step starts
    /// and ends.
    passed: u32,
    from: u32,
    to: u32,
    end: Coordinate,
}

impl Points {
    /// The cursor at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { walk: Walk::new(router), stage: PointsStage::Start, last: None }
    }

    /// The next point, or `None` after the destination.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn next<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Coordinate>> {
        while let Some(mark) = self.next_mark(router)? {
            if let Mark::Point(point) = mark {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// The next point or step. This gives both the geometry and the steps in one pass over the map.
    pub fn next_mark<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Mark>> {
        loop {
            let (map, items) = router.stored_route(self.walk.generation())?;
            let (stage, point) = match self.stage {
                PointsStage::Start => {
                    let start = items.first().map(|begin| map.position(begin.spot()));
                    (PointsStage::BetweenSteps, start.transpose()?)
                }
                PointsStage::BetweenSteps => {
                    let step = self.walk.next(router)?;
                    self.stage = step.map_or(PointsStage::BetweenSteps, PointsStage::Opening);
                    return Ok(step.map(Mark::Step));
                }
                PointsStage::Opening(step) => (open(map, &step)?, None),
                PointsStage::Whole(mut line) => match line.advance(map)? {
                    Some([_, point]) => (PointsStage::Whole(line), Some(point)),
                    None => (PointsStage::BetweenSteps, None),
                },
                PointsStage::Part(part) => part.advance(map)?,
            };
            self.stage = stage;
            if point.is_some() && point != self.last {
                self.last = point;
                return Ok(point.map(Mark::Point));
            }
        }
    }
}

fn open<S: Storage>(map: &mut Map<'_, S>, step: &Step) -> Result<PointsStage> {
    let edge = map.edge(step.leaves)?;
    let line = Line::open(map, &edge)?;
    if (step.from, step.to) == (Fraction::START, Fraction::END) {
        return Ok(PointsStage::Whole(line));
    }
    let length = line.length(map, u32::MAX)?;
    let (from, to, end) = (step.from.of(length), step.to.of(length), map.point_on(&edge, step.to)?);
    Ok(PointsStage::Part(Part { line, passed: 0, from, to, end }))
}

impl Part {
    fn advance<S: Storage>(
        mut self,
        map: &mut Map<'_, S>,
    ) -> Result<(PointsStage, Option<Coordinate>)> {
        if let Some([a, b]) = self.line.advance(map)? {
            self.passed = self.passed.saturating_add(geo::distance(a, b));
            if self.passed < self.to {
                return Ok((PointsStage::Part(self), Some(b).filter(|_| self.passed > self.from)));
            }
        }
        Ok((PointsStage::BetweenSteps, Some(self.end)))
    }
}
