//! The roads in a rectangle, for drawing the map.

use core::task::Poll;

use cairnway_formats::grid::{Rect, wrap_longitude};
use cairnway_formats::header::Header;
use cairnway_formats::names::NameId;
use cairnway_formats::page::BuildId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use crate::error::{Error, Result};
use crate::geo::Plane;
use crate::map::{Edge, Line, Map, Near, Nearby};
use crate::router::Router;
use crate::storage::Storage;

/// An edge of the map. Its points run from its tail to its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MapRoad {
    /// The arms at its tail and at its head.
    pub arms: [ArmId; 2],
    /// Its class and flags.
    pub kind: RoadKind,
    /// The road's name, if it has one. Read it with [`Router::name`].
    pub name: Option<NameId>,
    /// Whether the profile may travel it from tail to head, and from head to tail.
    pub open: [bool; 2],
}

/// A cursor on the roads in a rectangle. It borrows nothing. After a late or a failed read the same
/// call can be made again. It is stale once the router has another map.
///
/// It lists each road that has a segment whose bounding box meets the rectangle, whether or not the
/// profile may use the road. Each is listed once, with all its points.
///
/// ```no_run
/// # use cairnway_core::{Coordinate, Error, Router, Scenery};
/// # fn paint(router: &mut Router<&[u8]>, corners: [Coordinate; 2]) -> Result<(), Error> {
/// # let (choose_pen, line_to) = (drop, drop);
/// let mut scenery = Scenery::new(router, corners);
/// while let Some(road) = scenery.next_road(router)? {
///     choose_pen(road.kind);
///     while let Some(point) = scenery.next_point(router)? {
///         line_to(point);
///     }
/// }
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Scenery {
    build: BuildId,
    /// The rectangle on the map's grid, or `None` if no roads are left to list.
    area: Option<Rect>,
    centre: Coordinate,
    /// Half of the rectangle's height and width, in 10⁻⁷ degree.
    half: [u32; 2],
    /// A bit for each class that is left out.
    hidden: u32,
    nearby: Nearby,
    /// The current road's line, and whether its first point has been given.
    line: Option<(Line, bool)>,
}

impl Scenery {
    /// The cursor for the rectangle between a south-west and a north-east corner. The first is
    /// east of the second if the rectangle crosses longitude 180.
    pub fn new<S: Storage>(router: &Router<'_, S>, [low, high]: [Coordinate; 2]) -> Self {
        const TURN: i64 = 360 * Coordinate::DEGREE as i64;
        let width = i64::from(high.lon) - i64::from(low.lon);
        let width = (if width < 0 { width + TURN } else { width }).clamp(0, TURN) as u32;
        let half = [high.lat.abs_diff(low.lat), width].map(|side| side.div_ceil(2));
        let lon = wrap_longitude(i64::from(low.lon) + i64::from(width / 2));
        let centre = Coordinate { lat: low.lat.midpoint(high.lat), lon };
        let (header, [lat, lon]) = (&router.map.header, half);
        let is_placed = header.flags & Header::HAS_COORDINATES != 0;
        let area = header.grid.around(centre, lat, lon).filter(|_| is_placed);
        Self {
            build: header.build(),
            area,
            centre,
            half,
            hidden: 0,
            nearby: Nearby::default(),
            line: None,
        }
    }

    /// Leaves out the roads of these classes, which saves reading their shapes.
    #[must_use]
    pub fn without(mut self, classes: &[RoadClass]) -> Self {
        self.hidden = classes.iter().fold(self.hidden, |bits, &class| bits | bit(class));
        self
    }

    /// The next road, or `None` after the last.
    pub fn next_road<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<MapRoad>> {
        loop {
            if let Poll::Ready(road) = self.step(router, u32::MAX)? {
                return Ok(road);
            }
        }
    }

    /// Looks for the next road with at most `pieces` pieces of work, and at least one. A piece looks
    /// through at most one road tile, and follows at most one edge.
    ///
    /// Use this where most classes are left out of a large rectangle, since the next road may then
    /// be many tiles away.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<Option<MapRoad>>> {
        self.line = None;
        let map = self.map(router)?;
        let Some(area) = self.area else { return Ok(Poll::Ready(None)) };
        // This uses the scale of the latitude nearest to the pole, so that no east-west distance is
        // overestimated and no road is missed.
        let [half_height, _] = self.half;
        let poleward = self.centre.lat.unsigned_abs().saturating_add(half_height);
        let plane = Plane::at(Coordinate { lat: poleward.min(i32::MAX as u32) as i32, lon: 0 });
        for _ in 0..pieces.max(1) {
            match self.nearby.peek(map, &area, &plane)? {
                Near::Edge(edge) => {
                    let road = self.open(map, &edge)?;
                    self.nearby.pass();
                    if let Some(road) = road {
                        return Ok(Poll::Ready(Some(road)));
                    }
                }
                Near::EndOfTile => {}
                Near::End => {
                    self.area = None;
                    return Ok(Poll::Ready(None));
                }
            }
        }
        Ok(Poll::Pending)
    }

    fn map<'r, 'b, S: Storage>(&self, router: &'r mut Router<'b, S>) -> Result<&'r mut Map<'b, S>> {
        if self.build == router.map.header.build() {
            Ok(&mut router.map)
        } else {
            Err(Error::Stale)
        }
    }

    /// The next point of the road that was listed last, or `None` after its last point.
    pub fn next_point<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<Option<Coordinate>> {
        let map = self.map(router)?;
        let Some((line, has_begun)) = &mut self.line else { return Ok(None) };
        if !core::mem::replace(has_begun, true) {
            return Ok(Some(line.here(map)));
        }
        line.next(map)
    }

    fn open<S: Storage>(&mut self, map: &mut Map<'_, S>, edge: &Edge) -> Result<Option<MapRoad>> {
        let style = map.style(edge.style)?;
        let (kind, open) = (style.row.kind(), [true, false].map(|way| style.rule(way).is_some()));
        if kind.flags.any(RoadFlags::COPY) || self.hidden & bit(kind.class) != 0 {
            return Ok(None);
        }
        let name = map.tile_of(edge.arm)?.name(edge.slot);
        let start = Line::open(map, edge)?;
        let mut line = start;
        while let Some(ends) = line.advance(map)? {
            let [a, b] = ends.map(|end| from(self.centre, end));
            let mut sides = a.into_iter().zip(b).zip(self.half.map(i64::from));
            if sides.all(|((a, b), half)| a.min(b) <= half && a.max(b) >= -half) {
                self.line = Some((start, false));
                return Ok(Some(MapRoad { arms: [edge.arm, edge.twin], kind, name, open }));
            }
        }
        Ok(None)
    }
}

fn bit(class: RoadClass) -> u32 {
    1 << (class as u32 % 32)
}

/// How far `point` is north and east of `centre`, in 10⁻⁷ degree.
fn from(centre: Coordinate, point: Coordinate) -> [i64; 2] {
    let east = wrap_longitude(i64::from(point.lon) - i64::from(centre.lon));
    [i64::from(point.lat) - i64::from(centre.lat), east.into()]
}
