//! The files that programmers and bootloaders take: UF2 and Intel HEX.

use std::io::Write;

use ihex::Record;

pub use super::family::{FAMILIES, Family};

/// The payload of a UF2 block. Bootloaders take no other size.
const UF2_PAYLOAD: usize = 256;
const UF2_BLOCK: usize = 512;
const UF2_START: [u32; 2] = [0x0A32_4655, 0x9E5D_5157];
const UF2_END: u32 = 0x0AB1_6F30;
const UF2_HAS_FAMILY: u32 = 0x2000;

const HEX_LINE: usize = 32;

/// No partition of an ESP32 reaches this far, and the addresses at which it maps flash lie beyond.
const MOST_OFFSET: u32 = 128 << 20;

/// Why bytes cannot be put at an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    /// The address is not a multiple of 256.
    #[error("the address must be a multiple of 256, and should be one of the erase block")]
    Unaligned,
    /// The bytes would end beyond 2³².
    #[error("from that address, the image would end beyond 4 GiB")]
    TooHigh,
    /// The image of a chip would not start at one of its own blocks, which have this size.
    #[error(
        "the image is laid out in erase blocks of {0:#x} bytes, so its address must be a multiple \
         of that; otherwise an update on the device would erase the wrong bytes"
    )]
    InsideBlock(u32),
    /// The address is inside a sector, of this size, that the bootloader erases whole.
    #[error(
        "this chip's bootloader erases whole sectors, which there have {0:#x} bytes, so the address \
         must be a multiple of that; otherwise it damages the map or what lies before it"
    )]
    InsideSector(u32),
    /// The bytes would cover the flash that the chip starts from, which ends at this address.
    #[error(
        "the chip starts from the flash below {0:#010x}; give an address that lies beyond your \
         firmware"
    )]
    OverBootCode(u32),
    /// The bootloader takes an offset, and this is an address.
    #[error(
        "this chip's bootloader takes an offset into the application's partition, not an address \
         in memory"
    )]
    NotAnOffset,
}

/// Whether `bytes` can be put at `address`.
pub fn check(bytes: &[u8], address: u32) -> Result<(), AddressError> {
    if !(address as usize).is_multiple_of(UF2_PAYLOAD) {
        return Err(AddressError::Unaligned);
    }
    if u64::from(address) + bytes.len() as u64 > 1 << 32 {
        return Err(AddressError::TooHigh);
    }
    let block = super::layout_block(bytes).filter(|&block| !address.is_multiple_of(block));
    block.map_or(Ok(()), |block| Err(AddressError::InsideBlock(block)))
}

/// Whether the bootloader of `family` can put `length` bytes at `address` and harm nothing.
fn check_bootloader(family: &Family, address: u32, length: usize) -> Result<(), AddressError> {
    if family.takes_offsets && address >= MOST_OFFSET {
        return Err(AddressError::NotAnOffset);
    }
    if address < family.boot.end && u64::from(address) + length as u64 > family.boot.start.into() {
        return Err(AddressError::OverBootCode(family.boot.end));
    }
    let sector = family.erases(address).filter(|&sector| !address.is_multiple_of(sector));
    sector.map_or(Ok(()), |sector| Err(AddressError::InsideSector(sector)))
}

/// `bytes` at `address` as UF2, for the bootloaders of one `family` of chips or for any.
pub fn uf2(bytes: &[u8], address: u32, family: Option<u32>) -> Result<Vec<u8>, AddressError> {
    check(bytes, address)?;
    if let Some(family) = family.and_then(Family::with_id) {
        check_bootloader(family, address, bytes.len())?;
    }
    let (count, size) = (bytes.len().div_ceil(UF2_PAYLOAD), UF2_PAYLOAD as u32);
    let (mut out, flags) =
        (Vec::with_capacity(count * UF2_BLOCK), family.map_or(0, |_| UF2_HAS_FAMILY));
    for (number, payload) in (0..).zip(bytes.chunks(UF2_PAYLOAD)) {
        let head =
            [flags, address + number * size, size, number, count as u32, family.unwrap_or(0)];
        let end = out.len() + UF2_BLOCK - size_of_val(&UF2_END);
        out.extend(UF2_START.into_iter().chain(head).flat_map(u32::to_le_bytes));
        out.extend(payload);
        out.resize(end, 0);
        out.extend(UF2_END.to_le_bytes());
    }
    Ok(out)
}

/// `bytes` at `address` as Intel HEX.
pub fn hex(bytes: &[u8], address: u32) -> Result<Vec<u8>, AddressError> {
    check(bytes, address)?;
    let mut out = Vec::new();
    let mut put = |record: Record| {
        let line = record.to_record_string().expect("a line is short enough");
        writeln!(out, "{line}").expect("a vector takes every write");
    };
    for (number, line) in (0..).zip(bytes.chunks(HEX_LINE)) {
        let at = address + number * HEX_LINE as u32;
        if number == 0 || at as u16 == 0 {
            put(Record::ExtendedLinearAddress((at >> 16) as u16));
        }
        put(Record::Data { offset: at as u16, value: line.to_vec() });
    }
    put(Record::EndOfFile);
    Ok(out)
}
