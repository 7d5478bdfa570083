//! The encodings of a GPX file, and the short texts that are kept of it.

use cairnway_formats::course::MAX_NAME;
use cairnway_formats::names::is_direction_control;

/// The characters that Windows-1252 has for the bytes from 0x80 to 0x9F.
const WESTERN: [u16; 32] = [
    0x20AC, 0x81, 0x201A, 0x192, 0x201E, 0x2026, 0x2020, 0x2021, 0x2C6, 0x2030, 0x160, 0x2039,
    0x152, 0x8D, 0x17D, 0x8F, 0x90, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014, 0x2DC,
    0x2122, 0x161, 0x203A, 0x153, 0x9D, 0x17E, 0x178,
];

/// The start of a text, in UTF-8. Each run of white space is one space, and there is none at the
/// start.
#[derive(Clone, Default)]
pub(super) struct Text {
    bytes: heapless::Vec<u8, MAX_NAME, u8>,
    is_cut: bool,
}

impl Text {
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.is_cut = false;
    }

    pub(super) fn push(&mut self, letter: char) {
        let letter = if letter.is_control() { ' ' } else { letter };
        let is_extra = letter == ' ' && self.bytes.last().is_none_or(|&last| last == b' ');
        if is_extra || is_direction_control(letter) || self.is_cut {
            return;
        }
        let bytes = &mut [0; 4];
        self.is_cut = self.bytes.extend_from_slice(letter.encode_utf8(bytes).as_bytes()).is_err();
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.bytes.trim_ascii_end()
    }

    pub(super) fn as_str(&self) -> &str {
        core::str::from_utf8(self.bytes()).unwrap_or("")
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Encoding {
    #[default]
    Unknown,
    Bytes,
    Utf16 {
        is_big_endian: bool,
    },
}

/// Turns bytes into characters. It reads UTF-8 and UTF-16, and takes bytes that are not UTF-8 to be
/// Windows-1252, unless the file names another code page.
#[derive(Clone, Default)]
pub(super) struct Decoder {
    encoding: Encoding,
    /// The bytes of a character that is not yet complete.
    held: heapless::Vec<u8, 4, u8>,
    /// Whether the file names a code page that this does not know.
    pub(super) is_foreign: bool,
}

impl Decoder {
    /// Takes a byte, and gives `take` each character that it completes.
    #[inline]
    pub(super) fn push(&mut self, byte: u8, mut take: impl FnMut(char)) {
        if self.encoding == Encoding::Bytes && self.held.is_empty() && byte.is_ascii() {
            return take(byte.into());
        }
        let _ = self.held.push(byte);
        while let Some(letter) = self.next() {
            // Skipping zeros makes UTF-32 read as UTF-16 does, but for its rarest characters.
            if letter != '\0' {
                take(letter);
            }
        }
    }

    /// Takes the first character from `held`, if it is complete.
    #[inline(never)]
    fn next(&mut self) -> Option<char> {
        if self.encoding == Encoding::Unknown {
            self.encoding = match *self.held {
                [0xFE, 0xFF] | [0, _] => Encoding::Utf16 { is_big_endian: true },
                [0xFF, 0xFE] | [_, 0] => Encoding::Utf16 { is_big_endian: false },
                [_, _] => Encoding::Bytes,
                _ => return None,
            };
        }
        let (letter, used) = match self.encoding {
            Encoding::Utf16 { is_big_endian } => self.wide(is_big_endian)?,
            _ => self.narrow()?,
        };
        let mut index = 0..;
        self.held.retain(|_| index.next() >= Some(used));
        Some(letter.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn wide(&self, is_big_endian: bool) -> Option<(Option<char>, usize)> {
        let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units = self.held.as_chunks().0.iter().map(|&pair| u32::from(unit(pair)));
        let first = units.next()?;
        if !(0xD800..0xDC00).contains(&first) {
            return Some((char::from_u32(first), 2));
        }
        Some(match units.next()? {
            second @ 0xDC00..0xE000 => {
                (char::from_u32(0x1_0000 + ((first - 0xD800) << 10) + (second - 0xDC00)), 4)
            }
            _ => (None, 2),
        })
    }

    fn narrow(&self) -> Option<(Option<char>, usize)> {
        let (&first, rest) = self.held.split_first()?;
        let length = match first {
            0..0x80 => return Some((Some(first.into()), 1)),
            0xC2..0xE0 => 2,
            0xE0..0xF0 => 3,
            0xF0..0xF5 => 4,
            _ => 0,
        };
        if length > 0 && rest.iter().all(|byte| byte & 0xC0 == 0x80) {
            let text = core::str::from_utf8(self.held.get(..length)?);
            if let Ok(text) = text {
                return Some((text.chars().next(), length));
            }
        }
        let western = WESTERN.get(usize::from(first) - 0x80).map_or(first.into(), |&code| code);
        Some((char::from_u32(western.into()).filter(|_| !self.is_foreign), 1))
    }
}
