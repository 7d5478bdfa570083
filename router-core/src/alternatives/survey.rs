//! Walks a route edge by edge, and measures all that decides whether it is an alternative.

use cairnway_formats::overlay::Weight;
use cairnway_formats::{Coordinate, Cost};

use super::covered::{EdgeKey, scramble};
use super::leg::LegSums;
use super::limits;
use super::marks::{Reached, Samples, Window};
use super::method::AlternativeMethod;
use super::naming::RoadTally;
use super::visited::Visited;
use crate::conditions::CostModel;
use crate::error::Result;
use crate::geo::{Offset, Plane};
use crate::item::Item;
use crate::map::Map;
use crate::place::{Fraction, Spot, SpotKind};
use crate::route::{Step, Totals, Walk};
use crate::storage::Storage;

/// The parts of the buffer that a survey uses.
pub(super) struct Tables<'a> {
    /// The filter of the edges of the earlier routes.
    pub(super) covered: &'a [u32],
    /// A copy of that filter, to which the survey adds its own route.
    pub(super) extended: &'a mut [u32],
    /// The words for [`Visited`].
    pub(super) visited: &'a mut [u32],
}

/// What a whole route takes.
#[derive(Clone, Copy, Default)]
pub(super) struct RouteSums {
    /// Its totals under the conditions. A closed step counts as if there were none.
    pub(super) totals: Totals,
    /// Its cost with no conditions.
    pub(super) base: u64,
    pub(super) is_closed: bool,
    /// The length, and the cost with no conditions, of the part that earlier routes cover.
    pub(super) shared_decimetres: u64,
    pub(super) shared_base: u64,
    /// A hash of the junctions that some leg passes more than once. It is zero if there are none.
    pub(super) repeats: u32,
    /// A flat map round the first junction of the best route, once that has been reached.
    plane: Option<Plane>,
    /// The sum of each edge's length times its offset on that map.
    moment: Offset,
    /// Where the last step ended, on the flat map. It is `None` before the first.
    pub(super) last: Option<Offset>,
}

impl RouteSums {
    /// Whether the route is open, and keeps the limits of cost and sharing beside `best`. On a map
    /// whose lengths are its weights, it has to share little by both.
    pub(super) fn is_alternative_to(&self, best: &Self, lengths_are_weights: bool) -> bool {
        // An avoided road that cannot be helped makes the best route so dear that a quarter more
        // would buy any detour. So the limit also holds for the cost without conditions.
        let is_cheap = self.totals.cost.0 <= limits::most_cost(best.totals.cost.0)
            && (best.totals.avoided_decimetres == 0 || self.base <= limits::most_cost(best.base));
        let is_distinct = limits::shares_little(self.shared_decimetres, self.totals.decimetres)
            && (!lengths_are_weights || limits::shares_little(self.shared_base, self.base));
        let avoids_as_much = self.totals.avoided_decimetres <= best.totals.avoided_decimetres;
        is_cheap && is_distinct && avoids_as_much && !self.is_closed
    }

    /// The route's centre of gravity.
    pub(super) fn centre(&self) -> Offset {
        let length = self.totals.decimetres.max(1) as i64;
        Offset { east: self.moment.east / length, north: self.moment.north / length }
    }
}

#[derive(Clone)]
pub(super) struct Survey {
    walk: Walk,
    /// A step that the walk has taken, and that a read has kept from being counted.
    held: Option<Step>,
    visited: Visited,
    pub(super) sums: RouteSums,
    /// The leg that is being walked.
    leg: LegSums,
    /// The number of the varied leg. While that is not known, the dearest leg so far stands in.
    number: Option<u16>,
    pub(super) varied: LegSums,
    pub(super) window: Window,
    pub(super) samples: Samples,
    /// The roads that no earlier route covers.
    pub(super) roads: RoadTally,
}

/// All that is read from the map for one step.
struct Facts {
    totals: Totals,
    base: u64,
    fee: u32,
    is_closed: bool,
    key: EdgeKey,
    /// The junction that the step leads to, and where that is.
    junction: u32,
    at: Coordinate,
    /// The junction at which the leg starts, if this is its first step and it starts at one.
    start: Option<u32>,
}

impl Survey {
    /// A survey of the best route, which finds its dearest leg.
    pub(super) fn of_best() -> Self {
        let (visited, sums, leg, varied, window, samples, roads) = Default::default();
        let (walk, held, number) = (Walk::with_generation(0), None, None);
        Self { walk, held, visited, sums, leg, number, varied, window, samples, roads }
    }

    /// Starts again, on a route that has another way for the leg `best`.
    #[inline(never)]
    pub(super) fn restart(&mut self, best: &LegSums, window: Window) {
        let plane = self.sums.plane;
        *self = Self::of_best();
        self.sums.plane = plane;
        (self.number, self.window, self.samples) =
            (Some(best.number), window, Samples::new(best.travel()));
    }

    /// Counts at most `edges` more edges of `route`. Returns true once it has counted all.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<M: AlternativeMethod, S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (model, route): (Option<&CostModel<'_>>, &[Item]),
        mut tables: Tables<'_>,
        edges: u32,
    ) -> Result<bool> {
        for _ in 0..edges {
            if self.held.is_none() {
                self.held = self.walk.next_of(map, route)?;
            }
            let Some(step) = self.held else { return Ok(true) };
            let road = map.road(&step)?;
            let facts = self.read::<M, S>(map, model, &step, road.totals)?;
            if self.sums.last.is_none() || step.leg != self.leg.number {
                self.begin_leg(&step, &mut tables);
            }
            let is_covered = facts.key.is_in(tables.covered);
            if !is_covered {
                self.roads.add(road.name, road.kind.class, road.totals.decimetres as u32);
            }
            self.count(&step, &facts, is_covered, &mut tables);
            self.held = None;
        }
        Ok(false)
    }

    /// `plain` is what `step` takes with no conditions.
    fn read<M: AlternativeMethod, S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        model: Option<&CostModel<'_>>,
        step: &Step,
        plain: Totals,
    ) -> Result<Facts> {
        let edge = map.edge(step.leaves)?;
        let (mut totals, mut is_closed) = (plain, false);
        if let Some(model) = model.filter(|_| M::MAY_CHANGE) {
            let price = model.price(map, &edge, step, Some(self.reached().elapsed))?;
            is_closed = price.weight() == Weight::INFINITE;
            if !is_closed {
                (totals.cost, totals.centiseconds) =
                    (Cost(price.weight().cost()), price.time().into());
                totals.avoided_decimetres = if price.avoided != 0 { plain.decimetres } else { 0 };
            }
        }
        let entry = map.rule(&edge)?.filter(|_| step.enters).map(|rule| rule.entry.cost);
        let is_start = step.came_by.is_none() && step.enters;
        Ok(Facts {
            totals,
            base: plain.cost.0,
            fee: entry.filter(|&cost| u64::from(cost) >= limits::LEAST_FEE).unwrap_or(0),
            is_closed,
            key: EdgeKey::of(map, edge)?,
            start: if is_start { Some(map.junction(step.leaves)?.first.0) } else { None },
            junction: map.junction(step.arrives)?.first.0,
            at: map.position(Spot::new(SpotKind::Junction, step.arrives, Fraction::START))?,
        })
    }

    fn begin_leg(&mut self, step: &Step, tables: &mut Tables<'_>) {
        if self.sums.last.is_none() {
            tables.extended.iter_mut().zip(tables.covered).for_each(|(copy, word)| *copy = *word);
        }
        self.visited.clear(tables.visited);
        self.leg =
            LegSums { number: step.leg, elapsed: self.reached().elapsed, ..LegSums::default() };
    }

    fn count(&mut self, step: &Step, facts: &Facts, is_covered: bool, tables: &mut Tables<'_>) {
        let (before, sums) = (self.reached(), &mut self.sums);
        sums.totals += facts.totals;
        sums.base += facts.base;
        sums.is_closed |= facts.is_closed;
        if is_covered {
            sums.shared_decimetres += facts.totals.decimetres;
            sums.shared_base += facts.base;
        }
        facts.key.add_to(tables.extended);

        let reached = Some(facts.junction).filter(|_| step.to == Fraction::END);
        for junction in [facts.start, reached].into_iter().flatten() {
            if self.visited.pass(tables.visited, junction) {
                sums.repeats = sums.repeats.wrapping_add(scramble(junction)).max(1);
            }
        }

        let here = sums.plane.get_or_insert_with(|| Plane::at(facts.at)).offset(facts.at);
        let (last, length) = (sums.last.replace(here).unwrap_or(here), facts.totals.decimetres);
        let add = |sum: &mut i64, from: i64, to: i64| {
            *sum = sum.saturating_add(from.midpoint(to).saturating_mul(length as i64));
        };
        add(&mut sums.moment.east, last.east, here.east);
        add(&mut sums.moment.north, last.north, here.north);

        self.leg.add(step, facts.totals.cost.0, facts.base);
        self.leg.fees = self.leg.fees.saturating_add(facts.fee);
        if self.number == Some(step.leg) {
            let is_usable = !facts.is_closed && facts.totals.avoided_decimetres == 0;
            self.window.pass(step, before, self.reached());
            self.samples.pass(step, self.leg.travel(), is_usable && !is_covered);
        }
        if self.number.map_or(self.leg.base >= self.varied.base, |number| number == step.leg) {
            self.varied = self.leg;
        }
    }

    fn reached(&self) -> Reached {
        let narrow = |sum: u64| u32::try_from(sum).unwrap_or(u32::MAX);
        let Totals { decimetres, centiseconds, .. } = self.sums.totals;
        Reached {
            cost: self.leg.cost,
            decimetres: narrow(decimetres),
            elapsed: narrow(centiseconds),
        }
    }
}
