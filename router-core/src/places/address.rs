//! "Where am I?": the nearest address or street, and its town.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::names::NameId;
use cairnway_formats::places::Point;
use cairnway_formats::places::fold::Folded;
use cairnway_formats::places::legend::{STREET, TOWN};
use cairnway_formats::places::page::Records;

use super::descent::{Descent, Next, least_distance};
use super::hits::{Hit, Hits};
use super::index::Places;
use super::reading::{Houses, Texts};
use crate::error::{Error, Result};
use crate::geo::{self, Metres, Plane};
use crate::map::{Edge, Line, Map, Near, Nearby};
use crate::router::Router;
use crate::snap::{SHARE_PLACES, nearest_on};
use crate::storage::Storage;

/// The radius within which a named road is looked for first, and the largest.
const FIRST_RADIUS: Metres = Metres(40);
const LAST_RADIUS: Metres = Metres(1000);

/// A house is the answer unless it is this much farther away than the nearest street. The distance
/// of a house on another street counts twice.
const STREET_HANDICAP: Metres = Metres(50);
/// A town is the answer only if no street is within the largest radius.
const TOWN_HANDICAP: Metres = Metres(LAST_RADIUS.0 + STREET_HANDICAP.0);

/// The nearest point of a road that has a name or a number.
#[derive(Clone, Copy)]
struct NamedRoad {
    name: NameId,
    at: Coordinate,
    units: u32,
}

#[derive(Clone, Copy)]
enum AddressStage {
    /// Looking for the road, within this radius in units.
    Roads(Nearby, u32),
    Naming,
    Descending,
    Reading(u32, Records),
    /// Reading the houses of the street just behind the cursor, with the weight of their distance.
    Houses(u32, Records, Houses, u32),
}

/// Finds what best says where a point is: a house close by, or else the nearest street within 1 km,
/// or else the nearest town.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct AddressSearch {
    places: Places,
    at: Coordinate,
    stage: AddressStage,
    road: Option<NamedRoad>,
    /// The hash of that road's name.
    road_name: u32,
    descent: Descent,
    hits: Hits,
}

fn hash(name: &[u8]) -> u32 {
    let mix = |hash: u32, &letter: &u16| (hash ^ u32::from(letter)).wrapping_mul(0x0100_0193);
    Folded::new(name).letters().iter().fold(0x811C_9DC5, mix)
}

impl AddressSearch {
    /// Begins to look round `at`. This reads nothing.
    pub fn new(places: &Places, at: Coordinate) -> Self {
        let stage = AddressStage::Roads(Nearby::default(), FIRST_RADIUS.units());
        let (road, road_name, descent) = Default::default();
        Self { places: *places, at, stage, road, road_name, descent, hits: Hits::new(1) }
    }

    /// Does at most `pieces` pieces of work, and at least one. It is ready when the result is final.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<()>> {
        for _ in 0..pieces.max(1) {
            let (map, at) = (self.places.map(router)?, self.at);
            self.stage = match self.stage {
                AddressStage::Roads(nearby, radius) => self.look_for_road(map, nearby, radius)?,
                AddressStage::Naming => self.name_road(router)?,
                AddressStage::Descending => {
                    match self.descent.next(
                        map,
                        &self.places,
                        self.hits.threshold(),
                        &|branch, _| {
                            let handicap =
                                if branch.may_have(STREET) { 0 } else { TOWN_HANDICAP.units() };
                            let units =
                                || least_distance(at, branch.bounds()).saturating_add(handicap);
                            let is_wanted = |units: &u32| {
                                branch.may_have(TOWN) || *units < TOWN_HANDICAP.units()
                            };
                            Some(units()).filter(is_wanted)
                        },
                    )? {
                        Next::Page(page, _) => AddressStage::Reading(page, Records::START),
                        Next::Node => AddressStage::Descending,
                        Next::End => return Ok(Poll::Ready(())),
                    }
                }
                AddressStage::Reading(page, records) => self.read(map, page, records)?,
                AddressStage::Houses(page, records, mut houses, weight) => {
                    let (hits, id) = (&mut self.hits, (page, records.slot - 1));
                    let goes_on = houses.run(map, &self.places, &mut |house_id, house| {
                        let units = geo::distance(at, house.at.coordinate());
                        let score = units.saturating_mul(weight);
                        if score < hits.threshold().min(TOWN_HANDICAP.units()) {
                            let house_id = Some(house_id);
                            hits.add(Hit {
                                house: house_id,
                                ..Hit::new(id, house.at, units, score)
                            });
                        }
                    })?;
                    match goes_on {
                        true => AddressStage::Houses(page, records, houses, weight),
                        false => AddressStage::Reading(page, records),
                    }
                }
            };
        }
        Ok(Poll::Pending)
    }

    /// The result. It is empty only if the map has no town, and no street or house nearby.
    pub fn hits(&self) -> &[Hit] {
        self.hits.wanted()
    }

    fn look_for_road<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        mut nearby: Nearby,
        radius: u32,
    ) -> Result<AddressStage> {
        let (plane, horizon) = (Plane::at(self.at), self.road.map_or(radius, |road| road.units));
        let near = match map.header.grid.around(self.at, horizon, plane.longitude(horizon)) {
            Some(area) => nearby.peek(map, &area, &plane)?,
            None => Near::End,
        };
        Ok(match near {
            Near::Edge(edge) => {
                self.consider_road(map, &edge, radius)?;
                nearby.pass();
                AddressStage::Roads(nearby, radius)
            }
            Near::EndOfTile => AddressStage::Roads(nearby, radius),
            Near::End if self.road.is_some() || radius >= LAST_RADIUS.units() => {
                AddressStage::Naming
            }
            Near::End => AddressStage::Roads(Nearby::default(), radius * 5),
        })
    }

    fn consider_road<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        radius: u32,
    ) -> Result<()> {
        let Some(name) = map.tile_of(edge.owned().arm)?.name(edge.slot) else { return Ok(()) };
        let (plane, mut line) = (Plane::at(self.at), Line::open(map, edge)?);
        while let Some([a, b]) = line.advance(map)? {
            let horizon = self.road.map_or(radius, |road| road.units);
            if let Some((units, share)) = nearest_on(plane.offset(a), plane.offset(b), horizon) {
                let at = geo::between(a, b, share, 1 << SHARE_PLACES);
                self.road = Some(NamedRoad { name, at, units });
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn name_road<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<AddressStage> {
        if let Some(road) = self.road {
            let name = router.name(road.name)?;
            let shown = Some(name.street()).filter(|street| !street.is_empty());
            self.road_name = hash(shown.unwrap_or(name.number()).as_bytes());
        }
        Ok(AddressStage::Descending)
    }

    /// Reads on in a page, as far as the next street whose houses may be the answer.
    #[inline(never)]
    fn read<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        number: u32,
        mut records: Records,
    ) -> Result<AddressStage> {
        let mut texts = Texts::EMPTY;
        texts.load(map, &self.places)?;
        let page = map.pages.get(self.places.pages, number)?;
        while let Some(place) = records.next(page).ok_or(Error::CorruptMap)? {
            let (id, units) = ((number, records.slot - 1), least_distance(self.at, place.bounds));
            if place.class.has(TOWN) {
                let score = units.saturating_add(TOWN_HANDICAP.units());
                self.hits.add(Hit::new(id, place.at, units, score));
            }
            if !place.class.has(STREET) || units >= self.hits.threshold().min(TOWN_HANDICAP.units())
            {
                continue;
            }
            let mut names = texts.names(&place)?;
            let road = self.road.filter(|_| names.any(|name| hash(name) == self.road_name));
            if let Some(road) = road {
                // Where a road runs through two towns, the one whose part of it is there wins.
                let outside = least_distance(road.at, place.bounds);
                let score = (road.units + STREET_HANDICAP.units()).saturating_add(outside);
                self.hits.add(Hit::new(id, Point::nearest(road.at), road.units, score));
            }
            if let Some(houses) = Houses::of(&place) {
                return Ok(AddressStage::Houses(
                    number,
                    records,
                    houses,
                    2 - u32::from(road.is_some()),
                ));
            }
        }
        Ok(AddressStage::Descending)
    }
}
