//! A route's ascent, descent, climbs and elevation profile.

use cairnway_core::elevation::{Ascent, Climb, Climbs, Heights, Sample};
use cairnway_core::{Coordinate, Error, Mark, Points, Router, Storage};
use cairnway_formats::flat;
use serde::Serialize;

use crate::wording::Units;

/// The heights along a route on a map that has heights.
#[derive(Clone, Debug)]
pub struct Elevation {
    /// The ascent and the descent, and how much of the route has no height.
    pub ascent: Ascent,
    /// The profile. Like the two lists below, it is empty unless the trip was detailed.
    pub samples: Vec<Sample>,
    /// The climbs, in order.
    pub climbs: Vec<Climb>,
    /// The height of each point of the route's geometry, in decimetres.
    pub point_heights: Vec<Option<i32>>,
}

/// A route's heights as JSON gives them, in metres.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ElevationReport {
    ascent_m: Option<f64>,
    descent_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unknown_height_m: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    elevation: Vec<(f64, Option<f64>)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    climbs: Option<Vec<ClimbReport>>,
}

#[derive(Clone, Debug, Serialize)]
struct ClimbReport {
    start_m: f64,
    length_m: f64,
    gain_m: f64,
    grade_percent: f64,
}

fn metres(decimetres: impl Into<f64>) -> f64 {
    decimetres.into() / 10.0
}

impl Elevation {
    /// Walks the stored route. Returns `None` if the map has no heights.
    pub fn read<S: Storage>(
        router: &mut Router<'_, S>,
        detailed: bool,
    ) -> Result<Option<Self>, Error> {
        if !router.has_heights()? {
            return Ok(None);
        }
        let (mut heights, mut ascent, mut samples) = (Heights::new(router), Ascent::new(), vec![]);
        while let Some(sample) = heights.next(router)? {
            ascent.add(sample);
            samples.extend(detailed.then_some(sample));
        }
        let mut finder = Climbs::new();
        let mut climbs: Vec<_> = samples.iter().filter_map(|&sample| finder.add(sample)).collect();
        climbs.extend(finder.finish());
        let distances = if detailed { point_distances(router)? } else { Vec::new() };
        let point_heights = distances.iter().map(|&at| height_at(&samples, at)).collect();
        Ok(Some(Self { ascent, samples, climbs, point_heights }))
    }

    /// The fields for JSON. A route that has no known height gets no more than on a map without any.
    pub fn report(&self) -> ElevationReport {
        let unknown_height_m = Some(metres(self.ascent.unknown_distance()));
        if !self.ascent.has_heights() {
            return ElevationReport { unknown_height_m, ..ElevationReport::default() };
        }
        let point = |sample: &Sample| (metres(sample.distance), sample.height.map(metres));
        let climb = |climb: &Climb| ClimbReport {
            start_m: metres(climb.start),
            length_m: metres(climb.length),
            gain_m: metres(climb.gain),
            grade_percent: f64::from(climb.grade_permille()) / 10.0,
        };
        ElevationReport {
            ascent_m: Some(metres(self.ascent.up())),
            descent_m: Some(metres(self.ascent.down())),
            unknown_height_m,
            elevation: self.samples.iter().map(point).collect(),
            climbs: (!self.samples.is_empty()).then(|| self.climbs.iter().map(climb).collect()),
        }
    }

    /// A sentence that says so, if some of the route has no height.
    pub fn notice(&self, units: Units) -> Option<String> {
        match (self.ascent.has_heights(), self.ascent.unknown_distance()) {
            (false, _) => Some("The map has no heights along this route.".into()),
            (true, 0) => None,
            (true, unknown) => Some(format!(
                "The map has no heights for {} of the route, so the ascent and the descent leave \
                 that part out.",
                units.distance(unknown.into())
            )),
        }
    }
}

fn height_at(samples: &[Sample], distance: u32) -> Option<i32> {
    let after = samples.partition_point(|sample| sample.distance < distance);
    let before = samples.get(after.saturating_sub(1))?;
    before.height_towards(*samples.get(after).unwrap_or(before), distance)
}

/// The decimetres from the start to each point of the stored route. Each step's stored length is
/// shared among its points, so that the rounding of coordinates does not add up along the route.
fn point_distances<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<u32>, Error> {
    // Each step's length, and how far along its line each of its points is.
    let mut steps: Vec<(u64, Vec<f64>)> = vec![(0, Vec::new())];
    let (mut cursor, mut last) = (Points::new(router), None::<Coordinate>);
    while let Some(mark) = cursor.next_mark(router)? {
        match mark {
            Mark::Step(step) => steps.push((router.road(&step)?.totals.decimetres, Vec::new())),
            Mark::Point(point) => {
                let gap = last.replace(point).map_or(0.0, |last| flat::distance(last, point));
                let (_, along) = steps.last_mut().expect("the list starts with an entry");
                along.push(along.last().unwrap_or(&0.0) + gap);
            }
        }
    }
    let (mut distances, mut start) = (Vec::new(), 0.0);
    for (length, along) in steps {
        let scale = length as f64 / along.last().map_or(1.0, |whole| whole.max(1.0));
        distances.extend(along.iter().map(|at| (start + at * scale).round() as u32));
        start += length as f64;
    }
    // A route of no length is given as two equal points.
    distances.resize(distances.len().max(2), 0);
    Ok(distances)
}
