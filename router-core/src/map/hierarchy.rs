//! Reads the vertices of the contraction hierarchy from the search tiles.

use cairnway_formats::search_tile::{self, Arcs, MAX_LANES, Radius, VertexId};

use super::Map;
use crate::error::{Error, Result};
use crate::storage::Storage;

impl<S: Storage> Map<'_, S> {
    #[inline]
    fn lanes(&self) -> usize {
        usize::from(self.profile.landmark_lanes) + usize::from(self.profile.separator_lanes)
    }

    #[inline]
    pub(crate) fn arcs(&mut self, vertex: VertexId) -> Result<Arcs<'_>> {
        let lanes = self.lanes();
        let page = self.pages.get(self.sections.search, vertex.tile())?;
        Arcs::parse(page, vertex, lanes).ok_or(Error::CorruptMap)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn radius_and_potentials(
        &mut self,
        vertex: VertexId,
    ) -> Result<(Radius, [u8; MAX_LANES])> {
        let lanes = self.lanes();
        Ok(search_tile::radius_and_potentials(
            self.pages.get(self.sections.search, vertex.tile())?,
            vertex,
            lanes,
        ))
    }
}
