//! Short distances between points, and a grid for finding what is near one.

use std::collections::HashMap;

use cairnway_formats::places::{Bounds, Point};

/// The metres in a step of latitude.
const STEP_METRES: f64 = 1.111_95;

/// A flat map in metres, which is true to scale at its origin.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    origin: Point,
    east: f64,
}

impl Plane {
    pub(super) fn at(origin: Point) -> Self {
        // libm gives the same bits on every machine, which the system's functions do not.
        let shrink = libm::cos(origin.coordinate().lat_degrees().to_radians());
        Self { origin, east: STEP_METRES * shrink.max(0.05) }
    }

    pub(super) fn offset(&self, to: Point) -> [f64; 2] {
        let [east, north] = to.minus(self.origin).map(f64::from);
        [east * self.east, north * STEP_METRES]
    }

    pub(super) fn metres(&self, to: Point) -> f64 {
        let [east, north] = self.offset(to);
        (east * east + north * north).sqrt()
    }

    /// The rectangle that reaches `metres` from the origin.
    pub(super) fn around(&self, metres: f64) -> Bounds {
        let ([east, north], Point { x, y }) =
            ([self.east, STEP_METRES].map(|step| (metres / step).ceil() as u32), self.origin);
        let low = Point { x: x.saturating_sub(east), y: y.saturating_sub(north) };
        Bounds { low, high: Point { x: x + east, y: y + north } }
    }
}

pub(super) fn metres(a: Point, b: Point) -> f64 {
    Plane::at(a.min(b)).metres(a.max(b))
}

/// The point that lies `share` of the way from `a` to `b`.
pub(super) fn between(a: Point, b: Point, share: f64) -> Point {
    a.plus(b.minus(a).map(|steps| (f64::from(steps) * share).round() as i32))
}

pub(super) fn bounds_of(points: impl Iterator<Item = Point>) -> Option<Bounds> {
    points.map(Bounds::at).reduce(Bounds::union)
}

pub(super) fn middle(bounds: Bounds) -> Point {
    between(bounds.low, bounds.high, 0.5)
}

/// Whether the shorter way from `a` to `b` crosses longitude 180, where the points' grid ends.
pub(super) fn wraps(a: Point, b: Point) -> bool {
    a.x.abs_diff(b.x) > 18_000_000
}

/// Numbers of things, by the square cells that they lie in.
pub(super) struct Grid {
    side: u32,
    cells: HashMap<[u32; 2], Vec<u32>>,
}

impl Grid {
    /// A grid whose cells are `side` steps wide.
    pub(super) fn new(side: u32) -> Self {
        Self { side, cells: HashMap::new() }
    }

    fn cells(&self, Bounds { low, high }: Bounds) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (columns, rows) =
            (low.x / self.side..=high.x / self.side, low.y / self.side..=high.y / self.side);
        columns.flat_map(move |x| rows.clone().map(move |y| [x, y]))
    }

    pub(super) fn insert(&mut self, bounds: Bounds, item: usize) {
        for cell in self.cells(bounds) {
            let items = self.cells.entry(cell).or_default();
            items.extend(Some(item as u32).filter(|item| items.last() != Some(item)));
        }
    }

    /// The things in the cells that `bounds` touches. One may come several times.
    pub(super) fn within(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        self.cells(bounds).filter_map(|cell| self.cells.get(&cell)).flatten().map(|&it| it as usize)
    }

    /// The things of each cell, with those of the cells next to it. The order is arbitrary.
    pub(super) fn neighbourhoods(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.cells.iter().map(|(&[x, y], own)| {
            let next = [[x + 1, y.wrapping_sub(1)], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
            let others = next.into_iter().filter_map(|cell| self.cells.get(&cell)?.first());
            own.iter().chain(others).map(|&item| item as usize)
        })
    }
}
