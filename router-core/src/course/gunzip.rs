//! Unpacks a gzipped GPX file for an import.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_HAS_MORE_INPUT;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use super::import::{Import, Task};
use super::write::{ImportError, crc32_by_bits};

/// The flags of a gzip header for its optional parts, in the order in which those follow it.
const EXTRA: u8 = 4;
const NAME: u8 = 8;
const COMMENT: u8 = 16;
const HEADER_CRC: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// This many of the header's ten fixed bytes have been read.
    Header(u8),
    /// The length of the extra field, with its low byte once that has been read.
    ExtraLength(Option<u8>),
    /// This many bytes are to be skipped.
    Skipped(u16),
    /// A text that ends with a zero.
    Text,
    Data,
    /// This many bytes of the checksum and the length have been read.
    Trailer(u8),
}

/// With the feature `gzip`, unpacks a gzipped GPX file for an [`Import`]. It takes 11 KiB, and a
/// window of 32 KiB that the format demands.
///
/// Use it once an import has failed with [`ImportError::Compressed`]. Begin a new import, and answer
/// each [`Task::Read`] by reading from [`offset`](Self::offset), and giving those bytes to
/// [`feed`](Self::feed).
pub struct Gunzip<'b> {
    inflater: DecompressorOxide,
    window: &'b mut [u8; 1 << 15],
    part: Part,
    /// The optional parts of the header that are still to come.
    flags: u8,
    /// The bytes of the file that have been used.
    used: u64,
    /// The offsets in the text of the bytes that were unpacked last.
    held: core::ops::Range<u64>,
    /// The checksum and the length of the text of the current member, as its trailer must have them.
    trailer: [u32; 2],
}

impl<'b> Gunzip<'b> {
    /// Makes an unpacker that uses `window`.
    pub fn new(window: &'b mut [u8; 1 << 15]) -> Self {
        let (inflater, part) = (DecompressorOxide::new(), Part::Header(0));
        Self { inflater, window, part, flags: 0, used: 0, held: 0..0, trailer: [0; 2] }
    }

    /// The offset in the gzipped file from which the next bytes are wanted.
    pub fn offset(&mut self, import: &Import<'_>) -> u64 {
        // The import reads the text twice.
        if import.task() == Task::Read(0) && !self.held.is_empty() {
            (self.part, self.used, self.held) = (Part::Header(0), 0, 0..0);
        }
        self.used
    }

    /// Takes bytes of the gzipped file from that offset, and gives their text to `import`. No bytes
    /// mean that the file ends there. It may use only the first of them, or none.
    pub fn feed(&mut self, import: &mut Import<'_>, bytes: &[u8]) -> Result<(), ImportError> {
        let Task::Read(wanted) = import.task() else { return Ok(()) };
        if wanted >= self.held.end {
            let is_between_members = self.part == Part::Header(0) && self.used > 0;
            if is_between_members && bytes.first() != Some(&0x1F) {
                return import.feed(&[]);
            }
            self.unpack(bytes)?;
        }
        let length = self.held.end.saturating_sub(wanted) as usize;
        let start = (wanted % self.window.len() as u64) as usize;
        match self.window.get(start..start + length).unwrap_or_default() {
            [] => Ok(()),
            text => import.feed(text),
        }
    }

    fn unpack(&mut self, mut bytes: &[u8]) -> Result<(), ImportError> {
        if bytes.is_empty() {
            return Err(ImportError::Truncated);
        }
        while self.part != Part::Data {
            let Some(&byte) = bytes.split_off_first() else { return Ok(()) };
            (self.part, self.used) = (self.after(byte)?, self.used + 1);
            if self.part == Part::Header(0) {
                return Ok(());
            }
        }
        let start = (self.held.end % self.window.len() as u64) as usize;
        let (status, used, made) =
            decompress(&mut self.inflater, bytes, self.window, start, TINFL_FLAG_HAS_MORE_INPUT);
        match status {
            TINFLStatus::Done => self.part = Part::Trailer(0),
            TINFLStatus::NeedsMoreInput | TINFLStatus::HasMoreOutput => {}
            _ => return Err(ImportError::Damaged),
        }
        let ([crc, length], text) = (self.trailer, self.window.get(start..start + made));
        self.trailer =
            [crc32_by_bits(crc, text.unwrap_or_default()), length.wrapping_add(made as u32)];
        self.used += used as u64;
        if made > 0 {
            self.held = self.held.end..self.held.end + made as u64;
        }
        Ok(())
    }

    /// The part that follows `byte`, which is one of a header or a trailer.
    fn after(&mut self, byte: u8) -> Result<Part, ImportError> {
        match self.part {
            Part::Header(read @ 0..3) if [0x1F, 0x8B, 8].get(usize::from(read)) != Some(&byte) => {
                return Err(ImportError::NotGpx);
            }
            Part::Header(read @ ..9) => {
                self.flags = if read == 3 { byte } else { self.flags };
                return Ok(Part::Header(read + 1));
            }
            Part::ExtraLength(None) => return Ok(Part::ExtraLength(Some(byte))),
            Part::ExtraLength(Some(low)) if [low, byte] != [0; 2] => {
                return Ok(Part::Skipped(u16::from_le_bytes([low, byte])));
            }
            Part::Skipped(left @ 2..) => return Ok(Part::Skipped(left - 1)),
            Part::Text if byte != 0 => return Ok(Part::Text),
            Part::Trailer(read) => {
                let [crc, length] = self.trailer.map(u64::from);
                let is_right = ((length << 32 | crc) >> (8 * read)) as u8 == byte;
                let next = if read < 7 { Part::Trailer(read + 1) } else { Part::Header(0) };
                return is_right.then_some(next).ok_or(ImportError::Damaged);
            }
            _ => {}
        }
        let optional = [
            (EXTRA, Part::ExtraLength(None)),
            (NAME, Part::Text),
            (COMMENT, Part::Text),
            (HEADER_CRC, Part::Skipped(2)),
        ];
        if let Some((flag, part)) = optional.into_iter().find(|(flag, _)| self.flags & flag != 0) {
            self.flags &= !flag;
            return Ok(part);
        }
        self.inflater.init();
        self.trailer = [0; 2];
        Ok(Part::Data)
    }
}
