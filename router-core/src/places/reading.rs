//! Reads the texts of a place page, and the houses of a street.

use cairnway_formats::places::Point;
use cairnway_formats::places::fold::Folded;
use cairnway_formats::places::houses::{House, Run};
use cairnway_formats::places::legend::{self, MAX_TEXT, SYMBOLS, Symbols, Text};
use cairnway_formats::places::page::Record;

use super::hits::HouseId;
use super::index::Places;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// Decompresses texts. It has its own copy of the symbols, since only one page can be borrowed at a
/// time.
pub(super) struct Texts {
    symbols: Symbols,
    text: Text,
}

impl Texts {
    /// It is filled by [`load`](Self::load), so that no second copy is ever on the stack.
    pub(super) const EMPTY: Self =
        Self { symbols: Symbols([[0; 2]; SYMBOLS]), text: [0; MAX_TEXT] };

    pub(super) fn load<S: Storage>(&mut self, map: &mut Map<'_, S>, places: &Places) -> Result<()> {
        map.pages.get(places.legend, 0).map(|page| self.symbols.read(page))
    }

    pub(super) fn expand(&mut self, codes: &[u8]) -> Result<&[u8]> {
        self.symbols.expand(codes, &mut self.text).ok_or(Error::CorruptMap)
    }

    /// The first of the names that `codes` stand for.
    pub(super) fn shown(&mut self, codes: &[u8]) -> Result<&[u8]> {
        Ok(self.expand(codes)?.split(|&byte| byte == legend::SEPARATOR).next().unwrap_or_default())
    }

    /// The names of `place`, with the one to show first.
    pub(super) fn names(&mut self, place: &Record<'_>) -> Result<impl Iterator<Item = &[u8]>> {
        Ok(self.expand(place.text)?.split(|&byte| byte == legend::SEPARATOR))
    }
}

/// The words of a place's town and district. Neighbours share them, so they are folded once for many.
#[derive(Default)]
pub(super) struct Areas<'p> {
    codes: [&'p [u8]; 2],
    folded: Folded,
}

impl<'p> Areas<'p> {
    pub(super) fn of(&mut self, place: &Record<'p>, texts: &mut Texts) -> Result<&Folded> {
        if self.codes != place.areas {
            self.folded.set(&[]);
            for area in place.areas {
                self.folded.append(texts.expand(area)?);
            }
            self.codes = place.areas;
        }
        Ok(&self.folded)
    }
}

/// A cursor on the runs of one street's houses.
#[derive(Clone, Copy)]
pub(super) struct Houses {
    /// The byte of the section at which the next run starts.
    pub(super) start: u32,
    pub(super) street: Point,
}

impl Houses {
    /// The cursor for `place`, if that is a street with houses.
    pub(super) fn of(place: &Record<'_>) -> Option<Self> {
        (!place.houses.is_empty()).then_some(Self { start: place.houses.start, street: place.at })
    }

    /// Shows each house of the next run to `visit`, and returns whether another run follows.
    pub(super) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        places: &Places,
        visit: &mut dyn FnMut(HouseId, &House),
    ) -> Result<bool> {
        let payload = (map.pages.size().payload() as u32).max(1);
        let (page, byte) = (self.start / payload, self.start % payload);
        let bytes = map.pages.get(places.houses, page)?.get(byte as usize..).unwrap_or_default();
        let mut run = Run::new(bytes, self.street);
        for index in 0..=u16::MAX {
            let Some(house) = run.next_house().ok_or(Error::CorruptMap)? else { break };
            visit((self.start, index), &house);
        }
        self.start = (self.start - byte).checked_add(payload).ok_or(Error::CorruptMap)?;
        Ok(!run.is_last())
    }
}
