//! Keeps the chunks that were decoded last, within a fixed amount of memory.

use std::collections::HashMap;
use std::rc::Rc;

use super::layout::{Encoding, Raster};
use super::{geotiff, hgt};
use crate::Result;

/// Enough for six tiles at 1", which is what the roads along a tile's edge can need.
const MAX_POSTS: usize = 80 << 20;

const MAX_OPEN_FILES: usize = 4;

/// The index of a raster, and that of one of its chunks.
type Key = (usize, u32);

pub(super) struct Cache<'a> {
    rasters: &'a [Raster],
    /// Each chunk's posts, and when it was last used.
    chunks: HashMap<Key, (Rc<Vec<f32>>, u64)>,
    posts: usize,
    clock: u64,
    last: Option<(Key, Rc<Vec<f32>>)>,
    readers: Vec<(usize, geotiff::Reader)>,
}

impl<'a> Cache<'a> {
    pub fn new(rasters: &'a [Raster]) -> Self {
        Self {
            rasters,
            chunks: HashMap::new(),
            posts: 0,
            clock: 0,
            last: None,
            readers: Vec::new(),
        }
    }

    /// The height of a post of raster number `index`. It is NaN for a void.
    pub fn post(&mut self, index: usize, [column, row]: [u32; 2]) -> Result<f32> {
        let Raster { size, chunk: [width, height], .. } = self.rasters[index];
        let key = (index, row / height * size[0].div_ceil(width) + column / width);
        let stride = width.min(size[0] - column / width * width);
        let place = (row % height * stride + column % width) as usize;
        let posts = match &self.last {
            Some((last, posts)) if *last == key => posts,
            _ => {
                let posts = self.chunk(key)?;
                &self.last.insert((key, posts)).1
            }
        };
        Ok(posts.get(place).copied().unwrap_or(f32::NAN))
    }

    fn chunk(&mut self, key: Key) -> Result<Rc<Vec<f32>>> {
        self.clock += 1;
        if let Some((posts, used)) = self.chunks.get_mut(&key) {
            *used = self.clock;
            return Ok(posts.clone());
        }
        let posts = Rc::new(self.decode(key)?);
        self.posts += posts.len();
        if self.posts > MAX_POSTS {
            self.evict();
        }
        self.chunks.insert(key, (posts.clone(), self.clock));
        Ok(posts)
    }

    /// Drops the chunks that were used longest ago. It makes room to spare, so that a raster of many
    /// small chunks does not have them sorted for each new one.
    fn evict(&mut self) {
        let mut ages: Vec<_> = self.chunks.iter().map(|(&key, &(_, used))| (used, key)).collect();
        ages.sort_unstable();
        for (_, key) in ages {
            if self.posts > MAX_POSTS / 20 * 19 {
                self.posts -= self.chunks.remove(&key).map_or(0, |(posts, _)| posts.len());
            }
        }
    }

    fn decode(&mut self, (index, chunk): Key) -> Result<Vec<f32>> {
        let raster = &self.rasters[index];
        if matches!(raster.encoding, Encoding::Hgt) {
            return hgt::decode(raster);
        }
        let mut reader = match self.readers.iter().position(|open| open.0 == index) {
            Some(place) => self.readers.remove(place).1,
            None => geotiff::Reader::open(&raster.source)?,
        };
        let posts = reader.decode(raster, chunk);
        self.readers.truncate(MAX_OPEN_FILES - 1);
        self.readers.insert(0, (index, reader));
        posts
    }
}
