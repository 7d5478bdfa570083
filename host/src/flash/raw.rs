//! A raw card, a partition or the image file of a chip, as the core's flash.

use std::cell::Cell;
use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use cairnway_atomic_file::Staged;
use cairnway_core::update::{
    BUFFER_BYTES, Check, Flash, Installed, Slots, UpdateError, WriteError,
};
use cairnway_core::{ReadError, SECTOR, Storage};
use cairnway_formats::slots::{MAGIC, MAX_BLOCK, MIN_BLOCK};

use super::{Access, FlashError, Kind, Meter, Plan, READING_BACK, Result, Status, Stored, WRITING};

/// A card erases megabytes at a time, and a power cut can corrupt all of them. With blocks of this
/// size, a record and a map seldom lie in the same one of the card's erase units.
const CARD_BLOCK: u32 = 4 << 20;
/// A smaller device is taken for a chip, and gets the smallest block size.
const SMALLEST_CARD: u64 = 256 << 20;
const CHUNK: usize = 256 << 10;

pub(super) struct Raw {
    path: PathBuf,
    access: Access,
    /// `None` for an image that has yet to be made.
    file: Option<File>,
    size: u64,
    is_device: bool,
    erase_bytes: u32,
}

impl Raw {
    pub(super) fn open(path: &Path, access: Access) -> Result<Self> {
        let is_block = |bytes: u32| bytes.is_power_of_two() && bytes <= MAX_BLOCK;
        if !access.erase_bytes.is_none_or(is_block) {
            return Err(FlashError::Geometry(
                "an erase block is a power of two, up to 64 MiB".into(),
            ));
        }
        if names_unsupported_disk(std::env::consts::OS, &path.to_string_lossy()) {
            return Err(unsupported_disk());
        }
        let (mut file, is_device) = match path.metadata() {
            Ok(kind) if is_device(&kind) && !cfg!(target_os = "linux") => {
                return Err(unsupported_disk());
            }
            Ok(kind) if kind.is_file() || is_device(&kind) => {
                (Some(claim(path, !kind.is_file(), access.write)?), !kind.is_file())
            }
            Ok(_) => return Err(FlashError::WrongKind),
            Err(error) if error.kind() == io::ErrorKind::NotFound => (None, false),
            Err(error) => return Err(error.into()),
        };
        let size = match (&mut file, access.chip_bytes) {
            (Some(file), _) => file.seek(SeekFrom::End(0))?,
            (None, size) => size.ok_or(FlashError::Missing)?,
        };
        if let Some(given) = access.chip_bytes.filter(|&given| given != size) {
            return Err(FlashError::Geometry(format!("it has {size} bytes, not {given}")));
        }
        let usual = if is_device && size >= SMALLEST_CARD { CARD_BLOCK } else { MIN_BLOCK };
        let erase_bytes = access.erase_bytes.unwrap_or(usual).max(MIN_BLOCK);
        let mut raw = Self { path: path.into(), access, file, size, is_device, erase_bytes };

        let block = raw.with_slots(&|_| (), |slots| Ok(slots.block_bytes()))?;
        if !access.initialise && !raw.is_ours(block.is_some())? {
            return Err(FlashError::Foreign);
        }
        match (block, access.erase_bytes) {
            (Some(block), Some(given)) if given > block => Err(FlashError::Geometry(format!(
                "its layout is for erase blocks of at most {block} bytes, not {given}"
            ))),
            _ => {
                raw.erase_bytes = block.unwrap_or(erase_bytes);
                Ok(raw)
            }
        }
    }

    /// Whether writing to it would destroy nothing but Cairnway's own.
    fn is_ours(&self, has_record: bool) -> io::Result<bool> {
        let Some(mut file) = self.file.as_ref() else { return Ok(true) };
        file.rewind()?;
        let mut reader = BufReader::with_capacity(CHUNK, file);
        let first = reader.fill_buf()?;
        // Count the bits that are 1 in the record's magic number but 0 here. An interrupted erase or
        // write leaves none, since erased bits are 1, and worn cells give very few. Formatting the
        // card gives many, even if it leaves the second copy of the record intact.
        let cleared = first.iter().zip(MAGIC).map(|(&byte, magic)| (magic & !byte).count_ones());
        let could_be_record = cleared.sum::<u32>() <= 2;
        if has_record || self.is_device {
            return Ok(has_record && could_be_record);
        }
        // A blank image, perhaps with a first record that was cut short.
        let blank = if could_be_record { 0xFF } else { 0 };
        let torn = if first.starts_with(&MAGIC) { first.len().min(SECTOR) } else { 0 };
        reader.consume(torn);
        let is_blank = |bytes: &[u8], blank: u8| bytes.iter().all(|&byte| byte == blank);
        loop {
            let length = match reader.fill_buf()? {
                [] => return Ok(true),
                bytes if bytes.chunks(SECTOR).all(|it| is_blank(it, blank) || is_blank(it, 0)) => {
                    bytes.len()
                }
                _ => return Ok(false),
            };
            reader.consume(length);
        }
    }

    /// Runs `work` on the target's slots. `on_read` is called with the length of each read.
    fn with_slots<T>(
        &self,
        on_read: &dyn Fn(u64),
        work: impl FnOnce(&mut Slots<'_, Chip<'_>>) -> std::result::Result<T, UpdateError>,
    ) -> Result<T> {
        let (fault, mut buffer) = (Cell::new(None), [0; BUFFER_BYTES]);
        let chip = Chip { raw: self, fault: &fault, on_read };
        let outcome =
            Slots::open(chip, &mut buffer, self.access.key).and_then(|mut it| work(&mut it));
        outcome.map_err(|error| match (error, fault.take()) {
            (UpdateError::Read | UpdateError::Write, Some(cause)) => FlashError::Io(cause),
            _ => error.into(),
        })
    }

    /// Makes the image of an erased chip. An interruption leaves no partial file.
    fn create(&mut self) -> Result<()> {
        let staged = Staged::new(&self.path, |out| fill(out, self.size))?;
        super::lock(staged.file())?;
        self.file = Some(staged.create_new()?);
        Ok(())
    }
}

impl Kind for Raw {
    fn status(&mut self) -> Result<Status> {
        self.with_slots(&|_| (), |slots| {
            let current = slots.current(Check::Whole).map(stored);
            let (previous, room) = (slots.previous(Check::Whole).map(stored), slots.room()?);
            let erase_bytes = Some(self.erase_bytes);
            Ok(Status {
                current,
                previous,
                room_beside: room.beside,
                room_alone: room.alone,
                erase_bytes,
            })
        })
    }

    fn install(&mut self, map: &[u8], plan: Plan, meter: Meter<'_>) -> Result<Stored> {
        if self.file.is_none() {
            self.create()?;
        }
        let (total, read_back) = (map.len() as u64, Cell::new(None));
        let on_read = |bytes: u64| {
            read_back.set(read_back.get().map(|done: u64| done + bytes));
            read_back.get().inspect(|&done| meter(READING_BACK, done.min(total), total));
        };
        let outcome = self.with_slots(&on_read, |slots| {
            slots.overwrite(plan == Plan::Overwrite);
            let mut wanted = Some(0);
            while let Some(offset) = wanted {
                let chunk = map.get(offset as usize..).and_then(|rest| rest.chunks(CHUNK).next());
                wanted = slots.receive(offset, chunk.ok_or(UpdateError::Incomplete)?)?;
                meter(WRITING, wanted.unwrap_or(total), total);
            }
            read_back.set(Some(0));
            slots.commit().map(stored)
        });
        outcome.map_err(|error| match error {
            FlashError::Update(UpdateError::Damaged) => FlashError::ReadBack,
            error => error,
        })
    }

    fn rollback(&mut self) -> Result<Stored> {
        self.with_slots(&|_| (), |slots| slots.rollback().map(stored))
    }
}

fn stored(map: Installed) -> Stored {
    Stored { map, file: None }
}

#[cfg(unix)]
fn is_device(kind: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&kind.file_type())
}

#[cfg(not(unix))]
fn is_device(_: &Metadata) -> bool {
    false
}

/// Whether `path` names a disk or a volume on `system`, and that system is not Linux. The others need
/// calls of their own to find a disk's size, and to make sure that none of it is mounted.
fn names_unsupported_disk(system: &str, path: &str) -> bool {
    match system {
        "windows" => {
            let path = path.replace('/', "\\").to_ascii_uppercase();
            let name = path.strip_prefix(r"\\.\").or(path.strip_prefix(r"\\?\"));
            name.is_some_and(|name| !name.contains('\\') || name.starts_with(r"GLOBALROOT\"))
        }
        "macos" => path.starts_with("/dev/disk") || path.starts_with("/dev/rdisk"),
        _ => false,
    }
}

fn unsupported_disk() -> FlashError {
    let message = "a raw card can be flashed only on Linux. Flash to the card's folder, or to an \
                   image file (with --size and --erase-size 4MiB) that a disk imager then writes";
    io::Error::new(io::ErrorKind::Unsupported, message).into()
}

/// Opens a target that nothing else is using.
fn claim(path: &Path, is_device: bool, write: bool) -> Result<File> {
    if let Some(place) = super::mounts::mount_point(Path::new("/"), &path.canonicalize()?) {
        return Err(FlashError::Mounted(place));
    }
    let mut options = OpenOptions::new();
    options.read(true).write(write);
    if is_device {
        // Linux then refuses a disk that is in any other use, such as swap or an array.
        #[cfg(target_os = "linux")]
        std::os::unix::fs::OpenOptionsExt::custom_flags(
            &mut options,
            rustix::fs::OFlags::EXCL.bits() as i32,
        );
    }
    let file = options.open(path).map_err(|error| match error.kind() {
        io::ErrorKind::ResourceBusy => FlashError::Busy,
        _ => error.into(),
    })?;
    if write {
        super::lock(&file)?;
    }
    Ok(file)
}

/// Writes `count` erased bytes.
fn fill(mut file: impl Write, count: u64) -> io::Result<()> {
    let erased = vec![0xFF; count.min(CHUNK as u64) as usize];
    (0..count)
        .step_by(CHUNK)
        .try_for_each(|done| file.write_all(&erased[..(count - done).min(CHUNK as u64) as usize]))
}

/// The target as the core's [`Flash`]. That trait's errors carry no cause, so the operating
/// system's error is kept in `fault`.
struct Chip<'a> {
    raw: &'a Raw,
    fault: &'a Cell<Option<io::Error>>,
    on_read: &'a dyn Fn(u64),
}

impl Chip<'_> {
    fn at(&self, offset: u64, work: impl FnOnce(&File) -> io::Result<()>) -> Option<()> {
        let mut file = self.raw.file.as_ref()?;
        let outcome = file.seek(SeekFrom::Start(offset)).and_then(|_| work(file));
        outcome.map_err(|cause| self.fault.set(Some(cause))).ok()
    }
}

impl Storage for Chip<'_> {
    fn size(&self) -> u64 {
        self.raw.size
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> std::result::Result<(), ReadError> {
        (self.on_read)(buffer.len() as u64);
        if self.raw.file.is_none() {
            buffer.fill(0xFF);
            return Ok(());
        }
        self.at(first * SECTOR as u64, |mut file| file.read_exact(buffer)).ok_or(ReadError)
    }
}

impl Flash for Chip<'_> {
    fn erase_bytes(&self) -> u32 {
        self.raw.erase_bytes
    }

    fn erase(&mut self, bytes: Range<u64>) -> std::result::Result<(), WriteError> {
        if self.raw.is_device {
            return Ok(());
        }
        self.at(bytes.start, |file| fill(file, bytes.end - bytes.start)).ok_or(WriteError)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> std::result::Result<(), WriteError> {
        self.at(offset, |mut file| file.write_all(bytes)).ok_or(WriteError)
    }

    fn sync(&mut self) -> std::result::Result<(), WriteError> {
        self.at(0, super::sync_and_uncache).ok_or(WriteError)
    }
}

#[cfg(test)]
mod tests {
    use super::names_unsupported_disk;

    #[test]
    fn disks_of_windows_and_macos_are_told_from_files() {
        for (system, path, is_disk) in [
            ("windows", r"\\.\PhysicalDrive2", true),
            ("windows", "//./e:", true),
            ("windows", r"\\?\Volume{26a21bda-a627-11d7-9931-806e6f6e6963}", true),
            ("windows", r"\\?\GlobalRoot\Device\Harddisk2\Partition1", true),
            ("windows", r"\\?\C:\maps\chip.img", false),
            ("windows", r"\\server\maps\chip.img", false),
            ("windows", r".\chip.img", false),
            ("macos", "/dev/disk4s1", true),
            ("macos", "/dev/rdisk4", true),
            ("macos", "/Volumes/CARD/disk.img", false),
            ("linux", "/dev/disk/by-label/CARD", false),
        ] {
            assert_eq!(names_unsupported_disk(system, path), is_disk, "{path} on {system}");
        }
    }
}
