//! The text that a user has typed, split into words.

use core::fmt;
use core::ops::Range;

use cairnway_formats::places::abbreviations::Forms;
use cairnway_formats::places::fold::{self, Folded, Gap, Letter};

/// The most words in a text. A set of them fits a `u32`.
pub(super) const MAX_WORDS: usize = 24;
const MAX_BYTES: usize = 512;

/// Why a text cannot be searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum QueryError {
    /// It has no letter and no digit.
    Empty,
    /// It has more than 128 letters and digits, 24 words or 512 bytes.
    TooLong,
}

impl fmt::Display for QueryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "the text has no letter or digit to search for",
            Self::TooLong => "the text has more than 128 letters, 24 words or 512 bytes",
        })
    }
}

impl core::error::Error for QueryError {}

#[derive(Clone, Copy)]
pub(super) struct Word {
    start: u8,
    end: u8,
    /// Whether it has a digit, so that it may be a house number.
    pub(super) is_number: bool,
    pub(super) forms: Forms,
}

impl Word {
    pub(super) fn range(&self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

#[derive(Clone, Default)]
pub(super) struct Typed {
    pub(super) text: Folded,
    pub(super) words: heapless::Vec<Word, MAX_WORDS, u8>,
}

impl Typed {
    /// Takes the words of `text`, of which there may be none.
    pub(super) fn set(&mut self, text: &str) -> Result<(), QueryError> {
        let is_short = text.len() <= MAX_BYTES;
        self.text.set(if is_short { text.as_bytes() } else { &[] });
        if self.split() && is_short { Ok(()) } else { Err(QueryError::TooLong) }
    }

    /// Whether the text has room for `letter` after it, and then passes `test`.
    pub(super) fn passes_with(&mut self, letter: Letter, test: impl FnOnce(&Self) -> bool) -> bool {
        let trailing = self.text.trailing();
        if self.text.letters().len() == fold::MAX_LETTERS {
            return false;
        }
        self.text.push(letter);
        let passes = self.split() && test(self);
        self.text.pop(trailing);
        self.split() && passes
    }

    /// Finds the words of the text, and returns whether they all fit.
    fn split(&mut self) -> bool {
        let (text, words) = (&self.text, &mut self.words);
        words.clear();
        let all_fit = text.runs(Gap::Apostrophe).all(|run| {
            // "Mary's" stays one word, since the dictionary has it so as well as without the s.
            let before = text.is_possessive(run.start).then(|| words.pop()).flatten();
            let (start, end) = (before.map_or(run.start as u8, |word| word.start), run.end as u8);
            let letters = text.part(start.into()..run.end);
            let is_number = letters.iter().any(|&letter| fold::is_digit(letter));
            words.push(Word { start, end, is_number, forms: Forms::for_initial(letters) }).is_ok()
        });
        all_fit && !text.is_cut()
    }

    pub(super) fn letters(&self, word: &Word) -> &[Letter] {
        self.text.part(word.range())
    }

    /// The words that are in `set`, which has a bit for each word, with their numbers.
    pub(super) fn some(&self, set: u32) -> impl Iterator<Item = (u32, &Word)> + Clone {
        (0..MAX_WORDS as u32).zip(&self.words).filter(move |(index, _)| set >> index & 1 != 0)
    }

    /// The set of all the words.
    pub(super) fn all(&self) -> u32 {
        (1u32 << self.words.len().min(MAX_WORDS)) - 1
    }
}
