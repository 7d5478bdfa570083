//! What the tags of one element say about places.

use cairnway_formats::places::legend::TOWN;
use cairnway_formats::places::page::Class;
use cairnway_formats::places::{MAX_NUMBER, Point};

use super::kinds::Kinds;
use super::place::{Names, Text, Texts};
use crate::input::osm::Tags;
use crate::names::{clean, is_latin, translation};

/// The values of `place` that are settlements: whether each is a town in its own right, its usual
/// population, and its importance at that population.
const SETTLEMENTS: [(&str, bool, u32, u8); 8] = [
    ("city", true, 100_000, 36),
    ("town", true, 10_000, 26),
    ("village", true, 1_000, 18),
    ("borough", false, 50_000, 22),
    ("suburb", false, 10_000, 16),
    ("quarter", false, 3_000, 13),
    ("hamlet", false, 100, 12),
    ("neighbourhood", false, 1_000, 10),
];

/// The values of `highway` that are streets, and those of them on which cars seldom go.
const STREETS: &str = "motorway trunk primary secondary tertiary unclassified residential \
    living_street service road motorway_link trunk_link primary_link secondary_link tertiary_link";
const PATHS: &str = "pedestrian track footway path cycleway bridleway steps";

/// An element that is a place, or has an address, or both.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Feature {
    /// Where it is, once that is known.
    pub(super) at: Point,
    pub(super) names: Names,
    pub(super) class: Option<Class>,
    pub(super) settlement: Option<Settlement>,
    pub(super) address: Address,
    pub(super) is_area: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Settlement {
    pub(super) is_town: bool,
    pub(super) population: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address {
    pub(super) number: Option<Text>,
    pub(super) street: Option<Text>,
    pub(super) city: Option<Text>,
    pub(super) postcode: Option<Text>,
    /// Whether it only lies between two that are mapped.
    pub(super) is_interpolated: bool,
}

/// Reads tags.
pub(super) struct Interpreter<'a> {
    pub(super) kinds: &'a Kinds,
    pub(super) language: Option<&'a str>,
    pub(super) texts: Texts,
}

impl Interpreter<'_> {
    /// The name to show, the local one, and the others that a user may type.
    pub(super) fn names(&self, tags: Tags<'_>) -> Names {
        let others =
            ["alt_name", "int_name", "short_name"].into_iter().filter_map(|key| tags.get(key));
        let main = translation(tags, self.language).into_iter().chain(tags.get("name"));
        // A name in another script cannot be typed on most keypads, so the English one is added.
        let english = translation(tags, Some("en"))
            .filter(|_| tags.get("name").is_some_and(|it| !is_latin(it)));
        Names::new(main.chain(english).chain(others.flat_map(|list| list.split(';'))))
    }

    pub(super) fn feature(&mut self, tags: Tags<'_>) -> Option<Feature> {
        tags.0.first()?;
        let (mut names, address) = (self.names(tags), self.address(tags));
        if names.is_empty() {
            // Some mappers put the name of a house where its number belongs.
            let misplaced =
                tags.get("addr:housenumber").filter(|it| !it.contains(char::is_numeric));
            names = Names::new(tags.get("brand").or(tags.get("addr:housename")).or(misplaced));
        }
        let settlement = settlement(tags).filter(|_| !names.is_empty());
        let class = match settlement {
            Some((_, importance)) => Some(Class::new(&[TOWN], importance)),
            None => self.kinds.classify(tags, !names.is_empty()),
        };
        let settlement = settlement.map(|(settlement, _)| settlement);
        (class.is_some() || address.number.is_some() || address.postcode.is_some())
            .then(|| Feature { names, class, settlement, address, ..Feature::default() })
    }

    pub(super) fn address(&mut self, tags: Tags<'_>) -> Address {
        let value = |key: &str| tags.get(key).map(clean).filter(|value| !value.is_empty());
        let has_digit = |text: &String| text.chars().any(char::is_numeric);
        // Where streets have no names, as in Japan, a number counts within a block of a district.
        let street =
            ["addr:street", "addr:place", "addr:neighbourhood", "addr:quarter", "addr:hamlet"];
        let number = value("addr:housenumber").map(|number| {
            let block = value("addr:block_number").filter(|_| tags.get("addr:street").is_none());
            block.map_or(number.clone(), |block| format!("{block}-{number}"))
        });
        let street = street.into_iter().find_map(value);
        let number = number.or_else(|| value("addr:housename").filter(|_| street.is_some()));
        let postcode = value("addr:postcode").or_else(|| value("postal_code"));
        let postcode =
            postcode.filter(|code| has_digit(code) && code.len() <= 10 && !code.contains(';'));
        let fields =
            [number, street, value("addr:city"), postcode.map(|code| code.to_ascii_uppercase())];
        let [number, street, city, postcode] = fields.map(|it| it.map(|it| self.texts.share(&it)));
        Address { number, street, city, postcode, is_interpolated: false }
    }

    /// The names of a way that is a street, and whether it is only a path. A road without a name goes
    /// by its number, which may be typed without its space.
    pub(super) fn street(&self, tags: Tags<'_>) -> Option<(Names, bool)> {
        let highway = tags.get("highway")?;
        let [is_street, is_path] =
            [STREETS, PATHS].map(|list| list.split(' ').any(|it| it == highway));
        let mut names = (is_street || is_path).then(|| self.names(tags))?;
        if names.is_empty() {
            let number = tags.get("ref").filter(|_| is_street)?;
            names = Names::new([number, &number.replace(' ', "")]);
        }
        (!names.is_empty()).then_some((names, is_path))
    }
}

fn settlement(tags: Tags<'_>) -> Option<(Settlement, u8)> {
    let place = tags.get("place")?;
    let &(_, is_town, usual, importance) = SETTLEMENTS.iter().find(|row| row.0 == place)?;
    let stated = tags.get("population").and_then(|text| text.replace([',', ' '], "").parse().ok());
    let population: u32 = stated.filter(|&count| count > 0).unwrap_or(usual);
    let doublings = (population.ilog2() as i8 - usual.ilog2() as i8).clamp(-3, 7);
    Some((Settlement { is_town, population }, importance.saturating_add_signed(doublings * 3 / 2)))
}

/// The house numbers that one tag stands for, each with whether it is only implied. `12;14` is two
/// numbers. `12-16` is one, and implies 12, 14 and 16.
pub(super) fn house_numbers(text: &str) -> Vec<(String, bool)> {
    /// A wider range is more likely a block and a house, or a house and a flat.
    const WIDEST_RANGE: u32 = 12;
    let parts: Vec<&str> =
        text.split([';', ',']).map(str::trim).filter(|it| !it.is_empty()).collect();
    let is_list = parts.iter().all(|part| part.starts_with(char::is_numeric));
    let mut numbers = Vec::new();
    for part in if is_list { parts } else { vec![text] } {
        numbers.push((part[..part.floor_char_boundary(MAX_NUMBER)].to_owned(), false));
        let ends = part.split_once('-').map(|(a, b)| [a, b].map(|end| end.trim().parse::<u32>()));
        if let Some([Ok(first), Ok(last)]) = ends
            && (1..=WIDEST_RANGE).contains(&last.saturating_sub(first))
        {
            let step = if (last - first).is_multiple_of(2) { 2 } else { 1 };
            numbers.extend((first..=last).step_by(step).map(|number| (number.to_string(), true)));
        }
    }
    numbers
}
