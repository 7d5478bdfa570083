//! Whether a traveller may pass, and whether they can. Ways and nodes share these rules.
//!
//! *Permission* comes from access tags and legal limits. *Passability* comes from what is
//! physically there, and no permission improves it.

use std::collections::BTreeSet;

use cairnway_formats::timed::{Effect, Timing};

use super::calendar::{Calendar, Moment, Schedule};
use super::resolver::{Found, Resolver, Situation, Unused};
use super::schema::{Access, TagEffect};
use super::values::items;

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

/// A verdict in the form that an image stores: one for all times, and the restrictions at some.
pub(super) struct Stored {
    pub verdict: Verdict,
    pub timings: Vec<Timing>,
}

impl Stored {
    pub fn always(verdict: Verdict) -> Self {
        Self { verdict, timings: Vec::new() }
    }
}

impl Resolver<'_> {
    /// What the access tags say.
    pub fn permission(&self, situation: Situation) -> Option<Found<Access>> {
        self.find("access", situation, |value| self.settings.access.meaning(value))
    }

    /// Whether a toll is due at any time, if the tags say.
    pub fn toll(&self, backward: Option<bool>) -> Option<bool> {
        let is_due = |value: &str| {
            Some(!["no", "none", "false"].iter().any(|no| no.eq_ignore_ascii_case(value)))
        };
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
            // `highway=ford` is the older form of `ford=yes`.
            let older =
                (key == "ford" && self.tags.get("highway") == Some("ford")).then_some("yes");
            let value = self.tags.get(key).or(older)?.to_ascii_lowercase();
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
    /// stores. The traveller takes the best lane, and a purpose only where it helps. Outside
    /// `hours`, nobody passes.
    ///
    /// A timed restriction can only add to the stored cost. So a road that a condition opens is
    /// stored as open, with restrictions for the rest of the time and for a time that is not known.
    pub fn stored(
        &self,
        backward: Option<bool>,
        hours: Option<Schedule>,
        verdict: impl Fn(Situation) -> Verdict,
    ) -> Stored {
        let verdict_at = |at: Option<Moment>| {
            let lanes = self.in_each_lane(Situation { backward, at, ..Situation::default() });
            let situations = lanes.flat_map(|situation| self.for_each_purpose(situation));
            let verdicts =
                situations.map(|situation| verdict(situation).at_best(situation.purpose));
            verdicts.min().expect("there is a lane and a purpose")
        };
        if self.tags.get("seasonal").is_some_and(|value| value != "no") {
            self.notes.add(Unused::Condition);
        }
        let plain = verdict_at(None);
        let Some(calendar) = self.calendar(hours.as_ref()) else {
            return Stored::always(plain);
        };
        let timed = |at: Moment| match hours.as_ref().is_none_or(|hours| hours.holds(at)) {
            true => verdict_at(Some(at)),
            false => plain.at_best(Access::Closed),
        };
        self.with_timings(plain, &calendar, timed)
    }

    fn with_timings(
        &self,
        plain: Verdict,
        calendar: &Calendar,
        timed: impl Fn(Moment) -> Verdict,
    ) -> Stored {
        let verdicts: BTreeSet<Verdict> = calendar.moments().map(&timed).collect();
        let is_against = |verdict: Verdict| verdict.manner == Manner::PushedAgainstOneWay;
        // What it takes for a road that is stored as `base` to be as `now` says.
        let effect = |base: Verdict, now: Verdict| match now.access {
            _ if is_against(now) && !is_against(base) => Some(Effect::Closed),
            access if access <= base.access => None,
            Access::Open | Access::Push => None,
            Access::Destination => Some(Effect::Destination),
            // Those who may use a road that is private at times are not its usual visitors.
            Access::Private if plain.access == Access::Private => Some(Effect::Private),
            Access::Private | Access::Closed => Some(Effect::Closed),
        };
        let opens = |&best: &Verdict| {
            self.settings.access.timed_openings
                && best.access < plain.access.min(Access::Private)
                && effect(best, plain).is_some()
        };
        let verdict = verdicts.first().copied().filter(opens).unwrap_or(plain);
        if verdicts
            .iter()
            .any(|&now| now.access != verdict.access && effect(verdict, now).is_none())
        {
            self.notes.add(Unused::TimedChange);
        }
        let effects: BTreeSet<_> =
            verdicts.iter().filter_map(|&now| effect(verdict, now)).collect();
        let times = |own| calendar.timings(own, |at| effect(verdict, timed(at)) == Some(own));
        let untimed = effect(verdict, plain).map(Timing::untimed);
        Stored { verdict, timings: effects.into_iter().flat_map(times).chain(untimed).collect() }
    }

    /// The `opening_hours` of a road or a barrier. Those of a shop on the same node do not count.
    pub fn opening_hours(&self) -> Option<Schedule> {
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
