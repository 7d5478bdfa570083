//! Routes between coordinates, with the reference router on the road network.

use std::path::Path;

use cairnway_builder::Silent;
use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::reference::{Position, Reference, WHOLE};
use cairnway_builder::network::{Directed, Network, osm};
use cairnway_builder::profile::ProfileSpec;
use cairnway_formats::Coordinate;

use super::{between, metres, offset};

pub const PROFILES: [&str; 3] = ["car", "bike", "foot"];

pub fn network(path: &Path) -> Network {
    let profiles = PROFILES.map(|name| ProfileSpec::load(name).unwrap());
    osm::read(&[OsmFile::open(path).unwrap()], &profiles, None, &Silent).unwrap().0
}

pub struct Router<'a> {
    network: &'a Network,
    reference: Reference<'a>,
    /// Each straight step of each usable edge: its ends, its edge, and its place along the edge.
    steps: Vec<([Coordinate; 2], u32, usize)>,
}

/// A point on a road.
struct Snap {
    at: Coordinate,
    position: Position,
    /// How many of the edge's points lie before it.
    passed: usize,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network, profile: &str) -> Self {
        let profile = PROFILES.iter().position(|&name| name == profile).unwrap();
        let mut steps = Vec::new();
        for edge in 0..network.edges.len() as u32 {
            let way = Directed::new(edge, false);
            if network.rule(profile, way).or(network.rule(profile, way.reversed())).is_some() {
                let line = line(network, way);
                steps.extend((1..line.len()).map(|end| ([line[end - 1], line[end]], edge, end)));
            }
        }
        Self { network, reference: Reference::new(network, profile), steps }
    }

    /// The points of the best route, from the road nearest `from` to the road nearest `to`.
    pub fn route(&self, from: Coordinate, to: Coordinate) -> Option<Vec<Coordinate>> {
        let (from, to) = (self.snap(from)?, self.snap(to)?);
        let edges = self.reference.cheapest(from.position, to.position)?.edges;
        let mut points = vec![from.at];
        for (index, &way) in edges.iter().enumerate() {
            let line = line(self.network, way);
            let passed = |snap: &Snap| {
                if way.is_backward() { line.len() - snap.passed } else { snap.passed }
            };
            let start = if index == 0 { passed(&from) } else { 1 };
            let end = if index + 1 == edges.len() { passed(&to) } else { line.len() };
            points.extend(&line[start..end.max(start)]);
        }
        points.push(to.at);
        Some(points)
    }

    fn snap(&self, point: Coordinate) -> Option<Snap> {
        const REACH: i32 = Coordinate::DEGREE / 500;
        let near = self.steps.iter().filter(|([a, b], ..)| {
            (a.lat.min(b.lat) - REACH..a.lat.max(b.lat) + REACH).contains(&point.lat)
                && (a.lon.min(b.lon) - REACH..a.lon.max(b.lon) + REACH).contains(&point.lon)
        });
        let feet = near.map(|&([a, b], edge, passed)| {
            let (step, aim) = (offset(a, b), offset(a, point));
            let share = (step.0 * aim.0 + step.1 * aim.1) / metres(a, b).powi(2).max(1e-9);
            (between(a, b, share.clamp(0.0, 1.0)), edge, passed)
        });
        let (at, edge, passed) =
            feet.min_by(|a, b| metres(point, a.0).total_cmp(&metres(point, b.0)))?;
        let line = line(self.network, Directed::new(edge, false));
        let share = (length(&line[..passed]) + metres(line[passed - 1], at)) / length(&line);
        let fraction = ((share * f64::from(WHOLE)) as u32).min(WHOLE);
        Some(Snap { at, position: Position::Edge { edge, fraction, backward: None }, passed })
    }
}

pub fn length(points: &[Coordinate]) -> f64 {
    points.windows(2).map(|step| metres(step[0], step[1])).sum()
}

fn line(network: &Network, way: Directed) -> Vec<Coordinate> {
    let edge = &network.edges[way.edge()];
    let end = |junction: u32| [network.junctions[junction as usize].at];
    let mut line = [&end(edge.tail), network.shape(edge), &end(edge.head)].concat();
    if way.is_backward() {
        line.reverse();
    }
    line
}
