//! The letters that can come next, for a keypad that dims the others.

use core::task::Poll;

use cairnway_formats::places::fold::{self, Folded, Gap, Letter};
use cairnway_formats::places::page::{Record, Records};
use cairnway_formats::places::words::{self, Key, MAX_KEY};

use super::candidates::{Claim, PageSet};
use super::filter::Filter;
use super::index::Places;
use super::lookup::Lookup;
use super::matching;
use super::reading::{Areas, Texts};
use super::typed::{QueryError, Typed};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::router::Router;
use crate::storage::Storage;

/// If no more place pages than this can match, they are read, which gives exactly the right letters.
const FEW_PAGES: u32 = 12;

/// With more letters than this, any is allowed.
const MOST_LETTERS: usize = 64;

#[derive(Clone, Copy)]
enum LettersStage {
    Filtering,
    /// Reading the place pages that can match, from this one on.
    Places(u32),
    Dictionary(Lookup),
    Done,
}

/// The letters found so far, in order.
#[derive(Clone, Default)]
struct Alphabet {
    letters: heapless::Vec<Letter, MOST_LETTERS, u8>,
    is_any: bool,
}

impl Alphabet {
    fn has(&self, letter: Letter) -> bool {
        self.is_any || self.letters.contains(&letter)
    }

    fn add(&mut self, mut letter: Letter) {
        if !self.has(letter) {
            for other in self.letters.iter_mut() {
                (*other, letter) = (letter.min(*other), letter.max(*other));
            }
            self.is_any = self.letters.push(letter).is_err();
        }
    }
}

/// Finds the letters with which a text can go on, so that a [`TextSearch`](super::TextSearch) for it
/// still matches without a correction.
///
/// While the words so far are common, it may also give a letter that leads to no place. The words of
/// house names, such as "Unit 4", may be left out.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct NextLetters {
    places: Places,
    typed: Typed,
    /// What the next letter is appended to, as the dictionary has it.
    stem: Key,
    claim: Claim,
    filter: Filter,
    stage: LettersStage,
    found: Alphabet,
}

impl NextLetters {
    /// Begins to look for what can follow `text`, which may be empty. This reads nothing.
    pub fn new(places: &Places, text: &str) -> core::result::Result<Self, QueryError> {
        let mut search = Self::idle(places);
        search.begin(text).map(|()| search)
    }

    /// One that has not begun, for firmware that keeps it in a static and calls [`begin`](Self::begin).
    #[inline(always)]
    pub fn idle(places: &Places) -> Self {
        Self {
            places: *places,
            typed: Typed::default(),
            stem: Key::default(),
            claim: Claim::default(),
            filter: Filter::default(),
            stage: LettersStage::Done,
            found: Alphabet::default(),
        }
    }

    /// Does what [`new`](Self::new) does, in place.
    pub fn begin(&mut self, text: &str) -> core::result::Result<(), QueryError> {
        (self.stage, self.claim, self.found) =
            (LettersStage::Done, Claim::default(), Alphabet::default());
        self.typed.set(text)?;
        let typed = &self.typed;
        let last = typed.words.last().filter(|_| typed.text.trailing() == Gap::None);
        self.stem = match last.map_or(&[][..], |word| typed.letters(word)) {
            [.., last] if fold::is_unspaced(*last) => Key::new(&[*last]),
            word => Key::new(word),
        };
        // A house number may have any letter after it, and the dictionary has only the start of a
        // very long word.
        let stem = self.stem.letters();
        self.found.is_any =
            stem.first().is_some_and(|&first| fold::is_digit(first)) || stem.len() == MAX_KEY;
        (self.filter, self.stage) = (Filter::ignoring_numbers(typed), LettersStage::Filtering);
        Ok(())
    }

    /// Does at most `pieces` pieces of work, and at least one. It is ready when it has all the letters.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<()>> {
        for _ in 0..pieces.max(1) {
            if matches!(self.stage, LettersStage::Done) || self.found.is_any {
                return Ok(Poll::Ready(()));
            }
            let (map, mut sets) = self.claim.open(router, &self.places)?;
            self.stage = match self.stage {
                LettersStage::Places(first) => {
                    let mut pages = first..self.places.pages.pages;
                    match pages.find(|&page| sets.possible.has_any(page..page + 1)) {
                        Some(page) => {
                            self.read(map, page).map(|()| LettersStage::Places(page + 1))?
                        }
                        None => LettersStage::Done,
                    }
                }
                LettersStage::Dictionary(lookup) => self.look_up(map, lookup, &sets.possible)?,
                _ if !self.filter.step(map, &self.places, &self.typed, &mut sets)? => self.stage,
                _ if sets.possible.count() <= FEW_PAGES => LettersStage::Places(0),
                _ => {
                    LettersStage::Dictionary(Lookup::new(&self.places, self.stem.letters(), false))
                }
            };
        }
        Ok(Poll::Pending)
    }

    /// Whether a key is worth pressing. Case and accents do not matter. A space may end any word, and
    /// a digit may start one, since that may be a house number.
    pub fn allows(&self, key: char) -> bool {
        let folded = Folded::new(key.encode_utf8(&mut [0; 4]).as_bytes());
        let is_new_word = self.stem.letters().is_empty();
        match folded.letters().first() {
            Some(&letter) => self.found.has(letter) || is_new_word && fold::is_digit(letter),
            None => !is_new_word,
        }
    }

    /// The letters and digits that go on to a word of the map, in order, as small letters without
    /// accents. It is `None` if there are too many to list, so that every key is allowed.
    pub fn letters(&self) -> Option<impl Iterator<Item = char>> {
        let letters = self.found.letters.iter().filter_map(|&letter| char::from_u32(letter.into()));
        (!self.found.is_any).then_some(letters)
    }

    /// Adds the letters from one page of the dictionary, for the words that are on a possible page.
    fn look_up<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        mut lookup: Lookup,
        possible: &PageSet<'_>,
    ) -> Result<LettersStage> {
        let (length, found) = (self.stem.letters().len(), &mut self.found);
        let is_over = lookup.step(map, &self.places, &mut |entry| {
            let (letter, own) = (*entry.key.letters().get(length)?, entry.key.letters().len());
            let is_everywhere = entry.is_everywhere;
            let mut pages = core::iter::from_fn(|| entry.next_page());
            if is_everywhere || pages.any(|page| possible.has_any(page..page.saturating_add(1))) {
                found.add(letter);
                return Some(length + 1);
            }
            entry.is_summary.then_some(own)
        })?;
        Ok(if is_over { LettersStage::Done } else { LettersStage::Dictionary(lookup) })
    }

    /// Adds the letters with which the text goes on to match a place of one page.
    #[inline(never)]
    fn read<S: Storage>(&mut self, map: &mut Map<'_, S>, number: u32) -> Result<()> {
        let (mut texts, mut areas, mut name) = (Texts::EMPTY, Areas::default(), Folded::default());
        texts.load(map, &self.places)?;
        let stem = self.stem;
        let (page, mut records) = (map.pages.get(self.places.pages, number)?, Records::START);
        while let Some(place) = records.next(page).ok_or(Error::CorruptMap)? {
            let areas = areas.of(&place, &mut texts)?;
            for text in texts.names(&place)? {
                name.set(text);
                let mut try_key = |key: Key| {
                    if let Some(&[letter, ..]) = key.letters().strip_prefix(stem.letters())
                        && !self.found.has(letter)
                        && self
                            .typed
                            .passes_with(letter, |it| may_match(it, [&name, areas], &place))
                    {
                        self.found.add(letter);
                    }
                };
                words::keys(&name, stem.letters().first(), &mut try_key);
                words::keys(areas, stem.letters().first(), &mut try_key);
            }
        }
        Ok(())
    }
}

/// Whether `typed` may match a place.
fn may_match(typed: &Typed, [name, areas]: [&Folded; 2], place: &Record<'_>) -> bool {
    // A user may begin with the town, so that no word is in the name yet.
    let fit = matching::fit(typed, name, areas, false)
        .or_else(|| matching::fit(typed, areas, name, false));
    fit.is_some_and(|fit| fit.left == 0 || matching::may_be_address(typed, fit.left, place))
}
