//! Moves an open map to another buffer, without reading it again.

use crate::error::OpenError;
use crate::map::{Map, Settings};
use crate::router::Router;
use crate::storage::Storage;

impl<S: Storage> Router<'_, S> {
    /// Makes a router for the same map and profile in `buffer`, which is divided as `settings` say.
    /// It has no stored route. This reads nothing, and writes nothing unless it succeeds.
    ///
    /// The C API opens a map on memory that a working router can spare, and only then takes that
    /// router's buffer. This and the next two functions serve that, and are not part of the API.
    #[doc(hidden)]
    #[inline]
    pub fn move_to<'c>(
        self,
        buffer: &'c mut [u8],
        settings: &Settings<'_>,
    ) -> Result<Router<'c, S>, OpenError> {
        let (contents, reads) = (self.map.contents(), self.map.pages.reads);
        let (_, words, _) = bytemuck::pod_align_to_mut(buffer);
        let (mut map, words) =
            Map::lay_out(self.map.pages.storage, self.map.header, words, settings)
                .map_err(|(_, error)| error)?;
        map.forget();
        map.set_contents(contents);
        map.pages.reads = reads;
        Ok(Router::over(map, words))
    }

    /// The addresses at which the stored route starts and ends. The caches lie before it, and the
    /// search under way lies after it.
    #[doc(hidden)]
    pub fn route_addresses(&self) -> [usize; 2] {
        let start = self.words.as_ptr().addr();
        [start, start + self.route_words * size_of::<u32>()]
    }

    /// Ends any search under way, and keeps the stored route.
    #[doc(hidden)]
    pub fn end_search(&mut self) {
        self.search_generation = self.search_generation.wrapping_add(1);
    }
}
