//! The unit of reading, caching and checking: a payload followed by four bytes of checksum.

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// The bytes in a storage sector. Every page is a whole number of them.
pub const SECTOR: usize = 512;

const CHECKSUM: usize = 4;

/// The size of all of an image's pages: 512, 1024, 2048 or 4096 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageSize(u16);

impl PageSize {
    /// One sector.
    pub const SMALLEST: Self = Self(SECTOR as u16);

    /// The size of `bytes` bytes, if a page can have it.
    pub const fn new(bytes: usize) -> Option<Self> {
        match bytes {
            512 | 1024 | 2048 | 4096 => Some(Self(bytes as u16)),
            _ => None,
        }
    }

    /// The bytes in a page.
    #[inline]
    pub const fn bytes(self) -> usize {
        self.0 as usize
    }

    /// The base-2 logarithm of the size.
    #[inline]
    pub const fn power(self) -> u32 {
        self.0.trailing_zeros()
    }

    /// The bytes before the checksum.
    #[inline]
    pub const fn payload(self) -> usize {
        // The clamp shows the compiler that dividing by this cannot panic.
        (if self.bytes() < SECTOR { SECTOR } else { self.bytes() }) - CHECKSUM
    }

    /// The bits before the checksum.
    #[inline]
    pub const fn payload_bits(self) -> u32 {
        self.payload() as u32 * 8
    }
}

/// Tells one build of a map from every other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BuildId(pub u64);

/// The value that a page's CRC is mixed with. It makes an undamaged page fail its check if the page
/// is in the wrong place or comes from another build.
fn salt(build: BuildId, number: u32) -> u32 {
    (build.0 as u32 ^ (build.0 >> 32) as u32).wrapping_add(number)
}

/// The CRC-32 of zlib and Ethernet, in software.
pub fn crc32(bytes: &[u8]) -> u32 {
    if cfg!(target_os = "none") { crate::crc::by_words(bytes) } else { crc32fast::hash(bytes) }
}

/// Whether `page` is an undamaged copy of page `number` of `build`. `crc` must compute the same
/// function as [`crc32`].
#[inline]
pub fn is_valid(page: &[u8], build: BuildId, number: u32, crc: impl FnOnce(&[u8]) -> u32) -> bool {
    page.split_last_chunk::<CHECKSUM>().is_some_and(|(payload, stored)| {
        crc(payload) ^ salt(build, number) == u32::from_le_bytes(*stored)
    })
}

/// Writes the checksum of `page`.
pub fn seal(page: &mut [u8], build: BuildId, number: u32) {
    seal_with(page, build, number, crc32);
}

/// Does what [`seal`] does, with `crc` in place of [`crc32`].
pub fn seal_with(page: &mut [u8], build: BuildId, number: u32, crc: impl FnOnce(&[u8]) -> u32) {
    if let Some((payload, stored)) = page.split_last_chunk_mut::<CHECKSUM>() {
        *stored = (crc(payload) ^ salt(build, number)).to_le_bytes();
    }
}

/// The position of a bit in a *stream*, which is a section whose payloads are read as one run of
/// bits.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct StreamBase {
    page: U32,
    bit: U16,
}

impl StreamBase {
    #[cfg(feature = "alloc")]
    pub(crate) fn new(bit: u64, size: PageSize) -> Self {
        let bits = u64::from(size.payload_bits());
        Self { page: U32::new((bit / bits) as u32), bit: U16::new((bit % bits) as u16) }
    }

    pub(crate) fn plus(self, bits: u32) -> StreamPlace {
        StreamPlace { page: self.page.get(), bit: bits.wrapping_add(self.bit.get().into()) }
    }
}

/// Where a record starts in a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StreamPlace {
    /// A page of the section.
    pub page: u32,
    /// The bits from the start of that page. They may be so many that they reach into later pages.
    pub bit: u32,
}
