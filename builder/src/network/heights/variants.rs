//! Chooses the slopes for which each style gets a variant, when not all can have one.
//!
//! Suppose that each edge takes the nearest slope that its style has. Its *error* is the height by
//! which its ascent and its descent are then wrong. Every style starts with the one slope that
//! suits it best. The variant that lowers the weighted sum of all errors most is added, again and again.

use std::collections::{BTreeMap, BinaryHeap};

use crate::profile::Slope;

/// For each slope that the edges of one style have, the weighted sum of their lengths.
pub(super) type Demand = BTreeMap<Slope, u64>;

/// The slopes of each style, in the order in which they were chosen. There are at most `most`
/// beyond the first of each style.
pub(super) fn choose(demands: &[Demand], most: usize) -> Vec<Vec<Slope>> {
    let best = |demand: &Demand| {
        let total = |&given: &Slope| -> u64 {
            demand.iter().map(|(&wanted, weight)| weight * error(wanted, given)).sum()
        };
        vec![demand.keys().copied().min_by_key(total).unwrap_or_default()]
    };
    let mut chosen: Vec<Vec<Slope>> = demands.iter().map(best).collect();
    let offer = |style: usize, given: &[Slope]| {
        let least = |&wanted: &Slope| given.iter().map(|&it| error(wanted, it)).min().unwrap_or(0);
        let errors: Vec<u64> = demands[style].keys().map(least).collect();
        let gain = |&variant: &Slope| {
            let each = demands[style].iter().zip(&errors);
            let each =
                each.map(|((&it, weight), now)| weight * now.saturating_sub(error(it, variant)));
            (each.sum::<u64>(), style, variant)
        };
        demands[style].keys().map(gain).max().filter(|best| best.0 > 0)
    };
    let mut offers: BinaryHeap<_> =
        chosen.iter().enumerate().filter_map(|(style, given)| offer(style, given)).collect();
    for _ in 0..most {
        let Some((_, style, variant)) = offers.pop() else { break };
        chosen[style].push(variant);
        offers.extend(offer(style, &chosen[style]));
    }
    chosen
}

/// The error of an edge whose length is 1.
fn error(wanted: Slope, given: Slope) -> u64 {
    u64::from(wanted.up.abs_diff(given.up)) + u64::from(wanted.down.abs_diff(given.down))
}
