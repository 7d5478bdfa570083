//! Narrows the place pages down to those that have the words of a text.

use cairnway_formats::places::abbreviations;
use cairnway_formats::places::fold::is_unspaced;

use super::candidates::Candidates;
use super::index::Places;
use super::lookup::Lookup;
use super::spelling;
use super::typed::{Typed, Word};
use crate::error::Result;
use crate::map::Map;
use crate::storage::Storage;

/// More words than this are not looked up. They are still compared with each place.
const MOST_TERMS: usize = 8;

/// Reading this many pages costs about as much as looking up one more word, or a misspelt one.
const FEW_PAGES: u32 = 3;
const FEW_FOR_MISSPELT: u32 = 12;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A page must have a word that starts so.
    Prefix,
    /// A page must have a word that nearly starts so.
    Misspelt,
    /// A page must have this or the next term.
    Either,
    /// It may be a house number, which the dictionary does not have.
    Number,
}

/// Some letters of the text, to be looked up.
#[derive(Clone, Copy)]
struct Term {
    word: u8,
    start: u8,
    end: u8,
    role: Role,
}

#[derive(Clone, Default)]
pub(super) struct Filter {
    terms: heapless::Vec<Term, MOST_TERMS, u8>,
    done: u8,
    lookup: Option<Lookup>,
    has_begun: bool,
    /// While the list of a whole word is read, the likely pages below this bit have been checked.
    checked: u32,
    /// How many of the words may be a house number.
    pub(super) numbers: u8,
    /// The word that no page has, if there is one.
    pub(super) unknown: Option<u8>,
}

impl Filter {
    /// The filter for the text as it is.
    pub(super) fn exact(typed: &Typed) -> Self {
        Self::new(typed, required(typed), 0)
    }

    /// The filter for the words that are no numbers.
    pub(super) fn ignoring_numbers(typed: &Typed) -> Self {
        let mut filter = Self::default();
        let words = set(typed, |word| !word.is_number) & required(typed);
        filter.add_words(typed, words, 0);
        filter
    }

    /// The filter for the text with one mistake, which is in the `unknown` word if there is one.
    /// Returns `None` if that leaves nothing to look up.
    pub(super) fn correcting(typed: &Typed, unknown: Option<u8>) -> Option<Self> {
        let suspects = unknown.map_or(u32::MAX, |word| 1u32.unbounded_shl(word.into()));
        let too_short = set(typed, |word| word.range().len() < spelling::LEAST_LETTERS);
        let filter = Self::new(typed, required(typed) & !(suspects & too_short), suspects);
        filter.terms.iter().any(|term| term.role != Role::Number).then_some(filter)
    }

    fn new(typed: &Typed, words: u32, suspects: u32) -> Self {
        let mut filter = Self::default();
        filter.add_words(typed, words, suspects);
        for (index, word) in typed.some(!required(typed)).filter(|(_, word)| word.is_number) {
            filter.add(index, word.range().start, word.range().end, Role::Number);
            filter.numbers += 1;
        }
        filter
    }

    /// Adds `words`, first those that are likely to be on the fewest pages. Those are the long ones,
    /// but for words like "street". Suspects come last, since they cost the most.
    fn add_words(&mut self, typed: &Typed, mut words: u32, suspects: u32) {
        let merit = |&(index, word): &(u32, &Word)| {
            let is_common = word.forms.others(typed.letters(word)).next().is_some();
            (suspects >> index & 1 == 0, !is_common, word.range().len())
        };
        while let Some((index, word)) = typed.some(words).max_by_key(merit) {
            words &= !(1 << index);
            let (range, is_suspect) = (word.range(), suspects >> index & 1 != 0);
            let has_pairs =
                range.len() > 2 && typed.letters(word).iter().any(|&it| is_unspaced(it));
            // Four terms are kept for each word with pairs, so that an `Either` is never the last.
            if self.terms.len() + 4 > MOST_TERMS + 1 {
                break;
            }
            if !has_pairs {
                let role = if is_suspect { Role::Misspelt } else { Role::Prefix };
                self.add(index, range.start, range.end, role);
                continue;
            }
            // One mistake leaves the first pair or the last as it is.
            let role = if is_suspect { Role::Either } else { Role::Prefix };
            self.add(index, range.start, range.start + 2, role);
            self.add(index, range.end - 2, range.end, Role::Prefix);
            if range.len() > 4 && !is_suspect {
                let middle = range.start.midpoint(range.end);
                self.add(index, middle - 1, middle + 1, Role::Prefix);
            }
        }
    }

    fn add(&mut self, word: u32, start: usize, end: usize, role: Role) {
        // A term that does not fit only lets more pages pass, or makes fewer of them likely.
        let _ =
            self.terms.push(Term { word: word as u8, start: start as u8, end: end as u8, role });
    }

    /// Reads at most one page of the dictionary, and returns whether the sets are final.
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        places: &Places,
        typed: &Typed,
        sets: &mut Candidates<'_>,
    ) -> Result<bool> {
        if !core::mem::replace(&mut self.has_begun, true) {
            sets.possible.fill_all(true);
            sets.likely.fill_all(true);
            sets.word.fill_all(false);
        }
        let Some(&term) = self.terms.get(usize::from(self.done)) else { return Ok(true) };
        let letters = typed.text.part(term.start.into()..term.end.into());
        let is_misspelt = term.role == Role::Misspelt;
        let few = if is_misspelt { FEW_FOR_MISSPELT } else { FEW_PAGES };
        if self.lookup.is_none() && sets.possible.count() <= few {
            return Ok(true);
        }
        let lookup = self.lookup.get_or_insert_with(|| Lookup::new(places, letters, is_misspelt));
        // "Hauptstr" counts as the whole of "Hauptstrasse", which the dictionary cannot tell.
        let marks_whole = term.role == Role::Prefix
            && self.numbers == 0
            && !abbreviations::has_short_ending(letters);
        let (whole, checked) = (lookup.key.letters().len(), &mut self.checked);
        let is_over = lookup.step(map, places, &mut |entry| {
            let is_whole = marks_whole && !entry.is_summary && entry.key.letters().len() == whole;
            *checked = if is_whole && entry.is_everywhere { u32::MAX } else { *checked };
            sets.word.add(entry, |bit| {
                if is_whole {
                    sets.likely.fill(*checked..bit, false);
                    *checked = bit.saturating_add(1);
                }
            });
            entry.is_summary.then(|| entry.key.letters().len())
        })?;
        if is_over {
            sets.likely.fill(if marks_whole { self.checked } else { u32::MAX }..u32::MAX, false);
            (self.done, self.lookup, self.checked) = (self.done + 1, None, 0);
            self.finish(term, sets);
        }
        Ok(false)
    }

    fn finish(&mut self, term: Term, sets: &mut Candidates<'_>) {
        match term.role {
            Role::Either => {}
            Role::Number if usize::from(self.done) < self.terms.len() => {}
            Role::Number => sets.likely.keep_only(&sets.word),
            Role::Prefix | Role::Misspelt => {
                self.unknown = self.unknown.or((sets.word.count() == 0).then_some(term.word));
                sets.possible.keep_only(&sets.word);
                sets.word.fill_all(false);
            }
        }
    }
}

fn set(typed: &Typed, test: impl Fn(&Word) -> bool) -> u32 {
    typed.some(u32::MAX).filter(|(_, word)| test(word)).map(|(index, _)| 1 << index).sum()
}

/// The words that a place must have. A number may be a house's, and so may a single letter, as in
/// "12 a". Those count only if there is nothing better.
fn required(typed: &Typed) -> u32 {
    let is_letter = |word: &Word| matches!(typed.letters(word), &[only] if !is_unspaced(only));
    let longest = typed.some(u32::MAX).max_by_key(|(_, word)| word.range().len());
    let choices = [
        set(typed, |word| !word.is_number && !is_letter(word)),
        set(typed, |word| !word.is_number),
        longest.map_or(0, |(index, _)| 1 << index),
    ];
    choices.into_iter().find(|&words| words != 0).unwrap_or(0)
}
