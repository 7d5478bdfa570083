//! A look at a TIFF file's first directory, before the decoder gets it.
//!
//! The decoder refuses a text tag of an absurd length too, but it also prints a line of its own to
//! standard error when it does.

use std::io::{self, Read, Seek, SeekFrom};

/// The type of a tag that holds text.
const ASCII: u64 = 2;

/// Whether a text tag claims more than `limit` bytes. It leaves `file` at its start. Any other
/// fault is left for the decoder to name.
pub(super) fn has_overlong_text(file: &mut (impl Read + Seek), limit: u64) -> io::Result<bool> {
    let found = find_overlong_text(file, limit).unwrap_or(false);
    file.rewind().map(|()| found)
}

fn find_overlong_text(file: &mut (impl Read + Seek), limit: u64) -> io::Result<bool> {
    let is_little = number(file, 2, true)? == u64::from(u16::from_le_bytes(*b"II"));
    // BigTIFF has a longer header, and counts and offsets of eight bytes.
    let is_big = number(file, 2, is_little)? == 43;
    let width = if is_big { 8 } else { 4 };
    file.seek(SeekFrom::Start(width as u64))?;
    let directory = number(file, width, is_little)?;
    file.seek(SeekFrom::Start(directory))?;
    for _ in 0..number(file, if is_big { 8 } else { 2 }, is_little)? {
        let mut field = |bytes| number(file, bytes, is_little);
        let [_tag, kind, count, _value] = [field(2)?, field(2)?, field(width)?, field(width)?];
        if kind == ASCII && count > limit {
            return Ok(true);
        }
    }
    Ok(false)
}

fn number(file: &mut impl Read, width: usize, is_little: bool) -> io::Result<u64> {
    let mut bytes = [0; 8];
    file.read_exact(&mut bytes[..width])?;
    if !is_little {
        bytes[..width].reverse();
    }
    Ok(u64::from_le_bytes(bytes))
}
