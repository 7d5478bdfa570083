//! All that a device shows of a place.

use cairnway_formats::Coordinate;
use cairnway_formats::places::page::Records;
use cairnway_formats::places::{MAX_AREA, MAX_NAME, MAX_NUMBER};

use super::hits::Hit;
use super::index::{Kind, Places};
use super::reading::{Houses, Texts};
use crate::error::{Error, Result};
use crate::router::Router;
use crate::storage::Storage;

/// A place with its names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Destination {
    /// What it is. A place that is of several kinds has its main one here.
    pub kind: Kind,
    /// Where it is.
    pub at: Coordinate,
    /// The point to route to. For an address this lies on the address's own street, even where
    /// another street is nearer to the house.
    pub entrance: Coordinate,
    name: heapless::Vec<u8, MAX_NAME, u8>,
    number: heapless::Vec<u8, MAX_NUMBER, u8>,
    areas: [heapless::Vec<u8, MAX_AREA, u8>; 2],
}

fn text(bytes: &[u8]) -> &str {
    core::str::from_utf8(bytes).unwrap_or_default()
}

impl Destination {
    /// Its name, or for an address that of its street. It is empty for a place that has none, as
    /// most taps and toilets have not.
    pub fn name(&self) -> &str {
        text(&self.name)
    }

    /// The house number of an address. It is empty for any other kind.
    pub fn number(&self) -> &str {
        text(&self.number)
    }

    /// The town or the village that it lies in. It is empty for a town, and where none is near.
    pub fn town(&self) -> &str {
        let [town, _] = &self.areas;
        text(town)
    }

    /// The suburb or the hamlet that it lies in, if any.
    pub fn district(&self) -> &str {
        let [_, district] = &self.areas;
        text(district)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Destination {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "Destination({=str}, {=str}, {=str})",
            self.name(),
            self.number(),
            self.town()
        );
    }
}

fn copy<const N: usize>(bytes: &[u8]) -> Result<heapless::Vec<u8, N, u8>> {
    heapless::Vec::from_slice(bytes).or(Err(Error::CorruptMap))
}

impl Places {
    /// Reads the names of a result. This takes two pages, or three for an address, which the search
    /// has usually left in the cache.
    pub fn describe<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        hit: &Hit,
    ) -> Result<Destination> {
        let (map, mut texts, mut records) = (self.map(router)?, Texts::EMPTY, Records::START);
        texts.load(map, self)?;
        let page = map.pages.get(self.pages, hit.page)?;
        let place = loop {
            let place = records.next(page).flatten().ok_or(Error::CorruptMap)?;
            if records.slot > hit.slot {
                break place;
            }
        };
        let ([kind, ..], [town, district]) = (place.class.kinds(), place.areas);
        let which = if hit.house.is_some() { hit.name } else { 0 };
        let name = copy(texts.names(&place)?.nth(which.into()).unwrap_or_default())?;
        let mut found = Destination {
            kind: Kind(kind),
            at: hit.at,
            entrance: if place.entrance == place.at { hit.at } else { place.entrance.coordinate() },
            name,
            number: heapless::Vec::new(),
            areas: [copy(texts.shown(town)?)?, copy(texts.shown(district)?)?],
        };
        if let Some(wanted @ (start, _)) = hit.house {
            Houses { start, street: place.at }.run(map, self, &mut |id, house| {
                if id == wanted {
                    found.number = copy(house.number.as_bytes()).unwrap_or_default();
                    (found.kind, found.entrance) = (Kind::ADDRESS, house.entrance.coordinate());
                }
            })?;
        }
        Ok(found)
    }
}
