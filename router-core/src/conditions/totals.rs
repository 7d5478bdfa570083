//! What the stored route takes under the conditions.

use cairnway_formats::Cost;
use cairnway_formats::overlay::Weight;

use super::Conditions;
use super::cost_model::CostModel;
use crate::error::Result;
use crate::route::{Step, Totals, Walk};
use crate::router::Router;
use crate::storage::Storage;

impl Conditions<'_> {
    /// The cost, length and duration of the stored route under these conditions, including any
    /// waiting, and how much of it was to be avoided. Returns `None` if the route is closed
    /// somewhere.
    pub fn totals<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Option<Totals>> {
        let (model, mut walk) = (CostModel::new(&mut router.map, self)?, Walk::new(router));
        let mut totals = Totals::default();
        while let Some(step) = walk.next(router)? {
            let Some(more) = model.totals(router, &step, totals.centiseconds)? else {
                return Ok(None);
            };
            totals += more;
        }
        Ok(Some(totals))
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
