//! The commit record, which says which of a device's two maps is current.
//!
//! It is one sector, stored twice. The copies are rewritten one after the other, so a power cut
//! leaves at least one whole, and of two whole ones the newer holds.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::page::{self, BuildId, SECTOR};

/// The first bytes of each copy.
pub const MAGIC: [u8; 8] = *b"CWCOMMIT";

/// The layout that this release reads and writes.
pub const VERSION: u16 = 1;

/// The least block of a raw layout, so that no page lies across two.
pub const MIN_BLOCK: u32 = 4096;
/// The largest.
pub const MAX_BLOCK: u32 = 64 << 20;

/// In a folder, the file that has the two copies, one sector each.
pub const RECORD_FILE: &str = "maps.rec";

/// One of the two places for a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotId {
    /// On raw storage, it starts after the second copy of the record.
    A,
    /// It ends where the storage does.
    B,
}

impl SlotId {
    /// The one that this is not.
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }

    /// Its file in a folder.
    pub fn file(self) -> &'static str {
        if self == Self::A { "map-a.cwm" } else { "map-b.cwm" }
    }
}

/// What a slot holds. The default is nothing.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Slot {
    /// The byte of the storage at which the image starts; zero in a folder.
    pub start: U64,
    /// The length of the image.
    pub bytes: U64,
    /// Its build id.
    pub build: U64,
    /// Zero, [`Self::RECEIVING`] or [`Self::WHOLE`].
    pub state: U64,
}

impl Slot {
    /// The image is being written.
    pub const RECEIVING: u64 = 1;
    /// It has been read back and found sound.
    pub const WHOLE: u64 = 2;
}

/// The start of each copy. The default is that of a device with no map.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Record {
    magic: [u8; 8],
    /// [`VERSION`].
    pub version: U16,
    current: U16,
    /// The bytes from the first copy to the second, and the unit of erasing; zero in a folder.
    pub block: U32,
    sequence: U64,
    slots: [Slot; 2],
}

impl Record {
    /// The record in `sector`, if it is a whole one.
    pub fn parse(sector: &[u8], crc: impl FnOnce(&[u8]) -> u32) -> Option<Self> {
        let sector = sector.get(..SECTOR)?;
        let (record, _) = Self::read_from_prefix(sector).ok()?;
        (record.magic == MAGIC && page::is_valid(sector, BuildId(0), 0, crc)).then_some(record)
    }

    /// The copy that holds, and whether that is the second. The other is the one to rewrite first.
    pub fn newest(copies: [Option<Self>; 2]) -> Option<(Self, bool)> {
        match copies {
            [Some(first), Some(second)] if first.sequence > second.sequence => Some((first, false)),
            [_, Some(second)] => Some((second, true)),
            [first, None] => Some((first?, false)),
        }
    }

    /// [`newest`](Self::newest) of the two in the bytes of a [`RECORD_FILE`].
    pub fn in_file(bytes: &[u8]) -> Option<(Self, bool)> {
        Self::newest([0, SECTOR].map(|start| Self::parse(bytes.get(start..)?, page::crc32)))
    }

    /// Makes it newer than it was, and writes it with its checksum.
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

    /// Makes that `id`.
    pub fn set_current(&mut self, id: SlotId) {
        self.current = u16::from(id == SlotId::B).into();
    }

    /// What slot `id` holds.
    pub fn slot(&self, id: SlotId) -> Slot {
        let [a, b] = self.slots;
        if id == SlotId::A { a } else { b }
    }

    /// Says what it holds.
    pub fn set_slot(&mut self, id: SlotId, slot: Slot) {
        let [a, b] = &mut self.slots;
        *if id == SlotId::A { a } else { b } = slot;
    }
}
