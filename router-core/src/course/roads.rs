//! What the desktop's map matching needs of the map, beyond the public API.

use cairnway_formats::road_tile::ArmId;

use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Fraction, Spot, SpotKind};
use crate::router::Router;
use crate::storage::Storage;

#[doc(hidden)]
impl<S: Storage> Router<'_, S> {
    /// The first arm of the junction that `arm` is at.
    pub fn junction_of(&mut self, arm: ArmId) -> Result<ArmId> {
        Ok(self.map.junction(arm)?.first)
    }

    /// What a kilometre of the edge that leaves by `arm` costs, if the profile may travel it.
    pub fn cost_a_kilometre(&mut self, arm: ArmId) -> Result<Option<u32>> {
        let edge = self.map.edge(arm)?;
        Ok(self.map.rule(&edge)?.map(|rule| rule.cost.over(10_000)))
    }

    /// Stores the route that leaves by each of `arms` in turn, whether or not the profile may. It
    /// starts at the fraction `from` of the first edge, and ends at `to` of the last.
    pub fn store_path(&mut self, arms: &[ArmId], [from, to]: [Fraction; 2]) -> Result<()> {
        self.clear_route();
        let (&first, &last) = arms.first().zip(arms.last()).ok_or(Error::NoRoute)?;
        let ends =
            [(first, from), (last, to)].map(|(arm, at)| Spot::new(SpotKind::Directed, arm, at));
        let ends = Item::ends_of_leg(&mut self.map, ends)?;
        let words = self.words.chunks_exact_mut(Item::WORDS).skip(1);
        for (words, arm) in words.zip(arms) {
            let item: [u32; Item::WORDS] = bytemuck::must_cast(Item::new(Item::DIRECT, arm.0));
            words.iter_mut().zip(item).for_each(|(to, from)| *to = from);
        }
        let length = Item::frame(self.words, ends, arms.len(), None).ok_or(Error::OutOfMemory)?;
        self.store_route(0, length);
        Ok(())
    }
}
