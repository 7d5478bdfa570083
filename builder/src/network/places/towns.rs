//! Which town and which district a point lies in.

use std::collections::HashMap;

use cairnway_formats::places::{Bounds, Point};

use super::elements::Boundary;
use super::features::Feature;
use super::place::{Names, Place};
use super::plane::{Grid, Plane, bounds_of, metres};

/// A village of 1,000 claims the land this far from its middle, unless another place is nearer. The
/// claim grows with the cube root of the population.
const VILLAGE_METRES: f64 = 6_000.0;
const CITY_METRES: f64 = 30_000.0;
const DISTRICT_METRES: f64 = 1_500.0;

/// A node and an area of one name that are this close are one settlement.
const SAME_METRES: f64 = 5_000.0;

/// A boundary is cut into bands of this many steps, so that a test looks at few of its segments.
const BAND: u32 = 500;

struct Settlement {
    place: Place,
    is_town: bool,
    /// How many times as far as a village it reaches.
    weight: f64,
}

struct Outline {
    level: u8,
    bands: HashMap<u32, Vec<[Point; 2]>>,
    town: usize,
}

impl Outline {
    /// A point is inside if a line from it to the east crosses the boundary an odd number of times.
    fn contains(&self, at: Point) -> bool {
        let crosses = |&&[a, b]: &&[Point; 2]| {
            let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
            let ([dx, dy], [x, y]) = (high.minus(low).map(i64::from), at.minus(low).map(i64::from));
            (low.y..high.y).contains(&at.y) && dx * y > x * dy
        };
        self.bands.get(&(at.y / BAND)).is_some_and(|it| it.iter().filter(crosses).count() % 2 == 1)
    }
}

pub(super) struct Towns {
    list: Vec<Settlement>,
    towns: Grid,
    districts: Grid,
    outlines: Vec<Outline>,
    outlined: Grid,
}

impl Towns {
    pub(super) fn new(features: &[Feature], boundaries: Vec<Boundary>) -> Self {
        let (towns, districts, outlined) = (Grid::new(10_000), Grid::new(2_000), Grid::new(50_000));
        let mut all = Self { list: Vec::new(), towns, districts, outlines: Vec::new(), outlined };
        // Nodes come first, since they mark the middle better than an outline does.
        for is_area in [false, true] {
            features.iter().filter(|it| it.is_area == is_area).for_each(|feature| all.add(feature));
        }
        boundaries.into_iter().for_each(|boundary| all.add_outline(boundary));
        all
    }

    fn add(&mut self, feature: &Feature) {
        let Some((settlement, class)) = feature.settlement.zip(feature.class) else { return };
        let (plane, index) = (Plane::at(feature.at), self.list.len());
        let is_same = |other: usize| {
            let other = &self.list[other].place;
            plane.metres(other.at) < SAME_METRES && other.names.overlap(&feature.names)
        };
        if feature.is_area && self.districts.within(plane.around(SAME_METRES)).any(is_same) {
            return;
        }
        let weight = libm::cbrt(f64::from(settlement.population) / 1000.0).max(1.0);
        if settlement.is_town {
            self.towns.insert(plane.around(CITY_METRES.min(weight * VILLAGE_METRES)), index);
        }
        self.districts.insert(Bounds::at(feature.at), index);
        let place = Place::new(feature.at, feature.names.clone(), class, Default::default());
        self.list.push(Settlement { place, is_town: settlement.is_town, weight });
    }

    /// The level of a town's boundary differs by country. So a boundary counts as a town's if it has a
    /// town of its own name inside, and no boundary of a lower level is known for that point.
    fn add_outline(&mut self, Boundary { level, names, segments }: Boundary) {
        let Some(bounds) = bounds_of(segments.iter().flatten().copied()) else { return };
        // A province may be called after its capital.
        if metres(bounds.low, bounds.high) > 3.0 * CITY_METRES {
            return;
        }
        let mut outline = Outline { level, bands: HashMap::new(), town: 0 };
        for [a, b] in segments {
            for band in a.y.min(b.y) / BAND..=a.y.max(b.y) / BAND {
                outline.bands.entry(band).or_default().push([a, b]);
            }
        }
        let inside: Vec<usize> = (self.districts.within(bounds))
            .filter(|&it| self.list[it].is_town && outline.contains(self.list[it].place.at))
            .collect();
        let own =
            inside.iter().copied().filter(|&it| self.list[it].place.names.overlap(&names)).min();
        // A small province is told from a municipality by its many other towns.
        if let Some(town) = own.filter(|_| level > 6 || inside.len() <= 8) {
            self.outlined.insert(bounds, self.outlines.len());
            self.outlines.push(Outline { town, ..outline });
        }
    }

    /// The town whose boundary `at` lies in.
    pub(super) fn enclosing(&self, at: Point) -> Option<usize> {
        let outlines = self.outlined.within(Bounds::at(at)).map(|index| &self.outlines[index]);
        outlines.filter(|it| it.contains(at)).max_by_key(|it| it.level).map(|it| it.town)
    }

    /// That town, or else the one with the best claim to `at`.
    pub(super) fn town(&self, at: Point) -> Option<usize> {
        self.enclosing(at).or_else(|| {
            let plane = Plane::at(at);
            let claim = |index: usize| {
                let Settlement { place, weight, .. } = &self.list[index];
                let metres = plane.metres(place.at);
                let is_near = metres <= CITY_METRES.min(weight * VILLAGE_METRES);
                is_near.then_some(((metres / weight) as u32, index))
            };
            self.towns.within(Bounds::at(at)).filter_map(claim).min().map(|(_, index)| index)
        })
    }

    /// The names of the town and of the district at `at`. The town that an address `states` goes before
    /// the one that the map suggests.
    pub(super) fn areas(&self, at: Point, states: Option<&str>) -> [Names; 2] {
        let names = |index: usize| &self.list[index].place.names;
        let suggested = self.town(at).map(names);
        // An address may state a suburb as its city, and the town then stays the one round it.
        let is_suburb = |city: &&str| {
            let (city, near) = (Names::new([*city]), Plane::at(at).around(DISTRICT_METRES));
            suggested.is_some_and(|town| !town.overlap(&city))
                && self
                    .districts
                    .within(near)
                    .any(|it| !self.list[it].is_town && names(it).overlap(&city))
        };
        if let Some((town, suburb)) = suggested.zip(states.filter(is_suburb)) {
            return [town.clone(), Names::new([suburb])];
        }
        let town = match states.map(|city| Names::new([city])).filter(|city| !city.is_empty()) {
            Some(city) => suggested.filter(|town| town.overlap(&city)).cloned().unwrap_or(city),
            None => suggested.cloned().unwrap_or_default(),
        };
        let plane = Plane::at(at);
        let near = self.districts.within(plane.around(DISTRICT_METRES));
        let nearest = near.map(|it| (plane.metres(self.list[it].place.at) as u32, it)).min();
        let nearest = nearest.filter(|&(metres, _)| f64::from(metres) <= DISTRICT_METRES);
        // A neighbouring town is no district of this one, unless the address says so.
        let nearest = nearest.map(|(_, it)| it).filter(|&it| !self.list[it].is_town).map(names);
        let district =
            suggested.filter(|it| **it != town).or(nearest).filter(|it| !it.overlap(&town));
        match district.cloned().unwrap_or_default() {
            district if town.is_empty() => [district, town],
            district => [town, district],
        }
    }

    /// The settlements as places. One that is part of a town has that as its own.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> {
        self.list.iter().map(|Settlement { place, is_town, .. }| {
            let town =
                self.town(place.at).filter(|_| !is_town).map(|it| &self.list[it].place.names);
            Place { areas: [town.cloned().unwrap_or_default(), Names::default()], ..place.clone() }
        })
    }
}
