//! A mounted card: a file for each slot, and one for the commit record.
//!
//! Renaming is not atomic on FAT, so no file that a device needs is ever renamed over. The switch is
//! a write to one sector of the record's file.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use cairnway_atomic_file::when_free;
use cairnway_core::SECTOR;
use cairnway_core::update::{self, BUFFER_BYTES, Check, Installed, NoChoice, UpdateError};
use cairnway_formats::page::crc32;
use cairnway_formats::slots::{RECORD_FILE, Record, Slot, SlotId, VERSION, rewrite_copies};

use super::{Access, FlashError, Kind, Meter, Plan, READING_BACK, Result, Status, Stored, WRITING};
use crate::medium::MapFile;

/// The file that holds the new map until it has been read back.
const INCOMING: &str = "incoming.tmp";
/// The bytes left free for the record, the folder's own entries and the rounding to clusters.
const RESERVE: u64 = 64 << 10;
const CHUNK: usize = 256 << 10;

pub(super) struct Folder {
    path: PathBuf,
    access: Access,
    record: Option<Record>,
    /// Whether the second copy is known to hold the record.
    trusts_second: bool,
    /// The record's file, if it exists. It is locked if the folder was opened for writing.
    file: Option<File>,
}

/// The maps in a folder.
pub(super) struct Survey {
    pub(super) current: std::result::Result<Stored, UpdateError>,
    /// The slot that the current map is not in.
    spare: SlotId,
}

impl Folder {
    pub(super) fn open(path: &Path, access: Access) -> Result<Self> {
        if access.chip_bytes.is_some() || access.erase_bytes.is_some() {
            return Err(FlashError::Geometry("a folder has no --size and no --erase-size".into()));
        }
        let mut folder =
            Self { path: path.into(), access, record: None, trusts_second: true, file: None };
        match OpenOptions::new().read(true).write(access.write).open(path.join(RECORD_FILE)) {
            Ok(file) => folder.load_record(file)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
        }
        Ok(folder)
    }

    fn load_record(&mut self, file: File) -> Result<()> {
        if self.access.write {
            super::lock(&file)?;
        }
        let mut bytes = Vec::new();
        // On Windows, the lock of another `flash` keeps readers out too.
        let read = || (&file).take(2 * SECTOR as u64).read_to_end(&mut bytes);
        when_free(&self.path.join(RECORD_FILE), read)?;
        if let Some((record, trusts_second)) = Record::in_file(&bytes) {
            if record.version != VERSION {
                return Err(UpdateError::Unsupported.into());
            }
            (self.record, self.trusts_second) = (Some(record), trusts_second);
        }
        self.file = Some(file);
        Ok(())
    }

    fn examine(&self, id: SlotId, check: Check) -> std::result::Result<Installed, UpdateError> {
        let path = self.path.join(id.file());
        if !self.record.map_or_else(|| path.exists(), |record| record.slot(id).state == Slot::WHOLE)
        {
            return Err(UpdateError::NoMap);
        }
        let file = MapFile::whole(&path).map_err(|_| UpdateError::Read)?;
        match update::check(&mut file.card(), &mut [0; BUFFER_BYTES], check, self.access.key) {
            Err(UpdateError::NotAMap) => Err(UpdateError::Damaged),
            outcome => outcome,
        }
    }

    /// Finds the map that a device would use, and the slot that a new map would go to.
    pub(super) fn survey(&self) -> Survey {
        let (first, has_key) =
            (self.record.unwrap_or_default().current(), self.access.key.is_some());
        match update::choose(first, Check::Whole, has_key, |id, check| self.examine(id, check)) {
            Ok((id, mut map)) => {
                // Without a record, neither map is known to be the newer.
                map.is_fallback &= self.record.is_some();
                Survey { current: Ok(stored(id, map)), spare: id.other() }
            }
            Err(NoChoice { slot, error }) => {
                let spare = if slot.is_some() { first.other() } else { first };
                Survey { current: Err(error), spare }
            }
        }
    }

    /// Records that a device should try slot `current` first. `maps` are the maps in that slot and
    /// in the other.
    fn write_record(&mut self, current: SlotId, maps: [Option<&Installed>; 2]) -> Result<()> {
        let (mut record, mut sector) = (self.record.unwrap_or_default(), [0; SECTOR]);
        record.set_current(current);
        for (id, map) in [current, current.other()].into_iter().zip(maps) {
            let slot = |map: &Installed| Slot {
                bytes: map.bytes.end.into(),
                build: map.build.into(),
                state: Slot::WHOLE.into(),
                ..Slot::default()
            };
            record.set_slot(id, map.map(slot).unwrap_or_default());
        }
        record.advance(&mut sector, crc32);
        let mut file = self.file.as_ref().ok_or(UpdateError::Write)?;
        let store = |is_second: bool| {
            file.seek(SeekFrom::Start(SECTOR as u64 * u64::from(is_second)))?;
            file.write_all(&sector)?;
            file.sync_all()
        };
        rewrite_copies(&mut self.trusts_second, store)?;
        self.record = Some(record);
        Ok(())
    }

    fn length(&self, name: &str) -> u64 {
        self.path.join(name).metadata().map_or(0, |file| file.len())
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        let path = self.path.join(name);
        match when_free(&path, || fs::remove_file(&path)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }

    /// Syncs the folder's list of files, on systems that can.
    fn sync(&self) -> io::Result<()> {
        if cfg!(unix) { File::open(&self.path)?.sync_all() } else { Ok(()) }
    }

    /// The size of the largest new file that fits.
    fn free(&self) -> io::Result<u64> {
        #[cfg(unix)]
        let free = rustix::fs::statvfs(&self.path)
            .map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize))?;
        #[cfg(windows)]
        let free = fs4::available_space(&self.path)?;
        #[cfg(not(any(unix, windows)))]
        let free = u64::MAX;
        Ok(free.saturating_add(self.length(INCOMING)).saturating_sub(RESERVE))
    }

    /// Writes `map` as the incoming file, and reads it back.
    fn copy(&self, map: &[u8], meter: Meter<'_>) -> Result<()> {
        let (path, total) = (self.path.join(INCOMING), map.len() as u64);
        let chunks = || (0..).step_by(CHUNK).zip(map.chunks(CHUNK));
        let mut file = File::create_new(&path)?;
        for (offset, chunk) in chunks() {
            file.write_all(chunk)?;
            meter(WRITING, offset + chunk.len() as u64, total);
        }
        super::sync_and_uncache(&file)?;
        let (mut file, mut back) = (File::open(path)?, vec![0; CHUNK]);
        for (offset, chunk) in chunks() {
            file.read_exact(&mut back[..chunk.len()])?;
            if !back.starts_with(chunk) {
                return Err(FlashError::ReadBack);
            }
            meter(READING_BACK, offset + chunk.len() as u64, total);
        }
        Ok(())
    }
}

fn stored(id: SlotId, map: Installed) -> Stored {
    Stored { map, file: Some(id.file()) }
}

impl Kind for Folder {
    fn status(&mut self) -> Result<Status> {
        let Survey { current, spare } = self.survey();
        let room_beside = self.free()?.saturating_add(self.length(spare.file()));
        let room_alone = room_beside.saturating_add(self.length(spare.other().file()));
        let previous = self.examine(spare, Check::Whole).map(|map| stored(spare, map));
        Ok(Status { current, previous, room_beside, room_alone, erase_bytes: None })
    }

    fn install(&mut self, map: &[u8], plan: Plan, meter: Meter<'_>) -> Result<Stored> {
        if self.file.is_none() {
            let mut options = OpenOptions::new();
            self.load_record(
                options.read(true).write(true).create(true).open(self.path.join(RECORD_FILE))?,
            )?;
        }
        let Survey { current, spare } = self.survey();
        let kept = current.ok().map(|current| current.map).filter(|_| plan != Plan::Overwrite);
        // The record must stop naming a slot before the file in that slot is removed.
        let free_spare_slot = |folder: &mut Self| -> Result<()> {
            folder.write_record(
                if kept.is_some() { spare.other() } else { spare },
                [kept.as_ref(), None],
            )?;
            if plan == Plan::Overwrite {
                folder.remove(spare.other().file())?;
            }
            Ok(folder.remove(spare.file())?)
        };
        self.remove(INCOMING)?;
        // If there is room for three maps, the previous one stays until the new one has been read back.
        let needs_room = self.free()? < map.len() as u64;
        if needs_room {
            free_spare_slot(self)?;
        }
        let placed = self.copy(map, meter).and_then(|()| {
            if !needs_room {
                free_spare_slot(self)?;
            }
            let path = self.path.join(spare.file());
            Ok(when_free(&path, || fs::rename(self.path.join(INCOMING), &path))?)
        });
        // If removing the partial file fails too, the first error is still the one to report.
        placed.inspect_err(|_| _ = self.remove(INCOMING))?;
        self.sync()?;
        let new = update::check(&mut { map }, &mut [0; BUFFER_BYTES], Check::Quick, None)?;
        self.write_record(spare, [Some(&new), kept.as_ref()])?;
        Ok(stored(spare, new))
    }

    fn rollback(&mut self) -> Result<Stored> {
        if self.file.is_none() {
            self.load_record(File::create_new(self.path.join(RECORD_FILE))?)?;
        }
        let Survey { current, spare } = self.survey();
        let previous = self.examine(spare, Check::Whole)?;
        self.write_record(spare, [Some(&previous), current.as_ref().ok().map(|it| &it.map)])?;
        Ok(stored(spare, previous))
    }
}
