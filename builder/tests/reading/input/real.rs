//! The readers on files that other programs wrote.

use std::collections::HashMap;
use std::fs;

use super::support::*;
use cairnway_builder::Silent;
use cairnway_builder::input::osm::{Element, OsmFile, Wanted};
use cairnway_builder::input::{dimacs, recognise};

fn elements(name: &str) -> Vec<String> {
    read_osm(fs::read(data(name)).unwrap()).unwrap().0
}

/// Each way's tags and the positions of its nodes, in an order that does not depend on ids.
fn drawn_ways(name: &str) -> Vec<String> {
    let file = OsmFile::open(&data(name)).unwrap();
    let (mut positions, mut ways) = (HashMap::new(), Vec::new());
    let mut visit = |element: Element<'_>| match element {
        Element::Node(node) => drop(positions.insert(node.id, node.at)),
        Element::Way(way) => {
            let line: Vec<_> = match way.locations {
                [] => way.nodes.iter().map(|id| positions.get(id).copied()).collect(),
                locations => locations.to_vec(),
            };
            ways.push(format!("{:?} {line:?}", way.tags));
        }
        Element::Relation(_) => {}
    };
    for wanted in [Wanted::Nodes, Wanted::WaysAndRelations] {
        file.read(wanted, &Silent, &mut visit).unwrap();
    }
    ways.sort();
    ways
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_encoding_of_monaco_gives_the_same_elements() {
    let original = elements("osm/monaco.osm.pbf");
    // As `osmium fileinfo` counts them.
    assert_eq!(original.len(), 30_584 + 4_843 + 286);
    let pbf = ["lz4", "zstd", "uncompressed", "non-dense", "no-metadata"];
    let names = pbf.map(|name| format!("{name}.osm.pbf"));
    for name in names.iter().map(String::as_str).chain(["xml.osm.gz", "xml.osm.bz2"]) {
        assert!(elements(&format!("formats/monaco-variants/{name}")) == original, "{name}");
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn monaco_with_other_ids_or_located_ways_draws_the_same_ways() {
    let original = drawn_ways("osm/monaco.osm.pbf");
    assert_eq!(original.len(), 4_843);
    for name in ["negative-ids", "locations-on-ways"] {
        assert!(
            drawn_ways(&format!("formats/monaco-variants/{name}.osm.pbf")) == original,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn the_formats_own_test_files_are_read_or_named() {
    for (name, count) in [
        ("libosmium/data-n5w1r3.osm", 9),
        ("libosmium/data_pbf_version-1.osm.pbf", 1),
        ("osm-testdata/120-correct_gzip_file_without_data.osm.gz", 0),
        ("osm-testdata/140-unicode.osm", 5),
        ("osm-testdata/64bit_ids.osm", 2001),
        ("osm-testdata/tag_lengths.osm", 5),
    ] {
        assert_eq!(elements(&format!("formats/{name}")).len(), count, "{name}");
    }
    let spaced = elements("formats/osm-testdata/142-whitespace.osm");
    assert!(spaced[1].ends_with("=value with\nlinefeed"));
    assert!(spaced[4].ends_with("=value with unencoded linefeed"));
    assert_refused(recognise(&data("formats/libosmium/deleted_nodes.osh.pbf")), "history");
    assert_refused(recognise(&data("formats/libosmium/data-n5w1r3.osm.o5m")), "o5m");
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn new_york_is_read_with_its_own_coordinates_only() {
    let graph = data("dimacs/USA-road-t.NY.gr.gz");
    let read = |name| dimacs::read(&graph, Some(&data(name)), &Silent);
    let network = read("dimacs/USA-road-d.NY.co.gz").unwrap();
    assert_eq!(network.junctions.len(), 264_346);
    assert_eq!(network.junctions[0].at.lon, -735_307_670);
    assert_eq!((network.edges[0].head, network.edges[0].length), (1, 2008));
    assert_refused(read("dimacs/nanjing.co.gz"), "another graph");
}
