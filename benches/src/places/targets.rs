//! A sample of the addresses and the named places in OpenStreetMap files. It is read without the
//! builder's code for places, so that what the builder loses counts as not found.

use std::collections::HashMap;

use cairnway_builder::Silent;
use cairnway_builder::input::osm::{Element, OsmFile, Tags, Wanted};
use cairnway_core::Coordinate;
use cairnway_host::find::Listing;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::countries::Result;

/// An element with a name and one of these keys is a named place.
const KEYS: [&str; 7] = ["amenity", "shop", "tourism", "leisure", "historic", "office", "place"];

/// Something to search for.
#[derive(Clone, Debug, Default)]
pub struct Target {
    /// Its name, or its number and its street, in lower case and without accents.
    pub text: String,
    /// Where it is.
    pub at: Coordinate,
    nodes: Vec<i64>,
}

/// The two samples, each in a random order.
#[derive(Debug, Default)]
pub struct Targets {
    /// Nodes and buildings with a house number and a street.
    pub addresses: Vec<Target>,
    /// Nodes and areas with a name.
    pub places: Vec<Target>,
}

fn typed(text: &str) -> String {
    let lower = text.nfd().filter(|&c| !is_combining_mark(c)).collect::<String>().to_lowercase();
    // Unicode does not take a stroke for an accent.
    lower.replace('ħ', "h").replace('ø', "o").replace('ł', "l").replace('đ', "d")
}

impl Target {
    /// Whether `place` has the target's name, or its street and its number. A building with several
    /// numbers goes by any of them.
    pub(super) fn is_named_by(&self, place: &Listing) -> bool {
        let letters = |text: &str| typed(text).replace(|c: char| !c.is_alphanumeric(), "");
        let (own, street, number) =
            (letters(&self.text), letters(&place.street), letters(&place.number));
        let is_number =
            |text: &str| [&number, &(number.clone() + &street)].contains(&&letters(text));
        match number.is_empty() {
            true => own == letters(&place.name),
            false => {
                own.ends_with(&street)
                    && self.text.split([';', ',']).chain([&*self.text]).any(is_number)
            }
        }
    }
}

impl Targets {
    /// Draws up to `count` of each from `files`.
    pub fn sample(files: &[OsmFile], count: usize) -> Result<Self> {
        let (mut all, mut seen, mut rng) = (Self::default(), [0; 2], fastrand::Rng::with_seed(1));
        let mut offer = |tags: Tags<'_>, at: Coordinate, nodes: &[i64]| {
            let address = tags.get("addr:housenumber").zip(tags.get("addr:street"));
            let address = address.map(|(number, street)| format!("{number} {street}"));
            let name = tags.get("name").filter(|_| KEYS.iter().any(|key| tags.get(key).is_some()));
            let name = name.filter(|name| name.contains(char::is_alphanumeric));
            let lists = [(address.as_deref(), &mut all.addresses), (name, &mut all.places)];
            for ((text, list), seen) in lists.into_iter().zip(&mut seen) {
                let Some(text) = text else { continue };
                *seen += 1;
                let target = || Target { text: typed(text), at, nodes: nodes.to_vec() };
                if list.len() < count {
                    list.push(target());
                } else if let Some(slot) = list.get_mut(rng.usize(..*seen)) {
                    *slot = target();
                }
            }
        };
        for (file, wanted) in
            files.iter().flat_map(|it| [(it, Wanted::Nodes), (it, Wanted::WaysAndRelations)])
        {
            file.read(wanted, &Silent, &mut |element| match element {
                Element::Node(node) => offer(node.tags, node.at, &[]),
                Element::Way(way) => offer(way.tags, Coordinate::default(), way.nodes),
                Element::Relation(_) => {}
            })?;
        }
        all.place_areas(files)?;
        [&mut all.addresses, &mut all.places].into_iter().for_each(|list| rng.shuffle(list));
        Ok(all)
    }

    /// Puts each area at the mean of its nodes.
    fn place_areas(&mut self, files: &[OsmFile]) -> Result<()> {
        let wanted = self.addresses.iter().chain(&self.places).flat_map(|target| &target.nodes);
        let mut nodes: HashMap<i64, Option<Coordinate>> = wanted.map(|&id| (id, None)).collect();
        for file in files.iter().take(if nodes.is_empty() { 0 } else { files.len() }) {
            file.read(Wanted::Nodes, &Silent, &mut |element| {
                if let Element::Node(node) = element {
                    nodes.entry(node.id).and_modify(|at| *at = Some(node.at));
                }
            })?;
        }
        for list in [&mut self.addresses, &mut self.places] {
            list.retain_mut(|target| {
                let points: Vec<Coordinate> =
                    target.nodes.iter().filter_map(|id| nodes[id]).collect();
                let mean = |part: fn(&Coordinate) -> i32| {
                    let sum: i64 = points.iter().map(|at| i64::from(part(at))).sum();
                    sum.checked_div(points.len() as i64).map(|mean| mean as i32)
                };
                let middle = mean(|at| at.lat).zip(mean(|at| at.lon));
                target.at = middle.map_or(target.at, |(lat, lon)| Coordinate { lat, lon });
                target.nodes.is_empty() || middle.is_some()
            });
        }
        Ok(())
    }
}
