//! The conditions as the manual describes them, in floating point and minute by minute, on top of the
//! reference Dijkstra.

use std::collections::{BTreeMap, HashMap};

use cairnway_builder::Image;
use cairnway_builder::network::{Directed, Network, TimedRestriction};
use cairnway_core::conditions::{
    Area, Avoid, Closure, Conditions, DrivingSide, Traffic, TurnCosts,
};
use cairnway_core::guidance::Time;
use cairnway_core::{Coordinate, Error, Fraction, RoadClass, RoadFlags, Route, Router, Via};
use cairnway_host::{Medium, TrafficFile};
use cairnway_testkit::reference::{Path, Position, Reference, Stretch, WHOLE};
use fastrand::Rng;

use crate::support::{pick, town};

const MINUTE: u64 = 6000;
const DAY: u64 = 1440 * MINUTE;
const WEEK: u64 = 7 * DAY;
const HOUR: u64 = 60 * MINUTE;

/// The live delay, and the predicted ones by moment.
type Delays = (Option<u32>, Vec<(u32, u32)>);

#[derive(Clone, Debug, Default)]
pub struct Scenario {
    pub motorways: bool,
    pub tolls: bool,
    pub ferries: bool,
    pub tunnels: bool,
    pub areas: Vec<Area>,
    /// An edge, a fraction along it, and whether the other direction is closed too.
    pub closures: Vec<(Directed, u32, bool)>,
    pub side: Option<DrivingSide>,
    pub traffic: BTreeMap<Directed, Delays>,
    /// Hundredths of a second since 2024 began, on a Monday.
    pub depart: Option<u64>,
}

/// Delays of up to `most`, which fall no faster than time passes.
pub fn random_delays(rng: &mut Rng, most: u32, depart: u64) -> Delays {
    let step = u64::from(most) + rng.u64(1..=u64::from(most) * 3);
    let point =
        |index: u64| (((depart + WEEK - step + index * step) % WEEK) as u32, rng.u32(..=most));
    let mut week: Vec<_> = (0..5).map(point).collect();
    week.truncate(pick(rng, &[0, 1, 5, 5]));
    week.sort_unstable();
    (rng.bool().then(|| rng.u32(..=most)), week)
}

impl Scenario {
    /// Searches in small steps, and checks that the stored route takes what the search says.
    pub fn route(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        (network, image): (&Network, &Image),
        profile: &str,
        [from, to]: [Position; 2],
    ) -> Result<Route, Error> {
        self.route_via(router, (network, image), profile, (from, &[], to))
    }

    /// The same through via points, at which the route keeps its direction.
    pub fn route_via(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        (network, image): (&Network, &Image),
        profile: &str,
        (from, vias, to): (Position, &[Position], Position),
    ) -> Result<Route, Error> {
        let mut file = TrafficFile::new(image.bytes(), Some(profile)).unwrap();
        self.traffic
            .iter()
            .for_each(|(&way, (live, week))| file.set(image.arm(way), *live, week.iter().copied()));
        let ((file, _), mut buffer) = (file.finish(), [0; 2100]);
        let medium = if matches!(router.storage(), Medium::Mapped(_)) {
            Medium::Mapped(&file)
        } else {
            Medium::Sectors(&file)
        };
        let traffic = Traffic::open(medium, &mut buffer, router).unwrap();
        let closure = |&(way, along, both): &(Directed, u32, bool)| {
            let closure = Closure::one_way(image.arm(way), Fraction::new(along));
            if both { closure.both_ways() } else { closure }
        };
        let closures: Vec<Closure> = self.closures.iter().map(closure).collect();

        let mut conditions = Conditions::default();
        let avoided = |is_on: bool, avoid| if is_on { avoid } else { Avoid::default() };
        conditions.avoid = avoided(self.motorways, Avoid::MOTORWAY)
            | avoided(self.tolls, Avoid::TOLL)
            | avoided(self.ferries, Avoid::FERRY)
            | avoided(self.tunnels, Avoid::TUNNEL);
        (conditions.areas, conditions.closures) = (&self.areas, &closures);
        conditions.turn_costs = self.side.map(TurnCosts::new);
        conditions.traffic = Some(&traffic as _).filter(|_| !self.traffic.is_empty());
        conditions.depart = self.depart.map(|depart| Time(1_704_067_200_000 + depart as i64 * 10));

        let mut place = |end| town::place(router, network, image, end);
        let vias: Vec<Via> = vias.iter().map(|&via| Via::Through(place(via))).collect();
        let [from, to] = [from, to].map(place);
        let mut search = router.search(conditions, from, &vias, to)?;
        loop {
            if let cairnway_core::Progress::Found(route) = search.step(router, 200)? {
                let totals = conditions.totals(router)?.expect("the route is open");
                assert_eq!(totals.cost, route.cost);
                assert_eq!(totals.decimetres, crate::support::walked_totals(router).decimetres);
                assert!(route.uses_avoided || totals.avoided_decimetres == 0);
                assert_eq!(route.uses_avoided, self.is_avoided_in(router, conditions)?);
                assert!(route.remedy.is_none() || !route.exact);
                assert_eq!(route.exact, route.lower_bound == route.cost);
                return Ok(route);
            }
        }
    }
}

impl Scenario {
    /// Whether avoiding adds to the cost of the stored route.
    fn is_avoided_in(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        all: Conditions<'_>,
    ) -> Result<bool, Error> {
        let mut without = all;
        (without.avoid, without.areas) = (Avoid::default(), &[]);
        let mut cost = |conditions: Conditions<'_>| {
            Ok::<_, Error>(conditions.totals(router)?.map(|totals| totals.cost))
        };
        Ok(cost(all)? != cost(without)?)
    }
}

pub struct Oracle<'a> {
    network: &'a Network,
    profile: usize,
    reference: Reference<'a>,
    /// For each junction, the ends of usable edges.
    roads: Vec<u32>,
    timed: HashMap<Directed, Vec<TimedRestriction>>,
}

impl<'a> Oracle<'a> {
    pub fn new(network: &'a Network, profile: usize) -> Self {
        let (mut roads, mut timed) =
            (vec![0; network.junctions.len()], HashMap::<_, Vec<_>>::new());
        let is_usable = |&way: &Directed| {
            network.rule(profile, way).or(network.rule(profile, way.reversed())).is_some()
        };
        town::ways(network)
            .filter(is_usable)
            .for_each(|way| roads[network.tail(way) as usize] += 1);
        network.profiles[profile]
            .timed_restrictions
            .iter()
            .for_each(|&restriction| timed.entry(restriction.onto).or_default().push(restriction));
        Self { network, profile, reference: Reference::new(network, profile), roads, timed }
    }

    /// The best route that keeps the direction of its start.
    pub fn path(&self, scenario: &Scenario, [from, to]: [Position; 2]) -> Option<Path> {
        self.reference.cheapest_under(from, to, &|stretch| self.extra(scenario, stretch))
    }

    /// Its edges, or none if there is no route.
    pub fn edges(&self, scenario: &Scenario, ends: [Position; 2]) -> Vec<Directed> {
        self.path(scenario, ends).map_or(Vec::new(), |path| path.edges)
    }

    pub fn cost(&self, scenario: &Scenario, [from, to]: [Position; 2]) -> Option<u64> {
        let cost = |from| self.path(scenario, [from, to]).map(|path| path.cost);
        // A start whose way ahead is blocked turns round, if it has a way at all.
        let turned = match from {
            Position::Edge { edge, fraction, backward: Some(backward) }
                if !scenario.closures.is_empty() =>
            {
                Some(Position::Edge { edge, fraction, backward: Some(!backward) })
            }
            _ => None,
        };
        cost(from).or_else(|| cost(turned?))
    }

    /// The cost of the route that travels `edges`.
    pub fn cost_along(
        &self,
        scenario: &Scenario,
        [from, to]: [Position; 2],
        edges: &[Directed],
    ) -> Option<u64> {
        let is_on_it = |stretch: Stretch| match stretch.before {
            Some(before) => edges.windows(2).any(|turn| turn == [before, stretch.way]),
            None => edges.first() == Some(&stretch.way),
        };
        let extra = |stretch| self.extra(scenario, stretch).filter(|_| is_on_it(stretch));
        self.reference.cheapest_under(from, to, &extra).map(|path| path.cost)
    }

    fn extra(&self, scenario: &Scenario, stretch: Stretch) -> Option<[u64; 2]> {
        let Stretch { way, span: [start, end], .. } = stretch;
        let passes = |at: u32| (start..end).contains(&at);
        let blocks = |&(closed, at, both): &(Directed, u32, bool)| {
            closed == way && passes(at) || both && closed == way.reversed() && passes(WHOLE - at)
        };
        if scenario.closures.iter().any(blocks) {
            return None;
        }
        let part =
            |whole: u64| ((whole * u64::from(end)) >> 24) - ((whole * u64::from(start)) >> 24);
        let edge = &self.network.edges[way.edge()];
        let kind = self.network.styles[edge.style as usize].kind_for(self.profile);
        let is_avoided = scenario.motorways && kind.class == RoadClass::Motorway
            || scenario.ferries && kind.class == RoadClass::Ferry
            || scenario.tunnels && kind.flags.any(RoadFlags::TUNNEL)
            || scenario.tolls && kind.flags.any(RoadFlags::TOLL)
            || scenario
                .areas
                .iter()
                .any(|area| self.line(way).windows(2).any(|ends| clips(area, ends[0], ends[1])));
        let travel = self.network.rule(self.profile, way)?.cost.over(edge.length);

        let mut delay = scenario
            .depart
            .filter(|_| stretch.enters)
            .map_or(0, |depart| self.wait(stretch, depart + stretch.time));
        delay += scenario
            .traffic
            .get(&way)
            .map_or(0, |delays| part(traffic(delays, scenario.depart, stretch.time + delay)));
        delay += scenario
            .side
            .zip(stretch.before)
            .map_or(0, |(side, before)| self.turn(side, before, way));
        Some([delay + if is_avoided { 255 * part(travel.into()) } else { 0 }, delay])
    }

    fn wait(&self, stretch: Stretch, now: u64) -> u64 {
        let Some(restrictions) = self.timed.get(&stretch.way) else { return 0 };
        let holds = |restriction: &TimedRestriction, time: u64| {
            let started =
                |day: u64| restriction.timing.window.starts_on(day as u32 % 7, month_day(day));
            let (window, today) = (
                u64::from(restriction.timing.window.minutes[0])
                    ..restriction.timing.window.minutes[1].into(),
                time / DAY,
            );
            restriction.from.is_none_or(|from| Some(from) == stretch.before)
                && [today, today - 1]
                    .into_iter()
                    .any(|day| window.contains(&((time - day * DAY) / MINUTE)) && started(day))
        };
        let mut times = [now].into_iter().chain((now / MINUTE + 1..).map(|minute| minute * MINUTE));
        times
            .find(|&time| !restrictions.iter().any(|restriction| holds(restriction, time)))
            .unwrap()
            - now
    }

    /// The points of `way`, rounded as in an image.
    fn line(&self, way: Directed) -> Vec<[f64; 2]> {
        let edge = &self.network.edges[way.edge()];
        let [tail, head] =
            [edge.tail, edge.head].map(|end| self.network.junctions[end as usize].at);
        let rounded = |at: &Coordinate| {
            [at.lon, at.lat].map(|value| f64::from((value + 50).div_euclid(100) * 100))
        };
        let mut line: Vec<_> = [&tail]
            .into_iter()
            .chain(self.network.shape(edge))
            .chain([&head])
            .map(rounded)
            .collect();
        line.dedup();
        line.resize(line.len().max(2), line[0]);
        if way.is_backward() {
            line.reverse();
        }
        line
    }

    fn turn(&self, side: DrivingSide, before: Directed, way: Directed) -> u64 {
        if way == before.reversed() {
            return if self.network.profiles[self.profile].u_turn.cost == 0 { 1600 } else { 0 };
        }
        let [back, ahead] = [before.reversed(), way].map(|way| {
            let line = self.line(way);
            [
                (line[1][0] - line[0][0]) * (line[0][1] / 1e7).to_radians().cos(),
                line[1][1] - line[0][1],
            ]
        });
        if self.roads[self.network.tail(way) as usize] < 3 || back == [0.0; 2] || ahead == [0.0; 2]
        {
            return 0;
        }
        let left = ((ahead[1].atan2(ahead[0]) - back[1].atan2(back[0])).to_degrees() + 720.0)
            % 360.0
            - 180.0;
        let is_near = left.abs() < 180.0 - 1e-9 && (left > 0.0) == (side == DrivingSide::Left);
        match left.abs() {
            angle if angle <= 0.5f64.atan().to_degrees() => 0,
            angle => (if is_near { 400 } else { 1000 }) + if angle >= 135.0 { 600 } else { 0 },
        }
    }
}

fn month_day(day_of_2024: u64) -> u16 {
    let lengths = [
        31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30,
        31,
    ];
    let mut days = lengths
        .into_iter()
        .zip((1..=12).cycle())
        .flat_map(|(length, month)| (1..=length).map(move |day| month * 32 + day));
    days.nth(day_of_2024 as usize).unwrap()
}

fn traffic((live, week): &Delays, depart: Option<u64>, elapsed: u64) -> u64 {
    let (live, Some(depart)) = (live.map(u64::from), depart) else {
        return live.unwrap_or(0).into();
    };
    let predicted = |elapsed: u64| {
        let lap = |lap: u64| {
            week.iter()
                .map(move |&(moment, delay)| (lap * WEEK + u64::from(moment), u64::from(delay)))
        };
        let (points, now): (Vec<_>, _) =
            ((0..3).flat_map(lap).collect(), (depart + elapsed) % WEEK + WEEK);
        let Some(&[(t0, d0), (t1, d1)]) = points.windows(2).find(|pair| pair[1].0 > now) else {
            return 0;
        };
        (d0 * (t1 - now) + d1 * (now - t0)) / (t1 - t0)
    };
    match live {
        None => predicted(elapsed),
        Some(live) if elapsed <= HOUR => live,
        Some(live) if predicted(HOUR) < live => {
            (live + HOUR).saturating_sub(elapsed).max(predicted(elapsed))
        }
        Some(live) => (live + elapsed - HOUR).min(predicted(elapsed)),
    }
}

/// Whether any of the segment is left after clipping it to `area`.
fn clips(area: &Area, a: [f64; 2], b: [f64; 2]) -> bool {
    let [low, high] =
        [area.south_west, area.north_east].map(|corner| [corner.lon, corner.lat].map(f64::from));
    let (mut first, mut last) = (0.0f64, 1.0f64);
    for axis in 0..2 {
        let [enter, leave] =
            [low[axis], high[axis]].map(|side| (side - a[axis]) / (b[axis] - a[axis]));
        (first, last) = (first.max(enter.min(leave)), last.min(enter.max(leave)));
    }
    first <= last
}
