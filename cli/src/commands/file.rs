//! Reads whole files that users give, within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cairnway_builder::input::text::{Legacy, TextReader};

use crate::output::units;

/// The bytes of the file or the pipe at `path`.
pub fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    // A pipe has no length to look at first.
    if file.metadata()?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit
    {
        return Err(io::Error::other(format!("larger than the limit of {}", units::bytes(limit))));
    }
    Ok(bytes)
}

/// The same, with gzip or bzip2 undone.
pub fn read_unpacked(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    cairnway_builder::input::unpack(read_bytes(path, limit)?, limit as usize)
}

/// The text in `bytes`, whatever its encoding.
pub fn decode(bytes: &[u8], legacy: Legacy) -> io::Result<String> {
    io::read_to_string(TextReader::new(bytes, legacy)?)
}
