//! Moves items within the buffer.

use core::ops::Range;

use crate::error::{Error, Result};

/// Moves the words at `from` so that they start at `to`. The two places may overlap.
pub(crate) fn shift(words: &mut [u32], from: Range<usize>, to: usize) -> Result<()> {
    let length = from.len();
    for index in 0..length {
        let index = if to > from.start { length - 1 - index } else { index };
        let word = *words.get(from.start + index).ok_or(Error::OutOfMemory)?;
        *words.get_mut(to + index).ok_or(Error::OutOfMemory)? = word;
    }
    Ok(())
}
