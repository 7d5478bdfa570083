//! The bytes of an input, with gzip or bzip2 undone.

use std::borrow::Cow;
use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::{Error, Progress, Result, Silent};

/// What to say of a file that ends before its content does.
pub(super) const TRUNCATED: &str = "the file is truncated; download or copy it again";

/// Expansion is unchecked up to this size, since small files can have any ratio.
const FREE_EXPANSION: u64 = 64 << 20;
/// Real map data expands by less than 30 times.
const MAX_EXPANSION: u64 = 500;

/// A file, or bytes that stand for one, that can be read any number of times.
pub(super) struct Origin {
    pub path: PathBuf,
    pub size: u64,
    bytes: Option<Cow<'static, [u8]>>,
}

impl Origin {
    pub fn file(path: &Path) -> Result<Self> {
        let metadata = fs::metadata(path).map_err(|cause| Error::io(path, cause))?;
        if metadata.is_dir() {
            return Err(Error::input(path, "this is a folder; name the map file inside it"));
        }
        if !metadata.is_file() {
            let cause = "this is a pipe or a device, and a build reads its input more than once; \
                         save the data to a file first";
            return Err(Error::input(path, cause));
        }
        Ok(Self { path: path.to_owned(), size: metadata.len(), bytes: None })
    }

    pub fn bytes(name: &Path, bytes: Cow<'static, [u8]>) -> Self {
        Self { path: name.to_owned(), size: bytes.len() as u64, bytes: Some(bytes) }
    }

    /// The content from its start. `progress` is told of the bytes as stored, not as expanded.
    pub fn open<'a>(&'a self, progress: &'a dyn Progress) -> io::Result<Box<dyn Read + 'a>> {
        let source: Box<dyn Read> = match &self.bytes {
            Some(bytes) => Box::new(&bytes[..]),
            None => Box::new(File::open(&self.path)?),
        };
        expand(source, progress, MAX_EXPANSION)
    }
}

/// What `source` gives, with gzip or bzip2 undone. It fails beyond `most_expansion` times the size.
fn expand<'a>(
    source: Box<dyn Read + 'a>,
    progress: &'a dyn Progress,
    most_expansion: u64,
) -> io::Result<Box<dyn Read + 'a>> {
    let stored = Rc::new(Cell::new(0));
    let mut source = Counted { source, count: stored.clone(), progress };
    let magic = read_up_to(&mut source, 4)?;
    let source = BufReader::with_capacity(1 << 16, Cursor::new(magic.clone()).chain(source));
    let (codec, decoder): (_, Box<dyn Read>) = match magic[..] {
        [0x1F, 0x8B, ..] => ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(source))),
        [b'B', b'Z', b'h', b'1'..=b'9'] => {
            ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(source)))
        }
        _ => return Ok(Box::new(source)),
    };
    Ok(Box::new(Expanded { codec, decoder, stored, expanded: 0, most_expansion }))
}

/// The whole content of the file or the pipe at `path`, with gzip or bzip2 undone. It is refused if
/// that is more than `limit_bytes`, or if the file is packed in any other way.
pub fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    if path.is_dir() {
        return Err(Error::input(path, "this is a folder, not a file"));
    }
    let read = || {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        read_whole(Box::new(file), metadata.is_file().then_some(metadata.len()), limit_bytes)
    };
    read().map_err(|cause| read_error(path, cause))
}

/// What [`read_bytes`] gives for a file that holds `bytes`. Errors call that file `name`.
pub fn unpack(name: &Path, bytes: &[u8], limit_bytes: u64) -> Result<Vec<u8>> {
    read_whole(Box::new(bytes), Some(bytes.len() as u64), limit_bytes)
        .map_err(|cause| read_error(name, cause))
}

/// `size` is that of `source` as it is stored. A pipe has none to look at first.
fn read_whole(
    source: Box<dyn Read + '_>,
    size: Option<u64>,
    limit_bytes: u64,
) -> io::Result<Vec<u8>> {
    let too_large = |verb: &str| {
        let limit = match limit_bytes {
            bytes if bytes > 0 && bytes.is_multiple_of(1 << 20) => format!("{} MiB", bytes >> 20),
            bytes => format!("{bytes} bytes"),
        };
        invalid(format!("the file {verb} than the limit of {limit}"))
    };
    if size > Some(limit_bytes) {
        return Err(too_large("is larger"));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size.unwrap_or(0) as usize + 1)?;
    let source = expand(source, &Silent, u64::MAX)?;
    if source.take(limit_bytes.saturating_add(1)).read_to_end(&mut bytes)? as u64 > limit_bytes {
        return Err(too_large(if size.is_some() { "unpacks to more" } else { "is larger" }));
    }
    match packing(&bytes) {
        Some(ZIP) => Err(invalid(format!(
            "this is a workbook or {ZIP}; save a workbook as CSV, and unpack an archive"
        ))),
        Some(packing) => Err(invalid(format!("this is {packing}; unpack it first"))),
        None => Ok(bytes),
    }
}

const ZIP: &str = "a zip archive";

/// How content that starts with `head` is still packed, once gzip and bzip2 have been undone.
pub(super) fn packing(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => ZIP,
        _ if head.starts_with(b"7z\xBC\xAF") => "a 7-Zip archive",
        _ if head.starts_with(b"Rar!") => "a RAR archive",
        _ if head.get(257..262) == Some(b"ustar") && head.get(99) == Some(&0) => "a tar archive",
        _ if head.starts_with(b"\xFD7zXZ") => "an xz file",
        _ if head.starts_with(b"\x28\xB5\x2F\xFD") => "a Zstandard file",
        [0x1F, 0x8B, ..] | [b'B', b'Z', b'h', b'1'..=b'9', ..] => "compressed twice",
        _ => return None,
    })
}

/// The next `limit` bytes, or fewer at the end. Memory follows what is there, not `limit`.
pub(super) fn read_up_to(source: &mut impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A fault in the content, for layers that can only return an [`io::Error`].
pub(super) fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.into())
}

/// The error for a failed read: either the file's content is malformed, or the system failed.
pub(super) fn read_error(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        ErrorKind::InvalidData => Error::input(path, cause.to_string()),
        _ => Error::io(path, cause),
    }
}

struct Counted<'a> {
    source: Box<dyn Read + 'a>,
    count: Rc<Cell<u64>>,
    progress: &'a dyn Progress,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.count.set(self.count.get() + count as u64);
        self.progress.advance(count as u64);
        Ok(count)
    }
}

struct Expanded<'a> {
    codec: &'static str,
    decoder: Box<dyn Read + 'a>,
    stored: Rc<Cell<u64>>,
    expanded: u64,
    most_expansion: u64,
}

impl Read for Expanded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let codec = self.codec;
        let count = self.decoder.read(buffer).map_err(|cause| match cause.kind() {
            _ if cause.raw_os_error().is_some() => cause,
            ErrorKind::UnexpectedEof => {
                invalid(format!("the {codec} data ends early: {TRUNCATED}"))
            }
            _ => invalid(format!("the {codec} data is damaged ({cause}); download it again")),
        })?;
        self.expanded += count as u64;
        if self.expanded > FREE_EXPANSION.max(self.stored.get().saturating_mul(self.most_expansion))
        {
            return Err(invalid(format!(
                "the {codec} data expands more than {MAX_EXPANSION} times, which no map does; \
                 if you trust the file, unpack it first"
            )));
        }
        Ok(count)
    }
}
