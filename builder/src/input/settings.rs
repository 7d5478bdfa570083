//! The one reader of the TOML files that people write, such as profiles and device files.

use std::path::Path;

use serde::de::DeserializeOwned;
use toml::de::DeTable;

use super::text::read_text;
use crate::{Error, Result};

const LARGEST_FILE: u64 = 1 << 20;

/// The words of serde's messages that name Rust's types, and what a user needs to hear instead.
const TYPES: [(&[&str], &str); 4] = [
    (&["f64", "f32"], "a number"),
    (&["usize", "u64", "u32", "u16", "u8"], "a whole number from 0 up"),
    (&["a boolean"], "true or false"),
    (&["a sequence"], "a list in square brackets"),
];

/// A TOML file in which letter case means nothing, except in the value of `name`.
///
/// It also takes the no-break spaces and the curly quotes of text that was pasted from a web page.
/// None of these changes moves an offset, so a fault still has its line.
pub struct SettingsFile<'a> {
    path: &'a Path,
    text: String,
}

impl<'a> SettingsFile<'a> {
    /// Reads the file at `path`, in any encoding and perhaps compressed.
    pub fn read(path: &'a Path) -> Result<Self> {
        Ok(Self::new(path, &read_text(path, LARGEST_FILE)?))
    }

    /// The file that has `text`. Its `path` appears in messages.
    pub fn new(path: &'a Path, text: &str) -> Self {
        let spaced = text.replace('\u{A0}', "  ");
        // Between plain quotes, curly ones are part of the text.
        let straight = spaced.replace(['“', '„'], "  \"").replace('”', "\"  ");
        let straight = straight.replace('‘', "  '").replace('’', "'  ");
        let folded = [spaced, straight].map(|text| (text.to_ascii_lowercase(), text));
        let text = folded.iter().find_map(|(lower, original)| {
            let (table, mut text) = (DeTable::parse(lower).ok()?, lower.clone());
            if let Some(name) = table.get_ref().get("name") {
                let value = original.get(name.span()).filter(|_| name.get_ref().is_str());
                value.into_iter().for_each(|value| text.replace_range(name.span(), value));
            }
            Some(text)
        });
        let [(lower, _), _] = folded;
        Self { path, text: text.unwrap_or(lower) }
    }

    /// Where it was read from.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// Its text as it is parsed: in lower case, apart from the name.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its content.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| self.invalid(&error))
    }

    /// The error for a fault at this `offset` of the text, or in the file as a whole.
    pub fn fault(&self, offset: Option<usize>, cause: &str) -> Error {
        let Some(offset) = offset else { return Error::input(self.path, cause) };
        let line = 1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Error::input(self.path, format!("line {line}: {cause}"))
    }

    /// The parser's `error`, in the words of TOML instead of Rust's.
    pub(crate) fn invalid(&self, error: &toml::de::Error) -> Error {
        let mut cause = error.message().replace(char::is_control, " ").trim().to_owned();
        if let Some((found, expected)) = cause.rsplit_once(", expected ")
            && let Some((_, words)) = TYPES.iter().find(|(names, _)| names.contains(&expected))
        {
            let is_quoted = found.contains(": string") && expected != "a sequence";
            let hint = if is_quoted { ", without quotes" } else { "" };
            cause = format!("{found}, expected {words}{hint}");
        }
        let offset = error.span().map(|span| span.start);
        let rest = offset.and_then(|offset| self.text.as_bytes().get(offset.checked_sub(1)?..));
        if let Some([b'0'..=b'9', b',', b'0'..=b'9', ..]) = rest {
            cause += "; a number has a decimal point, and no commas";
        }
        self.fault(offset, &cause)
    }
}
