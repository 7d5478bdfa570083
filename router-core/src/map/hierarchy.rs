//! Reads the vertices of the contraction hierarchy from the search tiles.

use cairnway_formats::search_tile::{self, Arcs, Radius, VertexId};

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
    pub(crate) fn radius_and_potentials(&mut self, vertex: VertexId) -> Result<(Radius, &[u8])> {
        let lanes = self.lanes();
        let page = self.pages.get(self.sections.search, vertex.tile())?;
        search_tile::radius_and_potentials(page, vertex, lanes).ok_or(Error::CorruptMap)
    }
}
