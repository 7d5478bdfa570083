//! Gives a driver only buffers that are aligned to 4 bytes, as DMA and many flash controllers need.

use cairnway_formats::page::SECTOR;

/// One sector, aligned for drivers that read and write whole words.
#[repr(align(4))]
pub(crate) struct Sector(pub(crate) [u8; SECTOR]);

pub(crate) fn is_aligned(bytes: &[u8]) -> bool {
    bytes.as_ptr().addr().is_multiple_of(align_of::<Sector>())
}

/// Fills `buffer` by calling `read` with an offset into it, and an aligned place for the bytes that
/// belong there. If `buffer` is itself aligned, that takes one call.
pub(crate) fn read<E>(
    buffer: &mut [u8],
    mut read: impl FnMut(usize, &mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    if is_aligned(buffer) { read(0, buffer) } else { read_by_copying(buffer, &mut read) }
}

/// Calls `write` with offsets into `bytes`, and with the bytes from there in an aligned place.
pub(crate) fn write<E>(
    bytes: &[u8],
    mut write: impl FnMut(usize, &[u8]) -> Result<(), E>,
) -> Result<(), E> {
    if is_aligned(bytes) { write(0, bytes) } else { write_by_copying(bytes, &mut write) }
}

type Read<'a, E> = &'a mut dyn FnMut(usize, &mut [u8]) -> Result<(), E>;
type Write<'a, E> = &'a mut dyn FnMut(usize, &[u8]) -> Result<(), E>;

// These two are never inlined, so that their sector is on the stack only when it is needed.

#[inline(never)]
fn read_by_copying<E>(buffer: &mut [u8], read: Read<'_, E>) -> Result<(), E> {
    let mut sector = Sector([0; SECTOR]);
    for (index, part) in buffer.chunks_mut(SECTOR).enumerate() {
        read(index * SECTOR, sector.0.get_mut(..part.len()).unwrap_or_default())?;
        part.iter_mut().zip(&sector.0).for_each(|(to, &from)| *to = from);
    }
    Ok(())
}

#[inline(never)]
fn write_by_copying<E>(bytes: &[u8], write: Write<'_, E>) -> Result<(), E> {
    let mut sector = Sector([0; SECTOR]);
    for (index, part) in bytes.chunks(SECTOR).enumerate() {
        sector.0.iter_mut().zip(part).for_each(|(to, &from)| *to = from);
        write(index * SECTOR, sector.0.get(..part.len()).unwrap_or_default())?;
    }
    Ok(())
}
