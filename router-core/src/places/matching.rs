//! How well a place fits a text.
//!
//! A place's score is the sum of *penalties* for how it matches, for its distance, and for being
//! less important than others. A penalty of 16 counts as much as twice the distance.

use cairnway_formats::places::abbreviations::{self, Forms};
use cairnway_formats::places::fold::{Folded, Gap, Letter, is_digit};
use cairnway_formats::places::legend::STREET;
use cairnway_formats::places::page::{Class, Record};

use super::spelling;
use super::typed::{Typed, Word};
use crate::geo::Metres;

/// Some word is only the start of one in the name. Each missing letter adds one.
pub(super) const PREFIX: u32 = 80;
/// The name has words that were not typed. Each of them adds [`SLIGHT`].
const UNTYPED: u32 = 44;
/// Some word is of the town or the district.
const AREA: u32 = 40;
/// The street has no house of the number that was typed.
pub(super) const NO_NUMBER: u32 = 112;
/// The house's number goes on after what was typed, as 12a does after 12.
const PART_OF_NUMBER: u32 = 48;
/// Another number was typed beside the house's.
pub(super) const OTHER_NUMBER: u32 = 24;
/// The words are in another order, one is abbreviated, or the name is not the one that is shown.
pub(super) const SLIGHT: u32 = 6;

/// Distances well below this count alike.
const NEAR: Metres = Metres(250);
/// A score has this many binary places, so that it tells close distances apart.
pub(super) const PLACES: u32 = 4;

/// The score of a place with this `penalty` and `importance`, which is `units` away.
pub(super) fn score(penalty: u32, importance: u8, units: u32) -> u32 {
    let length = units.saturating_add(NEAR.units()).max(1);
    // The logarithm to the base 2, with 8 binary places, taken as straight between whole values.
    let logarithm = (length.ilog2() << 8) + (length << length.leading_zeros() >> 23 & 0xFF);
    let obscurity = u32::from(Class::MAX_IMPORTANCE.saturating_sub(importance)) * 4;
    ((penalty + obscurity) << PLACES) + logarithm
}

/// How a name fits a text.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    pub(super) penalty: u32,
    /// The words that are neither in the name nor in the areas. They can only be a house number.
    pub(super) left: u32,
    pub(super) is_corrected: bool,
    /// Which of the place's names it is for.
    pub(super) name: u8,
}

/// Where a typed word is in a text, and how well it fits there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    is_prefix: bool,
    penalty: u32,
    start: usize,
    end: usize,
}

/// The letters of a text that typed words have been matched to.
#[derive(Default)]
struct Used(u128);

impl Used {
    fn has(&self, letter: usize) -> bool {
        self.0.unbounded_shr(letter as u32) & 1 != 0
    }

    fn take(&mut self, found: Found) {
        let from = |letter: usize| u128::MAX.unbounded_shl(letter as u32);
        self.0 |= from(found.start) & !from(found.end);
    }
}

/// How `typed` fits the word that starts at `start` of `text`, if it does.
fn compare(
    typed: &[Letter],
    forms: Forms,
    text: &Folded,
    start: usize,
    corrects: bool,
) -> Option<Found> {
    if !corrects && text.letters().get(start) != typed.first() {
        return None;
    }
    let own = text.part(start..text.end(start, Gap::Possible));
    let instead_of_own =
        |is_prefix| Found { is_prefix, penalty: SLIGHT, start, end: start + own.len() };
    let abbreviated = || {
        let is_start = |form: &&[u8]| {
            form.len() >= typed.len() && form.iter().zip(typed).all(|(&a, &b)| b == a.into())
        };
        let shortest = forms.others(own).filter(is_start).map(<[u8]>::len).min();
        let is_joined =
            abbreviations::is_written_out(own, typed) || abbreviations::is_written_out(typed, own);
        shortest
            .map(|length| length > typed.len())
            .or(is_joined.then_some(false))
            .map(instead_of_own)
    };
    // A typed word may run on over a hyphen or an apostrophe.
    let run = text.part(start..text.end(start, Gap::Space));
    let covered = match corrects {
        true => spelling::nearly_starts(run, typed).filter(|&covered| covered > 0),
        false => run.starts_with(typed).then_some(typed.len()),
    };
    let spelt = covered.map(|covered| {
        let end = text.end(start + covered - 1, Gap::Possible);
        let missing = (end - start - covered) as u32;
        Found { is_prefix: missing > 0, penalty: missing, start, end }
    });
    match spelt {
        Some(found) if !found.is_prefix => spelt,
        _ => spelt.into_iter().chain(abbreviated()).min(),
    }
}

fn find(typed: &Typed, word: &Word, text: &Folded, used: &Used, corrects: bool) -> Option<Found> {
    let starts = (0..text.letters().len()).filter(|&at| text.gap(at) != Gap::None && !used.has(at));
    starts.filter_map(|start| compare(typed.letters(word), word.forms, text, start, corrects)).min()
}

/// How `typed` fits a place with this `name` in these `areas`, if any word is in the name. One word
/// may have a mistake if `corrects`.
pub(super) fn fit(typed: &Typed, name: &Folded, areas: &Folded, mut corrects: bool) -> Option<Fit> {
    let (mut fit, mut used, mut used_areas) = (Fit::default(), Used::default(), Used::default());
    let (mut waiting, mut is_prefix, mut is_in_order) = (typed.all(), false, true);
    let mut last = None;
    // Long words choose first, so that "s" does not take the word that "street" needs.
    let priority = |&(index, word): &(u32, &Word)| (word.range().len(), u32::MAX - index);
    while let Some((index, word)) = typed.some(waiting).max_by_key(priority) {
        waiting &= !(1 << index);
        let both = |corrects| {
            let in_name = find(typed, word, name, &used, corrects);
            let in_area = || find(typed, word, areas, &used_areas, corrects).map(|it| (it, false));
            match in_name {
                Some(found) if !found.is_prefix => Some((found, true)),
                // "Triesen" is the town, and not the start of a name that another word has matched.
                Some(found) => in_area()
                    .filter(|(other, _)| !other.is_prefix && used.0 != 0)
                    .or(Some((found, true))),
                None => in_area(),
            }
        };
        let may_correct = corrects && !word.is_number && word.range().len() >= 3;
        let exact = both(false);
        let Some((found, is_in_name)) = exact.or_else(|| may_correct.then(|| both(true)).flatten())
        else {
            fit.left |= 1 << index;
            continue;
        };
        (corrects, fit.is_corrected) =
            (corrects && exact.is_some(), fit.is_corrected || exact.is_none());
        (is_prefix, fit.penalty) = (is_prefix || found.is_prefix, fit.penalty + found.penalty);
        if is_in_name {
            used.take(found);
            let before = last.replace((index, found.start));
            is_in_order &= before.is_none_or(|(other, at)| (other < index) == (at < found.start));
        } else {
            used_areas.take(found);
        }
    }
    let words = name.runs(Gap::Possible).filter(|word| !name.is_possessive(word.start));
    let untyped = words.filter(|word| !used.has(word.start)).count() as u32;
    let faults = [
        (is_prefix, PREFIX),
        (untyped > 0, UNTYPED + untyped.min(8) * SLIGHT),
        (used_areas.0 != 0, AREA),
        (!is_in_order, SLIGHT),
        (!used.has(0), SLIGHT),
    ];
    fit.penalty +=
        faults.into_iter().map(|(applies, penalty)| u32::from(applies) * penalty).sum::<u32>();
    (used.0 != 0).then_some(fit)
}

/// Whether the words `left` may be the number of a house, and `place` its street.
pub(super) fn may_be_address(typed: &Typed, left: u32, place: &Record<'_>) -> bool {
    left != 0 && place.class.has(STREET) && (place.has_named_houses || is_only_number(typed, left))
}

/// Whether the words `left` can be nothing but numbers, so that the street alone is a fair answer.
pub(super) fn is_only_number(typed: &Typed, left: u32) -> bool {
    let is_part = |(_, word): (u32, &Word)| word.is_number || word.range().len() == 1;
    typed.some(left).any(|(_, word)| word.is_number) && typed.some(left).all(is_part)
}

/// The penalty for a house with this `number`, if the words `left` name it, and whether some of them
/// are other numbers. A postcode may come before the house's number, and any number after it.
pub(super) fn fit_number(typed: &Typed, left: u32, number: &Folded) -> Option<(u32, bool)> {
    let (mut at, mut ignores) = (0, false);
    for (_, word) in typed.some(left) {
        let (letters, end) = (typed.letters(word), at + word.range().len());
        // The digits of "1-6" are those of "16", so gaps between digits have to agree.
        let is_joined = |at: usize| {
            let pair = number.part(at.saturating_sub(1)..at + 1);
            at > 0 && pair.iter().all(|&it| is_digit(it)) && number.gap(at) == Gap::None
        };
        let is_parted = |inner: usize| {
            number.gap(inner) != Gap::None
                && number.part(inner - 1..inner + 1).iter().all(|&it| is_digit(it))
        };
        if number.part(at..end) == letters && !is_joined(end) && !(at + 1..end).any(is_parted) {
            at = end;
        } else if word.is_number && (at > 0 || letters.len() >= 4) {
            ignores = true;
        } else {
            return None;
        }
    }
    let partial = if at < number.letters().len() { PART_OF_NUMBER } else { 0 };
    (at > 0).then_some((partial + if ignores { OTHER_NUMBER } else { 0 }, ignores))
}
