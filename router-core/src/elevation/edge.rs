//! Reads the heights along one edge of the map.

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::heights::{DECIMETRES, HeightRow, Samples};
use cairnway_formats::road_tile::ArmId;

use super::sample::Sample;
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::place::Fraction;
use crate::storage::Storage;

/// Returns what `slot` holds, after filling it by `read` if it is empty. A read that fails thus
/// never makes a repeated call go back to the pages of an earlier one.
fn remembered<T: Copy>(slot: &mut Option<T>, read: impl FnOnce() -> Result<T>) -> Result<T> {
    match *slot {
        Some(value) => Ok(value),
        None => Ok(*slot.insert(read()?)),
    }
}

/// Where the image's heights are, once that has been looked up.
#[derive(Clone, Copy, Default)]
pub(super) struct HeightSections {
    index: Option<Option<Extent>>,
    stream: Option<Option<Extent>>,
}

impl HeightSections {
    /// The index and the stream, unless the image has no heights.
    pub(super) fn get<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<Option<[Extent; 2]>> {
        let index = remembered(&mut self.index, || map.optional_section(SectionKind::HeightIndex))?;
        let Some(index) = index else { return Ok(None) };
        let stream = remembered(&mut self.stream, || map.optional_section(SectionKind::Heights))?;
        Ok(Some([index, stream.ok_or(Error::CorruptMap)?]))
    }
}

/// What has been read of the junction at one end of an edge.
#[derive(Clone, Copy, Default)]
struct End {
    slot: Option<u32>,
    row: Option<HeightRow>,
    height: Option<Option<i32>>,
}

impl End {
    fn read<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        [index, stream]: [Extent; 2],
        arm: ArmId,
    ) -> Result<(HeightRow, Option<i32>)> {
        let slot = remembered(&mut self.slot, || Ok(map.tile_of(arm)?.junction_slot(arm)))?;
        let row = remembered(&mut self.row, || map.pages.row(index, arm.tile().0))?;
        let height = || row.junction(&mut map.pages.stream(stream, row.page()), slot);
        Ok((row, remembered(&mut self.height, height)?))
    }
}

/// Opens the heights of the edge that leaves by an arm, and keeps what it has read so far.
#[derive(Clone, Copy)]
pub(super) struct EdgeReader {
    arm: ArmId,
    edge: Option<Edge>,
    tail: End,
    head: End,
    samples: Option<Samples>,
}

impl EdgeReader {
    pub(super) fn new(arm: ArmId) -> Self {
        Self { arm, edge: None, tail: End::default(), head: End::default(), samples: None }
    }

    pub(super) fn open<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        sections: [Extent; 2],
    ) -> Result<EdgeHeights> {
        let edge = remembered(&mut self.edge, || map.edge(self.arm))?;
        let (owned, [_, stream]) = (edge.owned(), sections);
        let (_, head) = self.head.read(map, sections, owned.twin)?;
        let (row, tail) = self.tail.read(map, sections, owned.arm)?;
        let samples = remembered(&mut self.samples, || {
            row.samples(&mut map.pages.stream(stream, row.page()), edge.slot.number())
        })?;
        let Edge { forward, length, .. } = edge;
        Ok(EdgeHeights { stream, page: row.page(), ends: [tail, head], samples, forward, length })
    }
}

/// The heights along an edge, seen in the direction of travel.
#[derive(Clone, Copy)]
pub(super) struct EdgeHeights {
    stream: Extent,
    page: u32,
    ends: [Option<i32>; 2],
    samples: Samples,
    forward: bool,
    pub(super) length: u32,
}

impl EdgeHeights {
    /// The height at `along`, in decimetres.
    pub(super) fn at<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        along: Fraction,
    ) -> Result<Option<i32>> {
        // Working from the tail gives the same height in both directions.
        let along = along.facing(self.forward);
        let part = self.part_at(along);
        let mut stream = map.pages.stream(self.stream, self.page);
        let mut point = |index: u32| {
            let height = self.samples.height(&mut stream, self.ends, index)?;
            Ok(Sample::new(self.boundary(index).parts(), height.map(|units| units * DECIMETRES)))
        };
        let before: Result<Sample> = point(part);
        Ok(before?.height_towards(point(part + 1)?, along.parts()))
    }

    /// The first sample or end of the edge that lies beyond `along`.
    pub(super) fn next_after(&self, along: Fraction) -> Fraction {
        if self.forward {
            return self.boundary(self.part_at(along) + 1);
        }
        let just_beyond = Fraction::new(along.reversed().parts().saturating_sub(1));
        self.boundary(self.part_at(just_beyond)).reversed()
    }

    /// How far from the tail part number `index` starts.
    fn boundary(&self, index: u32) -> Fraction {
        let parts = self.samples.parts();
        let step = Fraction::END.parts() / parts.max(1);
        if index >= parts { Fraction::END } else { Fraction::new(index * step) }
    }

    /// The part that has the point `along` from the tail.
    fn part_at(&self, along: Fraction) -> u32 {
        let index = along.parts() / self.boundary(1).parts().max(1);
        index.min(self.samples.parts() - 1)
    }
}
