//! Random networks with one-way streets, restrictions, barriers and charges for turning round.

use cairnway_builder::Image;
use cairnway_builder::network::{Directed, Edge, Junction, Network, Profile, Source, Style};
use cairnway_core::{Coordinate, Fraction, Place, Router, Step, Storage};
use cairnway_formats::{Penalty, Rate, Rule};
use cairnway_testkit::reference::{Position, WHOLE};
use fastrand::Rng;

use super::pick;

/// Has two profiles, `p0` and `p1`. No restriction has more than `longest_restriction` edges.
pub fn random(rng: &mut Rng, longest_restriction: usize) -> Network {
    let (count, side) = (rng.u32(2..=60), rng.u32(1..=8));
    random_of_size(rng, [count, side], longest_restriction)
}

/// The same with `count` junctions in rows of `side`.
pub fn random_of_size(
    rng: &mut Rng,
    [count, side]: [u32; 2],
    longest_restriction: usize,
) -> Network {
    let source = Source { has_coordinates: true, ..Source::default() };
    let mut network = Network { source, ..Network::default() };
    for index in 0..count {
        let at =
            Coordinate { lat: (index / side * 9000) as i32, lon: (index % side * 9000) as i32 };
        network.junctions.push(Junction { id: index.into(), at });
    }
    let closed = pick(rng, &[0, 10, 30]);
    for _ in 0..8 {
        let mut rules = || {
            let entry = Penalty { cost: pick(rng, &[0, 0, 0, 30]), time: 1 };
            let rule = Rule { cost: Rate(rng.u32(30_000..200_000)), time: Rate::ONE, entry };
            let back = if rng.bool() { rule } else { Rule { cost: Rate::ONE, ..rule } };
            [rule, back].map(|rule| (rng.u8(..100) >= closed).then_some(rule))
        };
        network.styles.push(Style { rules: vec![rules(), rules()], ..Style::default() });
    }
    let (density, longest) = (rng.u8(55..=100), pick(rng, &[1, 5, 200]));
    for tail in 0..count {
        for (step, chance) in [(1, density), (side, density), (0, 2), (1, 4)] {
            if tail + step < count && rng.u8(..100) < chance {
                let (length, style) = (rng.u32(1..=longest), rng.u32(..8));
                network.edges.push(Edge {
                    tail,
                    head: tail + step,
                    length,
                    style,
                    name: None,
                    shape: 0..0,
                });
            }
        }
    }
    network.edges.push(Edge { tail: 0, head: 1, length: 7, style: 0, name: None, shape: 0..0 });
    for name in ["p0", "p1"] {
        let cost = pick(rng, &[0, 1, 10, 300, 5000]);
        let restrictions = (0..pick(rng, &[0, 2, count / 4, count]))
            .map(|_| random_restriction(rng, &network, longest_restriction))
            .collect();
        let barriers = (0..pick(rng, &[0, 0, 2])).map(|_| rng.u32(..count)).collect();
        network.profiles.push(Profile {
            name: name.into(),
            u_turn: Penalty { cost, time: 9 },
            turn_restrictions: restrictions,
            barriers,
            turning_places: (0..count).step_by(7).collect(),
            ..Profile::default()
        });
    }
    network
}

/// Every edge, both ways.
pub fn ways(network: &Network) -> impl Iterator<Item = Directed> + use<> {
    (0..network.edges.len() as u32)
        .flat_map(|edge| [false, true].map(|backward| Directed::new(edge, backward)))
}

fn random_restriction(rng: &mut Rng, network: &Network, longest: usize) -> Vec<Directed> {
    let mut restriction = vec![pick(rng, &ways(network).collect::<Vec<_>>())];
    for _ in 1..pick(rng, &[2, 2, 2, 3, 4]).min(longest) {
        let onward = ways(network)
            .filter(|&way| network.tail(way) == network.head(restriction[restriction.len() - 1]));
        restriction.push(pick(rng, &onward.collect::<Vec<_>>()));
    }
    restriction
}

/// A junction, or a point on an edge with or without a direction.
pub fn position(rng: &mut Rng, network: &Network) -> Position {
    let (edge, fraction) = (rng.u32(..network.edges.len() as u32), rng.u32(1..WHOLE));
    match rng.u8(..5) {
        0 => Position::Junction(network.edges[edge as usize].tail),
        1 | 2 => Position::Edge { edge, fraction, backward: None },
        _ => Position::Edge { edge, fraction, backward: Some(rng.bool()) },
    }
}

/// The core's name for `position`.
pub fn place<S: Storage>(
    router: &mut Router<'_, S>,
    network: &Network,
    image: &Image,
    position: Position,
) -> Place {
    match position {
        Position::Junction(junction) => {
            router.find_id(network.junctions[junction as usize].id).unwrap().unwrap()
        }
        Position::Edge { edge, fraction, backward } => {
            let arm = image.arm(Directed::new(edge, backward == Some(true)));
            let along =
                Fraction::new(if backward == Some(true) { WHOLE - fraction } else { fraction });
            if backward.is_some() {
                Place::directed(arm, along)
            } else {
                Place::on_edge(arm, along)
            }
        }
    }
}

/// The edges of the network that `steps` travel. A copy's arm follows its original's.
pub fn travelled(network: &Network, image: &Image, steps: &[Step]) -> Vec<Directed> {
    let original = |step: &Step| {
        ways(network).filter(|&way| image.arm(way) <= step.leaves).max_by_key(|&way| image.arm(way))
    };
    steps.iter().map(|step| original(step).unwrap()).collect()
}
