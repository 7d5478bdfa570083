//! The overlay of the profile in use, as the image stores it.

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::overlay::index::{self, Entry, List};
use cairnway_formats::overlay::{DEGREE_BITS, Head, MAX_DEGREE, Region};
use cairnway_formats::road_tile::ArmId;

use crate::error::{Error, Result};
use crate::map::{Map, OverlayPaths};
use crate::storage::Storage;

/// The overlay, and the variant of it that a query uses.
#[derive(Clone, Copy)]
pub(in crate::detour) struct Overlay {
    pub(super) section: Extent,
    head: Head,
    variant: u8,
}

impl Overlay {
    /// The overlay for routes that avoid `kinds`, if the image has one. From then on `map` can
    /// unpack its arcs.
    pub(in crate::detour) fn open<S: Storage>(
        map: &mut Map<'_, S>,
        kinds: u8,
    ) -> Result<Option<Self>> {
        let Some(section) = map.optional_section(SectionKind::Overlay)? else { return Ok(None) };
        let paths = map.optional_section(SectionKind::OverlayPaths)?.ok_or(Error::CorruptMap)?;
        map.overlay_paths = Some(OverlayPaths::new(paths));
        let stream = &mut map.pages.stream(section, 0);
        Ok(Some(Self {
            section,
            head: Head::read(stream)?,
            variant: Head::variant(stream, kinds)?,
        }))
    }

    /// The kinds of road whose avoidance is in the stored weights.
    pub(in crate::detour) fn kinds(&self) -> u8 {
        self.head.kinds
    }

    pub(super) fn region<S: Storage>(&self, map: &mut Map<'_, S>, number: u32) -> Result<Region> {
        let region =
            self.head.region(&mut map.pages.stream(self.section, 0), number, self.variant)?;
        let is_valid = number < self.head.regions && (region.parent < number || number == 0);
        if is_valid { Ok(region) } else { Err(Error::CorruptMap) }
    }

    pub(super) fn look_up<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        list: List,
        arm: ArmId,
    ) -> Result<Option<Entry>> {
        let record = self.head.index(&mut map.pages.stream(self.section, 0), arm.tile().0)?;
        let stream = &mut map.pages.stream(self.section, record.place().page);
        index::find(stream, (record, self.head.region_bits()), list, arm)
    }

    /// The leaf of the edge at `arm`, as its region above its number there. An edge that no arc of
    /// the overlay runs along may give any leaf, or none.
    pub(in crate::detour) fn leaf<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        arm: ArmId,
    ) -> Result<Option<u32>> {
        let edge = map.edge(arm)?.owned();
        let mut is_boundary = |arm: ArmId| -> Result<bool> {
            let junction = map.junction(arm)?;
            Ok(map.link(junction, junction.arm(junction.arms - 1))?.is_some())
        };
        let arm =
            if is_boundary(edge.arm)? && !is_boundary(edge.twin)? { edge.twin } else { edge.arm };
        let entry = self.look_up(map, List::Leaves, arm)?;
        Ok(entry.map(|entry| entry.region << DEGREE_BITS | entry.number & MAX_DEGREE))
    }
}
