//! Collects the words of each place page, and makes the dictionary's entries from them.

use std::collections::HashMap;
use std::ops::Range;

use cairnway_formats::page::PageSize;
use cairnway_formats::places::fold::{Folded, Letter};
use cairnway_formats::places::words::{self, Entry, Key};

/// A prefix gets a summary if its words take more than this many pages, and the summary takes less
/// than half of what they do.
const SUMMARISED_PAGES: u64 = 3;

#[derive(Default)]
pub(super) struct Dictionary(HashMap<Vec<Letter>, Vec<u32>>);

impl Dictionary {
    /// Notes the words of `name` for `page`. The pages must come in order.
    pub(super) fn add(&mut self, name: &[u8], page: u32) {
        words::keys(&Folded::new(name), None, &mut |key| match self.0.get_mut(key.letters()) {
            Some(pages) => pages.extend(Some(page).filter(|page| pages.last() != Some(page))),
            None => drop(self.0.insert(key.letters().to_vec(), vec![page])),
        });
    }

    /// How many words there are, and the payloads of the section, for a map with `places` place pages.
    pub(super) fn encode(self, places: u32, size: PageSize) -> (usize, Vec<Vec<u8>>) {
        // A word that is on most pages rules out too few to be worth its list.
        let entry = |key: &[Letter], is_summary: bool, pages: Vec<u32>| {
            let is_everywhere = pages.len() > 8 && pages.len() > places as usize * 2 / 3;
            Entry {
                key: Key::new(key),
                is_summary,
                pages: if is_everywhere { Vec::new() } else { pages },
            }
        };
        let mut entries: Vec<Entry> =
            self.0.into_iter().map(|(key, pages)| entry(&key, false, pages)).collect();
        let order = |a: &Entry, b: &Entry| {
            (a.key.letters(), b.is_summary).cmp(&(b.key.letters(), a.is_summary))
        };
        entries.sort_unstable_by(order);
        let (count, bits): (usize, Vec<u64>) =
            (entries.len(), entries.iter().map(|it| it.bits(places)).collect());

        let (mut summaries, mut waiting): (_, Vec<(Range<usize>, usize)>) =
            (Vec::new(), vec![(0..count, 1)]);
        while let Some((range, length)) = waiting.pop() {
            let mut start = range.start;
            let is_alike = |a: &Entry, b: &Entry| {
                a.key.letters().get(..length) == b.key.letters().get(..length)
            };
            for group in entries[range].chunk_by(is_alike) {
                let range = start..start + group.len();
                start = range.end;
                let total: u64 = bits[range.clone()].iter().sum();
                let is_large =
                    group.len() > 1 && total > SUMMARISED_PAGES * u64::from(size.payload_bits());
                if let Some(prefix) = group[0].key.letters().get(..length).filter(|_| is_large) {
                    let summary = entry(prefix, true, union(group, places));
                    summaries.extend(Some(summary).filter(|it| it.bits(places) < total / 2));
                    waiting.push((range, length + 1));
                }
            }
        }
        entries.append(&mut summaries);
        entries.sort_by(order);
        (count, words::encode(&entries, places, size))
    }
}

/// The pages of any of `entries`.
fn union(entries: &[Entry], places: u32) -> Vec<u32> {
    let mut has = vec![entries.iter().any(|entry| entry.pages.is_empty()); places as usize];
    entries.iter().flat_map(|entry| &entry.pages).for_each(|&page| has[page as usize] = true);
    (0..places).filter(|&page| has[page as usize]).collect()
}
