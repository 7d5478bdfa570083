//! The cost model: what one step costs under the conditions. The search and the totals both use it,
//! so that they agree.

use core::cell::Cell;

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::overlay::{Weight, kinds_of};
use cairnway_formats::timed::Effect;
use cairnway_formats::{Penalty, RoadFlags};

use super::price::Price;
use super::timed::{Moment, Restrictions};
use super::{Closure, Conditions, area};
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::route::Step;
use crate::storage::Storage;

pub(crate) struct CostModel<'a> {
    conditions: &'a Conditions<'a>,
    depart: Option<Moment>,
    /// The map's table of timed restrictions. It has no rows if they are all ignored.
    timed_restrictions: Extent,
    /// Whether any step so far would have cost something else at another time.
    pub(crate) met_time: Cell<bool>,
    /// Whether any step so far was charged for its time, so that a later arrival might cost less.
    pub(crate) met_timed_charge: Cell<bool>,
    /// Whether any cost in 32 bits came near their end, so that a search may have lost a path.
    pub(crate) met_huge_cost: Cell<bool>,
}

impl<'a> CostModel<'a> {
    pub(crate) fn new<S: Storage>(
        map: &mut Map<'_, S>,
        conditions: &'a Conditions<'a>,
    ) -> Result<Self> {
        if conditions
            .traffic
            .is_some_and(|traffic| traffic.serves() != (map.header.build(), map.profile_index))
        {
            return Err(Error::Stale);
        }
        let depart = conditions.depart.map(Moment::at);
        let is_timed = depart.is_some() || conditions.closes_timed_openings;
        let timed_restrictions =
            if is_timed { map.optional_section(SectionKind::TimedBans)? } else { None };
        Ok(Self {
            conditions,
            depart,
            timed_restrictions: timed_restrictions.unwrap_or_default(),
            met_time: Cell::new(false),
            met_timed_charge: Cell::new(false),
            met_huge_cost: Cell::new(false),
        })
    }

    pub(crate) fn keeps_time(&self) -> bool {
        self.depart.is_some()
    }

    /// Whether the arm by which a route comes into a junction can affect the cost, even at a
    /// junction where the map itself has no turn rules.
    pub(crate) fn heeds_entries(&self) -> bool {
        self.conditions.turn_costs.is_some() || self.timed_restrictions.rows > 0
    }

    pub(crate) fn closures(&self) -> &'a [Closure] {
        self.conditions.closures
    }

    pub(crate) fn has_areas(&self) -> bool {
        !self.conditions.areas.is_empty()
    }

    /// Whether closures, and avoiding some of `kinds`, are all that can change a cost.
    pub(crate) fn has_only(&self, kinds: u8) -> bool {
        let Conditions { avoid, areas, traffic, .. } = self.conditions;
        avoid.bits() & !kinds == 0 && areas.is_empty() && traffic.is_none() && !self.heeds_entries()
    }

    /// The price of `step` on `edge` from closures and avoiding alone. It depends neither on the
    /// time nor on the route before the step, and has no base.
    pub(crate) fn surcharge<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
    ) -> Result<Price> {
        let Conditions { avoid, areas, closures, .. } = self.conditions;
        let (real, mut price) = (map.original(*edge)?, Price::default());
        for closure in *closures {
            price.is_closed |= closure.blocks(map, &real, step)?;
        }
        let style = *map.style(edge.style)?;
        price.kinds = kinds_of(style.row.kind().travelled(!edge.forward)) & avoid.bits();
        if price.kinds != 0 || area::touches(map, edge, areas)? {
            let travel = style.rule(edge.forward).map_or(0, |rule| rule.cost.over(edge.length));
            price.avoided = step.part_of(travel);
        }
        Ok(price)
    }

    /// The price of `step` on `edge`, for a route that gets there `time` after its departure.
    /// Without a time it leaves out whatever depends on that, or on the road before, and is thus a
    /// lower bound.
    pub(crate) fn price<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
        time: Option<u32>,
    ) -> Result<Price> {
        let mut price = Price { base: map.charge(edge, step)?, ..self.surcharge(map, edge, step)? };
        let exit = map.original(*edge)?.arm;
        let mut entry =
            step.came_by.filter(|_| time.is_some() && self.conditions.turn_costs.is_some());
        if let Some(arm) = &mut entry {
            let edge = map.edge(*arm)?;
            *arm = map.original(edge)?.arm;
        }

        if self.timed_restrictions.rows > 0
            && map.style(edge.style)?.row.kind().flags.any(RoadFlags::TIMED)
        {
            self.restrict(map, (edge, step), time, &mut price)?;
        }
        if let Some(traffic) = self.conditions.traffic {
            let now = time.unwrap_or(0).saturating_add(price.varying);
            let delay = traffic.delay(exit, self.depart.map(|depart| (depart.in_week(), now)))?;
            match (delay.time.map(|time| step.part_of(time)), delay.varies) {
                (Some(part), false) => price.fixed = part,
                (Some(part), true) if time.is_some() => {
                    self.met_time.set(true);
                    price.varying = price.varying.saturating_add(part);
                }
                (Some(_), true) => {}
                // A route may leave an edge that traffic has closed, if it starts on that edge.
                (None, _) => price.is_closed |= step.enters,
            }
        }
        if let Some((turn_costs, entry)) = self.conditions.turn_costs.zip(entry) {
            price.varying = price.varying.saturating_add(turn_costs.between(map, entry, exit)?);
        }
        Ok(price)
    }

    /// Adds what the timed restrictions on `edge` do to `price`.
    #[inline(never)]
    fn restrict<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        (edge, step): (&Edge, &Step),
        time: Option<u32>,
        price: &mut Price,
    ) -> Result<()> {
        if !step.enters && step.from == step.to || self.depart.is_some() && time.is_none() {
            return Ok(());
        }
        let own = Restrictions::find(map, self.timed_restrictions, step.came_by, *edge)?;
        let Some(now) = self.depart.zip(time).map(|(depart, time)| depart.plus(time)) else {
            match own.untimed(map)? {
                Some(Effect::Closed) => price.is_closed = true,
                Some(effect) if step.enters => price.charge = effect.charge(),
                _ => {}
            }
            return Ok(());
        };
        // A route may leave the closed road that it starts on, but not against a one-way street
        // that is two-way only at other times.
        if !step.enters {
            let back = Restrictions::find(map, self.timed_restrictions, None, edge.reversed())?;
            if own.untimed(map)?.is_none()
                || map.rule(&edge.reversed())?.is_none()
                || back.wait(map, now)?.is_some_and(|wait| wait > 0)
            {
                return Ok(());
            }
        }
        if let Some(wait) = own.wait(map, now)? {
            self.met_time.set(true);
            (price.wait, price.varying) = (wait, wait);
            price.charge = if step.enters { own.charge(map, now.plus(wait))? } else { 0 };
            self.met_timed_charge.set(self.met_timed_charge.get() || price.charge > 0);
        }
        Ok(())
    }

    /// Given the cost and the time since the departure `before` a step, returns both after `step`
    /// on `edge`, or `None` if the step is closed. Each stops at its largest value.
    pub(crate) fn after<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
        before: Penalty,
    ) -> Result<Option<Penalty>> {
        let price = self.price(map, edge, step, Some(before.time))?;
        let after =
            self.narrow(&price).map(|cost| before.plus(Penalty { cost, time: price.time() }));
        if after.is_some_and(|after| after.cost > u32::MAX / 2) {
            self.met_huge_cost.set(true);
        }
        Ok(after)
    }

    /// The cost of `price` in 32 bits, or `None` if it is closed.
    pub(crate) fn narrow(&self, price: &Price) -> Option<u32> {
        let weight = Some(price.weight()).filter(|&weight| weight != Weight::INFINITE)?;
        let cost = u32::try_from(weight.cost()).unwrap_or(u32::MAX);
        self.met_huge_cost.set(self.met_huge_cost.get() || cost > u32::MAX / 2);
        Some(cost)
    }
}
