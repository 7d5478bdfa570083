//! Chooses among the names that an element has in several languages, and makes text safe to store.

use cairnway_formats::names::is_direction_control;

use crate::input::osm::Tags;
use crate::{Error, Result};

/// The languages that are not usually written in Latin letters, by their ISO 639 codes.
const OTHER_SCRIPTS: &str = "ab am ar as ba be bg bn bo ce ckb cv dv dz el fa gu he hi hy iu ja \
    ka kk km kn ko ks ky lo mk ml mn mr my ne or os pa ps ru sa sd si sr ta te tg th ti tt ug uk \
    ur yi yue zh";

/// `text` as an image may store it. Control characters and line breaks become spaces, the
/// characters that would change the direction of the text after it are dropped, and the ends are
/// trimmed. The plain left-to-right and right-to-left marks stay.
pub(crate) fn clean(text: &str) -> String {
    let is_break = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    let kept = text.chars().filter(|&c| !is_direction_control(c));
    kept.map(|c| if is_break(c) { ' ' } else { c }).collect::<String>().trim().to_owned()
}

/// Fails unless `language` has the form of the codes in keys such as `name:de` and `name:zh-Hant`.
pub(crate) fn check_language(language: &str) -> Result<()> {
    let mut parts = language.split(['-', '_']);
    let is_code = |part: &str| {
        (2..=3).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphabetic())
    };
    let is_subtag = |part: &str| {
        (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    if parts.next().is_some_and(is_code) && parts.all(is_subtag) {
        return Ok(());
    }
    Err(Error::Limit(format!("a language is a code such as en, de or zh-Hant, not {language:?}")))
}

/// The name to show a reader of `language` instead of the local `name`, if the element has a better
/// one. It is not yet [`clean`].
///
/// That is the name in the language itself. Failing that, a local name in another script gives way
/// to one in Latin letters, if the language is written in them.
pub(crate) fn translation<'a>(tags: Tags<'a>, language: Option<&str>) -> Option<&'a str> {
    let language = language?;
    in_language(tags, "name:", language).or_else(|| {
        let is_foreign = uses_latin(language) && !is_latin(tags.get("name")?);
        let is_romanised = |key: &str| {
            let suffixes = ["-Latn", "_rm", "_pinyin", "-Latn-pinyin"];
            key.starts_with("name:") && suffixes.iter().any(|suffix| key.ends_with(suffix))
        };
        let romanised = tags.0.iter().filter(|tag| is_romanised(tag.0)).min().map(|tag| tag.1);
        let others = [tags.get("int_name"), tags.get("name:en"), romanised];
        others.into_iter().flatten().find(|name| is_foreign && has_text(name) && is_latin(name))
    })
}

/// The value of the key that is `prefix` and then `language`. Where `pt-BR` is missing, `pt` serves.
pub(crate) fn in_language<'a>(tags: Tags<'a>, prefix: &str, language: &str) -> Option<&'a str> {
    let normal = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    let find = |language: &str| {
        let is_wanted = |code: &str| code.bytes().map(normal).eq(language.bytes().map(normal));
        tags.0.iter().find(|tag| tag.0.strip_prefix(prefix).is_some_and(is_wanted))
    };
    language_codes(language).filter_map(find).map(|tag| tag.1).find(|value| has_text(value))
}

/// `language`, and then the shorter codes that may stand in for it.
pub(crate) fn language_codes(language: &str) -> impl Iterator<Item = &str> {
    let shorter = std::iter::successors(Some(language), |it| Some(it.rsplit_once(['-', '_'])?.0));
    // Serbian in Cyrillic letters is no substitute for Serbian in Latin ones.
    shorter.filter(move |shorter| uses_latin(shorter) == uses_latin(language))
}

fn has_text(value: &str) -> bool {
    value.chars().any(char::is_alphanumeric)
}

fn uses_latin(language: &str) -> bool {
    let language = language.to_ascii_lowercase();
    let mut parts = language.split(['-', '_']);
    let code = parts.next().unwrap_or_default();
    match parts.find(|part| part.len() == 4 || matches!(*part, "rm" | "pinyin")) {
        Some(script) => matches!(script, "latn" | "rm" | "pinyin"),
        None => !OTHER_SCRIPTS.split(' ').any(|other| other == code),
    }
}

/// Whether all the letters of `text` are Latin ones.
pub(crate) fn is_latin(text: &str) -> bool {
    let mut letters = text.chars().filter(|c| c.is_alphabetic());
    letters
        .all(|c| matches!(c, '\0'..='\u{36f}' | '\u{1e00}'..='\u{1eff}' | '\u{2160}'..='\u{217f}'))
}
