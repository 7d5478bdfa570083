//! Finds the map at a path, which may be an image or a flashed device.

use std::io;
use std::path::Path;

use crate::flash;
use crate::medium::MapFile;

impl MapFile {
    /// Opens the image at `path`. If that is a folder or a chip's image that was
    /// [flashed](crate::flash), it opens the map that a device would use.
    pub fn open(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            return Self::whole(&flash::current_file(path)?);
        }
        let file = Self::whole(path)?;
        if !flash::is_layout(file.bytes()) {
            return Ok(file);
        }
        let part = flash::current_bytes(file.bytes())?;
        Ok(file.narrowed(part))
    }
}
