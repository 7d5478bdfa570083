//! What a profile makes of a way's tags.

use cairnway_formats::timed::Timing;
use cairnway_formats::{Penalty, Rate, RoadClass, Rule};

use super::ProfileSpec;
use super::access::{Manner, Stored, Verdict};
use super::one_way::Flow;
use super::resolver::{Notes, Resolver, Situation, Unused};
use super::road::Road;
use super::schema::{Access, Amount, Goal, Level, RoadType, Speed};
use super::values::{items, speed_limit};
use crate::input::osm::Tags;

/// How one profile travels a way in one direction.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Passage {
    /// Hundredths of a second for each decimetre.
    pub time: Rate,
    /// Cost as a percentage of time.
    percent: u32,
    pub level: Level,
    /// Paid on coming from a way without it: boarding a ferry, waiting for a lift or for oncoming
    /// traffic, or entering a ford.
    pub wait: Penalty,
    pub manner: Manner,
    /// Whether a toll is due, if the way's tags say.
    pub toll: Option<bool>,
    /// Whether the way is on a signed route that the profile prefers.
    pub is_signed: bool,
    /// The times at which it is restricted.
    pub timings: Vec<Timing>,
}

impl ProfileSpec {
    /// How the profile travels `road` forward and backward, where it may.
    pub(crate) fn passages(&self, road: &Road<'_>, notes: &Notes) -> [Option<Passage>; 2] {
        let Some(road_type) = self.settings.roads.get(road.key) else { return [None, None] };
        let resolver = Resolver::new(road.tags, &self.settings, notes);
        let way = Way { spec: self, road, road_type, resolver };
        [false, true].map(|backward| way.passage(backward))
    }

    /// Whether a relation with these tags is a signed route that the profile prefers.
    pub(crate) fn prefers_route(&self, tags: Tags<'_>) -> bool {
        let types = &self.settings.signed_routes.types;
        let is_preferred = |kind: &str| types.iter().any(|own| own == kind);
        tags.get("type") == Some("route")
            && tags.get("route").is_some_and(|kinds| items(kinds).any(is_preferred))
            && tags.get("state") != Some("proposed")
    }

    /// The rule for `passage`, before any charge for entering.
    pub(crate) fn rule(&self, passage: &Passage) -> Rule {
        let percent = match passage.is_signed && passage.manner == Manner::Ordinary {
            true => {
                percent(f64::from(passage.percent) / 100.0 * self.settings.signed_routes.factor.0)
            }
            false => passage.percent,
        };
        let cost = match self.settings.goal {
            Goal::Shortest => Rate::ONE,
            Goal::Fastest => {
                let cost = u64::from(passage.time.0) * u64::from(percent) / 100;
                Rate(u32::try_from(cost).unwrap_or(u32::MAX).max(1))
            }
        };
        Rule { cost, time: passage.time, entry: Penalty::default() }
    }
}

/// One way, as one profile sees it.
struct Way<'a> {
    spec: &'a ProfileSpec,
    road: &'a Road<'a>,
    road_type: &'a RoadType,
    resolver: Resolver<'a>,
}

impl Way<'_> {
    fn passage(&self, backward: bool) -> Option<Passage> {
        let (settings, resolver) = (&self.spec.settings, &self.resolver);
        let toll = resolver.toll(Some(backward));
        if settings.avoid.iter().any(|&avoided| self.road.is(avoided, toll == Some(true))) {
            return None;
        }
        let (mut speed, mut factor) = self.speed_and_factor(backward)?;
        let (mut implied, mut passable) = (self.implied_access(), Verdict::default());
        let mut penalty = Amount::default();
        // In the profile's order, so that the order of the tags cannot change the rounding.
        for (effect, is_physical) in resolver.effects() {
            speed = capped(speed, effect.max);
            factor *= effect.factor.0;
            penalty.0 += effect.penalty.0;
            let access = effect.access.unwrap_or_default();
            match is_physical {
                true => passable = passable.at_best(access),
                false => implied = implied.max(access),
            }
        }
        let verdict = |situation| {
            let verdict = self.verdict(implied, situation).at_best(passable.access);
            Verdict { manner: verdict.manner.max(passable.manner), ..verdict }
        };
        let Stored { mut verdict, timings } =
            resolver.stored(Some(backward), resolver.opening_hours(), verdict);
        let level = verdict.access.level()?;
        if self.is_afloat() {
            verdict.manner = Manner::Ordinary;
        } else if verdict.manner != Manner::Ordinary {
            speed = capped(speed, settings.speeds.push);
            factor *= settings.speeds.push_factor.0;
        }

        // Few distinct speeds and factors mean few distinct styles in the image.
        let speed = if speed < 10.0 { (speed * 10.0).round() / 10.0 } else { speed.round() };
        let is_signed = |key: &String| self.road.tags.get(key) == Some("yes");
        Some(Passage {
            time: Rate((36.0 / speed.max(0.5) * f64::from(Rate::ONE.0)).round() as u32),
            percent: percent(factor),
            level,
            wait: self.spec.charge(self.delay(backward), penalty),
            manner: verdict.manner,
            toll,
            is_signed: settings.signed_routes.keys.iter().any(is_signed),
            timings,
        })
    }

    fn is_afloat(&self) -> bool {
        self.road.kind.class == RoadClass::Ferry
    }

    /// The access that holds unless a tag for one of the profile's modes says otherwise.
    fn implied_access(&self) -> Access {
        let carries = |mode: &str| self.road.tags.get(mode).is_some_and(|value| value != "no");
        let is_for_passengers = self.road.key == "ferry"
            && self.spec.settings.access.ferry_only_for.iter().any(|mode| carries(mode))
            && !(carries("motorcar") || carries("hgv"));
        if is_for_passengers { Access::Closed } else { self.road_type.access }
    }

    fn verdict(&self, implied: Access, situation: Situation) -> Verdict {
        let (resolver, free) = (&self.resolver, Verdict::default());
        let flow = resolver.flow(self.road, situation);
        let mut verdict = match resolver.permission(situation) {
            Some(found) if found.is_for_mode => free.at_best(found.value),
            found
                if !found.as_ref().is_some_and(|found| found.is_for_lane)
                    && resolver.is_reserved(flow, situation) =>
            {
                free.at_best(Access::Closed)
            }
            // `access` speaks for everyone who may use this kind of road, so it can only narrow.
            Some(found) => free.at_best(implied).at_best(found.value),
            None => free.at_best(implied),
        };
        verdict = verdict.at_best(resolver.within_limits(situation));
        if !resolver.is_wide_enough(situation) {
            let can_push = self.spec.settings.speeds.push.is_some();
            verdict = verdict.at_best(if can_push { Access::Push } else { Access::Closed });
        }
        if flow.allows(situation.backward == Some(true)) {
            verdict
        } else if resolver.may_push_against(self.road) {
            Verdict { manner: Manner::PushedAgainstOneWay, ..verdict.at_best(Access::Push) }
        } else {
            verdict.at_best(Access::Closed)
        }
    }

    /// The speed in km/h and the factor on the cost, before the effects of other tags.
    fn speed_and_factor(&self, backward: bool) -> Option<(f64, f64)> {
        let speeds = &self.spec.settings.speeds;
        let (mut usual, mut factor) = (self.road_type.speed?, self.road_type.factor.0);
        if self.is_afloat() {
            return Some((usual.0, factor));
        }
        let situation = Situation { backward: Some(backward), ..Situation::default() };
        if let Some(designated) = &self.road_type.designated {
            let is_designated = |value: &str| Some(matches!(value, "designated" | "official"));
            let found = self.resolver.find("access", situation, is_designated);
            if found.is_some_and(|found| found.is_for_mode && found.value) {
                (usual, factor) = (designated.speed.unwrap_or(usual), designated.factor.0);
            }
        }
        let Some(limit) = self.speed_limit(situation) else {
            return Some((capped(usual.0, speeds.max), factor));
        };
        let reached = speeds.limit_factors.iter().filter(|step| limit >= step.from.0);
        factor *=
            reached.max_by(|a, b| a.from.0.total_cmp(&b.from.0)).map_or(1.0, |step| step.factor.0);
        let speed = capped(limit * speeds.share_of_limit.0, self.road_type.max.or(Some(usual)));
        Some((capped(speed, speeds.max), factor))
    }

    /// The speed limit in the fastest lane.
    fn speed_limit(&self, situation: Situation) -> Option<f64> {
        let resolver = &self.resolver;
        // These values say that the limit is shown on the spot, so they are not mistakes.
        let read = |value: &str| match value {
            "signals" | "variable" => Some(None),
            _ => speed_limit(value).map(Some),
        };
        let limit_at = |at| {
            let lanes = resolver.in_each_lane(Situation { at, ..situation });
            lanes.filter_map(|lane| resolver.find("maxspeed", lane, read)?.value).reduce(f64::max)
        };
        let plain = limit_at(None);
        if resolver
            .calendar(None)
            .is_some_and(|all| all.moments().any(|at| limit_at(Some(at)) != plain))
        {
            resolver.notes.add(Unused::TimedChange);
        }
        let zones = ["maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic"];
        plain.or_else(|| {
            zones.iter().filter_map(|key| self.road.tags.get(key)).find_map(speed_limit)
        })
    }

    /// The wait on entering the way.
    fn delay(&self, backward: bool) -> Amount {
        let delays = &self.spec.settings.delays;
        let situation = Situation { backward: Some(backward), ..Situation::default() };
        if self.is_afloat() {
            delays.ferry
        } else if self.road.key == "elevator" {
            delays.elevator
        } else if self.resolver.flow(self.road, situation) == Flow::Alternating {
            delays.alternating
        } else {
            Amount::default()
        }
    }
}

fn capped(speed: f64, cap: Option<Speed>) -> f64 {
    cap.map_or(speed, |cap| speed.min(cap.0))
}

/// `factor` as a percentage, in steps of 5.
fn percent(factor: f64) -> u32 {
    ((factor * 20.0).round() as u32).clamp(2, 400) * 5
}
