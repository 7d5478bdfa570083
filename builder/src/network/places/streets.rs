//! Joins the ways of one name into streets, and gives each street its houses.

use std::collections::{BTreeMap, HashMap};

use cairnway_formats::places::fold::Letter;
use cairnway_formats::places::houses::split_number;
use cairnway_formats::places::legend::{ADDRESS, STREET};
use cairnway_formats::places::page::Class;
use cairnway_formats::places::{Bounds, Point};

use super::elements::StreetWay;
use super::entrances::{Entrance, grid_of};
use super::features::{Feature, house_numbers};
use super::kinds::USUAL_IMPORTANCE;
use super::place::{House, Names, Place, letters, most_frequent};
use super::plane::{Plane, between, bounds_of, metres, middle};
use super::towns::Towns;
use crate::network::sets::DisjointSets;
use crate::parallel;

/// Where no boundaries say otherwise, a street that spans more than this is cut between its towns.
const LONG_METRES: f64 = 6_000.0;
/// A shorter part of a street does not become a street of its own by lying in another town.
const SHORT_METRES: f64 = 300.0;
/// Parts of one name, town and district are one street if their middles are this close.
const GAP_METRES: f64 = 2_000.0;
/// One number that is mapped twice this close, as a building and as a shop in it, is one house.
const SAME_HOUSE_METRES: f64 = 60.0;

struct Streets<'a> {
    ways: &'a [StreetWay],
    /// For each way, its addresses with their entrances.
    addresses: Vec<Vec<(&'a Feature, Point)>>,
    towns: &'a Towns,
}

/// The streets. An address whose street is not on the map makes a street of its own, so that it can
/// still be found.
pub(super) fn join(
    mut ways: Vec<StreetWay>,
    features: &[Feature],
    entrances: &[Option<Entrance>],
    towns: &Towns,
) -> Vec<Place> {
    let mut addresses = vec![Vec::new(); ways.len()];
    for (feature, entrance) in features.iter().zip(entrances) {
        match (entrance, feature.address.number.as_ref().and(feature.address.street.as_ref())) {
            (_, None) => {}
            (Some(entrance), _) => addresses[entrance.way].push((feature, entrance.at)),
            (None, Some(street)) => {
                let (points, names) = (vec![(feature.at, false)], Names::new([&**street]));
                ways.push(StreetWay { points, names, local: street.clone(), is_path: true });
                addresses.push(vec![(feature, feature.at)]);
            }
        }
    }
    let mut named: HashMap<Vec<Letter>, Vec<usize>> = HashMap::new();
    for (index, way) in ways.iter().enumerate().filter(|(_, way)| !way.names.is_empty()) {
        named.entry(letters(&way.local)).or_default().push(index);
    }
    let groups: Vec<Vec<usize>> = named.into_values().collect();
    let streets = Streets { ways: &ways, addresses, towns };
    parallel::map(&groups, |group| streets.of_one_name(group)).into_iter().flatten().collect()
}

impl Streets<'_> {
    fn of_one_name(&self, group: &[usize]) -> Vec<Place> {
        let mut by_areas: BTreeMap<[Names; 2], Vec<(Point, Vec<usize>)>> = BTreeMap::new();
        for part in self.clusters(group).into_iter().flat_map(|cluster| self.cut(cluster)) {
            let at = self.position(&part);
            let streets = by_areas.entry(self.areas(&part, at)).or_default();
            match streets.iter_mut().rev().take(16).find(|it| metres(it.0, at) <= GAP_METRES) {
                Some((_, ways)) => ways.extend(part),
                None => streets.push((at, part)),
            }
        }
        let mut places = Vec::new();
        for (areas, streets) in by_areas {
            places.extend(streets.iter().map(|(_, ways)| self.place(ways, areas.clone())));
        }
        places
    }

    /// The sets of ways that touch, or lie within a few hundred metres of each other.
    fn clusters(&self, group: &[usize]) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(group.len());
        for mut near in grid_of(self.ways, group).neighbourhoods() {
            let Some(first) = near.next() else { continue };
            near.for_each(|other| sets.join(first, other));
        }
        let mut clusters: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (root, &way) in sets.roots().into_iter().zip(group) {
            clusters.entry(root).or_default().push(way);
        }
        clusters.into_values().collect()
    }

    /// Cuts a road that runs through several towns, in each of which its houses may count from 1.
    fn cut(&self, cluster: Vec<usize>) -> Vec<Vec<usize>> {
        let bounds = self.bounds(&cluster);
        let is_long = metres(bounds.low, bounds.high) > LONG_METRES;
        let mut by_town: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for way in cluster {
            let at = self.position(&[way]);
            let town = if is_long { self.towns.town(at) } else { self.towns.enclosing(at) };
            by_town.entry(town).or_default().push(way);
        }
        let span = |part: &Vec<usize>| metres(self.bounds(part).low, self.bounds(part).high);
        let (mut parts, short): (Vec<_>, Vec<_>) =
            by_town.into_values().partition(|part| span(part) >= SHORT_METRES);
        for part in short {
            let plane = Plane::at(self.position(&part));
            let gap = |other: &&mut Vec<usize>| {
                self.points(other).map(|it| plane.metres(it) as u32).min()
            };
            match parts.iter_mut().min_by_key(gap) {
                Some(nearest) => nearest.extend(part),
                None => parts.push(part),
            }
        }
        parts
    }

    fn points(&self, ways: &[usize]) -> impl Iterator<Item = Point> {
        ways.iter().flat_map(|&way| &self.ways[way].points).map(|point| point.0)
    }

    fn bounds(&self, ways: &[usize]) -> Bounds {
        bounds_of(self.points(ways)).expect("a way has a point")
    }

    /// A point of the street near its middle. It lies between two nodes, so that it is on no other
    /// street, and on a part for cars if there is one.
    fn position(&self, ways: &[usize]) -> Point {
        let plane = Plane::at(middle(self.bounds(ways)));
        let points = ways.iter().map(|&way| &self.ways[way]).flat_map(|way| {
            let middles = way
                .points
                .array_windows()
                .map(|[a, b]| (way.is_path.into(), between(a.0, b.0, 0.5)));
            middles.chain([(2u8, way.points[0].0)])
        });
        let best = points.min_by_key(|&(rank, at)| (rank, plane.metres(at) as u32, at));
        best.expect("a street has a way").1
    }

    fn addresses(&self, ways: &[usize]) -> impl Iterator<Item = &(&Feature, Point)> {
        ways.iter().flat_map(|&way| &self.addresses[way])
    }

    fn areas(&self, ways: &[usize], at: Point) -> [Names; 2] {
        let city =
            most_frequent(self.addresses(ways).filter_map(|it| it.0.address.city.as_deref()));
        self.towns.areas(at, city)
    }

    fn place(&self, ways: &[usize], areas: [Names; 2]) -> Place {
        let own = || ways.iter().map(|&way| &self.ways[way]);
        let is_translated = |way: &&StreetWay| letters(way.names.shown()) != letters(&way.local);
        let shown = most_frequent(own().filter(is_translated).map(|way| way.names.shown()));
        let mapped = own().filter(|way| way.points.len() > 1);
        let shown = shown.or_else(|| most_frequent(mapped.map(|way| way.names.shown())));
        let spellings = self.addresses(ways).filter_map(|it| it.0.address.street.as_deref());
        let mut others: Vec<&str> =
            own().flat_map(|way| way.names.iter()).chain(spellings).collect();
        others.sort_unstable();
        others.dedup();
        let names = Names::new(shown.into_iter().chain(others));

        let houses = self.houses(ways);
        let kinds: &[u8] = if houses.is_empty() { &[STREET] } else { &[STREET, ADDRESS] };
        // A house is stored to within a step or two.
        let reach = houses.iter().flat_map(|house| [[-2; 2], [2; 2]].map(|by| house.at.plus(by)));
        let bounds = bounds_of(self.points(ways).chain(reach)).expect("a way has a point");
        let place =
            Place::new(self.position(ways), names, Class::new(kinds, USUAL_IMPORTANCE), areas);
        Place { bounds, houses, ..place }
    }

    /// The houses of a street, one side after the other, since neighbours take the fewest bits.
    fn houses(&self, ways: &[usize]) -> Vec<House> {
        let mut all = Vec::new();
        for &(feature, entrance) in self.addresses(ways) {
            let Feature { at, address, is_area, .. } = feature;
            for (number, is_implied) in house_numbers(address.number.as_deref().unwrap_or_default())
            {
                let (value, rest) = split_number(&number);
                let order = (
                    value.is_none(),
                    value.map(|it| (it % 2, it)),
                    rest.to_lowercase().replace(' ', ""),
                );
                let house = House { number: number.into(), at: *at, entrance };
                all.push((order, is_implied || address.is_interpolated, *is_area, house));
            }
        }
        all.sort_unstable();
        let mut houses: Vec<House> = Vec::new();
        for alike in all.chunk_by(|a, b| a.0 == b.0) {
            let first = houses.len();
            for (_, is_implied, _, house) in alike {
                let is_same =
                    |other: &House| *is_implied || metres(other.at, house.at) < SAME_HOUSE_METRES;
                if !houses[first..].iter().rev().take(16).any(is_same) {
                    houses.push(house.clone());
                }
            }
        }
        houses
    }
}
