//! A fuzzer's input, read as a row of choices.

use cairnway_formats::page::{self, BuildId, SECTOR};

/// Once the input has run out, every choice is zero.
pub(crate) struct Script<'a>(pub(crate) &'a [u8]);

impl Script<'_> {
    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    /// A number below `count`, from as few bytes as that takes.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        let bytes = (count - 1).checked_ilog(256).map_or(0, |digits| digits + 1);
        (0..bytes).fold(0, |number, _| number << 8 | usize::from(self.byte())) % count
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.byte() & 1 == 1
    }

    /// `original`, with up to `count` runs of bytes replaced. Inserting or deleting would only move
    /// every later page out of place.
    pub(crate) fn patched(&mut self, original: &[u8], count: usize) -> Vec<u8> {
        let mut bytes = original.to_vec();
        for _ in 0..count {
            if self.0.is_empty() {
                break;
            }
            // A page's header matters most, so its first bytes are the likeliest to be chosen.
            let (page, reach, value) = (self.below(bytes.len() / SECTOR), self.byte(), self.byte());
            let start = page * SECTOR + self.below(SECTOR) % (SECTOR >> (reach % 4));
            bytes[start..].iter_mut().take(usize::from(reach >> 6) + 1).for_each(|it| *it = value);
        }
        bytes
    }
}

/// Gives every page of one sector a valid checksum.
pub(crate) fn reseal(bytes: &mut [u8], build: BuildId) {
    (0..).zip(bytes.chunks_mut(SECTOR)).for_each(|(number, page)| page::seal(page, build, number));
}
