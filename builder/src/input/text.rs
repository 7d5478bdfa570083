//! The one place where text that people wrote is decoded.
//!
//! Whatever the file's encoding, what comes out is UTF-8 with `\n` line ends and no byte-order mark.

use std::io::{self, BufRead, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::events::Event;

use super::stream::{invalid, read_bytes, read_error, read_up_to};
use crate::{Error, Result};

const CHUNK: usize = 1 << 16;

/// Reads a whole text file of at most `limit_bytes`. It may be a pipe, and may be compressed with
/// gzip or bzip2.
///
/// Bytes that are not UTF-8 are treated as [`Legacy::Western`] says.
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    let text = decode(path, &read_bytes(path, limit_bytes)?)?;
    let Some((before, _)) = text.split_once('\0') else { return Ok(text) };
    if text.starts_with("CAIRNWAY") {
        return Err(Error::input(path, "this is a Cairnway map image, not text"));
    }
    let line = before.matches('\n').count() + 1;
    Err(Error::input(path, format!("line {line}: a NUL byte; this is a binary file, not text")))
}

/// The text in `bytes`, which are from `path`, for a reader that had to look at them first.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let read = || {
        let mut text = String::new();
        text.try_reserve_exact(bytes.len() + 1)?;
        TextReader::new(bytes, Legacy::Western)?.read_to_string(&mut text).map(|_| text)
    };
    read().map_err(|cause| read_error(path, cause))
}

/// `text` in quotes for a message: shortened, and with control characters escaped.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 100;
    let mut quoted = String::from("`");
    for character in text.chars().take(LONGEST) {
        match character {
            '"' | '\'' | '\\' => quoted.push(character),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    quoted + if text.chars().nth(LONGEST).is_some() { "...`" } else { "`" }
}

/// What to do with bytes that are not UTF-8, in a file that names no other encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Legacy {
    /// Read them as Windows-1252. For formats whose meaning is all in ASCII, so that the true code
    /// page matters only to comments and ignored columns.
    Western,
    /// Fail. For formats that carry names, which a wrong guess would garble.
    Refuse,
}

/// Decodes a stream of text in constant memory.
///
/// The encoding is that of a byte-order mark, or else UTF-16 if every other byte is zero, or else
/// that of an XML declaration, or else UTF-8. Faults in the text are [`io::ErrorKind::InvalidData`].
pub struct TextReader<R> {
    source: R,
    /// `None` for UTF-8.
    decoder: Option<Decoder>,
    legacy: Legacy,
    /// Read, but not yet decoded.
    raw: Vec<u8>,
    text: String,
    consumed: usize,
    lines_before: u64,
    after_return: bool,
    ended: bool,
}

impl<R: Read> TextReader<R> {
    /// Reads the start of `source` to learn its encoding.
    pub fn new(mut source: R, legacy: Legacy) -> io::Result<Self> {
        let mut raw = read_up_to(&mut source, 1024)?;
        let (encoding, mark) = detect(&raw)?;
        raw.drain(..mark);
        Ok(Self {
            source,
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            legacy,
            raw,
            text: String::new(),
            consumed: 0,
            lines_before: 0,
            after_return: false,
            ended: false,
        })
    }

    /// The line, counted from 1, of the next byte. It scans a buffer, so is meant for messages.
    pub fn line(&self) -> u64 {
        let consumed = &self.text.as_bytes()[..self.consumed];
        self.lines_before + memchr::memchr_iter(b'\n', consumed).count() as u64 + 1
    }

    fn refill(&mut self) -> io::Result<()> {
        self.lines_before = self.line() - 1;
        self.text.clear();
        self.consumed = 0;
        self.ended = (&mut self.source).take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
        let well_formed = self.decode();
        self.unify_line_ends();
        if !well_formed {
            self.consumed = self.text.len();
            let encoding = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
            return Err(invalid(format!(
                "line {}: the text is not valid {encoding}, and its code page cannot be told for \
                 sure; save the file as UTF-8, or name the encoding in its first line, as in \
                 <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
                self.line()
            )));
        }
        // DOS tools end a text file with Ctrl-Z.
        if self.ended && self.text.ends_with('\u{1A}') {
            self.text.pop();
        }
        Ok(())
    }

    /// Moves `raw` to `text`. False if it stopped at bytes that must be refused.
    fn decode(&mut self) -> bool {
        let lenient = self.legacy == Legacy::Western;
        let mut rest = &self.raw[..];
        if let Some(decoder) = &mut self.decoder {
            loop {
                self.text.reserve(3 * rest.len() + 16);
                let (outcome, read) =
                    decoder.decode_to_string_without_replacement(rest, &mut self.text, false);
                rest = &rest[read..];
                match outcome {
                    DecoderResult::InputEmpty => break,
                    DecoderResult::OutputFull => {}
                    DecoderResult::Malformed(..) if lenient => self.text.push('\u{FFFD}'),
                    DecoderResult::Malformed(..) => return false,
                }
            }
        } else if let Ok(text) = str::from_utf8(rest) {
            self.text.push_str(text);
            rest = &[];
        } else {
            for chunk in self.raw.utf8_chunks() {
                self.text.push_str(chunk.valid());
                rest = &rest[chunk.valid().len()..];
                // The last bytes may be the first of a character that the next read completes.
                if rest.len() == chunk.invalid().len() && !self.ended {
                    break;
                }
                let cut_short = || str::from_utf8(rest).is_err_and(|e| e.error_len().is_none());
                if !lenient && !rest.is_empty() && !cut_short() {
                    return false;
                }
                self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                rest = &rest[chunk.invalid().len()..];
            }
        }
        let decoded = self.raw.len() - rest.len();
        self.raw.drain(..decoded);
        true
    }

    fn unify_line_ends(&mut self) {
        if self.text.is_empty() {
            return;
        }
        if self.after_return && self.text.starts_with('\n') {
            self.text.remove(0);
        }
        self.after_return = self.text.ends_with('\r');
        if memchr::memchr(b'\r', self.text.as_bytes()).is_some() {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

impl<R: Read> BufRead for TextReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && !self.ended {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = (self.consumed + amount).min(self.text.len());
    }
}

impl<R: Read> Read for TextReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// The encoding of a file that starts with `head`, and the length of its byte-order marks.
fn detect(head: &[u8]) -> io::Result<(&'static Encoding, usize)> {
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        return Err(invalid("the text is UTF-32; save it as UTF-8"));
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(invalid("this is a workbook or a zip archive; save it as plain text"));
    }
    if let Some((encoding, length)) = Encoding::for_bom(head) {
        // A tool that takes the mark for text writes a second one in front of it.
        let marks = head.chunks(length).take_while(|mark| *mark == &head[..length]).count();
        return Ok((encoding, marks * length));
    }
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > (head.len() / 8).max(3 * even.min(odd)) {
        return Ok((if odd > even { UTF_16LE } else { UTF_16BE }, 0));
    }
    let start = String::from_utf8_lossy(head.trim_ascii_start());
    if let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_str(&start).read_event()
        && let Some(Ok(label)) = declaration.encoding()
    {
        // Python writes the spelling that it was given, such as `latin-1` or `utf_8`.
        let spellings = [label.to_string(), label.replace(['-', '_'], ""), label.replace('_', "-")];
        return spellings
            .iter()
            .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
            // A declaration that was legible as single bytes is not in UTF-16, whatever it says.
            .map(|encoding| (encoding.output_encoding(), 0))
            .ok_or_else(|| {
                let label = quoted(&label);
                invalid(format!("line 1: the encoding {label} is unknown; save the file as UTF-8"))
            });
    }
    Ok((UTF_8, 0))
}
