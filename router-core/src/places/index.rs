//! Where an image keeps its places, and which kinds of place it has.

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::page::BuildId;
use cairnway_formats::places::legend::{self, Row, SYMBOL_ROWS};

use crate::error::{Error, Result};
use crate::map::Map;
use crate::router::Router;
use crate::storage::Storage;

/// A kind of place. Every map has the four that are named here. The others, such as `water` and
/// `fuel`, come from the builder's table, so look them up with [`Places::kind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Kind(pub u8);

impl Kind {
    /// A city, a town, a village, or a part of one.
    pub const TOWN: Self = Self(legend::TOWN);
    /// A street, or a road that has only a number.
    pub const STREET: Self = Self(legend::STREET);
    /// A house number on a street.
    pub const ADDRESS: Self = Self(legend::ADDRESS);
    /// A postcode.
    pub const POSTCODE: Self = Self(legend::POSTCODE);
}

/// The name of a kind, such as `bike-shop`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct KindName(Row);

impl KindName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    /// The name as bytes, which are ASCII.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.split(|&byte| byte == 0).next().unwrap_or_default()
    }
}

/// The places of one map. It borrows nothing, and serves every profile.
#[derive(Clone, Copy)]
pub struct Places {
    build: BuildId,
    pub(super) legend: Extent,
    pub(super) pages: Extent,
    pub(super) tree: Extent,
    pub(super) words: Extent,
    pub(super) houses: Extent,
}

impl Places {
    /// Finds the places in the router's map. It fails with [`Error::MissingData`] if the image has
    /// none, as a compact one has not.
    pub fn open<S: Storage>(router: &mut Router<'_, S>) -> Result<Self> {
        let build = router.map.header.build();
        let mut section = |kind| router.map.optional_section(kind)?.ok_or(Error::MissingData);
        Ok(Self {
            build,
            legend: section(SectionKind::PlaceLegend)?,
            pages: section(SectionKind::Places)?,
            tree: section(SectionKind::PlaceTree)?,
            words: section(SectionKind::PlaceWords)?,
            houses: section(SectionKind::Houses)?,
        })
    }

    /// How many kinds the map has. They are numbered from zero.
    pub fn kind_count(&self) -> u8 {
        self.legend.rows.saturating_sub(SYMBOL_ROWS).min(legend::MAX_KINDS as u32) as u8
    }

    /// The name of `kind`, or `None` if the map has no such kind.
    pub fn kind_name<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        kind: Kind,
    ) -> Result<Option<KindName>> {
        let map = self.map(router)?;
        let row = (kind.0 < self.kind_count()).then(|| SYMBOL_ROWS + u32::from(kind.0));
        row.map(|row| map.pages.row(self.legend, row).map(KindName)).transpose()
    }

    /// The kind of this name, if the map has it. Case, spaces and hyphens do not matter.
    pub fn kind<S: Storage>(&self, router: &mut Router<'_, S>, name: &str) -> Result<Option<Kind>> {
        fn letters(text: &[u8]) -> impl Iterator<Item = u8> {
            text.iter().filter(|byte| !b" -_".contains(byte)).map(u8::to_ascii_lowercase)
        }
        for kind in (0..self.kind_count()).map(Kind) {
            let own = self.kind_name(router, kind)?;
            if own.is_some_and(|own| letters(own.as_bytes()).eq(letters(name.as_bytes()))) {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    /// The router's map. Fails with [`Error::Stale`] if that is no longer the one with these places.
    pub(super) fn map<'r, 'b, S>(
        &self,
        router: &'r mut Router<'b, S>,
    ) -> Result<&'r mut Map<'b, S>> {
        if router.map.header.build() == self.build {
            Ok(&mut router.map)
        } else {
            Err(Error::Stale)
        }
    }
}
