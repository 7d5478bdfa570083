//! A table of bit-packed records, read in place. Its first page holds the [`Records`] head, and a
//! record never spans pages.

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::bits;
use crate::page::PageSize;

/// The most lanes in a record.
pub const MAX_LANES: usize = 32;

/// The head of a table.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Records {
    /// The shape of every record.
    pub layout: Layout,
    /// For each lane, the cost of one step. A cost is stored rounded down to whole steps, and
    /// capped at the highest value that its field holds.
    pub quanta: [U32; MAX_LANES],
}

/// The shape of a record: for each lane a label, a cost, and perhaps a second cost.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Layout {
    /// How many lanes it has.
    pub lanes: u8,
    /// The bits in a label.
    pub label_bits: u8,
    /// The bits in the first cost.
    pub to_bits: u8,
    /// The bits in the second cost. Zero means that the second cost equals the first.
    pub from_bits: u8,
}

/// One lane of one record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// A value whose meaning depends on the section, such as the junction's side of a separator.
    pub label: u32,
    /// The cost, in steps, from the junction to the lane's landmark or separator.
    pub to: u32,
    /// The cost, in steps, from the landmark or separator to the junction.
    pub from: u32,
}

impl Layout {
    #[inline]
    fn lane_bits(self) -> u32 {
        u32::from(self.label_bits) + u32::from(self.to_bits) + u32::from(self.from_bits)
    }

    #[inline]
    fn bits(self) -> u32 {
        (self.lane_bits() * u32::from(self.lanes)).max(1)
    }

    #[inline]
    fn per_page(self, size: PageSize) -> u32 {
        (size.payload_bits() / self.bits()).max(1)
    }

    /// The page of the section that holds record `row`, and the bit at which that starts.
    #[inline]
    pub fn locate(self, size: PageSize, row: u32) -> (u32, u32) {
        let rows = self.per_page(size);
        ((row / rows).wrapping_add(1), row % rows * self.bits())
    }

    /// Lane `lane` of the record that starts at bit `start` of `page`.
    #[inline(always)]
    pub fn entry(self, page: &[u8], start: u32, lane: u32) -> Entry {
        let [label_bits, to_bits, from_bits] =
            [self.label_bits, self.to_bits, self.from_bits].map(u32::from);
        let at = start.wrapping_add(lane.wrapping_mul(self.lane_bits()));
        let field = |skip: u32, width: u32| bits::read(page, at.wrapping_add(skip), width);
        let to = field(label_bits, to_bits);
        Entry {
            label: if label_bits == 0 { 0 } else { field(0, label_bits) },
            to,
            from: if from_bits == 0 { to } else { field(label_bits + to_bits, from_bits) },
        }
    }
}

#[cfg(feature = "alloc")]
impl Records {
    /// The payloads of a table of `rows` records, whose lanes `entry(row, lane)` gives.
    pub fn encode(
        &self,
        size: PageSize,
        rows: usize,
        entry: impl Fn(usize, usize) -> Entry,
    ) -> alloc::vec::Vec<alloc::vec::Vec<u8>> {
        let (layout, per_page) = (self.layout, self.layout.per_page(size) as usize);
        let page = |first: usize| {
            let mut page = bits::BitWriter::default();
            for row in first..rows.min(first + per_page) {
                for Entry { label, to, from } in (0..layout.lanes).map(|l| entry(row, l.into())) {
                    page.push(label, layout.label_bits.into());
                    page.push(to, layout.to_bits.into());
                    if layout.from_bits != 0 {
                        page.push(from, layout.from_bits.into());
                    }
                }
            }
            page.finish()
        };
        [self.as_bytes().to_vec()]
            .into_iter()
            .chain((0..rows).step_by(per_page).map(page))
            .collect()
    }
}
