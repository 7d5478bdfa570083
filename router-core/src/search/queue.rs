//! A multi-level bucket queue. Its lists are linked through the labels themselves, so it needs no
//! memory for its entries.
//!
//! The *cursor* is a key that no queued key is below. A key's level is the highest base-4 digit in
//! which it differs from the cursor, and its bucket in that level is the value of that digit. The
//! lowest bucket in use therefore holds the least key. Popping from a bucket above the lowest level
//! moves the cursor to that key and spreads the bucket over lower levels, and no other sorting is
//! needed. A key must never be below the last one popped, which the search loop ensures.

use bytemuck::{Pod, Zeroable};

use super::labels::{Labels, Link};

const DIGIT_BITS: u32 = 2;
const DIGITS: u32 = 1 << DIGIT_BITS;
const BUCKETS: usize = (u32::BITS / DIGIT_BITS * DIGITS) as usize;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Buckets {
    /// One bit for each bucket that is in use. The heads of the other buckets hold no valid data.
    in_use: [u32; 2],
    cursor: u32,
    heads: [Link; BUCKETS],
}

impl Buckets {
    pub(crate) fn clear(&mut self) {
        (self.in_use, self.cursor) = ([0; 2], 0);
    }

    #[inline]
    fn in_use(&self) -> u64 {
        bytemuck::must_cast(self.in_use)
    }

    #[inline]
    fn bucket_of(&self, key: u32) -> usize {
        let level = ((key ^ self.cursor) | 1).ilog2() / DIGIT_BITS;
        (level * DIGITS + (key >> (level * DIGIT_BITS)) % DIGITS) as usize
    }

    #[inline]
    fn head(&self, bucket: usize) -> Link {
        let in_use = self.in_use() >> (bucket % BUCKETS) & 1 == 1;
        self.heads.get(bucket).copied().filter(|_| in_use).unwrap_or(Link::NONE)
    }

    #[inline]
    fn set_head(&mut self, bucket: usize, link: Link) {
        if let Some(head) = self.heads.get_mut(bucket) {
            *head = link;
            let bit = u64::from(link != Link::NONE) << bucket;
            self.in_use = bytemuck::must_cast(self.in_use() & !(1 << bucket) | bit);
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn file(&mut self, labels: &mut Labels<'_>, link: Link, key: u32) {
        let bucket = self.bucket_of(key);
        labels.set_next(link, self.head(bucket));
        self.set_head(bucket, link);
    }

    /// Queues `link` with `key`. If it is queued already, it keeps the lower of its two keys.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn push(&mut self, labels: &mut Labels<'_>, link: Link, key: u32) {
        debug_assert!(key >= self.cursor, "a key below the cursor would be popped out of order");
        if labels.is_waiting(link) {
            let old = labels.label(link).key;
            labels.set_key(link, key.min(old));
            if key >= old || self.bucket_of(key) == self.bucket_of(old) {
                return;
            }
            self.unfile(labels, link, self.bucket_of(old));
        }
        labels.set_key(link, key);
        labels.set_waiting(link, true);
        self.file(labels, link, key);
    }

    fn unfile(&mut self, labels: &mut Labels<'_>, link: Link, bucket: usize) {
        let (mut before, after) = (self.head(bucket), labels.next(link));
        if before == link {
            return self.set_head(bucket, after);
        }
        while before != Link::NONE && labels.next(before) != link {
            before = labels.next(before);
        }
        labels.set_next(before, after);
    }

    /// Takes a label with the least key, unless that is `limit` or more.
    #[inline]
    pub(crate) fn pop_below(&mut self, labels: &mut Labels<'_>, limit: u32) -> Option<Link> {
        let bucket = self.in_use().trailing_zeros() as usize;
        let first = self.head(bucket).get()?;
        let (mut least, mut key) = (first, labels.label(first).key);
        if bucket < DIGITS as usize {
            // All the keys in a bucket of the lowest level are equal.
            self.set_head(bucket, labels.next(first));
        } else {
            let mut link = first;
            while let Some(next) = labels.next(link).get() {
                link = next;
                if labels.label(link).key < key {
                    (least, key) = (link, labels.label(link).key);
                }
            }
            self.cursor = key;
            self.set_head(bucket, Link::NONE);
            let mut rest = first;
            while let Some(link) = rest.get() {
                rest = labels.next(link);
                if link != least {
                    self.file(labels, link, labels.label(link).key);
                }
            }
        }
        debug_assert!(labels.is_waiting(least), "every label in a bucket is marked as waiting");
        labels.set_waiting(least, false);
        if key >= limit {
            // The limit never rises, so no label that is left will ever be wanted.
            self.in_use = [0; 2];
            return None;
        }
        Some(least)
    }
}
