//! The edges of the routes so far, in a Bloom filter.
//!
//! The filter may take an edge for covered that is not, but never the other way round. So the
//! length that a route shares can only be overestimated.
//!
//! A route across a country has more edges than the filter has bits. Half of the filter therefore
//! holds groups of edges with neighbouring ids, which lie close together on the ground. A long
//! route touches few enough groups to leave most of that half clear.

use crate::error::Result;
use crate::map::{Edge, Map};
use crate::storage::Storage;

/// The ids of the arms in one group differ only in this many of their lowest bits.
const GROUP_BITS: u32 = 8;

/// What stands for an edge in the filter. It is the same for both directions, and for any copy.
#[derive(Clone, Copy)]
pub(super) struct EdgeKey(u32);

impl EdgeKey {
    pub(super) fn of<S: Storage>(map: &mut Map<'_, S>, edge: Edge) -> Result<Self> {
        Ok(Self(map.original(edge)?.owned().arm.0))
    }

    /// The word and the mask of each of its bits, in a filter of so many `words`.
    fn bits(self, words: usize) -> [(usize, u32); 3] {
        let half = words / 2;
        [(self.0, 0), (!self.0, 0), (self.0 >> GROUP_BITS, half)].map(|(key, first)| {
            let hash = scramble(key);
            (first + reduce(hash, half), 1 << (hash % u32::BITS))
        })
    }

    pub(super) fn is_in(self, filter: &[u32]) -> bool {
        let is_set = |(word, mask)| filter.get(word).is_none_or(|word: &u32| word & mask != 0);
        self.bits(filter.len()).into_iter().all(is_set)
    }

    pub(super) fn add_to(self, filter: &mut [u32]) {
        for (word, mask) in self.bits(filter.len()) {
            if let Some(word) = filter.get_mut(word) {
                *word |= mask;
            }
        }
    }
}

/// A hash in which every bit depends on all of `key`.
pub(super) fn scramble(key: u32) -> u32 {
    let mixed = key.wrapping_add(1).wrapping_mul(0x9E37_79B1);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B);
    mixed ^ mixed >> 13
}

/// Maps `hash` to a number below `count`, without a division.
pub(super) fn reduce(hash: u32, count: usize) -> usize {
    ((u64::from(hash) * count as u64) >> u32::BITS) as usize
}
