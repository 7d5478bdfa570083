//! Looks one word up in the dictionary, a page at a time.

use cairnway_formats::places::fold::Letter;
use cairnway_formats::places::words::{Entries, Key};

use super::index::Places;
use super::spelling;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// Is shown an entry that matches. It may return a number of letters, to say that it has no use for
/// the longer words that start with so many letters of this one.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&mut Entries<'_>) -> Option<usize>;

#[derive(Clone, Copy)]
pub(super) struct Lookup {
    /// The entries that start with this are wanted.
    pub(super) key: Key,
    /// Whether those that nearly start with it are wanted too.
    is_misspelt: bool,
    /// The next page to read, and the key that is being looked for below it.
    page: u32,
    target: Key,
    /// The leaves before this one have been dealt with.
    first_leaf: u32,
    /// The longer words that start with this are skipped.
    covered: Key,
}

impl Lookup {
    pub(super) fn new(places: &Places, word: &[Letter], is_misspelt: bool) -> Self {
        let key = Key::new(word);
        let script = word.first().map(|first| first & 0xFF00);
        let target = if is_misspelt { Key::default().plus(script) } else { key };
        let (page, covered) = (places.words.pages.saturating_sub(1), Key::default());
        Self { key, is_misspelt, page, target, first_leaf: 0, covered }
    }

    /// Reads one page, and returns whether that was the last.
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        places: &Places,
        visit: Visit<'_>,
    ) -> Result<bool> {
        let mut entries = Entries::new(map.pages.get(places.words, self.page)?, places.pages.pages);
        if !entries.is_leaf() {
            let child = entries.child_for(self.target.letters()).ok_or(Error::CorruptMap)?;
            // Children come before their parent, so this goes no lower only after the last leaf.
            let parent = core::mem::replace(&mut self.page, child.max(self.first_leaf));
            return Ok(self.page >= parent);
        }
        while entries.advance().ok_or(Error::CorruptMap)? {
            let key = entries.key;
            if self.is_past(key.letters()) {
                return Ok(true);
            }
            if self.wants(key.letters())
                && let Some(prefix) =
                    visit(&mut entries).and_then(|count| key.letters().get(..count))
            {
                self.covered = Key::new(prefix);
            }
        }
        Ok(!self.go_on(places, entries.key.letters()))
    }

    fn is_past(&self, word: &[Letter]) -> bool {
        !self.is_misspelt && word > self.key.letters() && !word.starts_with(self.key.letters())
    }

    fn is_covered(&self, word: &[Letter]) -> bool {
        let covered = self.covered.letters();
        !covered.is_empty() && word.len() > covered.len() && word.starts_with(covered)
    }

    fn wants(&self, word: &[Letter]) -> bool {
        !self.is_covered(word)
            && match self.is_misspelt {
                true => spelling::nearly_starts(word, self.key.letters()).is_some(),
                false => word.starts_with(self.key.letters()),
            }
    }

    /// Chooses the page after a leaf that ends with `last`, and returns whether there is one.
    fn go_on(&mut self, places: &Places, last: &[Letter]) -> bool {
        self.first_leaf = self.page + 1;
        self.page = self.first_leaf;
        if self.is_covered(last) || self.is_misspelt && !self.wants(last) {
            let target = match self.is_covered(last) {
                true => spelling::after_all(self.covered.letters()),
                false => spelling::next_possible(last, self.key.letters()),
            };
            let Some(target) = target.filter(|it| !self.is_past(it.letters())) else {
                return false;
            };
            (self.target, self.page) = (target, places.words.pages.saturating_sub(1));
        }
        self.first_leaf < places.words.pages
    }
}
