//! Reduces a text to what a search compares: its letters and digits, without case or accents.

use core::ops::Range;

/// A folded letter or digit. It is the character's own number, except beyond U+FFFF.
pub type Letter = u16;

/// The most letters of a text that are kept.
pub const MAX_LETTERS: usize = 128;

/// The base letters of U+00C0 to U+024F. A dot stands for a character that has none.
const LATIN: &[u8; 400] = b"\
aaaaaa.ceeeeiiiidnooooo.ouuuuy..aaaaaa.ceeeeiiiidnooooo.ouuuuy.yaaaaaaccccccccdd\
ddeeeeeeeeeegggggggghhhhiiiiiiiiii..jjkkkllllllllllnnnnnnnnnoooooo..rrrrrrssssss\
ssttttttuuuuuuuuuuuuwwyyyzzzzzzsbbbb..occdddd.eeeffg...ikkl..nnooo..pp.....ttttu\
u.vyyzz......................aaiioouuuuuuuuuueaaaa..ggggkkoooo..j...gg..nnaa..oo\
aaaaeeeeiiiioooorrrruuuusstt..hhnd..zzaaeeooooooooyylnt...accltsz..b..eejj.qrryy";

/// The same for U+1E00 to U+1EFF, which has the letters of Vietnamese.
const MORE_LATIN: &[u8; 256] = b"\
aabbbbbbccddddddddddeeeeeeeeeeffgghhhhhhhhhhiiiikkkkkkllllllllmmmmmmnnnnnnnnoooo\
oooopppprrrrrrrrssssssssssttttttttuuuuuuuuuuvvvvwwwwwwwwwwxxxxyyzzzzzzhtwya.....\
aaaaaaaaaaaaaaaaaaaaaaaaeeeeeeeeeeeeeeeeiiiioooooooooooooooooooooooouuuuuuuuuuuu\
uuyyyyyyyy....yy";

/// What a character is to a search.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Letter(Letter),
    /// A ligature.
    Pair([u8; 2]),
    /// An accent, a vowel sign that is usually left out, or an invisible character.
    Ignored,
    Apostrophe,
    /// A hyphen, a full stop or the like, which parts words that a user may also type as one.
    Joiner,
    Space,
}

fn classify(c: u32) -> Class {
    let letter = |c: u32| Class::Letter(c as Letter);
    let base = |table: &[u8], first: u32| match table.get((c - first) as usize) {
        Some(&base) if base != b'.' => letter(base.into()),
        _ => letter(c),
    };
    // Full-width letters and digits are the ordinary ones, and katakana is hiragana.
    let c = match c {
        0xFF01..=0xFF5E => c - 0xFEE0,
        0x30A1..=0x30F6 => c - 0x60,
        _ => c,
    };
    match c {
        0x61..=0x7A | 0x30..=0x39 => letter(c),
        0x41..=0x5A | 0x391..=0x3A9 | 0x410..=0x42F => letter(c + 0x20),
        0x27 | 0x60 | 0xB4 | 0x2B9..=0x2BF | 0x5F3 | 0x5F4 | 0x2018 | 0x2019 => Class::Apostrophe,
        0x26 | 0x2B | 0x2D..=0x2F | 0xB7 | 0x2010..=0x2015 | 0x30FB => Class::Joiner,
        0xAD
        | 0x300..=0x36F
        | 0x591..=0x5BD
        | 0x5BF..=0x5C7
        | 0x61C
        | 0x640
        | 0x64B..=0x65F
        | 0x670
        | 0xE47..=0xE4E
        | 0x200C..=0x200F
        | 0x202A..=0x202E
        | 0x2060..=0x206F
        | 0x3099..=0x309C
        | 0xFE00..=0xFE0F
        | 0xFEFF => Class::Ignored,
        0..=0xBF
        | 0xD7
        | 0xF7
        | 0x5BE
        | 0x60C
        | 0x61B
        | 0x61F
        | 0x964
        | 0x965
        | 0x2000..=0x2BFF
        | 0x3000..=0x3004
        | 0x3008..=0x303F
        | 0xE000..=0xF8FF
        | 0xFF5F..=0xFF65
        | 0xFFF0..=0xFFFF
        | 0x1F000..=0x1FFFF => Class::Space,
        0xDF | 0x1E9E => Class::Pair(*b"ss"),
        0xC6 | 0xE6 => Class::Pair(*b"ae"),
        0xDE | 0xFE => Class::Pair(*b"th"),
        0x132 | 0x133 => Class::Pair(*b"ij"),
        0x152 | 0x153 => Class::Pair(*b"oe"),
        0xC0..=0x24F => base(LATIN, 0xC0),
        0x1E00..=0x1EFF => base(MORE_LATIN, 0x1E00),
        0x259 | 0x25B => letter(b'e'.into()),
        // Greek vowels with accents, and the final sigma.
        0x386 | 0x3AC => letter(0x3B1),
        0x388 | 0x3AD => letter(0x3B5),
        0x389 | 0x3AE => letter(0x3B7),
        0x38A | 0x390 | 0x3AA | 0x3AF | 0x3CA => letter(0x3B9),
        0x38C | 0x3CC => letter(0x3BF),
        0x38E | 0x3AB | 0x3B0 | 0x3CB | 0x3CD => letter(0x3C5),
        0x38F | 0x3CE => letter(0x3C9),
        0x3C2 => letter(0x3C3),
        // Cyrillic letters with marks, and the other capitals of Cyrillic and Armenian.
        0x400 | 0x401 | 0x450 | 0x451 => letter(0x435),
        0x407 | 0x457 => letter(0x456),
        0x40D | 0x439 | 0x45D => letter(0x438),
        0x40E | 0x45E => letter(0x443),
        0x403 | 0x453 => letter(0x433),
        0x40C | 0x45C => letter(0x43A),
        0x402..=0x40F => letter(c + 0x50),
        0x460..=0x481 | 0x48A..=0x4BF | 0x4D0..=0x52F => letter(c | 1),
        0x531..=0x556 => letter(c + 0x30),
        // Arabic letters with a hamza, those that Persian writes otherwise, and the digits.
        0x622 | 0x623 | 0x625 | 0x671 => letter(0x627),
        0x624 => letter(0x648),
        0x626 | 0x649 | 0x6CC => letter(0x64A),
        0x6A9 => letter(0x643),
        0x660..=0x669 | 0x6F0..=0x6F9 | 0xE50..=0xE59 => letter(0x30 + c % 16),
        // Kana with voicing marks.
        0x304B..=0x3062 => letter(c - (c - 0x304B) % 2),
        0x3064..=0x3069 => letter(c - (c - 0x3064) % 2),
        0x306F..=0x307D => letter(c - (c - 0x306F) % 3),
        // The rest share the numbers that no character has.
        0x10000.. => letter(0xD800 + c % 0x800),
        _ => letter(c),
    }
}

/// Whether `letter` is a digit.
pub fn is_digit(letter: Letter) -> bool {
    (0x30..=0x39).contains(&letter)
}

/// Whether `letter` is of a script whose names are written without spaces: Thai, Lao, Tibetan,
/// Burmese, Khmer, Chinese, Japanese or Korean. Any such letter may start a word.
pub fn is_unspaced(letter: Letter) -> bool {
    matches!(
        letter,
        0xE00..=0x109F | 0x1780..=0x17FF | 0x2E80..=0x9FFF | 0xAC00..=0xDFFF | 0xF900..=0xFAFF
    )
}

/// The letters of a text, and where its words start.
#[derive(Clone)]
pub struct Folded {
    letters: [Letter; MAX_LETTERS],
    /// What lies before each letter.
    gaps: [Gap; MAX_LETTERS],
    len: u8,
    /// What follows the last letter.
    trailing: Gap,
    is_cut: bool,
}

/// What lies between two letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing: they are in one word.
    None,
    /// Nothing, in a script without spaces: a word may start here.
    Possible,
    /// An apostrophe.
    Apostrophe,
    /// A hyphen or the like.
    Joiner,
    /// A space, a change of script, or the start or the end of the text.
    Space,
}

impl Default for Folded {
    fn default() -> Self {
        let (letters, gaps) = ([0; MAX_LETTERS], [Gap::None; MAX_LETTERS]);
        Self { letters, gaps, len: 0, trailing: Gap::Space, is_cut: false }
    }
}

impl Folded {
    /// Folds the UTF-8 `text`. Malformed bytes give wrong letters, and nothing worse.
    pub fn new(text: &[u8]) -> Self {
        let mut folded = Self::default();
        folded.set(text);
        folded
    }

    /// Does what [`new`](Self::new) does, in place.
    pub fn set(&mut self, text: &[u8]) {
        (self.len, self.is_cut) = (0, false);
        self.append(text);
    }

    /// Adds a space and then `text`.
    pub fn append(&mut self, text: &[u8]) {
        self.trailing = Gap::Space;
        let mut bytes = text.iter();
        while let Some(&first) = bytes.next() {
            let ones = first.leading_ones().min(4);
            let rest = bytes.by_ref().take(ones.saturating_sub(1) as usize);
            let c = rest.fold(u32::from(first) & 0xFF >> ones, |c, &b| c << 6 | u32::from(b & 63));
            match classify(c) {
                // The capital of a letter that loses a mark.
                Class::Letter(0x439) => self.push(0x438),
                Class::Letter(letter) => self.push(letter),
                Class::Pair(pair) => pair.into_iter().for_each(|byte| self.push(byte.into())),
                Class::Ignored => {}
                Class::Apostrophe => self.trailing = self.trailing.max(Gap::Apostrophe),
                Class::Joiner => self.trailing = self.trailing.max(Gap::Joiner),
                Class::Space => self.trailing = Gap::Space,
            }
        }
    }

    /// Appends a letter that is already folded.
    pub fn push(&mut self, letter: Letter) {
        let before = self.letters().last().is_some_and(|&before| is_unspaced(before));
        let gap = match (before, is_unspaced(letter)) {
            (false, false) => Gap::None,
            (true, true) => Gap::Possible,
            _ => Gap::Space,
        };
        let index = usize::from(self.len);
        match self.letters.get_mut(index).zip(self.gaps.get_mut(index)) {
            Some(slots) => {
                (*slots.0, *slots.1, self.len) = (letter, gap.max(self.trailing), self.len + 1);
            }
            None => self.is_cut = true,
        }
        self.trailing = Gap::None;
    }

    /// Takes back the last [`push`](Self::push), which must not have been cut off.
    pub fn pop(&mut self, trailing: Gap) {
        (self.len, self.trailing) = (self.len.saturating_sub(1), trailing);
    }

    /// The letters.
    pub fn letters(&self) -> &[Letter] {
        self.letters.get(..self.len.into()).unwrap_or_default()
    }

    /// Some of the letters, or none if there are not so many.
    pub fn part(&self, range: Range<usize>) -> &[Letter] {
        self.letters().get(range).unwrap_or_default()
    }

    /// What lies before the letter `index`.
    pub fn gap(&self, index: usize) -> Gap {
        self.gaps.get(index).filter(|_| index < self.len.into()).copied().unwrap_or(Gap::Space)
    }

    /// What follows the last letter.
    pub fn trailing(&self) -> Gap {
        self.trailing
    }

    /// Whether the text had more than [`MAX_LETTERS`].
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// The end of the run of letters from `start` that has no gap as wide as `least`.
    pub fn end(&self, start: usize, least: Gap) -> usize {
        let mut end = start + 1;
        while self.gap(end) < least {
            end += 1;
        }
        end
    }

    /// The runs of letters between the gaps that are at least as wide as `least`.
    pub fn runs(&self, least: Gap) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        core::iter::from_fn(move || {
            let run = (start < self.len.into()).then(|| start..self.end(start, least))?;
            start = run.end;
            Some(run)
        })
    }

    /// Whether the letter `index` is the `s` of a possessive, as in "Mary's".
    pub fn is_possessive(&self, index: usize) -> bool {
        self.gap(index) == Gap::Apostrophe
            && self.gap(index + 1) != Gap::None
            && self.letters.get(index) == Some(&b's'.into())
    }
}
