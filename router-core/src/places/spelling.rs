//! Words that differ by one mistake: a wrong, an extra or a missing letter, or two that are swapped.

use cairnway_formats::places::fold::Letter;
use cairnway_formats::places::words::Key;

/// A shorter word is too like many others to be corrected on its own.
pub(super) const LEAST_LETTERS: usize = 4;

/// How many letters the two have in common at their start, and the rest of each.
fn part<'a>(typed: &'a [Letter], word: &'a [Letter]) -> (usize, &'a [Letter], &'a [Letter]) {
    let common = typed.iter().zip(word).take_while(|(a, b)| a == b).count();
    let rest = |letters: &'a [Letter]| letters.get(common..).unwrap_or_default();
    (common, rest(typed), rest(word))
}

/// Where a word first differs from the typed letters `rest` by having `letter`, these are the ways
/// in which it may go on after that letter.
fn continuations(rest: &[Letter], letter: Letter) -> impl Iterator<Item = [&[Letter]; 2]> {
    let (mistyped, after) = rest.split_at_checked(1).unwrap_or_default();
    let (missing, wrong) = ([&[][..], rest], [&[][..], after]);
    let skipped = after.strip_prefix(&[letter]);
    let (swapped, extra) =
        (skipped.map(|tail| [mistyped, tail]), skipped.map(|tail| [&[][..], tail]));
    [Some(missing), Some(wrong), swapped, extra].into_iter().flatten()
}

/// How many letters of `word` stand for `typed`, if it starts with that but for at most one mistake.
pub(super) fn nearly_starts(word: &[Letter], typed: &[Letter]) -> Option<usize> {
    let (common, rest, own) = part(typed, word);
    let Some((&letter, own)) = own.split_first().filter(|_| !rest.is_empty()) else {
        return (rest.len() <= 1).then_some(common);
    };
    let length = |[first, second]: [&[Letter]; 2]| {
        let is_there = own.strip_prefix(first).is_some_and(|own| own.starts_with(second));
        is_there.then(|| common + 1 + first.len() + second.len())
    };
    continuations(rest, letter).find_map(length)
}

/// A key after `word`, such that no word between the two [nearly starts](nearly_starts) with `typed`.
/// Returns `None` if no later word does. A wrong letter is taken to be of the same script as the
/// right one.
pub(super) fn next_possible(word: &[Letter], typed: &[Letter]) -> Option<Key> {
    let (common, rest, own) = part(typed, word);
    let (stem, Some((&letter, &expected))) = (word.get(..common)?, own.first().zip(rest.first()))
    else {
        return Some(Key::new(word));
    };
    if letter >> 8 > expected >> 8 {
        return after_all(stem);
    }
    let branch = Key::new(stem).plus([letter]);
    let keys =
        continuations(rest, letter).map(|parts| branch.plus(parts.into_iter().flatten().copied()));
    let later = keys.filter(|key| key.letters() > word);
    later.min_by(|a, b| a.letters().cmp(b.letters())).or_else(|| after_all(branch.letters()))
}

/// The first key after all the words that start with `prefix`.
pub(super) fn after_all(prefix: &[Letter]) -> Option<Key> {
    let (last, stem) = prefix.split_last()?;
    Some(Key::new(stem).plus([last.checked_add(1)?]))
}
