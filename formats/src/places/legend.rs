//! What the numbers and the bytes of the place pages stand for: a table of symbols, then the names of
//! the kinds. It is a table of [`Row`]s, so that on a page of 2 KiB one read gives both.

/// A row of the section.
pub type Row = [u8; 24];

/// How many rows the symbols take. They fit the smallest page.
pub const SYMBOL_ROWS: u32 = 21;
/// The most symbols.
pub const SYMBOLS: usize = SYMBOL_ROWS as usize * size_of::<Row>() / 2;
/// The most bytes that one symbol stands for.
pub const MAX_SYMBOL: usize = 16;
/// In a text, this code is followed by a byte that stands for itself. As the second half of a symbol,
/// it says that the first half is such a byte.
pub const ESCAPE: u8 = u8::MAX;

/// The most bytes in a text, compressed or not.
pub const MAX_TEXT: usize = 240;
/// Parts the names of one place within its text. The first is the one to show.
pub const SEPARATOR: u8 = 1;

/// The most kinds in a map, and the most bytes in the name of one.
pub const MAX_KINDS: usize = 64;
/// See [`MAX_KINDS`].
pub const MAX_KIND_NAME: usize = size_of::<Row>();

/// The kinds that every map has, in the order of their numbers. The builder's table follows them.
pub const FIXED_KINDS: [&str; 4] = ["town", "street", "address", "postcode"];
/// A town, a village or a part of one.
pub const TOWN: u8 = 0;
/// A street.
pub const STREET: u8 = 1;
/// A house number. In a place page, a street that has some is of this kind too.
pub const ADDRESS: u8 = 2;
/// A postcode.
pub const POSTCODE: u8 = 3;

/// The code of *byte-pair encoding*: each symbol is a byte, or two earlier symbols.
#[derive(Clone)]
pub struct Symbols(pub [[u8; 2]; SYMBOLS]);

/// A text that has been decompressed.
pub type Text = [u8; MAX_TEXT];

impl Symbols {
    /// Reads the symbols from the first page of the section.
    pub fn read(&mut self, page: &[u8]) {
        self.0.as_flattened_mut().iter_mut().zip(page).for_each(|(slot, &byte)| *slot = byte);
    }

    /// Decompresses `codes` into `text`. Returns `None` if they or the symbols are malformed.
    pub fn expand<'t>(&self, codes: &[u8], text: &'t mut Text) -> Option<&'t [u8]> {
        let (mut codes, mut len) = (codes.iter(), 0);
        // The second halves that are still to be written.
        let (mut waiting, mut depth) = ([0; MAX_SYMBOL], 0usize);
        loop {
            let mut code = match depth.checked_sub(1) {
                Some(top) => {
                    depth = top;
                    *waiting.get(top)?
                }
                None => match codes.next() {
                    Some(&code) => code,
                    None => return text.get(..len),
                },
            };
            *text.get_mut(len)? = loop {
                match self.0.get(usize::from(code)) {
                    None => break *codes.next()?,
                    Some(&[byte, ESCAPE]) => break byte,
                    Some(&[first, second]) => {
                        *waiting.get_mut(depth)? = second;
                        (code, depth) = (first, depth + 1);
                    }
                }
            };
            len += 1;
        }
    }
}
