//! Street names and road numbers, in small blocks that LZ4 compresses where that saves space.
//!
//! A block is small, so that reading a name needs only half a kilobyte of stack. It needs none of
//! the router's buffer, which a running search may have filled.

use core::ops::Range;

const BLOCK: usize = 512;
const BLOCK_HEAD: usize = 3;
const COMPRESSED: u16 = 1 << 15;
const SLOT_BITS: u32 = 8;

/// The most bytes in a street name; the builder shortens longer ones.
pub const MAX_STREET: usize = 200;
/// The most bytes in a road number.
pub const MAX_NUMBER: usize = 55;

/// Whether `c` opens or closes a Unicode embedding, override or isolate. Left open in a name, such
/// a character would change the direction of the text after it.
pub fn is_direction_control(c: char) -> bool {
    matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A page of the names section and a slot in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct NameId(pub u32);

impl NameId {
    /// The page of the section.
    pub fn page(self) -> u32 {
        self.0 >> SLOT_BITS
    }
}

/// What a road is called.
#[derive(Clone)]
pub struct Name {
    block: [u8; BLOCK],
    street: Range<usize>,
    number: Range<usize>,
}

impl Name {
    /// Reads the name `id` from its page. Returns `None` if the page is malformed.
    pub fn read(mut page: &[u8], id: NameId) -> Option<Self> {
        let mut slot = id.0 as usize % (1 << SLOT_BITS);
        let (stored, head) = loop {
            let (&[names, low, high], rest) = page.split_first_chunk::<BLOCK_HEAD>()?;
            let head = u16::from_le_bytes([low, high]);
            let (stored, rest) = rest.split_at_checked((head & !COMPRESSED).into())?;
            match slot.checked_sub(names.into()) {
                Some(later) => (slot, page) = (later, rest),
                None => break (stored, head),
            }
        };
        let mut block = [0; BLOCK];
        if head & COMPRESSED == 0 {
            block.get_mut(..stored.len())?.copy_from_slice(stored);
        } else {
            lz4_flex::block::decompress_into(stored, &mut block).ok()?;
        }
        drop_direction_controls(&mut block);
        let mut end = 0;
        let mut texts = block.split(|&byte| byte == 0).map(|text| {
            let start = end;
            end += text.len() + 1;
            start..end - 1
        });
        let (street, number) = (texts.nth(2 * slot)?, texts.next()?);
        Some(Self { block, street, number })
    }

    /// The street name, such as `Mannerheimintie`. It is empty if the road has only a number.
    pub fn street(&self) -> &str {
        self.text(self.street.clone())
    }

    /// The road number, such as `E 12`. It is empty if the road has none.
    pub fn number(&self) -> &str {
        self.text(self.number.clone())
    }

    fn text(&self, range: Range<usize>) -> &str {
        self.block.get(range).and_then(|text| core::str::from_utf8(text).ok()).unwrap_or("")
    }
}

/// Removes each character that [`is_direction_control`], since earlier releases stored them. The
/// bytes that this frees at the end of `block` keep their values.
fn drop_direction_controls(block: &mut [u8; BLOCK]) {
    let (mut kept, mut last) = (0usize, 0u32);
    for index in 0..BLOCK {
        let byte = block.get(index).copied().unwrap_or(0);
        block.get_mut(kept).into_iter().for_each(|to| *to = byte);
        last = (last << 8 | u32::from(byte)) & 0xFF_FFFF;
        let is_control = matches!(last, 0xE2_80AA..=0xE2_80AE | 0xE2_81A6..=0xE2_81A9);
        kept = if is_control { kept.wrapping_sub(2) } else { kept + 1 };
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Name {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Name({=str}, {=str})", self.street(), self.number());
    }
}

impl core::fmt::Debug for Name {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Name").field(&self.street()).field(&self.number()).finish()
    }
}

#[cfg(feature = "alloc")]
pub use write::encode;

#[cfg(feature = "alloc")]
mod write {
    use alloc::string::String;
    use alloc::vec::Vec;

    use super::*;
    use crate::page::PageSize;

    /// The payloads of the pages that hold these streets and numbers, and the id of each.
    /// Control characters become spaces.
    pub fn encode<'a>(
        names: impl Iterator<Item = (&'a str, &'a str)>,
        size: PageSize,
    ) -> (Vec<Vec<u8>>, Vec<NameId>) {
        let mut entries = names.map(|(street, number)| entry(street, number)).peekable();
        let (mut pages, mut ids) = (Vec::new(), Vec::new());
        while entries.peek().is_some() {
            let (mut page, mut slots) = (Vec::new(), 0);
            loop {
                let (mut text, mut block, mut names) = (Vec::new(), Vec::new(), 0);
                while let Some(entry) = entries.peek() {
                    text.extend_from_slice(entry);
                    if text.len() > BLOCK || slots == u8::MAX {
                        break;
                    }
                    let longer = encode_block(names + 1, &text);
                    if page.len() + longer.len() > size.payload() {
                        break;
                    }
                    ids.push(NameId((pages.len() as u32) << SLOT_BITS | u32::from(slots)));
                    (block, names, slots) = (longer, names + 1, slots + 1);
                    entries.next();
                }
                if names == 0 {
                    break;
                }
                page.append(&mut block);
            }
            pages.push(page);
        }
        (pages, ids)
    }

    fn entry(street: &str, number: &str) -> Vec<u8> {
        let mut entry = String::new();
        for (text, most) in [(street, MAX_STREET), (number, MAX_NUMBER)] {
            let text = text.get(..text.floor_char_boundary(most)).unwrap_or("");
            entry.extend(text.chars().map(|c| if c.is_control() { ' ' } else { c }));
            entry.push('\0');
        }
        entry.into_bytes()
    }

    fn encode_block(names: u8, text: &[u8]) -> Vec<u8> {
        let compressed = lz4_flex::block::compress(text);
        let (stored, flag) =
            if compressed.len() < text.len() { (&*compressed, COMPRESSED) } else { (text, 0) };
        [&[names][..], &(stored.len() as u16 | flag).to_le_bytes(), stored].concat()
    }
}
