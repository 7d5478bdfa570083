//! The short ways along the roads from one sample to the next.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use cairnway_core::{Coordinate, Error};
use cairnway_formats::flat;

use super::graph::{Graph, Way};

/// Once one target has been reached, the others are sought for a tenth longer and for this many
/// centimetres. One that cannot be reached would otherwise make the search visit every road around.
const SLACK: u64 = 30_000;

/// The length of a path, in metres, and the same with each metre weighted by the profile's dislike.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Length {
    pub(super) whole: f64,
    pub(super) disliked: f64,
}

impl Length {
    pub(super) fn plus(self, graph: &Graph<'_, '_>, way: Way, metres: f64) -> Self {
        let disliked = metres * graph.dislike(way);
        Self { whole: self.whole + metres, disliked: self.disliked + disliked }
    }

    fn weight(self) -> f64 {
        self.whole + self.disliked
    }
}

/// The best paths from the end of one way to the starts of others. None turns round.
pub(super) struct Paths {
    /// For each way that was reached, the length before it and the way before it.
    reached: HashMap<Way, (Length, Option<Way>)>,
}

impl Paths {
    /// Runs A* from the end of `from` until it has reached `targets`, or until a path would be
    /// longer than `limit`. The targets start or pass within `radius` of `goal`.
    pub(super) fn search(
        graph: &mut Graph<'_, '_>,
        from: Way,
        (targets, goal, radius): (&[Way], Coordinate, f64),
        limit: f64,
    ) -> Result<Self, Error> {
        let (mut reached, mut queue) = (HashMap::new(), BinaryHeap::new());
        let mut offers = vec![(from, Length::default(), None)];
        queue.push(Reverse((0, 0)));
        let mut last_key = u64::MAX;
        while let Some(Reverse((key, index))) = queue.pop().filter(|next| next.0.0 <= last_key) {
            let (way, length, before) = offers[index];
            for next in graph.onward(way)? {
                if next == way.reversed() || reached.contains_key(&next) {
                    continue;
                }
                reached.insert(next, (length, before));
                if targets.contains(&next) {
                    last_key = last_key.min(key + key / 10 + SLACK);
                }
                let length = length.plus(graph, next, graph.length(next));
                let left = (flat::metres(graph.end(next), goal) - radius).max(0.0);
                if length.whole + left <= limit {
                    queue.push(Reverse((((length.weight() + left) * 100.0) as u64, offers.len())));
                    offers.push((next, length, Some(next)));
                }
            }
            if targets.iter().all(|target| reached.contains_key(target)) {
                break;
            }
        }
        Ok(Self { reached })
    }

    /// The length of the path to the start of `way`.
    pub(super) fn length(&self, way: Way) -> Option<Length> {
        self.reached.get(&way).map(|it| it.0)
    }

    /// The ways of that path.
    pub(super) fn ways(&self, to: Way) -> Vec<Way> {
        let before = |way: &Way| self.reached.get(way)?.1;
        let mut ways: Vec<Way> = std::iter::successors(before(&to), before).collect();
        ways.reverse();
        ways
    }
}
