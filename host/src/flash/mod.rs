//! Puts a map on a device's card or chip, so that no interruption leaves it without one.
//!
//! A raw target is written by the core's own [`update`]. A folder has the
//! same commit record, with a file for each slot.

mod error;
pub mod export;
mod family;
mod folder;
mod mounts;
mod raw;

use std::fs::{File, TryLockError};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use cairnway_core::update::{self, BUFFER_BYTES, Check, Installed, Key, UpdateError};
pub use error::FlashError;
use folder::Folder;
use raw::Raw;

type Result<T> = std::result::Result<T, FlashError>;

/// Takes reports of progress: the name of the stage, the bytes done, and the total bytes.
pub type Meter<'a> = &'a dyn Fn(&'static str, u64, u64);

const WRITING: &str = "writing";
const READING_BACK: &str = "reading back";

/// What may be done to a target.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Access {
    /// Whether it is to be changed. Otherwise nothing is written, not even a lock.
    pub write: bool,
    /// Whether a raw target that holds other data may be erased and used.
    pub initialise: bool,
    /// Whether a map that does not fit beside the current one may replace it.
    pub overwrite: bool,
    /// The size of the chip, for an image file that is to be made.
    pub chip_bytes: Option<u64>,
    /// The chip's erase block, for a layout that is to be made.
    pub erase_bytes: Option<u32>,
    /// The key that the device has, if any.
    pub key: Option<Key>,
}

/// A map on a target.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stored {
    /// Its build id, its position and its state.
    pub map: Installed,
    /// Its file, if the target is a folder.
    pub file: Option<&'static str>,
}

/// What a target holds, after a check of every byte.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    /// The map that a device would use.
    pub current: std::result::Result<Stored, UpdateError>,
    /// The map in the other slot.
    pub previous: std::result::Result<Stored, UpdateError>,
    /// The size of the largest map that fits beside the current one.
    pub room_beside: u64,
    /// The size of the largest map that fits in place of the current one.
    pub room_alone: u64,
    /// The block size of a raw layout. The chip's erase block must be no larger.
    pub erase_bytes: Option<u32>,
}

/// What flashing a map does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plan {
    /// Nothing: it is already the current map, and is valid.
    Keep,
    /// It is written beside the current map, if there is one.
    Beside,
    /// It is written in place of it.
    Overwrite,
}

/// A mounted card, a raw card or partition, or the image file of a chip.
pub struct Target {
    kind: Box<dyn Kind>,
    access: Access,
}

/// What differs between a folder and raw storage.
trait Kind {
    fn status(&mut self) -> Result<Status>;
    fn install(&mut self, map: &[u8], plan: Plan, meter: Meter<'_>) -> Result<Stored>;
    fn rollback(&mut self) -> Result<Stored>;
}

impl Target {
    /// Opens the target at `path`, and refuses one that is unsafe to write.
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let kind: Box<dyn Kind> = if path.is_dir() {
            Box::new(Folder::open(path, access)?)
        } else {
            Box::new(Raw::open(path, access)?)
        };
        Ok(Self { kind, access })
    }

    /// What it holds.
    pub fn status(&mut self) -> Result<Status> {
        self.kind.status()
    }

    /// Checks `map`, and that it fits.
    pub fn plan(&mut self, mut map: &[u8]) -> Result<Plan> {
        let new = update::check(&mut map, &mut [0; BUFFER_BYTES], Check::Whole, self.access.key);
        let (new, status) = (new.map_err(FlashError::Source)?, self.status()?);
        let is_same =
            |old: &Installed| old.build == new.build && !old.is_damaged && !old.is_fallback;
        match new.bytes.end {
            _ if status.current.is_ok_and(|current| is_same(&current.map)) => Ok(Plan::Keep),
            bytes if bytes <= status.room_beside => Ok(Plan::Beside),
            bytes if bytes > status.room_alone => {
                Err(FlashError::TooLarge { bytes, room: status.room_alone })
            }
            _ if self.access.overwrite => Ok(Plan::Overwrite),
            bytes => Err(FlashError::RoomForOne { bytes, room: status.room_beside }),
        }
    }

    /// Does what [`plan`](Self::plan) says: writes `map`, reads it back, and makes it current.
    pub fn install(&mut self, map: &[u8], meter: Meter<'_>) -> Result<Plan> {
        self.check_writable()?;
        let plan = self.plan(map)?;
        if plan != Plan::Keep {
            self.kind.install(map, plan, meter)?;
        }
        Ok(plan)
    }

    /// Makes the previous map current, if it is valid.
    pub fn rollback(&mut self) -> Result<Stored> {
        self.check_writable()?;
        self.status()?.previous.map_err(FlashError::NoPrevious)?;
        self.kind.rollback()
    }

    fn check_writable(&self) -> io::Result<()> {
        if self.access.write { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
    }
}

/// Whether `bytes` are the image of a flashed chip, as opposed to a bare map.
pub fn is_layout(bytes: &[u8]) -> bool {
    layout_block(bytes).is_some()
}

/// The size of the blocks of the layout in `bytes`, if they are the image of a flashed chip.
fn layout_block(bytes: &[u8]) -> Option<u32> {
    if bytes.starts_with(&cairnway_formats::header::MAGIC) {
        return None;
    }
    update::Slots::open(bytes, &mut [0; BUFFER_BYTES], None).ok()?.block_bytes()
}

/// The file of the map that a device would use from the folder at `path`.
pub(crate) fn current_file(path: &Path) -> io::Result<PathBuf> {
    let current = Folder::open(path, Access::default()).map(|folder| folder.survey().current);
    let file = current.map_err(io::Error::other)?.ok().and_then(|current| current.file);
    file.map(|file| path.join(file))
        .ok_or_else(|| io::Error::other("not an ordinary file, nor a folder with a flashed map"))
}

/// Where the map that a device would use lies in the raw target `bytes`.
pub(crate) fn current_bytes(bytes: &[u8]) -> io::Result<Range<u64>> {
    let mut buffer = [0; BUFFER_BYTES];
    let current =
        update::Slots::open(bytes, &mut buffer, None).and_then(|mut it| it.current(Check::Whole));
    current.map(|map| map.bytes).map_err(io::Error::other)
}

/// Keeps a second `flash` away until `file` is closed. Not every file system has locks.
fn lock(file: &File) -> Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(FlashError::Busy),
        _ => Ok(()),
    }
}

/// Syncs `file`. On Linux it is then dropped from the page cache, so that reading it back tests the
/// medium and not the cache.
fn sync_and_uncache(file: &File) -> io::Result<()> {
    file.sync_all()?;
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
    Ok(())
}
