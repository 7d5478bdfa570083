//! The commit record, which says which of a device's two maps is current.
//!
//! The record is one sector, and is stored twice. The copies are rewritten one after the other, so
//! a power cut leaves at least one of them intact. If both are intact, the newer one counts.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::page::{self, BuildId, SECTOR};

/// The first bytes of each copy.
pub const MAGIC: [u8; 8] = *b"CWCOMMIT";

/// The layout that this release reads and writes.
pub const VERSION: u16 = 1;

/// The smallest block of a raw layout. It is the size of the largest page, so that no page lies
/// across two blocks.
pub const MIN_BLOCK: u32 = 4096;
/// The largest block of a raw layout.
pub const MAX_BLOCK: u32 = 64 << 20;

/// In a folder, the file that has the two copies, one sector each.
pub const RECORD_FILE: &str = "maps.rec";

/// One of the two places for a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum SlotId {
    /// On raw storage, this slot starts after the second copy of the record.
    A,
    /// On raw storage, this slot ends where the storage does.
    B,
}

impl SlotId {
    /// The other slot.
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }

    /// Its file in a folder.
    pub fn file(self) -> &'static str {
        if self == Self::A { "map-a.cwm" } else { "map-b.cwm" }
    }
}

/// What a slot holds. The default is an empty slot.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Slot {
    /// The byte of the storage at which the image starts. It is zero in a folder.
    pub start: U64,
    /// The length of the image.
    pub bytes: U64,
    /// Its build id.
    pub build: U64,
    /// Zero for an empty slot, or else [`Self::RECEIVING`] or [`Self::WHOLE`].
    pub state: U64,
}

impl Slot {
    /// The image is being written.
    pub const RECEIVING: u64 = 1;
    /// The image has been read back and found valid.
    pub const WHOLE: u64 = 2;
}

/// Rewrites both copies of the record, in the order that survives a power cut. `store` writes one
/// copy, the second if its argument is true, and returns once that is on the medium.
///
/// `trusts_second` says which copy is known to be intact. The other is written first, and is
/// the trusted one from then on. The change has been made by then, so a failure to write the
/// remaining copy is no error: that copy is the first to be rewritten next time.
pub fn rewrite_copies<E>(
    trusts_second: &mut bool,
    mut store: impl FnMut(bool) -> Result<(), E>,
) -> Result<(), E> {
    store(!*trusts_second)?;
    *trusts_second = !*trusts_second;
    let _ = store(!*trusts_second);
    Ok(())
}

/// The start of each copy. The default is that of a device with no map.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Record {
    magic: [u8; 8],
    /// [`VERSION`].
    pub version: U16,
    current: U16,
    /// The size of a block: the unit of erasing, and the distance in bytes from the first copy to
    /// the second. It is zero in a folder.
    pub block: U32,
    sequence: U64,
    slots: [Slot; 2],
}

impl Record {
    /// The record in `sector`, if that holds an undamaged one.
    pub fn parse(sector: &[u8], crc: impl FnOnce(&[u8]) -> u32) -> Option<Self> {
        let sector = sector.get(..SECTOR)?;
        let (record, _) = Self::read_from_prefix(sector).ok()?;
        (record.magic == MAGIC && page::is_valid(sector, BuildId(0), 0, crc)).then_some(record)
    }

    /// The copy that counts, and whether it is the second one. The other copy is the one to rewrite
    /// first.
    pub fn newest(copies: [Option<Self>; 2]) -> Option<(Self, bool)> {
        match copies {
            [Some(first), Some(second)] if first.sequence > second.sequence => Some((first, false)),
            [_, Some(second)] => Some((second, true)),
            [first, None] => Some((first?, false)),
        }
    }

    /// The [`newest`](Self::newest) of the two copies in the bytes of a [`RECORD_FILE`].
    pub fn in_file(bytes: &[u8]) -> Option<(Self, bool)> {
        Self::newest([0, SECTOR].map(|start| Self::parse(bytes.get(start..)?, page::crc32)))
    }

    /// Raises the record's sequence number, and writes the record to `sector` with its checksum.
    pub fn advance(&mut self, sector: &mut [u8; SECTOR], crc: impl FnOnce(&[u8]) -> u32) {
        (self.magic, self.version) = (MAGIC, VERSION.into());
        self.sequence = self.sequence.get().saturating_add(1).into();
        sector.fill(0);
        sector.iter_mut().zip(self.as_bytes()).for_each(|(to, &from)| *to = from);
        page::seal_with(sector, BuildId(0), 0, crc);
    }

    /// The slot that a device tries first.
    pub fn current(&self) -> SlotId {
        if self.current == 0 { SlotId::A } else { SlotId::B }
    }

    /// Makes `id` the slot that a device tries first.
    pub fn set_current(&mut self, id: SlotId) {
        self.current = u16::from(id == SlotId::B).into();
    }

    /// What slot `id` holds.
    pub fn slot(&self, id: SlotId) -> Slot {
        let [a, b] = self.slots;
        if id == SlotId::A { a } else { b }
    }

    /// Records what slot `id` holds.
    pub fn set_slot(&mut self, id: SlotId, slot: Slot) {
        let [a, b] = &mut self.slots;
        *if id == SlotId::A { a } else { b } = slot;
    }
}
