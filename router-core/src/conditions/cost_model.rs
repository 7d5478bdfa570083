//! The cost model: what one step costs under the conditions. The search and the totals both use it,
//! so that they agree.

use core::cell::Cell;

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::{Cost, Penalty, RoadFlags};

use super::timed::{self, Moment};
use super::{Avoid, Conditions, area};
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::route::{Step, Totals, Walk};
use crate::router::Router;
use crate::storage::Storage;

pub(crate) struct CostModel<'a> {
    conditions: &'a Conditions<'a>,
    depart: Option<Moment>,
    /// The map's table of timed restrictions. It has no rows if there is no departure time.
    timed_restrictions: Extent,
    /// Whether any step so far would have cost something else at another time.
    pub(crate) met_time: Cell<bool>,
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
        let timed_restrictions =
            if depart.is_some() { map.optional_section(SectionKind::TimedBans)? } else { None };
        Ok(Self {
            conditions,
            depart,
            timed_restrictions: timed_restrictions.unwrap_or_default(),
            met_time: Cell::new(false),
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

    /// What avoidance adds to the cost of `step` on `edge`, or `None` if a closure blocks the step.
    /// The answer depends neither on the time nor on the route before the step.
    pub(crate) fn surcharge<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
    ) -> Result<Option<u32>> {
        let Conditions { avoid, areas, closures, .. } = self.conditions;
        let real = map.original(*edge)?;
        for closure in *closures {
            if closure.blocks(map, &real, step)? {
                return Ok(None);
            }
        }
        let style = *map.style(edge.style)?;
        let is_avoided = avoid.covers(style.row.kind()) || area::touches(map, edge, areas)?;
        let travel = style
            .rule(edge.forward)
            .filter(|_| is_avoided)
            .map_or(0, |rule| rule.cost.over(edge.length));
        Ok(Some(step.part_of(travel).saturating_mul(Avoid::FACTOR - 1)))
    }

    /// Given the cost and the time since the departure `before` a step, returns both after `step`
    /// on `edge`, or `None` if the step is closed. A wait or a delay is added in full to both.
    pub(crate) fn after<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
        before: Penalty,
    ) -> Result<Option<Penalty>> {
        let Some(surcharge) = self.surcharge(map, edge, step)? else { return Ok(None) };
        let (exit, both) = (map.original(*edge)?.arm, |time| Penalty { cost: time, time });
        let mut entry = step.came_by.filter(|_| self.heeds_entries());
        if let Some(arm) = &mut entry {
            let edge = map.edge(*arm)?;
            *arm = map.original(edge)?.arm;
        }

        let mut now = before;
        if let Some(depart) = self.depart.filter(|_| step.enters)
            && map.style(edge.style)?.row.kind().flags.any(RoadFlags::TIMED)
        {
            let seen = || self.met_time.set(true);
            let Some(wait) = timed::wait(
                map,
                self.timed_restrictions,
                ([entry, step.came_by], exit),
                depart.plus(now.time),
                seen,
            )?
            else {
                return Ok(None);
            };
            now = now.plus(both(wait));
        }
        if let Some(traffic) = self.conditions.traffic {
            let delay =
                traffic.delay(exit, self.depart.map(|depart| (depart.in_week(), now.time)))?;
            self.met_time.set(self.met_time.get() || delay.varies);
            match delay.time {
                Some(time) => now = now.plus(both(step.part_of(time))),
                None if step.enters => return Ok(None),
                // A route may leave an edge that traffic has closed, if it starts on that edge.
                None => {}
            }
        }
        if let Some((turn_costs, entry)) = self.conditions.turn_costs.zip(entry) {
            now = now.plus(both(turn_costs.between(map, entry, exit)?));
        }
        Ok(Some(now.plus(map.charge(edge, step)?).plus(Penalty { cost: surcharge, time: 0 })))
    }
}

impl Conditions<'_> {
    /// The cost, length and duration of the stored route under these conditions, including any
    /// waiting. Returns `None` if the route is closed somewhere.
    pub fn totals<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Option<Totals>> {
        let (cost_model, mut walk) = (CostModel::new(&mut router.map, self)?, Walk::new(router));
        let mut totals = Totals::default();
        while let Some(step) = walk.next(router)? {
            let time = u32::try_from(totals.centiseconds).unwrap_or(u32::MAX);
            let edge = router.map.edge(step.leaves)?;
            let Some(after) =
                cost_model.after(&mut router.map, &edge, &step, Penalty { cost: 0, time })?
            else {
                return Ok(None);
            };
            let (cost, centiseconds) = (Cost(after.cost.into()), u64::from(after.time - time));
            totals += Totals { cost, centiseconds, ..router.road(&step)?.totals };
        }
        Ok(Some(totals))
    }
}
