//! The records in which firmware saves a favourite, and the trip under way.

use zerocopy::little_endian::{I32, U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::crc;
use crate::table::MAX_PROFILE_NAME;

/// The layout that this release reads and writes.
pub const VERSION: u16 = 1;

/// The most bytes in the name of a favourite.
pub const NAME_BYTES: usize = 40;

/// The most via points of a trip.
pub const MAX_VIAS: usize = 8;

/// What a record holds.
pub trait Content: FromBytes + IntoBytes + Immutable + Unaligned {
    /// The first bytes of its record.
    const MAGIC: [u8; 4];
}

/// Some content, with what identifies and protects it.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C, packed)]
pub struct Record<T> {
    magic: [u8; 4],
    version: U16,
    /// The bytes of the whole record. Every version has these first three fields, and ends with the
    /// checksum.
    bytes: U16,
    content: T,
    checksum: U32,
}

/// Why some bytes are not a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum RecordError {
    /// They do not start with the magic bytes.
    Absent,
    /// They are cut short, or fail their checksum.
    Damaged,
    /// They are a record of this other version.
    Version(u16),
}

impl<T: Content> Record<T> {
    /// The record of `content`.
    pub fn new(content: T) -> Self {
        let (version, bytes) = (VERSION.into(), (size_of::<Self>() as u16).into());
        let mut record = Self { magic: T::MAGIC, version, bytes, content, checksum: U32::ZERO };
        let covered = record.as_bytes().split_last_chunk::<4>().map(|(covered, _)| covered);
        record.checksum = crc::by_bits(covered.unwrap_or_default()).into();
        record
    }

    /// The content of the record that `bytes` start with.
    pub fn read(bytes: &[u8]) -> Result<T, RecordError> {
        let rest = bytes.strip_prefix(&T::MAGIC).ok_or(RecordError::Absent)?;
        let ([version, length], _) =
            <[U16; 2]>::read_from_prefix(rest).or(Err(RecordError::Damaged))?;
        let whole = bytes.get(..length.get().into()).ok_or(RecordError::Damaged)?;
        let (covered, checksum) = whole.split_last_chunk().ok_or(RecordError::Damaged)?;
        if covered.len() < 8 || crc::by_bits(covered) != u32::from_le_bytes(*checksum) {
            return Err(RecordError::Damaged);
        }
        if version != VERSION {
            return Err(RecordError::Version(version.get()));
        }
        Self::read_from_bytes(whole).map(|record| record.content).or(Err(RecordError::Damaged))
    }
}

/// A coordinate, and the place on the roads that stands for it on one build of a map.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct PointRow {
    /// The latitude, in 10⁻⁷ degree.
    pub lat: I32,
    /// The longitude, in 10⁻⁷ degree.
    pub lon: I32,
    /// The build id of the map that `place` is on.
    pub build: U64,
    /// The words of the place.
    pub place: [U32; 6],
    /// The index of the profile that `place` is for.
    pub profile: u8,
    /// [`Self::STOP`], [`Self::TO_JUNCTION`] and [`Self::ROUND_TRIP`].
    pub flags: u8,
}

impl PointRow {
    /// A via point is a stop.
    pub const STOP: u8 = 1;
    /// A via point was at a junction, and has been snapped again but not yet moved back onto one.
    pub const TO_JUNCTION: u8 = 2;
    /// A destination is the start of a loop, and the trip's via points are its shaping points.
    pub const ROUND_TRIP: u8 = 4;
}

/// A named point.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct FavouriteRow {
    /// Where it is.
    pub point: PointRow,
    /// A number whose meaning the firmware chooses.
    pub tag: u8,
    /// How many bytes of `name` count.
    pub name_bytes: u8,
    /// Its name in UTF-8, followed by zeros.
    pub name: [u8; NAME_BYTES],
}

impl Content for FavouriteRow {
    const MAGIC: [u8; 4] = *b"CWFV";
}

/// The rest of a trip.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct TripRow {
    /// One more than that of the record before, wrapping round. The newer of two copies counts.
    pub sequence: U32,
    /// The name of the profile in ASCII, followed by zeros.
    pub profile: [u8; MAX_PROFILE_NAME],
    /// How many of `points` count. Zero means that no trip is under way.
    pub count: u8,
    /// The kinds of road to avoid, with the bits that the overlay gives them.
    pub avoid: u8,
    /// The destination, and then the via points from the last to the next.
    pub points: [PointRow; 1 + MAX_VIAS],
}

impl Content for TripRow {
    const MAGIC: [u8; 4] = *b"CWTR";
}
