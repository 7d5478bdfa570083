//! What the stored route takes under the conditions.

use core::task::Poll;

use cairnway_formats::Cost;
use cairnway_formats::overlay::Weight;

use super::Conditions;
use super::cost_model::CostModel;
use crate::error::Result;
use crate::route::{Step, Totals, Walk};
use crate::router::Router;
use crate::storage::Storage;

/// What [`Conditions::totals`] does, in bounded steps. It borrows nothing. After a late or a failed
/// read the same call can be made again.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct Tally {
    walk: Walk,
    /// A step that is not yet counted.
    held: Option<Step>,
    totals: Totals,
}

impl Tally {
    /// Begins at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { walk: Walk::new(router), held: None, totals: Totals::default() }
    }

    /// Counts at most `edges` more edges, and at least one. `conditions` must be the same in every
    /// call. Gives the totals after the last edge, or `None` at one that is closed.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        conditions: &Conditions<'_>,
        edges: u32,
    ) -> Result<Poll<Option<Totals>>> {
        router.stored_route(self.walk.generation())?;
        let model = CostModel::new(&mut router.map, conditions)?;
        for _ in 0..edges.max(1) {
            if self.held.is_none() {
                self.held = self.walk.next(router)?;
            }
            let Some(step) = self.held else { return Ok(Poll::Ready(Some(self.totals))) };
            let Some(more) = model.totals(router, &step, self.totals.centiseconds)? else {
                return Ok(Poll::Ready(None));
            };
            self.totals += more;
            self.held = None;
        }
        Ok(Poll::Pending)
    }
}

impl CostModel<'_> {
    /// What `step` takes for a route that gets there `elapsed` after its departure, or `None` if it
    /// is closed.
    pub(crate) fn totals<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        step: &Step,
        elapsed: u64,
    ) -> Result<Option<Totals>> {
        let (edge, time) =
            (router.map.edge(step.leaves)?, u32::try_from(elapsed).unwrap_or(u32::MAX));
        let price = self.price(&mut router.map, &edge, step, Some(time))?;
        let decimetres = router.road(step)?.totals.decimetres;
        Ok(Some(price.weight()).filter(|&weight| weight != Weight::INFINITE).map(|weight| Totals {
            cost: Cost(weight.cost()),
            decimetres,
            centiseconds: price.time().into(),
            avoided_decimetres: if weight.is_avoided() { decimetres } else { 0 },
        }))
    }
}
