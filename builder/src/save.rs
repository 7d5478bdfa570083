//! Writes an output file atomically.

use std::path::Path;

use crate::{Error, Result};

/// Writes `bytes` to `path`. Even after an error or a power cut, the file has either all of them
/// or what it had before.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    cairnway_atomic_file::replace(path, |out| out.write_all(bytes))
        .map_err(|cause| Error::io(path, cause))
}
