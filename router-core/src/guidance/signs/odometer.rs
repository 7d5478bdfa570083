//! The stored route, edge by edge, with the distance at which each edge starts.

use cairnway_formats::road_tile::ArmId;

use crate::error::Result;
use crate::map::Edge;
use crate::place::Fraction;
use crate::route::{Step, Walk};
use crate::router::Router;
use crate::storage::Storage;

/// The part of the route that lies on one edge.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// The edge itself, and never a copy of it.
    pub(super) edge: Edge,
    /// If the route turns into the edge at a junction, the number there of the arm that it comes by.
    pub(super) entry: Option<u8>,
    /// The decimetres of the edge before the piece.
    pub(super) skipped: u32,
    /// The decimetres of route before the piece, and before its end. They count as those of the
    /// instructions do.
    pub(super) start: u32,
    pub(super) end: u32,
}

/// A cursor on the pieces. A failed read loses none.
#[derive(Clone)]
pub(super) struct Odometer {
    walk: Walk,
    current: Current,
    passed: u32,
    /// The arm at the end of the last piece's edge.
    came_by: Option<ArmId>,
}

#[derive(Clone, Copy)]
enum Current {
    Unknown,
    Taken(Step),
    Read(Piece),
}

impl Odometer {
    pub(super) fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { walk: Walk::new(router), current: Current::Unknown, passed: 0, came_by: None }
    }

    /// Whether it is on the route that `router` has now.
    pub(super) fn is_on<S: Storage>(&self, router: &Router<'_, S>) -> bool {
        self.walk.generation() == router.route_generation
    }

    /// The decimetres of route before the current piece.
    pub(super) fn passed(&self) -> u32 {
        self.passed
    }

    /// The current piece, or `None` at the end of the route.
    #[inline(never)]
    pub(super) fn piece<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<Option<Piece>> {
        let step = match self.current {
            Current::Read(piece) => return Ok(Some(piece)),
            Current::Taken(step) => step,
            Current::Unknown => match self.walk.next(router)? {
                Some(step) => step,
                None => return Ok(None),
            },
        };
        self.current = Current::Taken(step);
        let map = &mut router.map;
        let junction = map.junction(step.leaves)?;
        let edge = map.edge(step.leaves).and_then(|edge| map.original(edge))?;
        let number = |arm: ArmId| arm.0.wrapping_sub(junction.first.0);
        let entry = self.came_by.map(number).filter(|&number| number < junction.arms);
        let piece = Piece {
            edge,
            entry: entry.filter(|_| step.from == Fraction::START).map(|number| number as u8),
            skipped: step.from.of(edge.length),
            start: self.passed,
            end: self.passed.saturating_add(step.part_of(edge.length)),
        };
        self.current = Current::Read(piece);
        Ok(Some(piece))
    }

    /// Moves past `piece`, which is the current one.
    pub(super) fn pass(&mut self, piece: &Piece) {
        (self.current, self.passed) = (Current::Unknown, piece.end);
        self.came_by = Some(piece.edge.twin);
    }
}
