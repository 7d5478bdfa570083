//! The points of one edge, in either direction and in constant memory.

use cairnway_formats::Coordinate;
use cairnway_formats::grid::GridPoint;
use cairnway_formats::shape::Shape;

use super::{Edge, Map};
use crate::error::Result;
use crate::geo;
use crate::place::{Fraction, Spot, SpotKind};
use crate::storage::Storage;

/// A cursor on the points of an edge. A failed read leaves it where it was.
#[derive(Clone, Copy, Default)]
pub(crate) struct Line {
    shape: Shape,
    page: u32,
    forward: bool,
    /// How many segments are behind the cursor.
    passed: u32,
    here: GridPoint,
    /// The shape point next to the edge's head. Shapes are stored as steps from the tail, so going
    /// backwards starts here and undoes them.
    last_bend: GridPoint,
    end: GridPoint,
}

impl Line {
    /// The cursor at the junction that `edge` leaves.
    pub(crate) fn open<S: Storage>(map: &mut Map<'_, S>, edge: &Edge) -> Result<Self> {
        let owned = edge.owned();
        let tile = map.tile_of(owned.arm)?;
        let (tail, place) = (tile.position(owned.arm), tile.shape(edge.slot));
        let head = map.tile_of(owned.twin)?.position(owned.twin);
        let (here, end) = if edge.forward { (tail, head) } else { (head, tail) };
        let mut line =
            Self { forward: edge.forward, here, last_bend: tail, end, ..Self::default() };
        if let Some(place) = place {
            let mut stream = map.pages.stream(map.sections.shapes, place.page);
            (line.shape, line.page) = (Shape::read(&mut stream, place.bit)?, place.page);
            for index in 0..if edge.forward { 0 } else { line.shape.points() } {
                line.last_bend = line.shape.after(&mut stream, index, line.last_bend)?;
            }
        }
        Ok(line)
    }

    pub(crate) fn here<S>(&self, map: &Map<'_, S>) -> Coordinate {
        map.header.grid.coordinate(self.here)
    }

    /// Moves along the next segment, and returns its two ends.
    pub(crate) fn advance<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
    ) -> Result<Option<[Coordinate; 2]>> {
        let start = self.here(map);
        Ok(self.next(map)?.map(|end| [start, end]))
    }

    /// Moves along the next segment, and returns its far end.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn next<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<Option<Coordinate>> {
        let mut stream = map.pages.stream(map.sections.shapes, self.page);
        self.here = match self.shape.points().checked_sub(self.passed) {
            None => return Ok(None),
            Some(0) => self.end,
            Some(_) if self.forward => self.shape.after(&mut stream, self.passed, self.here)?,
            Some(_) if self.passed == 0 => self.last_bend,
            Some(left) => self.shape.before(&mut stream, left, self.here)?,
        };
        self.passed += 1;
        Ok(Some(self.here(map)))
    }

    /// The length in units of the next `segments` segments, or of all the rest if there are fewer.
    pub(crate) fn length<S: Storage>(mut self, map: &mut Map<'_, S>, segments: u32) -> Result<u32> {
        let mut length = 0u32;
        for _ in 0..segments {
            let Some([a, b]) = self.advance(map)? else { break };
            length = length.saturating_add(geo::distance(a, b));
        }
        Ok(length)
    }
}

impl<S: Storage> Map<'_, S> {
    /// The point at the fraction `along` of `edge`. The result does not depend on the direction
    /// from which the edge is seen.
    pub(crate) fn point_on(&mut self, edge: &Edge, along: Fraction) -> Result<Coordinate> {
        let mut line = Line::open(self, &edge.owned())?;
        let mut ahead = along.facing(edge.forward).of(line.length(self, u32::MAX)?);
        while let Some([a, b]) = line.advance(self)? {
            let length = geo::distance(a, b);
            match ahead.checked_sub(length) {
                Some(rest) => ahead = rest,
                None => return Ok(geo::between(a, b, ahead, length)),
            }
        }
        Ok(line.here(self))
    }

    pub(crate) fn position(&mut self, spot: Spot) -> Result<Coordinate> {
        if spot.kind() == SpotKind::Junction {
            let point = self.tile_of(spot.arm())?.position(spot.arm());
            return Ok(self.header.grid.coordinate(point));
        }
        let edge = self.edge(spot.arm())?;
        self.point_on(&edge, spot.fraction())
    }
}
