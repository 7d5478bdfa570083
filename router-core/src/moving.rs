//! Opens a map in one piece of memory, and makes its router in another.
//!
//! The C API opens a map in memory that a working router can spare, and only then takes that
//! router's buffer. Everything here serves that, and is not part of the API.

use crate::error::OpenError;
use crate::map::{Contents, Map, Settings};
use crate::router::Router;
use crate::storage::Storage;

/// What opening a map has found out, and how many pages that took.
#[doc(hidden)]
pub struct Examined(Contents, u32);

impl<'b, S: Storage> Router<'b, S> {
    /// Does all the reading of [`open_with`](Self::open_with), with a cache of one page in `scratch`.
    #[doc(hidden)]
    #[inline(never)]
    pub fn examine(
        storage: S,
        scratch: &mut [u8],
        settings: &Settings<'_>,
    ) -> Result<Examined, OpenError> {
        let (_, words, _) = bytemuck::pod_align_to_mut(scratch);
        let (map, _) = Map::open(storage, words, &Settings { cache_bytes: Some(0), ..*settings })?;
        Ok(Examined(map.contents(), map.pages.reads))
    }

    /// Makes the router for a map that has been examined. This reads nothing, and writes nothing
    /// unless it succeeds.
    #[doc(hidden)]
    #[inline(always)]
    pub fn on_examined(
        storage: S,
        buffer: &'b mut [u8],
        settings: &Settings<'_>,
        &Examined(contents, reads): &Examined,
    ) -> Result<Self, OpenError> {
        let (_, words, _) = bytemuck::pod_align_to_mut(buffer);
        let (mut map, words) =
            Map::lay_out(storage, contents.0, words, settings).map_err(|(_, error)| error)?;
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
