//! Pairs of junctions, drawn as the papers draw theirs.

use std::fmt;

use cairnway_core::{Coordinate, Error, Metres};
use fastrand::Rng;

use super::roads::Roads;
use super::{Bench, Set};
use crate::{End, Trip};

/// A draw gives up after this many tries for each pair, on a map that has few such pairs.
const TRIES: usize = 20;
const METRES_PER_DEGREE: f64 = 111_195.0;

/// How a destination is drawn for a start. Every junction is equally likely as a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Draw {
    /// From all the junctions.
    Random,
    /// From those that a breadth-first search reaches after this many edges.
    Hops(u32),
    /// From those whose straight distance is between these two.
    Between(Metres, Metres),
}

impl fmt::Display for Draw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let km = |metres: Metres| f64::from(metres.0) / 1e3;
        match *self {
            Self::Random => write!(f, "random"),
            Self::Hops(hops) => write!(f, "BFS-{hops}"),
            Self::Between(least, most) => write!(f, "{} to {} km", km(least), km(most)),
        }
    }
}

impl Bench<'_> {
    /// Up to `count` pairs that have a route. The same `seed` gives the same pairs.
    pub fn draw(&self, draw: Draw, count: usize, seed: u64) -> Result<Set, Error> {
        let roads = Roads::new(&self.image, self.profile).ok_or(Error::CorruptMap)?;
        let mut random = Rng::with_seed(seed);
        let pair = |_| {
            let (start, at) = any(&roads.junctions, &mut random)?;
            let destination = match draw {
                Draw::Random => any(&roads.junctions, &mut random)?.0,
                Draw::Hops(hops) => any(&roads.at_hops(start, hops), &mut random)?,
                Draw::Between(least, most) => {
                    let (range, from) = (f64::from(least.0)..=f64::from(most.0), metres_from(at));
                    let ring =
                        roads.junctions.iter().filter(|other| range.contains(&from(other.1)));
                    any(&ring.collect::<Vec<_>>(), &mut random)?.0
                }
            };
            Some(Trip::new(End::Junction(start), End::Junction(destination)))
        };
        self.set(draw.to_string(), (0..count.saturating_mul(TRIES)).filter_map(pair), count)
    }
}

fn any<T: Copy>(items: &[T], random: &mut Rng) -> Option<T> {
    (!items.is_empty()).then(|| items[random.u32(..items.len() as u32) as usize])
}

/// Distances on a flat map that is true to scale at `origin`.
fn metres_from(origin: Coordinate) -> impl Fn(Coordinate) -> f64 {
    let offset = cairnway_formats::flat::offsets_from(origin);
    move |to| {
        let [east, north] = offset(to);
        (east.powi(2) + north.powi(2)).sqrt() * (METRES_PER_DEGREE / f64::from(Coordinate::DEGREE))
    }
}
