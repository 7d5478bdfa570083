//! The points of interest, and the postcodes.

use std::collections::BTreeMap;

use cairnway_formats::places::legend::POSTCODE;
use cairnway_formats::places::page::Class;

use super::entrances::Entrance;
use super::features::Feature;
use super::place::{Names, Place, most_frequent};
use super::plane::{bounds_of, metres, middle};
use super::towns::Towns;
use crate::parallel;

/// Two places of one name and kind that are this close are one, such as a shop and its building, or
/// the stops on both sides of a road.
const SAME_PLACE_METRES: f64 = 60.0;

/// Addresses with one postcode that are farther apart than this are in two countries.
const SAME_POSTCODE_METRES: f64 = 100_000.0;
const POSTCODE_IMPORTANCE: u8 = 12;

pub(super) fn of_interest(
    features: &[Feature],
    entrances: &[Option<Entrance>],
    towns: &Towns,
) -> Vec<Place> {
    let mut all: Vec<(&Feature, Class, Option<Entrance>)> = (features.iter().zip(entrances))
        .filter(|(feature, _)| feature.settlement.is_none())
        .filter_map(|(feature, &entrance)| Some((feature, feature.class?, entrance)))
        .collect();
    // The sort is stable, so places that are alike stay in order from west to east.
    all.sort_by_key(|&(feature, class, _)| (&feature.names, class));
    let mut kept: Vec<(&Feature, Class, Option<Entrance>)> = Vec::new();
    for place @ (feature, class, _) in all {
        let alike = kept
            .iter()
            .rev()
            .take(16)
            .take_while(|it| (&it.0.names, it.1) == (&feature.names, class));
        let mut gaps = alike.map(|other| metres(other.0.at, feature.at));
        if feature.names.is_empty() || gaps.all(|gap| gap > SAME_PLACE_METRES) {
            kept.push(place);
        }
    }
    parallel::map(&kept, |&(feature, class, entrance)| {
        let areas = towns.areas(feature.at, feature.address.city.as_deref());
        let place = Place::new(feature.at, feature.names.clone(), class, areas);
        Place { entrance: entrance.map_or(feature.at, |entrance| entrance.at), ..place }
    })
}

/// Each postcode lies at the address that is nearest to the middle of all its addresses.
pub(super) fn postcodes(
    features: &[Feature],
    entrances: &[Option<Entrance>],
    towns: &Towns,
) -> Vec<Place> {
    let mut by_code: BTreeMap<String, Vec<Vec<usize>>> = BTreeMap::new();
    for (index, feature) in features.iter().enumerate() {
        let Some(code) = &feature.address.postcode else { continue };
        let groups = by_code.entry(code.replace([' ', '-'], "")).or_default();
        let is_near = |group: &&mut Vec<usize>| {
            metres(features[group[0]].at, feature.at) < SAME_POSTCODE_METRES
        };
        match groups.iter_mut().find(is_near) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    let groups: Vec<(&String, &Vec<usize>)> =
        by_code.iter().flat_map(|(code, groups)| groups.iter().map(move |it| (code, it))).collect();
    parallel::map(&groups, |&(code, group)| {
        let addresses = || group.iter().map(|&index| &features[index].address);
        let centre =
            middle(bounds_of(group.iter().map(|&it| features[it].at)).expect("it has a member"));
        let central = group.iter().min_by_key(|&&it| metres(features[it].at, centre) as u32);
        let central = *central.expect("it has a member");
        let at = entrances[central].map_or(features[central].at, |entrance| entrance.at);
        let written = most_frequent(addresses().filter_map(|it| it.postcode.as_deref()));
        let [town, _] =
            towns.areas(at, most_frequent(addresses().filter_map(|it| it.city.as_deref())));
        let names = Names::new(written.into_iter().chain([&**code]));
        Place::new(
            at,
            names,
            Class::new(&[POSTCODE], POSTCODE_IMPORTANCE),
            [town, Names::default()],
        )
    })
}
