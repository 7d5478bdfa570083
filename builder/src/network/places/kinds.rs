//! The table that says which elements are points of interest, and of which kinds.

use std::collections::HashSet;
use std::path::Path;

use cairnway_formats::places::legend::{FIXED_KINDS, MAX_KIND_NAME, MAX_KINDS};
use cairnway_formats::places::page::Class;
use serde::Deserialize;
use toml::Spanned;

use crate::Result;
use crate::input::osm::Tags;
use crate::input::settings::SettingsFile;
use crate::input::text::quoted;

/// The importance of a street, and of a kind that states none.
pub(super) const USUAL_IMPORTANCE: u8 = 8;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    kind: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: Spanned<String>,
    tags: Spanned<Vec<Spanned<String>>>,
    #[serde(default)]
    unless: Vec<Spanned<String>>,
    importance: Option<Spanned<u64>>,
    #[serde(default)]
    named: bool,
    #[serde(default)]
    fallback: bool,
}

/// Keys, each with the values that it may have.
#[derive(Clone, Debug)]
struct Pattern(Vec<(String, Vec<String>)>);

impl Pattern {
    fn parse(text: &str) -> Option<Self> {
        // Spaces round the signs are dropped, so that only those between conditions are left.
        let tight = ["=", "|"].iter().fold(text.to_owned(), |text, sign| {
            text.split(sign).map(str::trim).collect::<Vec<_>>().join(sign)
        });
        let condition = |text: &str| {
            let (key, values) = text.split_once('=')?;
            let values: Vec<String> = values.split('|').map(str::to_owned).collect();
            let is_valid = |text: &str| !text.is_empty() && !text.contains(['=', ',']);
            (is_valid(key) && values.iter().all(|it| is_valid(it)))
                .then(|| (key.to_owned(), values))
        };
        let conditions: Vec<_> = tight.split_whitespace().map(condition).collect::<Option<_>>()?;
        (!conditions.is_empty()).then_some(Self(conditions))
    }

    fn matches(&self, tags: Tags<'_>) -> bool {
        self.0.iter().all(|(key, wanted)| {
            let mut values = tags.get(key).into_iter().flat_map(|it| it.split(';').map(str::trim));
            values.any(|value| {
                wanted.iter().any(|it| it.eq_ignore_ascii_case(value) || it == "*" && value != "no")
            })
        })
    }
}

#[derive(Clone, Debug)]
struct Rule {
    name: String,
    tags: Vec<Pattern>,
    unless: Vec<Pattern>,
    importance: u8,
    named: bool,
    fallback: bool,
}

/// The kinds of place that an image is to have. The default is the built-in table.
#[derive(Clone, Debug)]
pub struct Kinds {
    rules: Vec<Rule>,
    /// An element that has none of these keys is of no kind, which spares most from the rules.
    keys: HashSet<String>,
}

impl Default for Kinds {
    fn default() -> Self {
        let file = SettingsFile::new(Path::new("kinds.toml"), Self::BUILT_IN);
        Self::from_file(&file).expect("the built-in table is valid")
    }
}

impl Kinds {
    /// The commented TOML of the built-in table.
    pub const BUILT_IN: &str = include_str!("../../../profiles/kinds.toml");

    /// The table in the TOML file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_file(&SettingsFile::read(path)?)
    }

    fn from_file(file: &SettingsFile<'_>) -> Result<Self> {
        let mut rules: Vec<Rule> = Vec::new();
        for row in file.parse::<Table>()?.kind {
            let rule = Rule::new(&row, file)?;
            let letters = |name: &str| name.replace('-', "");
            let is_same = |name: &str| letters(name) == letters(&rule.name);
            let is_taken =
                FIXED_KINDS.into_iter().any(is_same) || rules.iter().any(|it| is_same(&it.name));
            let cause = if is_taken {
                format!("there is already a kind {}", quoted(&rule.name))
            } else if FIXED_KINDS.len() + rules.len() == MAX_KINDS {
                format!("a table has at most {} kinds", rules.len())
            } else {
                rules.push(rule);
                continue;
            };
            return Err(file.fault(Some(row.name.span().start), &cause));
        }
        let patterns = rules.iter().flat_map(|rule| &rule.tags);
        let keys = patterns.map(|pattern| pattern.0[0].0.clone()).collect();
        Ok(Self { rules, keys })
    }

    /// The names of all the kinds, in the order of their numbers.
    pub(super) fn names(&self) -> Vec<String> {
        let own = self.rules.iter().map(|rule| rule.name.clone());
        FIXED_KINDS.into_iter().map(str::to_owned).chain(own).collect()
    }

    /// The kinds and the importance of an element, if it is of any kind.
    pub(super) fn classify(&self, tags: Tags<'_>, has_name: bool) -> Option<Class> {
        tags.0.iter().find(|tag| self.keys.contains(tag.0))?;
        let (mut kinds, mut importance) = (Vec::new(), None);
        for (kind, rule) in (FIXED_KINDS.len() as u8..).zip(&self.rules) {
            let any = |patterns: &[Pattern]| patterns.iter().any(|pattern| pattern.matches(tags));
            let applies = (has_name || !rule.named) && (kinds.is_empty() || !rule.fallback);
            if applies && any(&rule.tags) && !any(&rule.unless) {
                kinds.push(kind);
                importance = importance.max(Some(rule.importance));
            }
        }
        importance.map(|importance| Class::new(&kinds, importance))
    }
}

impl Rule {
    fn new(row: &Row, file: &SettingsFile<'_>) -> Result<Self> {
        let fault = |start: usize, cause: String| file.fault(Some(start), &cause);
        let name = row.name.get_ref().trim().replace([' ', '_'], "-");
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
        if !(1..=MAX_KIND_NAME).contains(&name.len()) || !name.bytes().all(is_allowed) {
            let rule = format!("use 1 to {MAX_KIND_NAME} ASCII letters, digits and hyphens");
            let cause = format!("{} cannot name a kind; {rule}", quoted(row.name.get_ref()));
            return Err(fault(row.name.span().start, cause));
        }
        if row.tags.get_ref().is_empty() {
            return Err(fault(row.tags.span().start, format!("{} has no tags", quoted(&name))));
        }
        let patterns = |texts: &[Spanned<String>]| -> Result<Vec<Pattern>> {
            let parse = |text: &Spanned<String>| {
                let cause =
                    format!("{} is not KEY=VALUE or KEY=VALUE|VALUE", quoted(text.get_ref()));
                Pattern::parse(text.get_ref()).ok_or_else(|| fault(text.span().start, cause))
            };
            texts.iter().map(parse).collect()
        };
        let importance = match &row.importance {
            None => USUAL_IMPORTANCE,
            Some(given) if *given.get_ref() <= Class::MAX_IMPORTANCE.into() => {
                *given.get_ref() as u8
            }
            Some(given) => {
                let cause = format!("an importance is from 0 to {}", Class::MAX_IMPORTANCE);
                return Err(fault(given.span().start, cause));
            }
        };
        let (tags, unless) = (patterns(row.tags.get_ref())?, patterns(&row.unless)?);
        Ok(Self { name, tags, unless, importance, named: row.named, fallback: row.fallback })
    }
}
