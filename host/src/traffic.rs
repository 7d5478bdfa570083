//! Compiles reports of speeds into a traffic file.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_core::conditions::Segment;
use cairnway_core::{ArmId, Error, OpenError, Router, Settings};
use cairnway_formats::traffic::{self, EdgeRow, Header, MAX_DELAY, PointRow, WEEK};

use crate::inspect::Opened;

/// The speed between two consecutive OpenStreetMap nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    /// The ids of the nodes, in the direction of travel.
    pub nodes: [i64; 2],
    /// Kilometres an hour. Zero in a live report closes the road.
    pub speed: f64,
    /// For a prediction, the minutes since Monday began.
    pub minute: Option<u16>,
}

/// Counts of what happened to the reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Reports that name a segment which the profile can travel in that direction.
    pub matched: u64,
    /// Reports that name no such segment, and were skipped.
    pub unmatched: u64,
    /// Reports that are faster than free flow, and count as free flow.
    pub clamped: u64,
    /// Predictions that were lowered, since otherwise leaving later would mean arriving sooner.
    pub smoothed: u64,
    /// Reports that replaced an earlier one on the same segment and time.
    pub repeated: u64,
    /// The index of the first report that was skipped.
    pub first_unmatched: Option<usize>,
    /// The index of the first that replaced another.
    pub first_repeated: Option<usize>,
}

/// The delays on one segment or edge, in hundredths of a second.
#[derive(Clone, Debug, Default)]
struct Delays {
    live: Option<u32>,
    /// By the hundredths of a second since Monday began.
    week: BTreeMap<u32, u32>,
}

impl Delays {
    fn at(&self, moment: u32) -> u32 {
        let point = |(&moment, &delay): (&u32, &u32)| PointRow {
            moment: moment.into(),
            delay: delay.into(),
        };
        let last = self.week.range(..=moment).next_back().or(self.week.last_key_value()).map(point);
        let next = self.week.range(moment + 1..).next().or(self.week.first_key_value()).map(point);
        last.zip(next).map_or(0, |(last, next)| last.delay_at(&next, moment))
    }

    /// The delays on an edge that is made of the segments `pieces`.
    fn sum<'a>(pieces: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let add = |a: u32, b: u32| {
            if a.max(b) == EdgeRow::CLOSED { EdgeRow::CLOSED } else { (a + b).min(MAX_DELAY) }
        };
        let moments: BTreeSet<u32> =
            pieces.clone().flat_map(|piece| piece.week.keys().copied()).collect();
        let total = |moment| (moment, pieces.clone().map(|piece| piece.at(moment)).fold(0, add));
        Self {
            week: moments.into_iter().map(total).collect(),
            live: pieces.clone().filter_map(|piece| piece.live).reduce(add),
        }
    }
}

/// A traffic file for one profile of one map, while it is being made.
pub struct TrafficFile<'a> {
    image: &'a [u8],
    profile: Option<&'a str>,
    header: Header,
    edges: BTreeMap<ArmId, Delays>,
    tally: Tally,
}

impl<'a> TrafficFile<'a> {
    /// The file with no traffic, for `profile` or else the first.
    pub fn new(image: &'a [u8], profile: Option<&'a str>) -> Result<Self, OpenError> {
        let opened = Opened::new(image)?;
        let index = u16::from(opened.profile_index(profile)?);
        let header =
            Header { map: opened.header.build_id, profile: index.into(), ..Header::default() };
        Ok(Self { image, profile, header, edges: BTreeMap::new(), tally: Tally::default() })
    }

    /// Sets the delays on the edge that leaves by `arm`. `live` is the delay now, and `week` has
    /// pairs of a time since Monday began and the delay predicted for it. All are in hundredths of
    /// a second, and a delay is capped at a day.
    pub fn set(
        &mut self,
        arm: ArmId,
        live: Option<u32>,
        week: impl IntoIterator<Item = (u32, u32)>,
    ) {
        let week =
            week.into_iter().map(|(moment, delay)| (moment % WEEK, delay.min(MAX_DELAY))).collect();
        self.edges.insert(arm, Delays { live: live.map(|live| live.min(MAX_DELAY)), week });
    }

    /// Sets the delays of every edge that `reports` name, which needs an image with its ids. Of two
    /// reports on the same segment and time, the later counts.
    pub fn report(&mut self, reports: &[Report]) -> Result<(), Error> {
        let (mut buffer, mut settings) = (vec![0; 1 << 20], Settings::default());
        settings.profile = self.profile;
        let mut router =
            Router::open_with(self.image, &mut buffer, &settings).map_err(|_| Error::CorruptMap)?;
        let mut pieces: BTreeMap<ArmId, BTreeMap<[i64; 2], Delays>> = BTreeMap::new();
        let mut segments: Vec<Segment> = Vec::new();
        for (index, report) in reports.iter().enumerate() {
            // The predictions for one segment usually come together.
            if index == 0 || reports[index - 1].nodes != report.nodes {
                segments.clear();
                router.segments(report.nodes, |segment| segments.push(segment))?;
            }
            let time = |segment: &Segment| {
                (f64::from(segment.decimetres) * 36.0 / report.speed).round() as u32
            };
            if segments.is_empty() {
                self.tally.unmatched += 1;
                self.tally.first_unmatched.get_or_insert(index);
                continue;
            }
            self.tally.matched += 1;
            // Free flow is rounded up, so a report of that very speed may seem a shade faster.
            self.tally.clamped += u64::from(
                segments
                    .iter()
                    .any(|segment| time(segment).saturating_add(1) < segment.centiseconds),
            );
            let mut repeats = false;
            for segment in &segments {
                let delay = time(segment).saturating_sub(segment.centiseconds).min(MAX_DELAY);
                let piece = pieces.entry(segment.arm).or_default().entry(report.nodes).or_default();
                let earlier = match report.minute {
                    Some(minute) => piece.week.insert(u32::from(minute) * 6000 % WEEK, delay),
                    None if report.speed == 0.0 => piece.live.replace(EdgeRow::CLOSED),
                    None => piece.live.replace(delay),
                };
                repeats |= earlier.is_some();
            }
            if repeats {
                self.tally.repeated += 1;
                self.tally.first_repeated.get_or_insert(index);
            }
        }
        self.edges.extend(pieces.iter().map(|(&arm, pieces)| (arm, Delays::sum(pieces.values()))));
        Ok(())
    }

    /// The bytes of the file, and what happened to the reports.
    pub fn finish(mut self) -> (Vec<u8>, Tally) {
        let (mut edges, mut points) = (Vec::new(), Vec::new());
        for (arm, delays) in &self.edges {
            let mut week: Vec<PointRow> = delays
                .week
                .iter()
                .map(|(&moment, &delay)| PointRow { moment: moment.into(), delay: delay.into() })
                .collect();
            let before = week.clone();
            // Lowering a point can force the one before it down too, so go backwards. The week is a
            // cycle, so go round twice.
            for index in (0..week.len()).rev().cycle().take(2 * week.len()) {
                let next = week[(index + 1) % week.len()];
                if !week[index].is_first_in_first_out(&next) {
                    week[index].delay = next.delay + week[index].until(next.moment.get());
                }
            }
            self.tally.smoothed +=
                week.iter().zip(&before).filter(|(new, old)| new != old).count() as u64;
            if week.iter().all(|point| point.delay == 0) {
                week.clear();
            }
            // A live report of free flow matters only where a delay is predicted.
            if !week.is_empty() || delays.live.is_some_and(|live| live > 0) {
                edges.push(EdgeRow {
                    arm: arm.0.into(),
                    live: delays.live.unwrap_or(EdgeRow::UNKNOWN).into(),
                    first_point: (points.len() as u32).into(),
                    points: (week.len().min(u16::MAX.into()) as u16).into(),
                });
                points.extend(week.into_iter().take(u16::MAX.into()));
            }
        }
        (traffic::encode(self.header, &edges, &points), self.tally)
    }
}
