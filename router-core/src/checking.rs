//! Checks every page of an open map, in steps.

use core::task::Poll;

use cairnway_formats::header::Extent;
use cairnway_formats::page::BuildId;

use crate::error::{Error, Result};
use crate::router::Router;
use crate::storage::Storage;

/// The pages of a map that fail their checksums. The rest of the map still works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Damage {
    /// How many there are.
    pub pages: u32,
    /// The number of the first.
    pub first_page: u32,
}

/// Checks every page of the router's map, even if the router was told to check none.
///
/// It reads through the router's cache, so it needs no buffer of its own and can run while the map
/// is in use. [`update::check`](crate::update::check) checks a map that is not open, and its
/// signature.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct Checking {
    build: BuildId,
    pages: u32,
    done: u32,
    damage: Option<Damage>,
}

impl Checking {
    /// Begins the check. It empties the cache, so that no page is taken on trust.
    pub fn new<S: Storage>(router: &mut Router<'_, S>) -> Self {
        router.empty_cache();
        let header = &router.map.header;
        Self { build: header.build(), pages: header.pages.get(), done: 0, damage: None }
    }

    /// How many pages have been checked, and how many the map has.
    pub fn progress(&self) -> (u32, u32) {
        (self.done, self.pages)
    }

    /// Checks at most `pages` more pages, and at least one. After the last it gives the damage, if
    /// there is any. After a late or a failed read it can be called again.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pages: u32,
    ) -> Result<Poll<Option<Damage>>> {
        if self.build != router.map.header.build() {
            return Err(Error::Stale);
        }
        let image = Extent { first: 0, pages: self.pages, rows: 0 };
        for number in (self.done..self.pages).take(pages.max(1) as usize) {
            if !router.map.pages.is_intact(image, number)? {
                self.damage.get_or_insert(Damage { pages: 0, first_page: number }).pages += 1;
            }
            self.done += 1;
        }
        Ok(if self.done == self.pages { Poll::Ready(self.damage) } else { Poll::Pending })
    }
}
