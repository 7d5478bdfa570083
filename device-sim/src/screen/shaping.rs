//! Turns a line of text into the letters to draw, from left to right.
//!
//! Arabic letters get their joined forms, right-to-left words are turned round, and accents and vowel
//! marks go onto their letters. The conjuncts of Indian scripts are not formed, so those are drawn
//! letter by letter with a visible virama.

use cairnway_host::wording::plain;
use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unifont::{Glyph, get_glyph};

/// Stands for a letter that no font has, such as a rare Chinese one.
const MISSING: char = '□';
/// In right-to-left text, each of a pair is drawn as the other.
const MIRRORED: [[char; 2]; 5] = [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>'], ['«', '»']];

/// A character, and the marks that are drawn over or under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Letter {
    pub(super) base: char,
    pub(super) marks: Vec<char>,
}

impl Letter {
    /// Its pixels from left to right in Unifont.
    pub(super) fn width(&self) -> u32 {
        get_glyph(self.base).map_or(0, Glyph::get_width) as u32
    }

    pub(super) fn glyphs(&self) -> impl Iterator<Item = &'static Glyph> {
        [&self.base].into_iter().chain(&self.marks).filter_map(|&it| get_glyph(it))
    }
}

/// The letters of `text`, from left to right.
pub(super) fn shape(text: &str) -> Vec<Letter> {
    let text = plain(text);
    if text.is_ascii() {
        return letters(&text);
    }
    let text = ar_reshaper::reshape_line(text.nfc().flat_map(drawable).collect::<String>());
    if text.is_empty() {
        return Vec::new();
    }
    let (levels, runs) = ParagraphBidiInfo::new(&text, None).visual_runs(0..text.len());
    let run = |run: std::ops::Range<usize>| {
        let mut letters = letters(&text[run.clone()]);
        if levels[run.start].is_rtl() {
            letters.reverse();
            letters.iter_mut().for_each(|letter| letter.base = mirrored(letter.base));
        }
        letters
    };
    runs.into_iter().flat_map(run).collect()
}

/// `character`, or the base letters that it stands for if Unifont lacks it. An emoji is left out.
fn drawable(character: char) -> Vec<char> {
    match get_glyph(character) {
        Some(_) => vec![character],
        None if !character.is_alphanumeric() => Vec::new(),
        None => character.nfkd().map(|it| get_glyph(it).map_or(MISSING, |_| it)).collect(),
    }
}

/// The letters of text that runs in one direction, in the order of reading.
fn letters(text: &str) -> Vec<Letter> {
    let mut letters: Vec<Letter> = Vec::new();
    for base in text.chars() {
        let is_hidden =
            matches!(base, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{fe00}'..='\u{fe0f}');
        match (bidi_class(base), letters.last_mut()) {
            _ if is_hidden => {}
            (BidiClass::BN, _) => {}
            // Unifont draws even the vowel signs beside a letter inside that letter's cell.
            (_, last) if is_combining_mark(base) => {
                last.into_iter().for_each(|it| it.marks.push(base))
            }
            _ => letters.push(Letter { base, marks: Vec::new() }),
        }
    }
    letters
}

fn mirrored(character: char) -> char {
    let pair = MIRRORED.into_iter().find(|pair| pair.contains(&character));
    pair.map_or(character, |[open, close]| if character == open { close } else { open })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bases(text: &str) -> String {
        shape(text).iter().map(|letter| letter.base).collect()
    }

    #[test]
    fn right_to_left_words_are_turned_round_but_not_their_numbers() {
        assert_eq!(bases("\u{5d0}\u{5d1} (12)"), "(12) \u{5d1}\u{5d0}");
        assert_eq!(bases("At \u{5d0}\u{5d1}\u{200e} 12"), "At \u{5d1}\u{5d0} 12");
        assert_eq!(bases("Avenida \u{202e}Central"), "Avenida Central");
    }

    #[test]
    fn arabic_letters_join() {
        // Beh, yeh and teh take their initial, medial and final forms.
        assert_eq!(bases("\u{628}\u{64a}\u{62a}"), "\u{fe96}\u{fef4}\u{fe91}");
    }

    #[test]
    fn marks_stay_on_their_letters() {
        let letter = |base, mark| Letter { base, marks: vec![mark] };
        assert_eq!(shape("\u{e17}\u{e35}"), [letter('\u{e17}', '\u{e35}')]);
        let thaana = [letter('\u{78d}', '\u{7ac}'), letter('\u{789}', '\u{7a7}')];
        assert_eq!(shape("\u{789}\u{7a7}\u{78d}\u{7ac}"), thaana);
        assert_eq!(bases("Ho\u{302}\u{300}"), "H\u{1ed3}");
        assert_eq!(shape("\u{915}\u{93f}"), [letter('\u{915}', '\u{93f}')]);
    }

    #[test]
    fn what_no_font_has_becomes_its_base_letter_or_a_box() {
        assert_eq!(bases("\u{1d400}\u{1f6b2}\u{20bb7}"), "A□");
        assert_eq!(bases("\u{1f6b2}"), "");
    }
}
