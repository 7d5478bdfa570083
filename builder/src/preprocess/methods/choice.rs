//! Chooses among candidate landmarks or separators, by how high their heuristic is on a sample of
//! pairs of junctions.

use super::graph::Junctions;
use super::lanes::LaneCosts;

/// More pairs than this no longer change the choice much.
const MAX_PAIRS: usize = 20_000;
const MAX_PASSES: usize = 8;

pub(super) struct Sample(Vec<[u32; 2]>);

/// A candidate's heuristic for each pair of the sample.
pub(super) type Estimates = Vec<u32>;

impl Sample {
    pub(super) fn new(graph: &Junctions, random: &mut fastrand::Rng) -> Self {
        let pair = |_| [graph.any(random), graph.any(random)];
        Self((0..graph.main.len().min(MAX_PAIRS)).map(pair).collect())
    }

    pub(super) fn estimates(&self, lane_costs: &LaneCosts) -> Estimates {
        let heuristic =
            |&[tail, head]: &[u32; 2]| lane_costs.heuristic(tail, head).try_into().unwrap_or(0);
        self.0.iter().map(heuristic).collect()
    }
}

/// Chooses one candidate for each of `slots` slots, from those that `allowed(slot)` lists. Each
/// slot in turn takes the candidate that most improves the heuristic of the other slots, and that
/// is repeated until nothing changes.
pub(super) fn choose(
    candidates: &[Estimates],
    slots: usize,
    allowed: impl Fn(usize) -> Vec<usize>,
) -> Vec<usize> {
    let mut chosen: Vec<Option<usize>> = vec![None; slots];
    for _ in 0..MAX_PASSES {
        let before = chosen.clone();
        for slot in 0..slots {
            chosen[slot] = None;
            let mut others = vec![0; candidates.first().map_or(0, Vec::len)];
            for &other in chosen.iter().flatten() {
                others.iter_mut().zip(&candidates[other]).for_each(|(a, &b)| *a = b.max(*a));
            }
            let gain = |&candidate: &usize| -> u64 {
                let pairs = candidates[candidate].iter().zip(&others);
                pairs.map(|(own, &other)| u64::from(own.saturating_sub(other))).sum()
            };
            let unused = allowed(slot).into_iter().filter(|&index| !chosen.contains(&Some(index)));
            chosen[slot] = unused.max_by_key(gain);
        }
        if chosen == before {
            break;
        }
    }
    chosen.into_iter().flatten().collect()
}
