//! Builds drawn maps and routes across them.

use std::path::Path;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::osm::{self, Skipped};
use cairnway_builder::network::{Directed, Network};
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Result, Silent, build};
use cairnway_core::conditions::Hours;
use cairnway_core::guidance::Time;
use cairnway_core::{Error, Router, Totals};
use cairnway_formats::Coordinate;
use cairnway_host::{Changes, End, Found};
use cairnway_testkit::Drawing;
use cairnway_testkit::reference::{Position, cheapest};

pub const STREET: &str = "highway=residential";

/// A built-in profile by name, or one given as TOML.
pub fn profile(name_or_toml: &str) -> ProfileSpec {
    if name_or_toml.contains('=') {
        return ProfileSpec::parse(Path::new("custom.toml"), name_or_toml).unwrap();
    }
    ProfileSpec::load(name_or_toml).unwrap()
}

pub fn read(
    files: &[&str],
    profiles: &[&str],
    bbox: Option<[Coordinate; 2]>,
) -> Result<(Network, Skipped)> {
    let open = |xml: &&str| OsmFile::from_bytes(Path::new("map.osm"), xml.as_bytes().to_vec());
    let files: Vec<_> = files.iter().map(open).collect::<Result<_>>()?;
    let profiles: Vec<_> = profiles.iter().map(|name| profile(name)).collect();
    osm::read(&files, &profiles, bbox, &Silent)
}

pub fn network(map: &Drawing) -> Network {
    read(&[&map.xml()], &["car", "bike", "foot"], None).unwrap().0
}

pub fn skipped(map: &Drawing) -> Vec<(&'static str, u64)> {
    read(&[&map.xml()], &["car", "bike", "foot"], None).unwrap().1.iter().collect()
}

#[derive(Debug)]
pub struct Trip {
    /// The letters passed, in order.
    pub nodes: String,
    pub cost: u64,
    pub seconds: f64,
    pub metres: f64,
}

/// The best route between two junctions. Every route in these tests is found here, by the
/// reference router and by the core, and the two must agree.
pub fn trip(map: &Drawing, name_or_toml: &str, from: char, to: char) -> Option<Trip> {
    let network = network_for(map, name_or_toml);
    let junction = |mark: char| {
        let found = network.junctions.iter().position(|junction| junction.at == map.at(mark));
        Position::Junction(found.unwrap_or_else(|| panic!("{mark} is not a junction")) as u32)
    };
    let path = cheapest(&network, 0, junction(from), junction(to));
    let found = on_a_device(&network, from, to, Changes::default());
    let cost = found.as_ref().map(|found| found.route.cost.0);
    assert_eq!(cost, path.as_ref().map(|path| path.cost), "from {from} to {to}");
    let (path, found) = (path?, found?);

    let mut trip = Trip { nodes: from.into(), cost: path.cost, seconds: 0.0, metres: 0.0 };
    let mut before: Option<Directed> = None;
    for way in path.edges {
        let (edge, rule) = (&network.edges[way.edge()], network.rule(0, way).unwrap());
        let mut points = network.shape(edge).to_vec();
        if way.is_backward() {
            points.reverse();
        }
        points.push(network.junctions[network.head(way) as usize].at);
        let letter = |at| map.nodes().find(|node| node.1 == at).unwrap().0;
        trip.nodes.extend(points.into_iter().map(letter));
        let turned = before.replace(way) == Some(way.reversed());
        let turning = if turned { network.profiles[0].u_turn.time } else { 0 };
        trip.seconds += f64::from(rule.time.over(edge.length) + rule.entry.time + turning) / 100.0;
        trip.metres += f64::from(edge.length) / 10.0;
    }
    assert_eq!(letters(map, &found), trip.nodes);
    assert_near(found.totals.centiseconds as f64 / 100.0, trip.seconds);
    assert_near(found.totals.decimetres as f64 / 10.0, trip.metres);
    Some(trip)
}

fn on_a_device(network: &Network, from: char, to: char, changes: Changes) -> Option<Found> {
    answer(network, [from, to].map(|letter| End::Id(u32::from(letter).into())), changes)
}

fn answer(network: &Network, [from, to]: [End; 2], changes: Changes) -> Option<Found> {
    let mut options = Options::default();
    options.keep_ids = true;
    let image = build(network.clone(), &options, &Silent).unwrap();
    let mut buffer = vec![0; 64 * 1024];
    let mut router =
        Router::open(cairnway_host::Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let mut trip = cairnway_host::Trip::new(from, to);
    (trip.detailed, trip.changes) = (true, changes);
    let outcome = trip.answer(&mut router).outcome;
    outcome.inspect_err(|failure| assert_eq!(failure.error, Error::NoRoute)).ok()
}

/// The letters along the best route between the two letters of `ends`, or `none`.
pub fn route(map: &Drawing, profile: &str, ends: &str) -> String {
    let [from, to] = [0, 1].map(|end| char::from(ends.as_bytes()[end]));
    trip(map, profile, from, to).map_or("none".into(), |trip| trip.nodes)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= expected * 0.01, "{found} is not about {expected}");
}

/// A short cut `bc` with these tags, and a long way round.
pub fn short_cut(tags: &str) -> Drawing {
    short_cut_by("bmc", tags)
}

pub fn short_cut_by(nodes: &str, tags: &str) -> Drawing {
    let picture = "
        a-b-m-c-d
          |   |
          |   |
          |   |
          |   |
          |   |
          e---f";
    Drawing::new(picture).scale(200.0).ways("ab cd befc", STREET).way(nodes, tags)
}

pub fn with_node(tags: &str) -> Drawing {
    short_cut(STREET).node('m', tags)
}

/// The profiles that take the short cut between two ends. On a map with a way round, the others
/// must take that, so that losing every route cannot pass for avoiding the short cut.
pub fn users(map: &Drawing, ends: &str) -> String {
    let has_way_round = map.nodes().any(|(letter, _)| letter == 'e');
    let takes = |profile: &&str| {
        let route = route(map, profile, ends);
        assert!(route.contains(['m', 'e']) || !has_way_round, "{profile} has no route");
        route.contains('m')
    };
    ["car", "bike", "foot"].into_iter().filter(takes).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_users(map: impl Fn(&str) -> Drawing, ends: &str, table: &[(&str, &str)]) {
    for (tags, expected) in table {
        assert_eq!(users(&map(tags), ends), *expected, "{tags}");
    }
}

pub fn street(tags: &str) -> Drawing {
    short_cut(&format!("{STREET}, {tags}"))
}

pub fn kilometre(tags: &str) -> Drawing {
    Drawing::new("a---b").scale(250.0).way("ab", tags)
}

/// The letters along the best route under `changes`, by the core alone, or `none`.
pub fn route_under(map: &Drawing, profile: &str, ends: &str, changes: Changes) -> String {
    let network = network_for(map, profile);
    let [from, to] = [0, 1].map(|end| char::from(ends.as_bytes()[end]));
    on_a_device(&network, from, to, changes).map_or("none".into(), |found| letters(map, &found))
}

/// The same for a departure at `time`, such as `03-02T11:00`, in 2026. 2 March is a Monday.
pub fn route_at(map: &Drawing, profile: &str, ends: &str, time: &str) -> String {
    route_under(map, profile, ends, departure(Some(time)))
}

/// The same between the positions of two marks, which need not be junctions.
pub fn route_between_points(
    map: &Drawing,
    profile: &str,
    ends: &str,
    time: Option<&str>,
) -> String {
    let mut letters = letters(map, &between_points(map, profile, ends, time)).into_bytes();
    // An end that is snapped to a bend can lie just beside it.
    letters.dedup();
    String::from_utf8(letters).unwrap()
}

pub fn totals_at(map: &Drawing, profile: &str, ends: &str, time: &str) -> Totals {
    between_points(map, profile, ends, Some(time)).totals
}

/// The letters along the route without a departure time, and when its roads are open.
pub fn untimed(map: &Drawing, profile: &str, ends: &str) -> (String, Hours) {
    let found = between_points(map, profile, ends, None);
    (letters(map, &found), found.hours)
}

fn between_points(map: &Drawing, profile: &str, ends: &str, time: Option<&str>) -> Found {
    let ends = [0, 1].map(|end| End::At(map.at(char::from(ends.as_bytes()[end]))));
    answer(&network_for(map, profile), ends, departure(time)).expect("there is a route")
}

fn departure(time: Option<&str>) -> Changes {
    let parse = |time| format!("2026-{time}Z").parse::<jiff::Timestamp>().unwrap();
    let mut changes = Changes::default();
    changes.depart = time.map(|time| Time(parse(time).as_millisecond()));
    changes
}

/// What the build reports for one profile.
pub fn report(map: &Drawing, profile: &str) -> Vec<(&'static str, u64)> {
    read(&[&map.xml()], &[profile], None).unwrap().1.iter().collect()
}

/// Has the ways of other profiles too, as a real image does.
fn network_for(map: &Drawing, name_or_toml: &str) -> Network {
    let other = if name_or_toml == "foot" { "car" } else { "foot" };
    let everywhere = "name = 'all'\nroads.residential.speed = 5\nroads.footway.speed = 5";
    read(&[&map.xml()], &[name_or_toml, other, everywhere], None).unwrap().0
}

fn letters(map: &Drawing, found: &Found) -> String {
    let nearest = |at: &Coordinate| {
        let gap = |node: &(char, Coordinate)| {
            u64::from(node.1.lat.abs_diff(at.lat)) + u64::from(node.1.lon.abs_diff(at.lon))
        };
        map.nodes().min_by_key(gap).unwrap().0
    };
    found.points.iter().map(nearest).collect()
}
