//! A cache of the styles in use, each with its rules. A search needs them for every edge.

use cairnway_formats::Rule;
use cairnway_formats::table::{RuleRow, StyleRow};
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

const MAX_ENTRIES: usize = 1024;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Style {
    /// The bitwise complement of the style's id, so that an entry of zeros is empty.
    pub(super) tag: U32,
    pub(crate) row: StyleRow,
    pub(super) rules: [RuleRow; 2],
}

impl Style {
    /// What the profile pays from tail to head if `forward`, and otherwise from head to tail.
    /// Returns `None` if it may not pass.
    #[inline]
    pub(crate) fn rule(&self, forward: bool) -> Option<Rule> {
        let [ahead, back] = &self.rules;
        if forward { ahead.rule() } else { back.rule() }
    }
}

/// A direct-mapped cache. The builder numbers styles by frequency, so the common ones do not
/// collide.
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
