//! The shape of the network, from input as people have it.

use super::support::{STREET, assert_near, network, read, route, skipped, trip};
use cairnway_builder::network::Network;
use cairnway_formats::Coordinate;
use cairnway_testkit::Drawing;

fn town() -> Drawing {
    let picture = "
        a-b-c-d
          | |
          e-f-g";
    Drawing::new(picture)
        .ways("abcd be cf", STREET)
        .way("efg", "highway=primary, name=High Street")
        .node('e', "barrier=gate")
        .restriction("cf", "f", "efg", "restriction=no_left_turn")
}

fn of(files: &[&str]) -> Network {
    let mut network = read(files, &["car", "foot"], None).unwrap().0;
    network.junctions.iter_mut().for_each(|junction| junction.id = 0);
    network.shape_ids.clear();
    network
}

fn spans(network: &Network) -> Vec<String> {
    let letter = |junction: u32| char::from(network.junctions[junction as usize].id as u8);
    network.edges.iter().map(|edge| [edge.tail, edge.head].map(letter).iter().collect()).collect()
}

#[test]
fn ways_that_differ_in_nothing_fold_into_one_edge() {
    let map = Drawing::new("a-b-c-d-e-f")
        .ways("ab cd", "highway=residential, oneway=yes")
        .way("cb", "highway=residential, oneway=-1, lit=yes")
        .way("def", "highway=residential, oneway=yes, name=Lane");
    assert_eq!(spans(&network(&map)), ["ad", "df"]);
    assert_eq!(route(&map, "car", "af"), "abcdef");
    assert_eq!(route(&map, "car", "da"), "none");
}

#[test]
fn a_ring_on_its_own_is_one_loop() {
    let network = network(&Drawing::new("\na-b\nd-c").ways("abc cdda", STREET));
    assert_eq!((network.junctions.len(), network.edges.len(), network.shapes.len()), (1, 1, 3));
}

#[test]
fn a_very_long_way_is_cut_into_edges_of_under_4000_points() {
    let nodes = (1..=9000).map(|id| format!("<node id='{id}' lat='1' lon='1.{id:05}'/>"));
    let refs = (1..=9000).map(|id| format!("<nd ref='{id}'/>"));
    let (nodes, refs): (String, String) = (nodes.collect(), refs.collect());
    let way = format!("<way id='1'>{refs}<tag k='highway' v='primary'/></way>");
    let network = of(&[&format!("<osm version='0.6'>{nodes}{way}</osm>")]);
    assert!(network.edges.iter().all(|edge| edge.shape.len() < 4000));
    assert_eq!((network.edges.len(), network.shapes.len()), (3, 9000 - 4));
}

#[test]
fn a_missing_node_cuts_the_way_and_is_never_bridged() {
    let map = Drawing::new("a-b---c-d").way("abXcd", STREET);
    assert_eq!(spans(&network(&map)), ["ab", "cd"]);
    assert_eq!(skipped(&map), [("ways cut or dropped where nodes are missing", 1)]);
}

#[test]
fn order_and_ids_do_not_change_the_network() {
    let xml = town().xml();
    let mut lines: Vec<_> = xml.lines().collect();
    let last = lines.len() - 1;
    lines[2..last].reverse();
    let renumbered = |prefix: &str| {
        xml.replace(" id=\"", &format!(" id=\"{prefix}"))
            .replace("ref=\"", &format!("ref=\"{prefix}"))
    };
    for other in [lines.join("\n"), renumbered("-"), renumbered("3600000000000")] {
        assert_eq!(of(&[&other]), of(&[&xml]));
    }
}

#[test]
fn overlapping_extracts_make_one_network() {
    let xml = town().xml();
    let without = |id: char| {
        let (node, reference) = (format!("<node id=\"{}\"", id as u8), id as u8);
        let lines: Vec<_> = xml.lines().filter(|line| !line.starts_with(&node)).collect();
        let whole_ways = lines.join("\n");
        [whole_ways.replace(&format!("<nd ref=\"{reference}\"/>"), ""), whole_ways]
    };
    assert_eq!(of(&[&xml, &xml]), of(&[&xml]));
    for (west, east) in without('d').iter().zip(&without('a')) {
        assert_eq!(of(&[west, east]), of(&[&xml]));
        assert_eq!(of(&[east, west]), of(&[&xml]));
    }
}

#[test]
fn copies_of_a_way_clipped_between_junctions_do_not_double_the_road() {
    let line = |nodes| Drawing::new("a-b-c-d-e-f").way(nodes, STREET).xml();
    assert_eq!(of(&[&line("abcde"), &line("bcdef")]), of(&[&line("abcdef")]));
}

#[test]
fn two_drawings_that_reuse_negative_ids_are_refused() {
    let negated =
        |map: Drawing| map.xml().replace(" id=\"", " id=\"-").replace("ref=\"", "ref=\"-");
    let files = [&*negated(town()), &negated(town().origin(10.0, 10.0))];
    let message = read(&files, &["car"], None).unwrap_err().to_string();
    assert!(message.contains("node -97 is given twice"), "{message}");
}

#[test]
fn a_bounding_box_cuts_ways_even_across_longitude_180() {
    for lon in [9.0, 179.999] {
        let map = Drawing::new("a-b-c-d-e-f").origin(0.0, lon).way("abcdef", STREET);
        let (network, skipped) =
            read(&[&map.xml()], &["car"], Some([map.at('b'), map.at('e')])).unwrap();
        assert_eq!(spans(&network), ["be"]);
        assert_eq!(
            skipped.iter().collect::<Vec<_>>(),
            [("ways cut or dropped at the bounding box", 1)]
        );
    }
}

#[test]
fn lengths_are_right_across_longitude_180_and_far_north() {
    for (lat, lon) in [(0.0, 179.999), (82.0, 179.99), (-60.0, -70.0)] {
        let map = Drawing::new("a---b").origin(lat, lon).scale(250.0).way("ab", STREET);
        assert_near(trip(&map, "car", 'a', 'b').unwrap().metres, 1000.0);
    }
}

#[test]
fn a_file_without_roads_says_why() {
    let message = |map: Drawing, bbox| read(&[&map.xml()], &["car"], bbox).unwrap_err().to_string();
    let elsewhere = [Coordinate { lat: 0, lon: 0 }, Coordinate { lat: 1, lon: 1 }];
    for (message, cause) in [
        (message(Drawing::new("a-b").way("ab", "building=yes"), None), "no way is open to car"),
        (message(Drawing::new("a").way("XY", STREET), None), "nodes are missing"),
        (message(town(), Some(elsewhere)), "the roads span latitude 44.99"),
    ] {
        assert!(message.starts_with("map.osm: no roads") && message.contains(cause), "{message}");
    }
}
