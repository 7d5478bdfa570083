//! The heuristic of the default method, from the landmark and separator potentials that the search
//! tiles store. Each potential of a vertex is one byte, called a *lane*.
//!
//! Only search vertices have potentials, and a route's ends are on the roads. But a route that uses
//! the hierarchy leaves it by one of the other side's entrances b, from which the cost g(b) to the
//! end is known. So for every potential φ:
//!
//! ```text
//! cost(v → end) = min (cost(v → b) + g(b)) ≥ φ(v) − max (φ(b) − g(b))
//! ```
//!
//! The maximum does not depend on v, so it is computed once for each search. For the backward side
//! the same holds with −φ, and in a symmetric network both forms hold for both sides. A stored
//! potential is rounded down to a whole number of steps of one *quantum*, so the calculation uses
//! the least value that φ(v) can have and the greatest that φ(b) can have.

use core::ops::Range;

use cairnway_formats::search_tile::{MAX_LANES, VertexId};
use cairnway_formats::table::ProfileRow;

use super::frontier::{Frontier, Heuristic};
use super::labels::{Side, Sides};
use crate::error::Result;
use crate::map::Map;
use crate::storage::Storage;

/// The sums are in fixed point, with this many binary places below one quantum.
const PLACES: u32 = 4;
/// A value beyond every stored potential, yet small enough that differences fit in 16 bits.
const FAR: i16 = 1 << 13;

/// What one side knows about the other side's end, for each lane.
#[derive(Clone, Copy, Debug, Default)]
struct Goal {
    /// If a vertex's potential is above this value, the vertex is at least the difference away.
    above: [i16; MAX_LANES],
    /// If a vertex's potential is below this value, the vertex is at least the difference away.
    below: [i16; MAX_LANES],
    /// The cost of the cheapest entrance. It is left out of the lanes to keep their values small,
    /// and is added to the estimate at the end.
    nearest: u32,
}

impl Goal {
    /// The greatest distance that any of these lanes of a vertex shows.
    #[inline(always)]
    fn distance(&self, codes: &[u8]) -> i16 {
        let mut most = 0;
        for ((&above, &below), &code) in self.above.iter().zip(&self.below).zip(codes) {
            let potential = i16::from(code) << PLACES;
            most = most.max((potential - above).max(below - potential));
        }
        most
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Potentials {
    goals: Sides<Goal>,
    /// The cost of one step of a potential.
    pub(crate) quantum: u32,
    /// The lanes from this one on count for nothing.
    end: u8,
}

impl Potentials {
    /// Prepares the heuristic towards the entrances of `frontier`, using only the given `lanes`.
    pub(crate) fn aim<S: Storage>(
        map: &mut Map<'_, S>,
        frontier: &Frontier<'_>,
        lanes: Range<usize>,
    ) -> Result<Self> {
        let quantum = map.profile.quantum.get().max(1);
        let mut goals = Sides::<Goal>::default();
        for side in Side::BOTH {
            let entrances =
                || frontier.entrances(side.other()).map(|link| frontier.labels.label(link));
            let nearest = entrances().map(|label| label.cost).min().unwrap_or(0);
            let mut goal = Goal { above: [-FAR; MAX_LANES], below: [FAR; MAX_LANES], nearest };
            for label in entrances() {
                let extra = (label.cost - nearest).saturating_mul(1 << PLACES) / quantum;
                let extra = extra.min(FAR as u32 / 2) as i16;
                let (_, codes) = map.radius_and_potentials(VertexId(label.id))?;
                for ((above, below), &code) in goal.above.iter_mut().zip(&mut goal.below).zip(codes)
                {
                    let least = i16::from(code) << PLACES;
                    *above = (*above).max(least + (1 << PLACES) - extra);
                    *below = (*below).min(least - (1 << PLACES) + extra);
                }
            }
            let symmetric = map.profile.flags & ProfileRow::SYMMETRIC != 0;
            for (lane, (above, below)) in goal.above.iter_mut().zip(&mut goal.below).enumerate() {
                if !(lanes.contains(&lane) && (symmetric || side == Side::Forward)) {
                    *above = FAR;
                }
                if !(lanes.contains(&lane) && (symmetric || side == Side::Backward)) {
                    *below = -FAR;
                }
            }
            goals[side] = goal;
        }
        Ok(Self { goals, quantum, end: lanes.end as u8 })
    }
}

impl Heuristic for Potentials {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, side: Side, id: u32) -> Result<u32> {
        let (goal, (_, codes)) = (&self.goals[side], map.radius_and_potentials(VertexId(id))?);
        // A desktop takes all the lanes at once with vector instructions, used or not.
        let most = match codes.first_chunk::<MAX_LANES>() {
            Some(all) if cfg!(not(target_os = "none")) => goal.distance(all),
            _ => goal.distance(codes.get(..self.end.into()).unwrap_or(codes)),
        };
        let estimate = (most as u64 * u64::from(self.quantum)) >> PLACES;
        Ok(u32::try_from(estimate).unwrap_or(u32::MAX).saturating_add(goal.nearest))
    }
}
