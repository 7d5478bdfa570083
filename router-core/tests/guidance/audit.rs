//! Checks the instructions of routes on all the real maps against the roads' geometry.
//!
//! The check lists two faults. It takes the roads from the builder's network and measures in
//! floating point, so it shares no code with the instructions. Run it with `--nocapture` to see the
//! lists.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use cairnway_builder::Options;
use cairnway_builder::network::{Directed, Network};
use cairnway_core::guidance::{Instruction, Maneuver};
use cairnway_core::{Coordinate, Fraction, Mark, Points, RoadClass, Router};
use cairnway_host::wording::Direction;
use cairnway_testkit::images::{build, read_map};
use cairnway_testkit::{data_dir, pick};

use crate::support::metres;

const MAPS: &str = "andorra bahamas columbus isle-of-man kiribati liechtenstein maldives malta milan \
                    monaco newport portland-small porto";
const PROFILES: [&str; 3] = ["car", "bike", "foot"];
/// Directions are taken over this many metres, and an instruction this near a turn announces it.
const SIGHT: f64 = 20.0;
/// A turn of this many degrees needs an instruction, if another road goes on straighter.
const SHARP: f64 = 60.0;
/// Two instructions cancel each other if they are for opposite sides, lie within this many metres,
/// and together change the direction by less than `UNCHANGED` degrees.
const CLOSE: f64 = 10.0;
const UNCHANGED: f64 = 30.0;

/// A line, with the metres before each of its points.
#[derive(Default)]
struct Line(Vec<(f64, Coordinate)>);

impl Line {
    fn push(&mut self, point: Coordinate) {
        let offset = self.0.last().map_or(0.0, |&(offset, last)| offset + metres(last, point));
        self.0.push((offset, point));
    }

    fn length(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.0)
    }

    /// The latitude and the longitude after `offset` metres.
    fn at(&self, offset: f64) -> [f64; 2] {
        let next = self.0.partition_point(|point| point.0 < offset).clamp(1, self.0.len() - 1);
        let ((start, a), (end, b)) = (self.0[next - 1], self.0[next]);
        let share = ((offset - start) / (end - start).max(1e-9)).clamp(0.0, 1.0);
        [(a.lat_degrees(), b.lat_degrees()), (a.lon_degrees(), b.lon_degrees())]
            .map(|(a, b)| a + (b - a) * share)
    }

    /// The bearing of the [`SIGHT`] metres after `offset`.
    fn bearing(&self, offset: f64) -> f64 {
        let ([lat, lon], [to_lat, to_lon]) = (self.at(offset), self.at(offset + SIGHT));
        ((to_lon - lon) * lat.to_radians().cos()).atan2(to_lat - lat).to_degrees()
    }
}

fn turn(from: f64, to: f64) -> f64 {
    (to - from + 540.0).rem_euclid(360.0) - 180.0
}

/// A road that leaves a junction.
struct Arm {
    far_id: i64,
    bearing: f64,
    /// Whether it is a street, and not a driveway, a track or a path.
    is_street: bool,
    directed: Directed,
}

fn arms_by_junction(network: &Network) -> HashMap<i64, Vec<Arm>> {
    use RoadClass::{Cycleway, Path, Service, Steps, Track};
    let mut arms: HashMap<i64, Vec<Arm>> = HashMap::new();
    for (index, edge) in (0..).zip(&network.edges) {
        let mut ends = [edge.tail, edge.head].map(|end| network.junctions[end as usize]);
        let bends = &network.shapes[edge.shape.start as usize..edge.shape.end as usize];
        let mut points = [&[ends[0].at], bends, &[ends[1].at]].concat();
        let class = network.styles[edge.style as usize].kind.class;
        for backward in [false, true] {
            let mut line = Line::default();
            points.iter().for_each(|&point| line.push(point));
            arms.entry(ends[0].id).or_default().push(Arm {
                far_id: ends[1].id,
                bearing: line.bearing(0.0),
                is_street: !matches!(class, Service | Track | Cycleway | Path | Steps),
                directed: Directed::new(index, backward),
            });
            ends.reverse();
            points.reverse();
        }
    }
    arms
}

/// The stored route.
struct Trip {
    line: Line,
    /// The input's id of each junction, and the metres before it.
    junctions: Vec<(i64, f64)>,
    /// Each instruction, and the metres before it.
    directions: Vec<(Direction, f64)>,
}

impl Trip {
    fn read(router: &mut Router<'_, &[u8]>) -> Self {
        let (mut cursor, mut line, mut junctions) = (Points::new(router), Line::default(), vec![]);
        // Instructions count in stored lengths, which drift from measured ones on a long route.
        let (mut stored, mut measured) = (0, HashMap::new());
        while let Some(mark) = cursor.next_mark(router).unwrap() {
            match mark {
                Mark::Point(point) => line.push(point),
                Mark::Step(step) => {
                    if step.from == Fraction::START {
                        let id = router.input_id(step.leaves).unwrap().unwrap();
                        junctions.push((id, line.length()));
                    }
                    measured.insert(stored, line.length());
                    stored += router.road(&step).unwrap().totals.decimetres as u32;
                }
            }
        }
        let place = |direction: Direction| {
            let offset = measured.get(&direction.instruction.start.decimetres);
            (direction, offset.copied().unwrap_or(line.length()))
        };
        let directions = Direction::all(router).unwrap().into_iter().map(place).collect();
        Self { line, junctions, directions }
    }

    /// The junctions at which the route turns sharply with no instruction, although a road goes on
    /// straighter. That is any street, or off the streets any way that the profile may take.
    fn silent_turns(
        &self,
        arms: &HashMap<i64, Vec<Arm>>,
        may_take: impl Fn(Directed) -> bool,
    ) -> Vec<String> {
        let is_silent = |three: &&[(i64, f64)]| {
            let [(before, _), (id, offset), (after, _)] = three[..] else { return false };
            let facing = self.line.bearing(offset - SIGHT);
            let angle = turn(facing, self.line.bearing(offset)).abs();
            let (own, others): (Vec<_>, Vec<_>) =
                arms[&id].iter().partition(|arm| [before, after].contains(&arm.far_id));
            let is_on_streets = own.iter().all(|arm| arm.is_street);
            let is_rival = |arm: &&Arm| {
                (arm.is_street || !is_on_streets && may_take(arm.directed))
                    && turn(facing, arm.bearing).abs() < angle
            };
            let is_announced = self.directions.iter().any(|(direction, start)| {
                let end = start + f64::from(direction.instruction.within) / 10.0;
                (start - SIGHT..=end + SIGHT).contains(&offset)
            });
            angle >= SHARP && others.iter().any(is_rival) && !is_announced
        };
        let describe = |three: &[(i64, f64)]| {
            format!("silent turn at node {}, from {} to {}", three[1].0, three[0].0, three[2].0)
        };
        self.junctions.windows(3).filter(is_silent).map(describe).collect()
    }

    fn cancelling_pairs(&self) -> Vec<String> {
        let side = |instruction: &Instruction| match instruction.maneuver {
            Maneuver::Turn(side, _) | Maneuver::Keep(side) => Some(side),
            _ => None,
        };
        let describe = |two: &[(Direction, f64)]| {
            let [(first, start), (second, end)] = two else { return None };
            let change = turn(self.line.bearing(start - SIGHT), self.line.bearing(*end));
            let are_opposite = side(&first.instruction)? != side(&second.instruction)?;
            let (at, texts) = (first.instruction.at, [first.text(), second.text()]);
            (are_opposite && end - start <= CLOSE && change.abs() < UNCHANGED).then(|| {
                format!("cancelling at {},{}: {texts:?}", at.lat_degrees(), at.lon_degrees())
            })
        };
        self.directions.windows(2).filter_map(describe).collect()
    }
}

/// The reference pairs of a map and a profile, if it has any, and 100 random pairs of junctions.
fn pairs(name: &str, profile: &str, network: &Network) -> Vec<[Coordinate; 2]> {
    let table = fs::read_to_string(data_dir().join(format!("expected/{name}-{profile}.csv")));
    let ends = |row: &str| {
        let degrees: Vec<f64> = row.split(',').map(|it| it.parse().unwrap()).collect();
        [0, 2].map(|at| Coordinate::from_degrees(degrees[at], degrees[at + 1]).unwrap())
    };
    let mut random = fastrand::Rng::with_seed(16);
    let random = (0..100).map(|_| [(); 2].map(|()| pick(&mut random, &network.junctions).at));
    table.unwrap_or_default().lines().skip(1).map(ends).chain(random).collect()
}

/// For each profile on the map `name`, how many routes, instructions, silent turns and cancelling
/// pairs there are.
fn audit(name: &str) -> [[usize; 4]; 3] {
    let network = read_map(name, &PROFILES);
    let (arms, image) = (arms_by_junction(&network), build(&network, &Options::default()));
    let mut buffer = vec![0; 64 << 10];
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    std::array::from_fn(|index| {
        let profile = PROFILES[index];
        router.select_profile(profile).unwrap();
        let (mut routes, mut instructions) = (0, 0);
        let (mut silent, mut cancelling) = (Vec::new(), Vec::new());
        for [from, to] in pairs(name, profile, &network) {
            if router.route(from, to).is_ok() {
                let trip = Trip::read(&mut router);
                silent.extend(trip.silent_turns(&arms, |arm| network.rule(index, arm).is_some()));
                cancelling.extend(trip.cancelling_pairs());
                (routes, instructions) = (routes + 1, instructions + trip.directions.len());
            }
        }
        for fault in silent.iter().chain(&cancelling).collect::<BTreeSet<_>>() {
            println!("  {name} {profile}: {fault}");
        }
        [routes, instructions, silent.len(), cancelling.len()]
    })
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn hardly_any_turn_is_silent_and_hardly_any_instructions_cancel() {
    let maps: Vec<_> = MAPS.split(' ').map(audit).collect();
    let total = |profile: usize| -> [usize; 4] {
        std::array::from_fn(|column| maps.iter().map(|map| map[profile][column]).sum())
    };
    for (index, profile) in PROFILES.iter().enumerate() {
        let [routes, all, silent, cancelling] = total(index);
        println!(
            "{profile}: {routes} routes, {all} instructions, {silent} silent, {cancelling} cancel"
        );
    }
    for [routes, instructions, silent, cancelling] in [0, 1, 2].map(total) {
        assert!(routes >= 1000 && silent.max(cancelling) * 500 <= instructions);
    }
}
