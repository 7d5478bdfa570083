//! Keeps the few styles in use beside their rules, since every edge of a search needs them.

use cairnway_formats::Rule;
use cairnway_formats::table::{RuleRow, StyleRow};
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

const MAX_ENTRIES: usize = 1024;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Style {
    /// The complement of the id, so that an entry of zeros is empty.
    pub(super) tag: U32,
    pub(crate) row: StyleRow,
    pub(super) rules: [RuleRow; 2],
}

impl Style {
    /// What the profile pays from tail to head, or the other way, if it may pass.
    #[inline]
    pub(crate) fn rule(&self, forward: bool) -> Option<Rule> {
        let [ahead, back] = &self.rules;
        if forward { ahead.rule() } else { back.rule() }
    }
}

/// Direct-mapped. The builder numbers styles by frequency, so the common ones do not collide.
pub(super) struct StyleCache<'b>(pub(super) &'b mut [Style]);

impl<'b> StyleCache<'b> {
    /// Takes at most `bytes`, or one entry, from the front of `buffer`, and returns the rest.
    pub(super) fn new(buffer: &'b mut [u32], bytes: usize) -> Option<(Self, &'b mut [u32])> {
        let entries = 1 << (bytes / size_of::<Style>()).clamp(1, MAX_ENTRIES).ilog2();
        let (words, rest) = buffer.split_at_mut_checked(entries * size_of::<Style>() / 4)?;
        Some((Self(<[Style]>::mut_from_bytes(words.as_mut_bytes()).ok()?), rest))
    }

    pub(super) fn forget(&mut self) {
        self.0.fill(Style::default());
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.0)
    }
}
