//! The bytes of one raster: a file, a gzipped file, or a member of a zip archive.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::input::stream::read_up_to;
use crate::{Error, Result};

/// The most bytes of a compressed raster, since it is unpacked in memory.
const MAX_UNPACKED: u64 = 1 << 30;

pub(super) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

#[derive(Debug)]
enum Packing {
    Plain,
    Gzip,
    /// The member's index in the archive, and its name.
    Zip(usize, String),
}

#[derive(Debug)]
pub(super) struct Source {
    path: PathBuf,
    packing: Packing,
    /// The length after unpacking, as the file states it.
    pub size: u64,
}

impl Source {
    /// The file itself or, if it is an archive, those of its members whose names are `wanted`.
    pub fn all_in(path: &Path, wanted: fn(&str) -> bool) -> Result<Vec<Self>> {
        let failed = |cause| Error::io(path, cause);
        let metadata = fs::metadata(path).map_err(failed)?;
        if !metadata.is_file() {
            let cause = "this is a pipe or a device; save the heights to a file first";
            return Err(Error::input(path, cause));
        }
        let mut file = File::open(path).map_err(failed)?;
        let source = |packing, size| Self { path: path.to_owned(), packing, size };
        // A plain tile could start with the bytes of gzip, which are a height of 8,075 m.
        match read_up_to(&mut file, 4).map_err(failed)?[..] {
            [0x1F, 0x8B, 8, _] if !has_extension(path, "hgt") || metadata.len() < 1 << 21 => {
                let mut size = [0; 4];
                file.seek(SeekFrom::End(-4))
                    .and_then(|_| file.read_exact(&mut size))
                    .map_err(failed)?;
                Ok(vec![source(Packing::Gzip, u32::from_le_bytes(size).into())])
            }
            [b'P', b'K', ..] => {
                let damaged = |cause| Error::input(path, damaged("zip archive", cause));
                let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
                let mut members = Vec::new();
                for index in 0..archive.len() {
                    let member = archive.by_index_raw(index).map_err(damaged)?;
                    let name = String::from_utf8_lossy(member.name_raw());
                    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
                    if wanted(name) {
                        members.push(source(Packing::Zip(index, name.into()), member.size()));
                    }
                }
                Ok(members)
            }
            _ => Ok(vec![source(Packing::Plain, metadata.len())]),
        }
    }

    /// The name of the file or of the member, without its folders.
    pub fn name(&self) -> String {
        match &self.packing {
            Packing::Zip(_, name) => name.clone(),
            _ => self.path.file_name().unwrap_or_default().to_string_lossy().into(),
        }
    }

    pub fn is_gzipped(&self) -> bool {
        matches!(self.packing, Packing::Gzip)
    }

    /// The error that names this raster, and `cause`.
    pub fn error(&self, cause: impl Display) -> Error {
        let cause = match &self.packing {
            Packing::Zip(_, name) => format!("{name}: {cause}"),
            _ => cause.to_string(),
        };
        Error::input(&self.path, cause.replace(char::is_control, " "))
    }

    pub fn is_tiff(&self) -> Result<bool> {
        Ok(matches!(self.read(4)?[..], [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43]))
    }

    /// The content, up to `limit` bytes of it.
    pub fn read(&self, limit: u64) -> Result<Vec<u8>> {
        let (mut file, limit) = (self.file()?, limit as usize);
        let bytes = match self.packing {
            Packing::Plain => read_up_to(&mut file, limit),
            Packing::Gzip => read_up_to(&mut MultiGzDecoder::new(file), limit),
            Packing::Zip(index, _) => ZipArchive::new(file)
                .and_then(|mut archive| Ok(read_up_to(&mut archive.by_index(index)?, limit)?))
                .map_err(io::Error::from),
        };
        bytes.map_err(|cause| match cause.raw_os_error() {
            Some(_) => Error::io(&self.path, cause),
            None => self.error(damaged("compressed data", cause)),
        })
    }

    /// The content, for reading in any order.
    pub fn open(&self) -> Result<Box<dyn Seekable>> {
        if matches!(self.packing, Packing::Plain) {
            return Ok(Box::new(self.file()?));
        }
        if self.size > MAX_UNPACKED {
            return Err(self.error("this holds more than 1 GiB; unpack it first"));
        }
        Ok(Box::new(Cursor::new(self.read(self.size + 1)?)))
    }

    fn file(&self) -> Result<BufReader<File>> {
        File::open(&self.path).map(BufReader::new).map_err(|cause| Error::io(&self.path, cause))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn damaged(what: &str, cause: impl Display) -> String {
    format!("the {what} cannot be read ({cause}); download it again, or unpack it first")
}
