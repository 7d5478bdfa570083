//! Whether a traveller may pass, and whether they can. Ways and nodes share these rules.
//!
//! *Permission* comes from access tags and legal limits. *Passability* comes from what is
//! physically there, and no permission improves it.

use cairnway_formats::timed::Window;

use super::calendar::{Calendar, Moment, Schedule};
use super::resolver::{Found, Resolver, Situation, Unused};
use super::schema::{Access, TagEffect};
use super::values::{items, limit};
use super::vehicle::{Dimension, LEGAL_LIMITS, PHYSICAL_LIMITS};

/// Whether and how a traveller passes. Lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Verdict {
    pub access: Access,
    pub manner: Manner,
}

/// How a vehicle is moved along a way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Manner {
    #[default]
    Ordinary,
    Pushed,
    PushedAgainstOneWay,
}

impl Verdict {
    /// This verdict, but no freer than `access`.
    pub fn at_best(self, access: Access) -> Self {
        let manner = if access == Access::Push { Manner::Pushed } else { Manner::Ordinary };
        Self { access: self.access.max(access), manner: self.manner.max(manner) }
    }
}

/// A verdict in the form that an image stores: one for all times, and the times of closure.
pub(super) struct Stored {
    pub verdict: Verdict,
    pub closed: Vec<Window>,
    /// Whether the plain tags close it, and only a condition opens it.
    pub is_opened: bool,
}

impl Stored {
    pub fn always(verdict: Verdict) -> Self {
        Self { verdict, closed: Vec::new(), is_opened: false }
    }
}

impl Resolver<'_> {
    /// What the access tags say.
    pub fn permission(&self, situation: Situation) -> Option<Found<Access>> {
        self.find("access", situation, |value| self.settings.access.meaning(value))
    }

    /// Whether the vehicle is within every limit of size and weight.
    pub fn fits(&self, situation: Situation) -> bool {
        let mut limits = LEGAL_LIMITS.iter().chain(&PHYSICAL_LIMITS);
        limits.all(|&(key, dimension)| self.is_within(key, dimension, situation) != Some(false))
    }

    /// Whether the road's surface, or the opening in a barrier, is as wide as the vehicle.
    pub fn is_wide_enough(&self, situation: Situation) -> bool {
        let within = |key| self.is_within(key, Dimension::Width, situation);
        within("width").or_else(|| within("est_width")).unwrap_or(true)
    }

    fn is_within(&self, key: &str, dimension: Dimension, situation: Situation) -> Option<bool> {
        /// Makes up for the rounding in a conversion of units.
        const TOLERANCE: f64 = 1e-6;
        let size = self.settings.vehicle.size(dimension)?;
        let found = self.find(key, situation, |value| limit(value, |item| dimension.read(item)))?;
        Some(size <= found.value + TOLERANCE)
    }

    /// Whether a toll is due at any time, if the tags say.
    pub fn toll(&self, backward: Option<bool>) -> Option<bool> {
        let is_due = |value: &str| Some(!value.eq_ignore_ascii_case("no"));
        let due_at = |at| {
            let lanes = self.in_each_lane(Situation { backward, at, ..Situation::default() });
            let tolls = lanes.map(|situation| Some(self.find("toll", situation, is_due)?.value));
            tolls.min().flatten()
        };
        let timed = self.calendar(None).and_then(|all| all.moments().map(Some).map(due_at).max());
        timed.unwrap_or_else(|| due_at(None))
    }

    /// The profile's `[tags]` effects that apply, each with whether its key is a physical one. Of
    /// a list of values, the worst holds.
    pub fn effects(&self) -> impl Iterator<Item = (TagEffect, bool)> {
        self.settings.tags.iter().filter_map(|(key, effects)| {
            let value = self.tags.get(key)?.to_ascii_lowercase();
            let effect = |item: &str| {
                // Mappers refine a grade with a sign, as in `mtb:scale=4+`.
                let item = item.trim_end_matches(['+', '-']);
                effects.get(item).or_else(|| effects.get("other").filter(|_| item != "no")).copied()
            };
            let worst = items(&value).filter_map(effect).reduce(TagEffect::worse)?;
            Some((worst, self.settings.access.physical.contains(key)))
        })
    }

    /// Reduces `verdict`, which may depend on the lane, the purpose and the time, to what an image
    /// stores. The traveller takes the best lane, and a purpose only where it helps.
    ///
    /// A timed restriction can only add to the stored cost. So a road that a condition opens is
    /// stored as open, with closures for the rest of the time.
    pub fn stored(&self, backward: Option<bool>, verdict: impl Fn(Situation) -> Verdict) -> Stored {
        let verdict_at = |at: Option<Moment>| {
            let lanes = self.in_each_lane(Situation { backward, at, ..Situation::default() });
            let situations = lanes.flat_map(|situation| self.for_each_purpose(situation));
            let verdicts =
                situations.map(|situation| verdict(situation).at_best(situation.purpose));
            verdicts.min().expect("there is a lane and a purpose")
        };
        let (plain, hours) = (verdict_at(None), self.opening_hours());
        let Some(calendar) = self.calendar(hours.as_ref()) else {
            return Stored::always(plain);
        };
        let timed = |at: Moment| match hours.as_ref().is_none_or(|hours| hours.holds(at)) {
            true => verdict_at(Some(at)),
            false => plain.at_best(Access::Closed),
        };
        self.with_closures(plain, &calendar, timed)
    }

    fn with_closures(
        &self,
        plain: Verdict,
        calendar: &Calendar,
        timed: impl Fn(Moment) -> Verdict,
    ) -> Stored {
        let best = calendar.moments().map(&timed).min().unwrap_or(plain);
        let is_opened = self.settings.access.timed_openings
            && plain.access >= Access::Private
            && best.access < Access::Private;
        let verdict = if is_opened { best } else { plain };
        let is_closure = |now: Verdict| {
            now.access >= Access::Private && now.access > verdict.access
                || now.manner == Manner::PushedAgainstOneWay && now.manner != verdict.manner
        };
        if calendar
            .moments()
            .map(&timed)
            .any(|now| now.access != verdict.access && !is_closure(now))
        {
            self.notes.add(Unused::TimedChange);
        }
        let closed = match verdict.access {
            Access::Closed => Vec::new(),
            _ => calendar.windows(|at| is_closure(timed(at))),
        };
        Stored { verdict, closed, is_opened }
    }

    /// The `opening_hours` of a road or a barrier. Those of a shop on the same node do not count.
    fn opening_hours(&self) -> Option<Schedule> {
        let text = self.tags.get("opening_hours")?;
        let others = ["amenity", "shop", "tourism", "leisure"];
        if others.iter().any(|key| self.tags.get(key).is_some()) {
            return None;
        }
        let schedule = Schedule::parse(text);
        match &schedule {
            None => self.notes.add(Unused::Condition),
            Some(schedule) if schedule.names_holidays => self.notes.add(Unused::Holidays),
            Some(_) => {}
        }
        schedule
    }
}
