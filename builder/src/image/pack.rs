//! Fills pages with as many consecutive items as each will take.

use crate::parallel;
use std::ops::Range;

/// Runs of this many items are packed on their own, so that threads can share the work.
const RUN: usize = 1 << 15;

/// Cuts `0..count` into ranges of at most `most` items that each `fits`. The error is an item that
/// does not fit even alone.
pub(super) fn pack(
    count: usize,
    most: usize,
    fits: impl Fn(Range<usize>) -> bool + Sync,
) -> Result<Vec<Range<usize>>, usize> {
    let pack_run = |run: usize| {
        let (mut start, end) = (run * RUN, count.min((run + 1) * RUN));
        let (mut tiles, mut length) = (Vec::new(), 1);
        while start < end {
            length = longest(length, most.min(end - start), |length| fits(start..start + length));
            if length == 0 {
                return Err(start);
            }
            tiles.push(start..start + length);
            start += length;
        }
        Ok(tiles)
    };
    let runs = parallel::make(count.div_ceil(RUN), pack_run);
    Ok(runs.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

/// The greatest length up to `most` that `fits`, searched for outwards from `guess`.
fn longest(guess: usize, most: usize, fits: impl Fn(usize) -> bool) -> usize {
    let (mut good, mut bad) = (0, most + 1);
    let (mut next, mut stride) = (guess.min(most), guess / 16 + 1);
    while good + 1 < bad {
        let fitted = fits(next);
        (good, bad) = if fitted { (next, bad) } else { (good, next) };
        let step = stride.min((bad - good).div_ceil(2));
        next = if fitted { good + step } else { bad - step };
        stride *= 2;
    }
    good
}

/// The items of each tile, what else the attempt gave, and the bits of an id.
type Packed<T> = (Vec<Range<usize>>, T, u32);

/// Packs with the narrowest ids that can number all the tiles, or gives `None` if 32 bits are too
/// few. An id is a tile's number times `per_tile`, plus a slot.
///
/// How much fits in a tile depends on the width of an id, and that width depends on the number of
/// tiles. So `attempt` is called with growing widths until its result needs no wider id.
pub(super) fn with_id_bits<T, E>(
    least_tiles: usize,
    per_tile: u32,
    attempt: impl Fn(u32) -> Result<(Vec<Range<usize>>, T), E>,
) -> Result<Option<Packed<T>>, E> {
    let needed = |tiles: usize| tiles.next_power_of_two().ilog2() + per_tile.ilog2();
    let mut bits = needed(least_tiles);
    while bits <= u32::BITS {
        let (tiles, extra) = attempt(bits)?;
        if needed(tiles.len()) <= bits {
            return Ok(Some((tiles, extra, bits)));
        }
        bits = needed(tiles.len());
    }
    Ok(None)
}
