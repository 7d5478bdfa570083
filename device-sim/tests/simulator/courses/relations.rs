//! Loops that are made from the cycle and hiking routes of a real map.

use std::collections::HashMap;

use cairnway_builder::Silent;
use cairnway_builder::input::osm::{Element, MemberKind, OsmFile, Wanted};
use cairnway_core::{Coordinate, Router, Settings};
use cairnway_formats::flat;
use cairnway_testkit::data_dir;

pub fn length(line: &[Coordinate]) -> f64 {
    line.windows(2).map(|two| flat::metres(two[0], two[1])).sum()
}

/// The points of the best route between two places.
pub fn route(image: &[u8], profile: &str, [from, to]: [Coordinate; 2]) -> Option<Vec<Coordinate>> {
    let (mut buffer, mut settings) = (vec![0; 1 << 18], Settings::default());
    settings.profile = Some(profile);
    let mut router = Router::open_with(image, &mut buffer, &settings).unwrap();
    router.route(from, to).ok()?;
    Some(router.points().map(Result::unwrap).collect())
}

/// For each relation of Liechtenstein that has `route=KIND`: its longest unbroken chain of ways, if
/// that has 3 km or more, followed by the profile's best route back to its start.
pub fn loops(image: &[u8], kind: &str, profile: &str) -> Vec<Vec<Coordinate>> {
    let file = OsmFile::open(&data_dir().join("osm/liechtenstein.osm.pbf")).unwrap();
    let (mut nodes, mut ways, mut relations) = (HashMap::new(), HashMap::new(), Vec::new());
    for wanted in [Wanted::Nodes, Wanted::WaysAndRelations] {
        let mut visit = |element: Element<'_>| match element {
            Element::Node(node) => drop(nodes.insert(node.id, node.at)),
            Element::Way(way) => drop(ways.insert(way.id, way.nodes.to_vec())),
            Element::Relation(it) if it.tags.get("route") == Some(kind) => {
                let members = it.members.iter().filter(|member| member.kind == MemberKind::Way);
                relations.push(members.map(|member| member.id).collect::<Vec<_>>());
            }
            Element::Relation(_) => {}
        };
        file.read(wanted, &Silent, &mut visit).unwrap();
    }
    let close = |members: &Vec<i64>| {
        let chains = chains(members.iter().filter_map(|id| ways.get(id).cloned()).collect());
        let lines = chains
            .iter()
            .map(|chain| chain.iter().filter_map(|id| nodes.get(id).copied()).collect());
        let mut line: Vec<Coordinate> = lines.max_by_key(|line: &Vec<_>| length(line) as u64)?;
        let ends = Some([*line.last()?, line[0]]).filter(|_| length(&line) >= 3000.0)?;
        line.extend(route(image, profile, ends)?);
        line.push(ends[1]);
        line.dedup();
        Some(line)
    };
    relations.iter().filter_map(close).collect()
}

/// Joins the ways that share an end.
fn chains(mut ways: Vec<Vec<i64>>) -> Vec<Vec<i64>> {
    let mut chains = Vec::new();
    while let Some(mut chain) = ways.pop() {
        for _ in 0..2 {
            while let Some(index) =
                ways.iter().position(|way| [way.first(), way.last()].contains(&chain.last()))
            {
                let mut way = ways.remove(index);
                if way.first() != chain.last() {
                    way.reverse();
                }
                chain.extend(&way[1..]);
            }
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}
