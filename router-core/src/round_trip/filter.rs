//! Remembers where a walk has been, in a fixed amount of memory.

use super::random::{scale, scramble};

/// The most words that a filter takes. That is about 40 bits for each key of a 50 km walk through a
/// city, at which one answer in 50,000 is wrong.
pub(super) const MOST_WORDS: usize = 4096;
/// With fewer words than this, nearly every answer would be wrong.
pub(super) const LEAST_WORDS: usize = 128;

/// How many bits each key sets.
const PROBES: u32 = 5;

/// What a filter can hold.
#[derive(Clone, Copy)]
pub(super) enum Key {
    /// A junction, by its first arm.
    Junction(u32),
    /// An edge, by the arm at its tail.
    Edge(u32),
    /// A square of the ground and a direction across it, as a hash.
    Square(u32),
}

/// A Bloom filter. It never forgets a key, but may claim one that it was not given, and does so more
/// often as it fills. A loop of any length can thus be judged, and is never taken for better than it
/// is.
pub(super) struct Filter<'w>(pub(super) &'w mut [u32]);

impl Filter<'_> {
    pub(super) fn clear(&mut self) {
        self.0.fill(0);
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn insert(&mut self, key: Key) {
        for (index, bit) in probes(key, self.0.len()) {
            if let Some(word) = self.0.get_mut(index) {
                *word |= bit;
            }
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn contains(&self, key: Key) -> bool {
        probes(key, self.0.len())
            .all(|(index, bit)| self.0.get(index).is_some_and(|it| it & bit != 0))
    }
}

/// The word and the bit of each probe for `key`, in a filter of so many `words`.
fn probes(key: Key, words: usize) -> impl Iterator<Item = (usize, u32)> {
    let mut hash = match key {
        Key::Junction(arm) => scramble(arm) ^ 1,
        Key::Edge(arm) => scramble(arm) ^ 2,
        Key::Square(hash) => hash,
    };
    (0..PROBES).map(move |_| {
        hash = scramble(hash.wrapping_add(0x9E37_79B9));
        (scale(hash, words as u32) as usize, 1 << (hash % 32))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_every_key_and_claims_few_others() {
        let mut words = [0; MOST_WORDS];
        let mut filter = Filter(&mut words);
        (0..3000).for_each(|arm| filter.insert(Key::Edge(arm)));
        assert!((0..3000).all(|arm| filter.contains(Key::Edge(arm))));
        let others = (3000..103_000).map(Key::Edge).chain((0..3000).map(Key::Junction));
        assert!(others.filter(|&key| filter.contains(key)).count() < 10);
    }
}
