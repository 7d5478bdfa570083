//! Finds a method's section, and reads its records.

use core::ops::Range;

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::methods::{Entry, Layout, Records};
use cairnway_formats::road_tile::ArmId;

use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

#[derive(Clone, Copy)]
pub(super) struct MethodTable {
    extent: Extent,
    pub(super) layout: Layout,
}

/// A record, read in place.
pub(super) struct Record<'a> {
    page: &'a [u8],
    start: u32,
    layout: Layout,
}

impl MethodTable {
    pub(super) fn open<S: Storage>(map: &mut Map<'_, S>, kind: SectionKind) -> Result<Self> {
        let extent = map.optional_section(kind)?.ok_or(Error::MissingData)?;
        Ok(Self { extent, layout: map.pages.row(Extent { rows: 1, ..extent }, 0)? })
    }

    pub(super) fn head<S: Storage>(&self, map: &mut Map<'_, S>) -> Result<Records> {
        map.pages.row(Extent { rows: 1, ..self.extent }, 0)
    }

    #[inline]
    pub(super) fn row<'a, S: Storage>(
        &self,
        map: &'a mut Map<'_, S>,
        row: u32,
    ) -> Result<Record<'a>> {
        if row >= self.extent.rows {
            return Err(Error::CorruptMap);
        }
        let (page, start) = self.layout.locate(map.pages.size(), row);
        Ok(Record { page: map.pages.get(self.extent, page)?, start, layout: self.layout })
    }

    /// The first lanes of as many of `rows` as lie on the page of the first.
    #[inline]
    pub(super) fn run<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        rows: Range<u32>,
    ) -> Result<impl Iterator<Item = Entry>> {
        let page_bits = map.pages.size().payload_bits();
        let Record { page, start, layout } = self.row(map, rows.start)?;
        let lane_bits = [layout.label_bits, layout.to_bits, layout.from_bits].map(u32::from);
        let bits = (lane_bits.iter().sum::<u32>() * u32::from(layout.lanes)).max(1);
        let count = (page_bits.saturating_sub(start) / bits).max(1).min(rows.len() as u32);
        Ok((0..count).map(move |index| layout.entry(page, start + index * bits, 0)))
    }

    /// The record of the junction that `arm` is at.
    #[inline]
    pub(super) fn at<'a, S: Storage>(
        &self,
        map: &'a mut Map<'_, S>,
        arm: ArmId,
    ) -> Result<Record<'a>> {
        let row = map.tile_of(arm)?.junction_row(arm);
        self.row(map, row)
    }
}

impl Record<'_> {
    #[inline(always)]
    pub(super) fn lane(&self, lane: u32) -> Entry {
        self.layout.entry(self.page, self.start, lane)
    }
}
