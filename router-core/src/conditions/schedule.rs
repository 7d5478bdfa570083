//! The delays and waits that lie ahead of a traveller on the stored route.

use core::task::Poll;

use super::Conditions;
use super::cost_model::CostModel;
use crate::error::Result;
use crate::route::{Budget, Step, Walk};
use crate::router::Router;
use crate::search::leg::Travelled;
use crate::storage::Storage;
use crate::time::Time;

/// A wait still lies ahead until the traveller is this many decimetres past its junction, because
/// the fixes of someone who is standing there fall on both sides of it.
const PAST_A_WAIT: u32 = 300;

/// What the conditions add to the time of one step, in hundredths of a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct StepDelay {
    /// The wait before the step, for a timed restriction to end.
    pub waiting: u32,
    /// The delay from traffic and from turning.
    pub moving: u32,
}

impl Conditions<'_> {
    /// What these conditions add to the time of `step`, for a route that gets there `elapsed`
    /// hundredths of a second after its departure. A step that is closed for good has no delay.
    pub fn delay<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        step: &Step,
        elapsed: u32,
    ) -> Result<StepDelay> {
        let map = &mut router.map;
        let (model, edge) = (CostModel::new(map, self)?, map.edge(step.leaves)?);
        let price = model.price(map, &edge, step, Some(elapsed))?;
        Ok(match price.varying {
            u32::MAX => StepDelay::default(),
            _ => StepDelay { waiting: price.wait, moving: price.delay() - price.wait },
        })
    }
}

/// A navigator's clock, and its place among the delays of the stored route.
#[derive(Default)]
pub struct Schedule {
    /// The departure that the conditions name, and the time of the first fix under it. The two are
    /// the same instant, on the map's clock and on the receiver's.
    clocks: Option<[Time; 2]>,
    /// The departure of the navigator's last search.
    searched: Option<Time>,
    /// The departure of the stored route.
    pub(crate) departure: Option<Time>,
    /// The sums of the whole route. While this is `None`, `cursor` is being used to measure them.
    total: Option<Sums>,
    cursor: Option<Cursor>,
}

/// Sums over some steps. The times are in hundredths of a second.
#[derive(Clone, Copy, Default)]
struct Sums {
    decimetres: u32,
    /// The time at the profile's speeds.
    plain: u32,
    delay: StepDelay,
    /// The decimetres before the last wait.
    last_wait: u32,
}

/// A cursor on the route's steps and their delays. A failed read loses none.
struct Cursor {
    walk: Walk,
    /// A step that is not yet timed.
    held: Option<Step>,
    /// The sums up to the start and up to the end of the last step that was timed.
    before: Sums,
    after: Sums,
}

impl Schedule {
    /// The local time at a fix that was taken `now`, for conditions that name `depart`.
    fn local(&mut self, depart: Option<Time>, now: Option<Time>) -> Option<Time> {
        let depart = depart?;
        let known = self.clocks.filter(|&[named, _]| named == depart);
        self.clocks = known.or(now.map(|now| [depart, now]));
        let since =
            self.clocks.zip(now).map_or(0, |([_, first], now)| now.0.saturating_sub(first.0));
        Some(Time(depart.0.saturating_add(since)))
    }

    /// Moves the departure of `conditions` on to a fix that was taken `now`.
    pub(crate) fn depart_at(&mut self, conditions: &mut Conditions<'_>, now: Option<Time>) {
        conditions.depart = self.local(conditions.depart, now);
        self.searched = conditions.depart;
    }

    /// The hundredths of a second that `conditions` add to the rest of the stored route. The first
    /// calls for a route walk all of it.
    #[inline(never)]
    pub(crate) fn delay_ahead<S: Storage>(
        &mut self,
        conditions: Conditions<'_>,
        router: &mut Router<'_, S>,
        travelled: Travelled,
    ) -> Result<Poll<u32>> {
        let mut budget = Budget::new(travelled.edges);
        let delay = self.count(conditions, router, travelled, &mut budget);
        budget.poll(delay)
    }

    fn count<S: Storage>(
        &mut self,
        mut conditions: Conditions<'_>,
        router: &mut Router<'_, S>,
        travelled: Travelled,
        budget: &mut Budget,
    ) -> Result<u32> {
        let Conditions { traffic, turn_costs, depart, .. } = conditions;
        let now = self.local(depart, travelled.now);
        if traffic.is_none() && turn_costs.is_none() && depart.is_none() {
            (self.cursor, self.departure) = (None, None);
            return Ok(0);
        }
        let cursor = match &mut self.cursor {
            Some(cursor) if cursor.walk.generation() == router.route_generation => cursor,
            cursor => {
                self.total = None;
                self.departure = if travelled.is_found { self.searched } else { now };
                cursor.insert(Cursor::new(router))
            }
        };
        (conditions.depart, conditions.closures, conditions.areas) = (self.departure, &[], &[]);
        let total = match self.total {
            Some(total) => total,
            None => {
                while cursor.advance(&conditions, router, budget)? {}
                let total = *self.total.insert(cursor.after);
                *cursor = Cursor::new(router);
                total
            }
        };
        while cursor.after.decimetres < travelled.decimetres
            && cursor.advance(&conditions, router, budget)?
        {}

        let behind = cursor.at(travelled.decimetres);
        let moving = total.delay.moving.saturating_sub(behind.delay.moving);
        if total.delay.waiting == 0
            || travelled.decimetres > total.last_wait.saturating_add(PAST_A_WAIT)
        {
            return Ok(moving);
        }
        // A restriction ends at a fixed time. So whoever has a wait ahead arrives as was planned,
        // unless they are so late that the wait is over.
        let elapsed = match now.zip(self.departure).filter(|_| travelled.now.is_some()) {
            Some((now, departure)) => {
                (now.0.saturating_sub(departure.0).clamp(0, i64::from(u32::MAX) * 10) / 10) as u32
            }
            None => behind.time(),
        };
        let plain = total.plain.saturating_sub(behind.plain);
        Ok(total.time().saturating_sub(elapsed).saturating_sub(plain).max(moving))
    }
}

impl Sums {
    fn time(&self) -> u32 {
        self.plain.saturating_add(self.delay.moving).saturating_add(self.delay.waiting)
    }
}

impl Cursor {
    fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let none = Sums::default();
        Self { walk: Walk::new(router), held: None, before: none, after: none }
    }

    /// Times one more step, or returns false if there is none.
    #[inline(never)]
    fn advance<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<bool> {
        budget.spend()?;
        if self.held.is_none() {
            self.held = self.walk.next(router)?;
        }
        let Some(step) = self.held else { return Ok(false) };
        let (sums, totals) = (self.after, router.road(&step)?.totals);
        let delay = conditions.delay(router, &step, sums.time())?;
        (self.held, self.before) = (None, sums);
        self.after = Sums {
            decimetres: sums.decimetres.saturating_add(totals.decimetres as u32),
            plain: sums.plain.saturating_add(totals.centiseconds as u32),
            delay: StepDelay {
                waiting: sums.delay.waiting.saturating_add(delay.waiting),
                moving: sums.delay.moving.saturating_add(delay.moving),
            },
            last_wait: if delay.waiting == 0 { sums.last_wait } else { sums.decimetres },
        };
        Ok(true)
    }

    /// The sums up to `decimetres`, which is on the last step that was timed. They leave out the
    /// wait before that step.
    fn at(&self, decimetres: u32) -> Sums {
        let (before, after) = (self.before, self.after);
        let length = (after.decimetres - before.decimetres).max(1);
        let within = decimetres.saturating_sub(before.decimetres).min(length);
        let between = |low: u32, high: u32| {
            low + (u64::from(high - low) * u64::from(within) / u64::from(length)) as u32
        };
        let moving = between(before.delay.moving, after.delay.moving);
        let (plain, delay) =
            (between(before.plain, after.plain), StepDelay { moving, ..before.delay });
        Sums { decimetres, plain, delay, ..before }
    }
}
