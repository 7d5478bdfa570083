//! Finds the signs of a road tile.

use cairnway_formats::bits::BitSource;
use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::road_tile::TileId;
use cairnway_formats::signs::{self, Record};

use crate::error::{Error, Result};
use crate::map::Map;
use crate::pages::Stream;
use crate::router::Router;
use crate::storage::Storage;

impl<S: Storage> Router<'_, S> {
    /// Whether the map has any speed limits, signposts or lanes. It has none if its input had none,
    /// or if it was built by a release that stored none.
    pub fn has_signs(&mut self) -> Result<bool> {
        Records::default().exist(&mut self.map)
    }
}

/// Keeps what has been looked up, so that a call which is repeated after a late read does not go
/// back to the pages of an earlier look-up.
#[derive(Clone, Copy, Default)]
pub(super) struct Records {
    /// The stream and the texts. A section that the image lacks has no pages.
    stream: Option<Extent>,
    texts: Option<Extent>,
    /// The last tile, and the address of its record.
    last: Option<(TileId, u32)>,
}

/// The section of `kind`, which is looked up only if `known` is empty.
fn section<S: Storage>(
    known: &mut Option<Extent>,
    map: &mut Map<'_, S>,
    kind: SectionKind,
) -> Result<Extent> {
    match *known {
        Some(extent) => Ok(extent),
        None => Ok(*known.insert(map.optional_section(kind)?.unwrap_or_default())),
    }
}

impl Records {
    /// Whether the image has signs.
    pub(super) fn exist<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<bool> {
        let stream = section(&mut self.stream, map, SectionKind::Signs)?;
        // The directory's page is cached now, and may not be when a signpost is found.
        section(&mut self.texts, map, SectionKind::SignTexts)?;
        Ok(stream.pages > 0)
    }

    /// The section with the words of the signposts, once [`exist`](Self::exist) has been called.
    pub(super) fn texts(&self) -> Extent {
        self.texts.unwrap_or_default()
    }

    /// The record of `tile`, if it has any signs. The image must have signs.
    pub(super) fn of<'m, 'b, S: Storage>(
        &mut self,
        map: &'m mut Map<'b, S>,
        tile: TileId,
    ) -> Result<Option<Record<Stream<'m, 'b, S>>>> {
        let (stream, size) = (self.stream.unwrap_or_default(), map.pages.size());
        let address = match self.last {
            Some((last, address)) if last == tile => address,
            _ if tile.0 >= stream.rows => return Err(Error::CorruptMap),
            _ => {
                let place = signs::address_place(tile.0, size);
                map.pages.stream(stream, place.page).bits(place.bit, u32::BITS)?
            }
        };
        self.last = Some((tile, address));
        let place = signs::place_of(address, size);
        Ok((address != 0).then(|| Record::new(map.pages.stream(stream, place.page), place.bit)))
    }
}
