//! DIMACS graphs and their coordinates.

use std::collections::BTreeMap;

use super::support::*;
use cairnway_builder::input::dimacs;
use cairnway_builder::network::{Directed, Junction, Network};
use cairnway_builder::{Result, Silent};
use cairnway_formats::Coordinate;

const GRAPH: &str = "c café\np sp 3 4\na 1 2 0\na 2 1 0\na 3 2 4294967294\na 1 3 7\n";
const COORDINATES: &str = "p aux sp co 3\nv 3 -180000000 90000000\nv 1 5 -6\nv 2 0 0\n";

fn read(graph: impl AsRef<[u8]>, coordinates: Option<&str>) -> Result<Network> {
    let coordinates = coordinates.map(saved);
    dimacs::read(saved(graph).path(), coordinates.as_ref().map(|file| file.path()), &Silent)
}

/// Every arc that the network allows, by vertex id.
fn arcs(network: &Network) -> Vec<((u32, u32), u32)> {
    let ways = (0..network.edges.len() as u32 * 2).map(|i| Directed::new(i / 2, i % 2 == 1));
    let arc = |way| Some(((network.tail(way) + 1, network.head(way) + 1), network.cost(0, way)?));
    let mut arcs: Vec<_> = ways.filter_map(arc).collect();
    arcs.sort_unstable();
    arcs
}

#[test]
fn weights_are_unrounded_and_longitude_comes_first() {
    let network = read(GRAPH, Some(COORDINATES)).unwrap();
    assert_eq!(arcs(&network), [((1, 2), 0), ((1, 3), 7), ((2, 1), 0), ((3, 2), u32::MAX - 1)]);
    assert_eq!(network.junctions[0], Junction { id: 1, at: Coordinate { lat: -60, lon: 50 } });
    assert_eq!(network.junctions[2].at, Coordinate::from_degrees(90.0, -180.0).unwrap());
    assert!(network.source.has_coordinates && network.source.lengths_are_weights);
    assert!(!read(GRAPH, None).unwrap().source.has_coordinates);
}

#[test]
fn random_graphs_keep_the_cheapest_arcs_in_the_fewest_edges() {
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = String::from("p sp 6 30\n");
        let mut cheapest = BTreeMap::new();
        for _ in 0..30 {
            let (tail, head, weight) = (random.u32(1..=6), random.u32(1..=6), random.u32(..3));
            text += &format!("a {tail} {head} {weight}\n");
            let least = cheapest.entry((tail, head)).or_insert(weight);
            *least = weight.min(*least);
        }
        cheapest.retain(|(tail, head), _| tail != head);
        let twins = cheapest.iter().filter(|&(&(a, b), cost)| cheapest.get(&(b, a)) == Some(cost));
        let network = read(text, None).unwrap();
        assert_eq!(network.edges.len(), cheapest.len() - twins.count() / 2, "seed {seed}");
        assert_eq!(arcs(&network), Vec::from_iter(cheapest), "seed {seed}");
    }
}

#[test]
fn a_graph_reads_the_same_however_it_was_saved() {
    let clean = read(GRAPH, None).unwrap();
    for bytes in [
        gzip(GRAPH),
        utf16(&GRAPH.replace('\n', "\r\n"), u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(GRAPH).0.into(),
        format!("\u{FEFF}A graph of roads\n\n{}", GRAPH.to_uppercase().trim_end()).into(),
        GRAPH.replace(' ', " \t ").replace('\n', " \r\r ").into(),
        GRAPH.replace(' ', ";").replace(";7", ";7,0").into(),
        GRAPH.replace(' ', ",").replace('\n', ",\n,,,\n").into(),
        GRAPH.replace(" 7", " +7.0 # a bridge\ncomment").into(),
    ] {
        assert_eq!(read(&bytes, None).unwrap(), clean, "{}", bytes.escape_ascii());
    }
}

#[test]
fn openstreetmap_is_credited_only_where_a_comment_names_it() {
    let credit = |graph: &str, co: &str| read(graph, Some(co)).unwrap().source.attribution;
    let note = "c from openstreetmap.org\n";
    assert_eq!(credit(GRAPH, COORDINATES), "");
    assert!(credit(&format!("{GRAPH}{note}"), COORDINATES).contains("OpenStreetMap contributors"));
    assert!(credit(GRAPH, &format!("{note}{COORDINATES}")).contains("OpenStreetMap contributors"));
}

#[test]
fn a_bad_graph_is_refused_with_its_line_and_cause() {
    for (arcs, cause) in [
        ("", "line 1: only 0 of the 1 arcs"),
        ("a 1 2", "truncated"),
        ("a 1 2 3\na 2 1 3", "line 3: there are more arcs"),
        ("a 0 1 3", "line 2: there is no vertex 0"),
        ("a 1 3 3", "line 2: there is no vertex 3"),
        ("a 1 2 -3", "line 2: the weight -3 is negative"),
        ("a 1 2 3.5", "line 2: `3.5` is not a whole number"),
        ("a 1 2 1.000", "fraction or thousands"),
        ("a 1 2 4294967295", "above the limit"),
        ("a 1 2 99999999999999999999", "too large"),
        ("a 1 2 3 4", "line 2: expected `a FROM TO WEIGHT`"),
        ("p sp 2 1", "second `p` line"),
        (&"c".repeat(2 << 20), "line 2: the line is longer"),
    ] {
        assert_refused(read(format!("p sp 2 1\n{arcs}"), None), cause);
    }
    assert_refused(read("p sp 2\n", None), "expected `p sp VERTICES ARCS`");
    assert_refused(read("p sp 0 0\n", None), "no vertices");
    let packed = gzip(GRAPH);
    assert_refused(read(&packed[..packed.len() - 1], None), "truncated");
}

#[test]
fn a_headers_claim_alone_takes_no_memory() {
    assert_refused(read("p sp 2000000000 2000000000\na 1 2 3\n", None), "only 1 of");
    assert_refused(read("p sp 65539 1\na 1 2 3\n", None), "twice the arcs plus 65536");
    assert_refused(read("p sp 2000000000 1\na 1 2 3\n", None), "can join only a few");
    assert_refused(read("p sp 2000000000 0\n", Some("p aux sp co 2000000000\n")), "only 0 of");
    assert_refused(read("p sp 5000000000 1\n", None), "not in 0 to");
}

#[test]
fn the_wrong_coordinates_are_refused_with_their_cause() {
    assert_refused(read(COORDINATES, Some(GRAPH)), "coordinates (.co), not a graph");
    for (coordinates, cause) in [
        (GRAPH.into(), "a graph (.gr), not coordinates"),
        (COORDINATES.replace("co 3", "co 4"), "another graph"),
        (COORDINATES.replace("v 2 0 0\n", ""), "only 2 of the 3 coordinates"),
        (COORDINATES.replace("v 2", "v 3"), "vertex 3 is listed twice, and vertex 2 not at all"),
        (COORDINATES.replace("5 -6", "22285325 114215198"), "longitude comes first"),
        (COORDINATES.replace("5 -6", "-73.530767 41.085396"), "millionths"),
    ] {
        assert_refused(read(GRAPH, Some(&coordinates)), cause);
    }
}

#[test]
fn damage_never_panics() {
    assert_clean_refusals(mutants(GRAPH.as_bytes(), 1000).map(|graph| read(graph, None)));
}
