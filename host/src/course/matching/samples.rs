//! Reduces a planned line to the samples that are matched, and learns how exact it is.

use cairnway_core::{Coordinate, Error};
use cairnway_formats::flat;

use super::graph::{Graph, between};
use crate::course::plan::Plan;

/// A long straight segment is checked against the roads every this many metres.
const SPACING: f64 = 25.0;
/// A simplified line cuts the bends of its road by about this many metres.
const CUT: f64 = 6.0;
/// A line whose points are this many metres apart only outlines its way.
const SPARSE: f64 = 100.0;
/// Segments of more metres than this are never matched to a way round.
pub(super) const LONGEST_LEG: f64 = 20_000.0;
/// The most samples. A line with more is matched in longer steps.
const MOST_INSERTED: f64 = 400_000.0;

/// A point of the line that is matched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) at: Coordinate,
    pub(super) height: Option<f64>,
    /// The standard error of its position, in metres.
    pub(super) error: f64,
    /// The points of the plan that it stands for. There are none in the middle of a segment.
    pub(super) points: [usize; 2],
}

impl Sample {
    /// How many independent points it is worth.
    pub(super) fn weight(&self) -> f64 {
        (self.points[1] - self.points[0]).clamp(1, 4) as f64
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The samples of `plan`, from its first point to its last.
pub(super) fn samples(graph: &mut Graph<'_, '_>, plan: &Plan) -> Result<Vec<Sample>, Error> {
    let points = &plan.points;
    let lengths: Vec<f64> =
        points.windows(2).map(|two| flat::metres(two[0].at, two[1].at)).collect();
    let usual = median(lengths.clone()).unwrap_or(0.0);
    let error = error(graph, plan, usual >= SPARSE)?;
    let spacing = SPACING.max(lengths.iter().sum::<f64>() / MOST_INSERTED);
    let height = |index: usize| points[index].height.map(f64::from);

    let (mut samples, mut first) = (Vec::new(), 0);
    while first < points.len() {
        // Points that lie within their error of each other are averaged. The ends stay as they are.
        let is_near =
            |&index: &usize| flat::metres(points[first].at, points[index].at) < 2.0 * error + 3.0;
        let more = (first + 1..points.len() - 1).take_while(is_near).count();
        let end = first + 1 + if first == 0 { 0 } else { more };
        let mean = |at, (count, index): (u32, usize)| {
            between(at, points[index].at, 1.0 / f64::from(count))
        };
        let at = (2..).zip(first + 1..end).fold(points[first].at, mean);
        let heights: Vec<f64> = (first..end).filter_map(height).collect();
        let mean =
            (!heights.is_empty()).then(|| heights.iter().sum::<f64>() / heights.len() as f64);
        samples.push(Sample { at, height: mean, error, points: [first, end] });
        first = end;

        // A segment that is much longer than the others was meant to be straight, unless it only
        // joins two tracks or two points of a route.
        let Some(&length) = lengths.get(end - 1) else { break };
        let is_gap = points[end].begins_segment && length > 2.0 * SPARSE;
        let is_open = is_gap || plan.is_route && usual >= SPARSE;
        if length > (2.0 * SPACING).max(3.0 * usual) && !is_open {
            let parts = (length / spacing).ceil();
            samples.extend((1..parts as u32).map(|part| {
                let share = f64::from(part) / parts;
                let height = height(end - 1).zip(height(end)).map(|(a, b)| a + (b - a) * share);
                let at = between(points[end - 1].at, points[end].at, share);
                Sample { at, height, error: error.hypot(CUT), points: [end; 2] }
            }));
        }
    }
    Ok(samples)
}

/// The standard error of the plan's points, from how far they usually are from the nearest road. It
/// also tells `graph` what those roads usually cost.
fn error(graph: &mut Graph<'_, '_>, plan: &Plan, is_sparse: bool) -> Result<f64, Error> {
    let most = if is_sparse { 25.0 } else { 12.0 };
    let mut nearest = Vec::new();
    for point in plan.points.iter().step_by(plan.points.len().div_ceil(2000)) {
        nearest.extend(graph.feet(point.at, 2.0 * most)?.first().copied());
    }
    let costs = nearest.iter().flat_map(|foot| [foot.way, foot.way.reversed()]);
    graph.usual_cost =
        median(costs.filter_map(|way| graph.cost(way)).collect()).unwrap_or(1.0).max(1.0);
    let distances: Vec<f64> = nearest.iter().map(|foot| foot.distance).collect();
    // Half of a normal distribution lies within 0.67 standard errors, and the nearest road is
    // sometimes nearer than the true one. A line that is mostly off the roads says nothing.
    let is_on_roads = distances.len() * 2 >= plan.points.len().min(1000);
    let usual = median(distances).filter(|_| is_on_roads).unwrap_or(0.0);
    Ok((1.7 * usual).clamp(2.5, most))
}
