//! Cuts a PBF file into blobs, and expands them.

use std::fmt::Display;
use std::io::{self, Read};

use prost::Message;
use prost::bytes::Bytes;

use super::messages::{self, Payload};
use crate::input::stream::{TRUNCATED, invalid, read_up_to};

/// The format's own limits, on a blob's header and on its content before and after expansion.
const MAX_HEADER: usize = 64 << 10;
const MAX_BLOB: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Header,
    Data,
}

/// One block of the file, still compressed.
pub struct Blob {
    pub kind: Kind,
    pub offset: u64,
    raw_size: Option<usize>,
    payload: Payload,
}

pub struct Blobs<'a> {
    source: &'a mut dyn Read,
    offset: u64,
}

pub fn damaged(offset: u64, cause: impl Display) -> io::Error {
    invalid(format!("the PBF block at byte {offset} is damaged ({cause}); download it again"))
}

impl<'a> Blobs<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self { source, offset: 0 }
    }

    /// The next blob of a known kind. The format tells readers to skip the others.
    pub fn next(&mut self) -> io::Result<Option<Blob>> {
        loop {
            let offset = self.offset;
            let truncated =
                || invalid(format!("the PBF block at byte {offset} ends early: {TRUNCATED}"));
            let within = |size: i32, limit: usize| {
                let fits = usize::try_from(size).ok().filter(|&size| size <= limit);
                fits.ok_or_else(|| {
                    damaged(offset, format_args!("it claims {size} bytes; the limit is {limit}"))
                })
            };
            let length = match read_up_to(&mut self.source, 4)?[..] {
                [] => return Ok(None),
                [a, b, c, d] => within(i32::from_be_bytes([a, b, c, d]), MAX_HEADER)?,
                _ => return Err(truncated()),
            };
            let header = self.exactly(length)?.ok_or_else(truncated)?;
            let header = messages::BlobHeader::decode(header).map_err(|e| damaged(offset, e))?;
            let size = within(header.size, MAX_BLOB)?;
            let body = self.exactly(size)?.ok_or_else(truncated)?;
            self.offset += (4 + length + size) as u64;
            let body = messages::Blob::decode(body).map_err(|e| damaged(offset, e));
            let kind = match header.kind.as_str() {
                "OSMHeader" => Kind::Header,
                "OSMData" => Kind::Data,
                // Zeros are what a download manager leaves where it has not yet written.
                "" => return Err(damaged(offset, "it is blank")),
                _ => continue,
            };
            let body = body?;
            let raw_size = body.raw_size.map(|size| within(size, MAX_BLOB)).transpose()?;
            let payload = body.payload.ok_or_else(|| damaged(offset, "it holds no data"))?;
            return Ok(Some(Blob { kind, offset, raw_size, payload }));
        }
    }

    fn exactly(&mut self, length: usize) -> io::Result<Option<Bytes>> {
        let bytes = read_up_to(&mut self.source, length)?;
        Ok((bytes.len() == length).then(|| bytes.into()))
    }
}

impl Blob {
    /// The most that [`Self::expand`] can return.
    pub fn expanded_size(&self) -> usize {
        match &self.payload {
            Payload::Raw(bytes) => bytes.len(),
            _ => self.raw_size.unwrap_or(MAX_BLOB),
        }
    }

    pub fn expand(&self) -> io::Result<Bytes> {
        let limit = self.expanded_size();
        let expanded = match &self.payload {
            Payload::Raw(bytes) => return Ok(bytes.clone()),
            Payload::Zlib(bytes) => {
                read_up_to(&mut flate2::bufread::ZlibDecoder::new(&bytes[..]), limit + 1)
            }
            Payload::Lz4(bytes) => lz4_flex::decompress(bytes, limit).map_err(io::Error::other),
            Payload::Zstd(bytes) => expand_zstd(bytes, limit + 1),
            Payload::Lzma(_) | Payload::Bzip2(_) => {
                return Err(invalid(
                    "the PBF blocks are compressed with lzma or bzip2; \
                     write the file again with zlib, lz4 or zstd",
                ));
            }
        };
        let expanded = expanded.map_err(|cause| damaged(self.offset, cause))?;
        if expanded.len() > limit || self.raw_size.is_some_and(|size| size != expanded.len()) {
            return Err(damaged(self.offset, "it does not expand to its stated size"));
        }
        Ok(expanded.into())
    }
}

fn expand_zstd(bytes: &[u8], limit: usize) -> io::Result<Vec<u8>> {
    let mut decoder = ruzstd::decoding::StreamingDecoder::new(bytes).map_err(io::Error::other)?;
    let expanded = read_up_to(&mut decoder, limit)?;
    let frame = decoder.into_frame_decoder();
    match frame.get_checksum_from_data() {
        Some(stored) if Some(stored) != frame.get_calculated_checksum() => {
            Err(io::Error::other("its checksum is wrong"))
        }
        _ => Ok(expanded),
    }
}
