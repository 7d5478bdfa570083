//! Signs on real maps, against the tags of the input and the maneuvers that they are shown with.

use std::collections::{HashMap, HashSet};

use cairnway_builder::input::osm::{Element, OsmFile, Wanted};
use cairnway_builder::{Options, Silent};
use cairnway_core::guidance::{Maneuver, Sharpness, Side};
use cairnway_core::{Coordinate, Router};
use cairnway_host::{End, Found, Medium, Trip};
use cairnway_testkit::data_dir;
use cairnway_testkit::images::{build, read_map};

use crate::signs::picture;

const ROUTES: usize = 60;

/// What the input says, read without any of the builder's code for signs.
#[derive(Default)]
struct Tagged {
    /// For each two nodes that follow each other, the plain number of `maxspeed` between them.
    limits: HashMap<[i64; 2], Option<String>>,
    /// Every item of every tag that may be on a signpost.
    words: HashSet<String>,
}

impl Tagged {
    fn read(map: &str) -> Self {
        let file = OsmFile::open(&data_dir().join(format!("osm/{map}.osm.pbf"))).unwrap();
        let mut tagged = Self::default();
        for wanted in [Wanted::Nodes, Wanted::WaysAndRelations] {
            file.read(wanted, &Silent, &mut |element| tagged.note(element)).unwrap();
        }
        tagged
    }

    fn note(&mut self, element: Element<'_>) {
        let tags = match element {
            Element::Node(it) => it.tags,
            Element::Way(it) => it.tags,
            Element::Relation(it) => it.tags,
        };
        let signposted = tags
            .0
            .iter()
            .filter(|tag| tag.0.starts_with("destination") || tag.0.starts_with("exit_to"));
        self.words
            .extend(signposted.flat_map(|tag| tag.1.split([';', '|'])).map(|it| it.trim().into()));
        let Element::Way(way) = element else { return };
        let keys = tags.0.iter().filter(|tag| tag.0.contains("maxspeed")).count();
        let is_number = |value: &&str| value.trim_end_matches(" mph").parse::<u8>().is_ok();
        let plain = tags.get("maxspeed").filter(is_number);
        if tags.get("highway").is_some() && keys == usize::from(plain.is_some()) {
            for pair in way.nodes.windows(2) {
                self.limits
                    .insert([pair[0].min(pair[1]), pair[0].max(pair[1])], plain.map(Into::into));
            }
        }
    }
}

#[derive(Debug, Default)]
struct Counts {
    maneuvers: usize,
    exit_numbers: usize,
    signposts: usize,
    lanes: usize,
    /// Lanes whose arrow points to the other side than their turn does.
    contrary: usize,
    segments: usize,
    limited_segments: usize,
}

impl Counts {
    fn add_signs(&mut self, found: &Found, tagged: &Tagged) {
        for direction in &found.instructions {
            let (signage, lanes) = (&direction.signage, direction.signage.lanes);
            self.maneuvers += 1;
            self.exit_numbers += usize::from(!signage.exit_number.is_empty());
            self.signposts += usize::from(!signage.toward.is_empty());
            assert!(signage.toward.iter().all(|it| tagged.words.contains(it)), "{signage:?}");
            let Some(arrow) = lanes.arrow() else { continue };
            self.lanes += 1;
            assert!(lanes.iter().any(|lane| lane.is_usable));
            let is_contrary = match direction.instruction.maneuver {
                Maneuver::Turn(side, Sharpness::Normal | Sharpness::Sharp)
                | Maneuver::Keep(side)
                | Maneuver::OffRamp(side) => (1..180).contains(&if side == Side::Left {
                    arrow.angle()
                } else {
                    -arrow.angle()
                }),
                _ => false,
            };
            if is_contrary {
                self.contrary += 1;
                println!(
                    "{:?}: {}: {}",
                    direction.instruction.at,
                    direction.text(),
                    picture(signage)
                );
            }
        }
    }

    /// Compares the limit in the middle of each long segment with the tag of its way.
    fn add_limits(&mut self, found: &Found, tagged: &Tagged, nodes: &HashMap<Coordinate, i64>) {
        let lengths: Vec<f64> =
            found.points.windows(2).map(|it| crate::support::metres(it[0], it[1])).collect();
        let scale = found.totals.decimetres as f64 / 10.0 / lengths.iter().sum::<f64>();
        let mut passed = 0.0;
        for (pair, length) in found.points.windows(2).zip(lengths) {
            let middle = (passed + length / 2.0) * scale;
            passed += length;
            let (Some(&a), Some(&b)) = (nodes.get(&pair[0]), nodes.get(&pair[1])) else { continue };
            let Some(wanted) = tagged.limits.get(&[a.min(b), a.max(b)]).filter(|_| length > 40.0)
            else {
                continue;
            };
            let zone =
                found.speed_limits.iter().find(|it| (it.start_m..it.end_m).contains(&middle));
            let text = zone.map(|it| format!("{} {}", it.limit.value.unwrap(), it.limit.unit));
            assert_eq!(&text.map(|it| it.replace(" km/h", "")), wanted, "at {:?}", pair[0]);
            self.segments += 1;
            self.limited_segments += usize::from(zone.is_some());
        }
    }
}

fn survey(map: &str) -> Counts {
    let (network, tagged) = (read_map(map, &["car"]), Tagged::read(map));
    let mut options = Options::default();
    (options.compact, options.landmarks, options.separators) = (true, 1, 0);
    let (image, mut buffer) = (build(&network, &options), vec![0; 256 << 10]);
    let grid = cairnway_host::Opened::new(image.bytes()).unwrap().header.grid;
    let bends = network.shapes.iter().copied().zip(network.shape_ids.iter().copied());
    let all = bends.chain(network.junctions.iter().map(|it| (it.at, it.id)));
    let nodes = all.map(|(at, id)| (grid.coordinate(grid.point(at)), id)).collect();
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(19), Counts::default());
    for _ in 0..ROUTES {
        let [from, to] =
            [(); 2].map(|()| End::At(network.junctions[rng.usize(..network.junctions.len())].at));
        let mut trip = Trip::new(from, to);
        trip.detailed = true;
        if let Ok(found) = trip.answer(&mut router).outcome {
            counts.add_signs(&found, &tagged);
            counts.add_limits(&found, &tagged, &nodes);
        }
    }
    println!("{map}: {counts:?}");
    counts
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn real_signs_agree_with_the_tags_and_with_their_maneuvers() {
    let maps = ["porto", "monaco", "milan", "liechtenstein", "isle-of-man", "newport"];
    let all = maps.map(survey);
    let [porto, monaco, milan, liechtenstein, ..] = &all;
    assert!(porto.exit_numbers > 0 && porto.signposts > 0 && monaco.signposts > 0);
    assert!(milan.lanes > 0 && liechtenstein.lanes > 0);
    assert!(all.iter().all(|it| it.limited_segments > 20 && it.segments > it.limited_segments));
    let [lanes, contrary] = all.iter().fold([0; 2], |[a, b], it| [a + it.lanes, b + it.contrary]);
    assert!(contrary * 50 <= lanes, "{contrary} of {lanes}");
}
