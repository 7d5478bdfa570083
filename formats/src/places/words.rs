//! The dictionary: every word, in order, with the place pages that have it. It is a B-tree whose
//! leaves come first in the section, and whose root is the last page.
//!
//! A *summary* is an entry for a prefix that very many words share. It lists the pages of them all,
//! so that a search for that prefix need not read the words.

use super::abbreviations::{self, Forms};
use super::code::Reader;
use super::fold::{Folded, Gap, Letter, is_unspaced};
use crate::bits::width_of;

/// The most letters of a word that the dictionary keeps.
pub const MAX_KEY: usize = 20;

/// Words that hyphens or the like have parted are also entered as one if that has at most this many
/// letters, as "Co-op" has.
const MAX_JOINED: usize = 8;

/// A page starts with its height, its number of entries and, unless it is a leaf, its first child.
const HEAD_BITS: u32 = 8 + 16;

/// Codes 0 to 25 are the letters from a to z.
const END: u32 = 26;
const DIGIT: u32 = 27;
/// The low byte follows, and the high byte is that of the last such letter on the page.
const NEAR: u32 = 28;
const FAR: u32 = 29;

/// A word of the dictionary.
#[derive(Clone, Copy, Debug, Default)]
pub struct Key {
    /// The key that parts two pages of the tree may have one letter more than a word.
    letters: [Letter; MAX_KEY + 1],
    len: u8,
}

impl Key {
    /// The key that has the first [`MAX_KEY`] of `letters`.
    pub fn new(letters: &[Letter]) -> Self {
        Self::default().plus(letters.iter().copied())
    }

    /// This key with as many of `letters` appended as fit.
    pub fn plus(mut self, letters: impl IntoIterator<Item = Letter>) -> Self {
        for (slot, letter) in
            self.letters.iter_mut().take(MAX_KEY).skip(self.len.into()).zip(letters)
        {
            (*slot, self.len) = (letter, self.len + 1);
        }
        self
    }

    /// Its letters.
    pub fn letters(&self) -> &[Letter] {
        self.letters.get(..self.len.into()).unwrap_or_default()
    }
}

/// Calls `visit` with each key under which `name` is entered, perhaps more than once. In a script
/// without spaces, the keys are the pairs of neighbouring letters, and the last letter. With an
/// `initial`, it gives only the keys that start with that.
pub fn keys(name: &Folded, initial: Option<&Letter>, visit: &mut dyn FnMut(Key)) {
    let ascii = |text: &'static [u8]| text.iter().map(|&byte| Letter::from(byte));
    for word in name.runs(Gap::Possible) {
        let letters = name.part(word.clone());
        if initial.is_some() && letters.first() != initial {
            continue;
        }
        let is_paired = name.gap(word.end) < Gap::Space
            && letters.first().is_some_and(|&first| is_unspaced(first));
        if !name.is_possessive(word.start) {
            visit(Key::new(name.part(word.start..word.end + usize::from(is_paired))));
        }
        if name.is_possessive(word.end) {
            visit(Key::new(name.part(word.start..word.end + 1)));
        }
        let run = word.start..name.end(word.start, Gap::Space);
        let is_joined = name.gap(run.start) == Gap::Space && run != word && !is_paired;
        if is_joined && run.len() <= MAX_JOINED {
            visit(Key::new(name.part(run)));
        }
        for other in Forms::for_initial(letters).others(letters) {
            visit(Key::default().plus(ascii(other)));
        }
        for ending in abbreviations::endings(letters) {
            visit(Key::new(letters).plus(ascii(ending)));
        }
    }
}

/// A cursor on the entries of one page.
pub struct Entries<'a> {
    bits: Reader<'a>,
    height: u32,
    left: u32,
    /// The child of the entry that comes next.
    child: u32,
    high_byte: u32,
    /// The width of a place page's number.
    width: u32,
    /// How much of the present entry's list is unread, the order of its code, and its last page.
    unread: u32,
    order: u32,
    page: Option<u32>,
    /// The present entry's word.
    pub key: Key,
    /// Whether it is a summary.
    pub is_summary: bool,
    /// Whether it stands for all place pages, and lists none.
    pub is_everywhere: bool,
}

impl<'a> Entries<'a> {
    /// The cursor before the first entry of `page`, in a map that has `places` place pages.
    pub fn new(page: &'a [u8], places: u32) -> Self {
        let mut bits = Reader { bytes: page, at: 0 };
        let (height, left) = (bits.take(8), bits.take(HEAD_BITS - 8));
        let child = if height > 0 { bits.take(32) } else { 0 };
        let (width, key) = (width_of(places.saturating_sub(1)), Key::default());
        let (high_byte, unread, order, page, is_summary, is_everywhere) = Default::default();
        Self {
            bits,
            height,
            left,
            child,
            high_byte,
            width,
            unread,
            order,
            page,
            key,
            is_summary,
            is_everywhere,
        }
    }

    /// Whether the page has words and lists. Otherwise it has the least key of each child.
    pub fn is_leaf(&self) -> bool {
        self.height == 0
    }

    /// For a page that is no leaf, the child that has the first entry at or after `key`, unless that
    /// is the first entry of the child after. Returns `None` if the page is malformed.
    pub fn child_for(mut self, key: &[Letter]) -> Option<u32> {
        let mut found = self.child;
        while self.advance()? && self.key.letters() <= key {
            (found, self.child) = (self.child, self.child.wrapping_add(1));
        }
        Some(found)
    }

    /// Moves to the next entry, and returns whether there is one, or `None` if it is malformed.
    pub fn advance(&mut self) -> Option<bool> {
        while self.next_page().is_some() {}
        let Some(left) = self.left.checked_sub(1) else { return Some(false) };
        let bits = &mut self.bits;
        self.key.len =
            u8::try_from(bits.golomb(2)).ok().filter(|&shared| shared <= self.key.len)?;
        loop {
            let letter = match bits.take(5) {
                END => break,
                DIGIT => u32::from(b'0') + bits.take(4),
                NEAR => self.high_byte << 8 | bits.take(8),
                FAR => {
                    self.high_byte = bits.take(8);
                    self.high_byte << 8 | bits.take(8)
                }
                code => u32::from(b'a') + code,
            };
            *self.key.letters.get_mut(usize::from(self.key.len))? = letter as Letter;
            self.key.len += 1;
        }
        if self.height == 0 {
            // Most words are on one page, and take one bit to say so.
            (self.is_summary, self.unread) =
                if bits.flag() { (false, 1) } else { (bits.flag(), bits.golomb(2)) };
            self.order = if self.unread > 1 { bits.take(4) } else { 0 };
            (self.is_everywhere, self.page) = (self.unread == 0, None);
        }
        self.left = left;
        (!bits.is_past_end() && self.unread as usize <= bits.bytes.len() * 8).then_some(true)
    }

    /// The next place page of the present entry's list, in ascending order. A list that does not
    /// fit its page goes on in another entry with the same key.
    pub fn next_page(&mut self) -> Option<u32> {
        self.unread = self.unread.checked_sub(1)?;
        self.page = Some(match self.page {
            None => self.bits.take(self.width),
            Some(last) => last.saturating_add(self.bits.golomb(self.order)).saturating_add(1),
        });
        self.page
    }
}

#[cfg(feature = "alloc")]
pub use write::{Entry, encode};

#[cfg(feature = "alloc")]
mod write {
    use alloc::vec::Vec;

    use super::*;
    use crate::bits::BitWriter;
    use crate::page::PageSize;
    use crate::places::code::golomb_bits;
    use crate::places::fold::is_digit;

    /// An entry to be written.
    pub struct Entry {
        /// The word or the prefix.
        pub key: Key,
        /// Whether it is a summary.
        pub is_summary: bool,
        /// The place pages in ascending order, or none for them all.
        pub pages: Vec<u32>,
    }

    impl Entry {
        /// About how many bits it takes, in a map that has `places` place pages.
        pub fn bits(&self, places: u32) -> u64 {
            32 + u64::from(width_of(places)) + best_order(&self.pages).0
        }
    }

    fn gaps(pages: &[u32]) -> impl Iterator<Item = u32> {
        pages.iter().zip(pages.iter().skip(1)).map(|(before, page)| page - before - 1)
    }

    /// The bits that the gaps between `pages` take in the order that suits them, and that order.
    fn best_order(pages: &[u32]) -> (u64, u32) {
        let bits = |order| gaps(pages).map(|gap| u64::from(golomb_bits(gap, order))).sum();
        let most = width_of(gaps(pages).max().unwrap_or(0)).min(15);
        (0..=most).map(|order| (bits(order), order)).min().unwrap_or_default()
    }

    /// One level of the tree, as it is written.
    struct Level {
        height: u32,
        room: u64,
        pages: Vec<Vec<u8>>,
        /// For each page, a key that is above those of all pages before, and not above its own.
        fences: Vec<Vec<Letter>>,
        bits: BitWriter,
        count: u32,
        child: u32,
        high_byte: Letter,
        last: Vec<Letter>,
    }

    impl Level {
        fn new(height: u32, child: u32, size: PageSize) -> Self {
            let room = (size.payload_bits() - HEAD_BITS - 32).into();
            let (pages, fences, bits, count, high_byte, last) = Default::default();
            Self { height, room, pages, fences, bits, count, child, high_byte, last }
        }

        /// The bits for `key` as the next entry, and the high byte that they leave.
        fn code(&self, key: &[Letter]) -> (BitWriter, Letter) {
            let (mut bits, mut high_byte) = (BitWriter::default(), self.high_byte);
            let shared = if self.count == 0 { 0 } else { shared(key, &self.last) };
            bits.golomb(shared as u32, 2);
            for &letter in key.iter().skip(shared) {
                match u32::from(letter) {
                    small @ 0x61..=0x7A => bits.push(small - 0x61, 5),
                    digit if is_digit(letter) => bits.push(DIGIT | (digit - 0x30) << 5, 9),
                    other if letter >> 8 == high_byte => bits.push(NEAR | (other & 255) << 5, 13),
                    other => {
                        bits.push(FAR | (other >> 8) << 5 | (other & 255) << 13, 21);
                        high_byte = letter >> 8;
                    }
                }
            }
            bits.push(END, 5);
            (bits, high_byte)
        }

        /// Appends `key`, with as many of `rest`'s bits after it as that writes, on a page that has
        /// room for `least` of those. `rest` is told how much room there is.
        fn push(&mut self, key: &[Letter], least: u64, rest: impl FnOnce(&mut BitWriter, u64)) {
            if self.bits.position() + self.code(key).0.position() + least > self.room {
                self.end_page();
            }
            if self.count == 0 {
                // A list that goes on from the page before has the same key, so a zero is added to
                // make the fence higher than that.
                let kept = if self.height > 0 { key.len() } else { shared(key, &self.last) + 1 };
                self.fences.push(key.iter().copied().chain([0]).take(kept).collect());
            }
            let bits;
            (bits, self.high_byte) = self.code(key);
            self.bits.append(&bits);
            let room = self.room - self.bits.position();
            rest(&mut self.bits, room);
            (self.count, self.last) = (self.count + 1, key.to_vec());
        }

        fn end_page(&mut self) {
            let mut page = BitWriter::default();
            page.push(self.height | self.count << 8, HEAD_BITS);
            if self.height > 0 {
                page.push(self.child, 32);
            }
            page.append(&core::mem::take(&mut self.bits));
            self.pages.push(page.finish());
            (self.child, self.count, self.high_byte) = (self.child + self.count, 0, 0);
        }
    }

    fn shared(a: &[Letter], b: &[Letter]) -> usize {
        a.iter().zip(b).take_while(|(a, b)| a == b).count()
    }

    /// The most bits that a list takes apart from its gaps.
    const LIST_HEAD: u64 = 2 + 32 + 4 + 32;

    /// Writes as many of `pages` as `room` bits hold, and returns the rest.
    fn write_list<'p>(
        bits: &mut BitWriter,
        room: u64,
        (is_summary, pages): (bool, &'p [u32]),
        [order, width]: [u32; 2],
    ) -> &'p [u32] {
        let mut used = LIST_HEAD;
        let fitting = gaps(pages).take_while(|&gap| {
            used += u64::from(golomb_bits(gap, order));
            used <= room
        });
        let (pages, rest) = pages.split_at((fitting.count() + 1).min(pages.len()));
        bits.flag(!is_summary && pages.len() == 1);
        if is_summary || pages.len() != 1 {
            bits.flag(is_summary);
            bits.golomb(pages.len() as u32, 2);
        }
        if pages.len() > 1 {
            bits.push(order, 4);
        }
        pages.first().into_iter().for_each(|&first| bits.push(first, width));
        gaps(pages).for_each(|gap| bits.golomb(gap, order));
        rest
    }

    /// The payloads of the section for `entries`, in a map that has `places` place pages. The entries
    /// are sorted by key, with a summary before the word that has the same letters.
    pub fn encode(entries: &[Entry], places: u32, size: PageSize) -> Vec<Vec<u8>> {
        let (mut level, width) = (Level::new(0, 0, size), width_of(places.saturating_sub(1)));
        for entry in entries {
            let (mut pages, (bits, order)) = (entry.pages.as_slice(), best_order(&entry.pages));
            // A short list is not split, since that would cost a read to save a few bytes.
            let least = LIST_HEAD + bits.min(level.room / 16);
            loop {
                level.push(entry.key.letters(), least, |bits, room| {
                    pages = write_list(bits, room, (entry.is_summary, pages), [order, width]);
                });
                if pages.is_empty() {
                    break;
                }
                level.end_page();
            }
        }
        let mut section = Vec::new();
        loop {
            level.end_page();
            let (first, count) = (section.len() as u32, level.pages.len());
            section.append(&mut level.pages);
            if count == 1 {
                return section;
            }
            let below = core::mem::replace(&mut level, Level::new(0, first, size));
            level.height = below.height + 1;
            below.fences.iter().for_each(|fence| level.push(fence, 0, |_, _| {}));
        }
    }
}
