//! Places as the builder hands them to the image.

use std::collections::HashSet;
use std::sync::Arc;

use cairnway_formats::places::fold::{Folded, Gap, Letter};
use cairnway_formats::places::legend::SEPARATOR;
use cairnway_formats::places::page::Class;
use cairnway_formats::places::{Bounds, MAX_NAME, Point};

use crate::names::clean;

/// A text that many places may share.
pub(crate) type Text = Arc<str>;

/// The places of a network.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    /// The names of the kinds, in the order of their numbers.
    pub(crate) kinds: Vec<String>,
    pub(crate) list: Vec<Place>,
}

/// A town, a street, a postcode or a point of interest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) at: Point,
    pub(crate) names: Names,
    pub(crate) class: Class,
    /// The names of its town and of its district.
    pub(crate) areas: [Names; 2],
    pub(crate) bounds: Bounds,
    pub(crate) entrance: Point,
    pub(crate) houses: Vec<House>,
}

impl Place {
    /// A place that is only a point.
    pub(super) fn new(at: Point, names: Names, class: Class, areas: [Names; 2]) -> Self {
        Self { at, names, class, areas, bounds: Bounds::at(at), entrance: at, houses: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct House {
    pub(crate) number: Text,
    pub(crate) at: Point,
    pub(crate) entrance: Point,
}

/// The names of one place, of which the first is shown. There may be none.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Names(Text);

impl Names {
    /// No place needs more, and they bound the work of comparing them.
    const MOST: usize = 8;

    /// Cleans and shortens `names`, and drops any that a search could not tell from an earlier one.
    pub(super) fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let (mut joined, mut seen) = (String::new(), Vec::new());
        for name in names.into_iter().map(clean) {
            let name = name[..name.floor_char_boundary(MAX_NAME)].trim_end();
            let words = words(name);
            if !words.is_empty() && !seen.contains(&words) && seen.len() < Self::MOST {
                joined.extend((!seen.is_empty()).then_some(char::from(SEPARATOR)));
                joined += name;
                seen.push(words);
            }
        }
        Self(if joined.is_empty() { Text::default() } else { joined.into() })
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator(char::from(SEPARATOR))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn shown(&self) -> &str {
        self.iter().next().unwrap_or_default()
    }

    /// Whether the two have a name in common.
    pub(super) fn overlap(&self, other: &Self) -> bool {
        self.iter().map(letters).any(|own| other.iter().any(|name| letters(name) == own))
    }
}

/// The folded letters of `name`, by which two spellings of one name are recognised.
pub(super) fn letters(name: &str) -> Vec<Letter> {
    Folded::new(name.as_bytes()).letters().to_vec()
}

/// The same, with a zero after each word.
fn words(name: &str) -> Vec<Letter> {
    let folded = Folded::new(name.as_bytes());
    folded.runs(Gap::Joiner).flat_map(|run| folded.part(run).iter().copied().chain([0])).collect()
}

/// Keeps one copy of each text that many addresses repeat.
#[derive(Default)]
pub(super) struct Texts(HashSet<Text>);

impl Texts {
    pub(super) fn share(&mut self, text: &str) -> Text {
        self.0.get(text).cloned().unwrap_or_else(|| {
            let shared = Text::from(text);
            self.0.insert(shared.clone());
            shared
        })
    }
}

/// The value that is most frequent in `values`, and the least of those that are equally so.
pub(super) fn most_frequent<T: Ord + Clone>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut all: Vec<T> = values.collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0].clone())
}
