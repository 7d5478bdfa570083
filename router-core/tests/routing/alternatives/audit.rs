//! Checks the three limits of alternatives on the builder's network, with none of the core's code
//! but the walk that lists their edges.

use std::collections::{BTreeMap, HashSet};

use cairnway_builder::Image;
use cairnway_builder::network::{Directed, Network};
use cairnway_core::alternatives::{AlternativeMethod, Alternatives};
use cairnway_core::conditions::Avoid;
use cairnway_core::{ArmId, Fraction, Router, Step, Storage};
use cairnway_testkit::reference::{Position, Reference, Stretch, WHOLE};

use crate::support::{town, walked_totals};
use crate::turns::assert_legal;

pub struct Auditor<'a> {
    network: &'a Network,
    profile: usize,
    reference: Reference<'a>,
    ways: BTreeMap<ArmId, Directed>,
    pub avoid: Avoid,
    /// The ids of two junctions, between which every edge is closed in this direction.
    pub closed: Option<[i64; 2]>,
    /// Whether a heading or a via point may force a loop on the best route.
    pub allows_forced_loops: bool,
    /// Local optimality is checked from one edge in this many.
    pub stride: usize,
}

/// One step of a route.
struct Piece {
    step: Step,
    way: Directed,
    /// Its cost with no conditions, and with them.
    base: u64,
    cost: u64,
    length: f64,
}

impl<'a> Auditor<'a> {
    pub fn new(network: &'a Network, image: &Image, profile: usize) -> Self {
        Self {
            network,
            profile,
            reference: Reference::new(network, profile),
            ways: town::ways(network).map(|way| (image.arm(way), way)).collect(),
            avoid: Avoid::default(),
            closed: None,
            allows_forced_loops: false,
            stride: 1,
        }
    }

    /// Checks every route that `search` has found, and returns how many there are.
    pub fn check<S: Storage, M: AlternativeMethod>(
        &self,
        router: &mut Router<'_, S>,
        search: &mut Alternatives<M>,
    ) -> usize {
        let found = search.found().to_vec();
        search.select(router, 0).unwrap();
        let best = self.pieces(router);
        let cost = |pieces: &[Piece]| pieces.iter().map(|piece| piece.cost).sum::<u64>();
        let mut covered: HashSet<usize> = best.iter().map(|piece| piece.way.edge()).collect();
        let legs = best.chunk_by(|a, b| a.step.leg == b.step.leg);
        let dearest: u64 = legs.map(|leg| leg.iter().map(|it| it.base).sum()).max().unwrap_or(0);
        for (number, alternative) in (1..).zip(&found) {
            search.select(router, number).unwrap();
            let pieces = self.pieces(router);
            assert_eq!(cost(&pieces), alternative.totals.cost.0);
            assert_eq!(walked_totals(router).decimetres, alternative.totals.decimetres);
            let costs = [cost(&best), cost(&pieces)];
            assert!(costs[0] <= costs[1] && 4 * costs[1] <= 5 * costs[0], "{costs:?}");

            let length = |is_counted: &dyn Fn(&Piece) -> bool| -> f64 {
                pieces.iter().filter(|piece| is_counted(piece)).map(|piece| piece.length).sum()
            };
            let shared = length(&|piece| covered.contains(&piece.way.edge()));
            // The core rounds each step that is part of an edge to whole decimetres.
            assert!(
                shared <= 0.75 * length(&|_| true) + 2.0,
                "alternative {number} shares too much"
            );
            covered.extend(pieces.iter().map(|piece| piece.way.edge()));

            let repeats = self.repeats(&pieces);
            assert!(
                repeats.is_empty() || self.allows_forced_loops && repeats == self.repeats(&best)
            );
            let reach = (dearest / 16).max(cost(&pieces) - cost(&best));
            for leg in pieces.chunk_by(|a, b| a.step.leg == b.step.leg) {
                assert_legal(
                    self.network,
                    self.profile,
                    &leg.iter().map(|it| it.way).collect::<Vec<_>>(),
                );
                self.assert_locally_optimal(leg, reach);
            }
        }
        found.len()
    }

    fn pieces<S: Storage>(&self, router: &mut Router<'_, S>) -> Vec<Piece> {
        let steps: Vec<Step> = router.steps().collect::<Result<_, _>>().unwrap();
        let piece = |step: Step| {
            // The arm of a copy follows that of its original.
            let way = *self.ways.range(..=step.leaves).next_back().unwrap().1;
            let span = [step.from, step.to].map(Fraction::parts);
            let base = router.road(&step).unwrap().totals.cost.0;
            let share = f64::from(span[1] - span[0]) / f64::from(WHOLE);
            let length = f64::from(self.network.edges[way.edge()].length) * share;
            let cost = base + self.surcharge(way, span).expect("the route uses a closed road");
            Piece { step, way, base, cost, length }
        };
        steps.into_iter().map(piece).collect()
    }

    /// What the conditions add to the `span` of `way`, unless they close it.
    fn surcharge(&self, way: Directed, span: [u32; 2]) -> Option<u64> {
        let (network, edge) = (self.network, &self.network.edges[way.edge()]);
        let ids =
            [network.tail(way), network.head(way)].map(|it| network.junctions[it as usize].id);
        let whole = u64::from(network.rule(self.profile, way)?.cost.over(edge.length));
        let [from, to] = span.map(|fraction| (whole * u64::from(fraction)) >> 24);
        let is_avoided = self.avoid.covers(network.styles[edge.style as usize].kind);
        (self.closed != Some(ids)).then_some(if is_avoided { 255 * (to - from) } else { 0 })
    }

    /// The junctions that a leg passes again.
    fn repeats(&self, pieces: &[Piece]) -> Vec<u32> {
        let mut seen = HashSet::new();
        let start = pieces.first().filter(|first| first.step.from == Fraction::START);
        seen.extend(start.map(|first| (0, self.network.tail(first.way))));
        let arrivals = pieces.iter().filter(|piece| piece.step.to == Fraction::END);
        let arrivals = arrivals.map(|piece| (piece.step.leg, self.network.head(piece.way)));
        let mut repeats: Vec<u32> =
            arrivals.filter(|&it| !seen.insert(it)).map(|it| it.1).collect();
        repeats.sort_unstable();
        repeats
    }

    /// From the end of each edge, the longest stretch that costs at most `reach` must be the best.
    fn assert_locally_optimal(&self, leg: &[Piece], reach: u64) {
        let end_of = |piece: &Piece| {
            let (backward, along) = (piece.way.is_backward(), piece.step.to.parts());
            let fraction = if backward { WHOLE - along } else { along };
            Position::Edge { edge: piece.way.edge() as u32, fraction, backward: Some(backward) }
        };
        let extra = |stretch: Stretch| match stretch.enters {
            true => self.surcharge(stretch.way, stretch.span).map(|cost| [cost, 0]),
            false => Some([0; 2]),
        };
        for (index, first) in leg.iter().enumerate().step_by(self.stride) {
            let sums = leg[index + 1..].iter().scan(0, |sum, piece| {
                *sum += piece.cost;
                Some((*sum, piece))
            });
            let Some((cost, last)) = sums.take_while(|&(sum, _)| sum <= reach).last() else {
                continue;
            };
            let best = self.reference.cheapest_under(end_of(first), end_of(last), &extra).unwrap();
            assert_eq!(best.cost, cost, "there is a better way from edge {index}");
        }
    }
}
