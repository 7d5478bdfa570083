//! The roads near a course, which are read from the map as they are needed.

use std::collections::{HashMap, HashSet};

use cairnway_core::{ArmId, Coordinate, Error, Router, Scenery};
use cairnway_formats::flat::{self, METRES_PER_UNIT};
use cairnway_formats::grid::wrap_longitude;

use crate::medium::Medium;

/// The side of the squares in which roads are read, and of those in which segments are listed, in
/// 10⁻⁷ degree. Both divide 180°.
const TILE: i32 = 100_000;
const CELL: i32 = 10_000;

/// An edge of the map, in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::course) struct Way(u32);

impl Way {
    pub(in crate::course) fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    fn side(self) -> usize {
        self.0 as usize % 2
    }
}

struct Edge {
    arms: [ArmId; 2],
    junctions: [ArmId; 2],
    /// What a kilometre costs from tail to head and back, where the profile may travel.
    costs: [Option<u32>; 2],
    /// Its points from tail to head, each with the metres before it.
    points: Vec<(Coordinate, f64)>,
}

/// The point of a road that is nearest to a sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub(super) way: Way,
    /// The metres from the start of `way`, and those from the sample.
    pub(super) along: f64,
    pub(super) distance: f64,
}

pub(in crate::course) struct Graph<'r, 'a> {
    pub(in crate::course) router: &'r mut Router<'a, Medium<'a>>,
    /// What a kilometre usually costs along the course.
    pub(super) usual_cost: f64,
    edges: Vec<Edge>,
    known: HashSet<ArmId>,
    tiles: HashSet<[i32; 2]>,
    /// The edge and the number of each segment that comes near a cell.
    cells: HashMap<[i32; 2], Vec<(u32, u32)>>,
    leaving: HashMap<ArmId, Vec<Way>>,
}

fn square(at: Coordinate, side: i32) -> [i32; 2] {
    [at.lat.div_euclid(side), at.lon.div_euclid(side)]
}

/// The point at this share of the way from `a` to `b`.
pub(in crate::course) fn between(a: Coordinate, b: Coordinate, share: f64) -> Coordinate {
    let east = f64::from(wrap_longitude(i64::from(b.lon) - i64::from(a.lon)));
    let north = f64::from(b.lat) - f64::from(a.lat);
    let lon = wrap_longitude(i64::from(a.lon) + (east * share).round() as i64);
    Coordinate { lat: a.lat + (north * share).round() as i32, lon }
}

impl<'r, 'a> Graph<'r, 'a> {
    pub(in crate::course) fn new(router: &'r mut Router<'a, Medium<'a>>) -> Self {
        let (known, tiles, cells, leaving) = Default::default();
        Self { router, usual_cost: 1.0, edges: Vec::new(), known, tiles, cells, leaving }
    }

    fn edge(&self, way: Way) -> &Edge {
        &self.edges[way.0 as usize / 2]
    }

    /// The arm by which `way` leaves its first junction.
    pub(in crate::course) fn arm(&self, way: Way) -> ArmId {
        self.edge(way).arms[way.side()]
    }

    pub(in crate::course) fn length(&self, way: Way) -> f64 {
        self.edge(way).points.last().map_or(0.0, |point| point.1)
    }

    /// What a kilometre of `way` costs, if the profile may travel it.
    pub(super) fn cost(&self, way: Way) -> Option<f64> {
        self.edge(way).costs[way.side()].map(f64::from)
    }

    /// How unlikely a planner is to have chosen `way`. It is from 0 to 1 for a way that is open to the
    /// profile, and grows with the logarithm of its cost.
    pub(super) fn dislike(&self, way: Way) -> f64 {
        let doublings = |cost: f64| (cost.max(1.0) / self.usual_cost).log2();
        self.cost(way).map_or(1.25, |cost| (0.3 + 0.5 * doublings(cost)).clamp(0.0, 1.0))
    }

    /// The points of `way` in order, each with the metres before it.
    pub(in crate::course) fn points(&self, way: Way) -> Vec<(Coordinate, f64)> {
        let (points, length) = (self.edge(way).points.iter(), self.length(way));
        match way.side() {
            0 => points.copied().collect(),
            _ => points.rev().map(|&(at, along)| (at, length - along)).collect(),
        }
    }

    /// The point that lies `along` metres from the start of `way`.
    pub(in crate::course) fn point(&self, way: Way, along: f64) -> Coordinate {
        let points = &self.edge(way).points;
        let along = if way.side() == 0 { along } else { self.length(way) - along };
        let next = points.partition_point(|point| point.1 < along).clamp(1, points.len() - 1);
        let [(a, start), (b, end)] = [points[next - 1], points[next]];
        between(a, b, ((along - start) / (end - start).max(1e-9)).clamp(0.0, 1.0))
    }

    /// Where `way` ends.
    pub(super) fn end(&self, way: Way) -> Coordinate {
        let points = &self.edge(way).points;
        points[if way.side() == 0 { points.len() - 1 } else { 0 }].0
    }

    /// The ways that leave the junction at the end of `way`.
    pub(super) fn onward(&mut self, way: Way) -> Result<Vec<Way>, Error> {
        self.load(square(self.end(way), TILE))?;
        Ok(self.leaving[&self.edge(way).junctions[1 - way.side()]].clone())
    }

    /// Each point within `radius` metres of `at` where an edge comes nearest to it, from the nearest
    /// on. Their ways run from tail to head.
    pub(super) fn feet(&mut self, at: Coordinate, radius: f64) -> Result<Vec<Foot>, Error> {
        // A segment is listed in the cells of points along it that are half a cell apart.
        let north = (radius / METRES_PER_UNIT) as i32 + CELL / 4;
        let east = (f64::from(north) / flat::longitude_scale(at).max(0.02)) as i32;
        let mut segments = Vec::new();
        for row in (at.lat - north).div_euclid(CELL)..=(at.lat + north).div_euclid(CELL) {
            for column in (at.lon - east).div_euclid(CELL)..=(at.lon + east).div_euclid(CELL) {
                let lon = wrap_longitude(i64::from(column * CELL + CELL / 2));
                let middle = Coordinate { lat: row * CELL, lon };
                self.load(square(middle, TILE))?;
                segments.extend(self.cells.get(&square(middle, CELL)).into_iter().flatten());
            }
        }
        segments.sort_unstable();
        segments.dedup();

        let offset = flat::offsets_from(at);
        let foot = |&(edge, number): &(u32, u32)| {
            let points = &self.edges[edge as usize].points[number as usize..];
            let [[x, y], [far_x, far_y]] = [0, 1].map(|end| offset(points[end].0));
            let (dx, dy) = (far_x - x, far_y - y);
            let share = (-(x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
            let distance = (x + share * dx).hypot(y + share * dy) * METRES_PER_UNIT;
            let along = points[0].1 + share * (points[1].1 - points[0].1);
            Foot { way: Way(edge * 2), along, distance }
        };
        let all: Vec<Foot> = segments.iter().map(foot).collect();
        let follows =
            |index: usize| segments[index] == (segments[index - 1].0, segments[index - 1].1 + 1);
        let is_nearest = |&index: &usize| {
            let distance = all[index].distance;
            distance <= radius
                && !(index > 0 && follows(index) && all[index - 1].distance <= distance)
                && !(index + 1 < all.len()
                    && follows(index + 1)
                    && all[index + 1].distance < distance)
        };
        let mut feet: Vec<Foot> =
            (0..all.len()).filter(is_nearest).map(|index| all[index]).collect();
        feet.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(feet)
    }

    fn load(&mut self, tile: [i32; 2]) -> Result<(), Error> {
        if !self.tiles.insert(tile) {
            return Ok(());
        }
        let corner =
            |more: i32| Coordinate { lat: (tile[0] + more) * TILE, lon: (tile[1] + more) * TILE };
        let mut scenery = Scenery::new(self.router, [corner(0), corner(1)]);
        while let Some(road) = scenery.next_road(self.router)? {
            if !self.known.insert(road.arms[0]) {
                continue;
            }
            let mut points: Vec<(Coordinate, f64)> = Vec::new();
            while let Some(at) = scenery.next_point(self.router)? {
                points.push((
                    at,
                    points.last().map_or(0.0, |last| last.1 + flat::metres(last.0, at)),
                ));
            }
            let [tail, head] = road.arms.map(|arm| self.router.junction_of(arm));
            let [forward, back] = road.arms.map(|arm| self.router.cost_a_kilometre(arm));
            self.add(Edge {
                arms: road.arms,
                junctions: [tail?, head?],
                costs: [forward?, back?],
                points,
            });
        }
        Ok(())
    }

    fn add(&mut self, edge: Edge) {
        let index = self.edges.len() as u32;
        for (number, two) in (0..).zip(edge.points.windows(2)) {
            let (a, b) = (two[0].0, two[1].0);
            let east = wrap_longitude(i64::from(b.lon) - i64::from(a.lon)).unsigned_abs();
            let steps = east.max(a.lat.abs_diff(b.lat)) / (CELL as u32 / 2) + 1;
            for step in 0..=steps {
                let cell = square(between(a, b, f64::from(step) / f64::from(steps)), CELL);
                let listed = self.cells.entry(cell).or_default();
                if listed.last() != Some(&(index, number)) {
                    listed.push((index, number));
                }
            }
        }
        for (side, junction) in (0..).zip(edge.junctions) {
            self.leaving.entry(junction).or_default().push(Way(index * 2 + side));
        }
        self.edges.push(edge);
    }
}
