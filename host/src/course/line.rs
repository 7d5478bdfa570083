//! The points of a course's line: those of its roads, and the plan's own where it has no roads.

use std::ops::Range;

use cairnway_core::{Coordinate, Error, Fraction, Place};
use cairnway_formats::flat;

use super::matching::{Graph, Leg, Stretch, between};
use super::plan::Plan;

/// The map's heights are looked up every this many metres.
const HEIGHT_SPACING: f64 = 15.0;
/// A height is left out if the others give it to within this many decimetres.
const HEIGHT_TOLERANCE: f64 = 4.0;

/// Heights at some metres along a stretch.
type Profile = Vec<(f64, Option<f64>)>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) at: Coordinate,
    pub(super) height: Option<i32>,
    /// The metres of line before it.
    pub(super) along: f64,
}

#[derive(Default)]
pub(super) struct Line {
    pub(super) points: Vec<Point>,
    /// The points and the legs of each stretch that is on the roads.
    pub(super) roads: Vec<(Range<usize>, Vec<Leg>)>,
}

impl Line {
    /// The line of a plan that is not matched.
    pub(super) fn plain(plan: &Plan) -> Self {
        let mut line = Self::default();
        plan.points.iter().for_each(|point| line.push(point.at, point.height));
        line
    }

    /// The line along `stretches`. If the plan has no heights, its roads have the map's.
    pub(super) fn matched(
        graph: &mut Graph<'_, '_>,
        plan: &Plan,
        stretches: Vec<Stretch>,
    ) -> Result<Self, Error> {
        let (mut line, uses_map) =
            (Self::default(), !plan.has_heights() && graph.router.has_heights()?);
        for stretch in stretches {
            match stretch {
                Stretch::Plain(points) => {
                    plan.points[points].iter().for_each(|point| line.push(point.at, point.height));
                }
                Stretch::Roads { legs, mut heights } => {
                    heights.retain(|sample| sample.1.is_some());
                    let heights = if uses_map { map_heights(graph, &legs)? } else { heights };
                    let first = line.points.len();
                    line.push_roads(graph, &legs, &simplified(&heights));
                    line.roads.push((first..line.points.len(), legs));
                }
            }
        }
        Ok(line)
    }

    fn push(&mut self, at: Coordinate, height: Option<i32>) {
        let along = self.points.last().map_or(0.0, |last| last.along + flat::metres(last.at, at));
        self.points.push(Point { at, height, along });
    }

    /// Adds the bends of `legs`, and the points between them at which the slope changes.
    fn push_roads(&mut self, graph: &Graph<'_, '_>, legs: &[Leg], heights: &[(f64, Option<f64>)]) {
        let (mut bends, mut start) = (vec![(graph.point(legs[0].way, legs[0].from), 0.0)], 0.0);
        bends.truncate(usize::from(legs[0].length() > 0.0));
        for leg in legs.iter().filter(|leg| leg.length() > 0.0) {
            let inner =
                graph.points(leg.way).into_iter().filter(|it| leg.from < it.1 && it.1 < leg.to);
            let [first, last] =
                [leg.from, leg.to].map(|along| (graph.point(leg.way, along), along));
            let points = bends.is_empty().then_some(first).into_iter().chain(inner).chain([last]);
            bends.extend(points.map(|(at, along)| (at, start + along - leg.from)));
            start += leg.length();
        }
        let mut changes = heights.iter().map(|sample| sample.0).peekable();
        let height = |along: f64| height_at(heights, along).map(|height| height.round() as i32);
        for (index, &(at, along)) in bends.iter().enumerate() {
            let (before, start) = bends[index.saturating_sub(1)];
            while let Some(change) = changes.next_if(|&change| change < along) {
                if change > start + 2.0 && change < along - 2.0 {
                    self.push(
                        between(before, at, (change - start) / (along - start)),
                        height(change),
                    );
                }
            }
            self.push(at, height(along));
        }
    }
}

/// This share of the way along the edge of `leg`.
pub(super) fn fraction(graph: &Graph<'_, '_>, leg: &Leg, along: f64) -> Fraction {
    let share = along / graph.length(leg.way).max(1e-9);
    Fraction::new((share * f64::from(Fraction::END.parts())).round() as u32)
}

fn map_heights(graph: &mut Graph<'_, '_>, legs: &[Leg]) -> Result<Profile, Error> {
    let (mut heights, mut start) = (Vec::new(), 0.0);
    for leg in legs.iter().filter(|leg| leg.length() > 0.0) {
        let parts = (leg.length() / HEIGHT_SPACING).ceil();
        for part in u32::from(!heights.is_empty())..=parts as u32 {
            let along = leg.length() * f64::from(part) / parts;
            let place = Place::on_edge(graph.arm(leg.way), fraction(graph, leg, leg.from + along));
            heights.push((start + along, graph.router.height(&place)?.map(f64::from)));
        }
        start += leg.length();
    }
    Ok(heights)
}

fn height_at(heights: &[(f64, Option<f64>)], along: f64) -> Option<f64> {
    let next =
        heights.partition_point(|sample| sample.0 < along).min(heights.len().checked_sub(1)?);
    let [(start, from), (end, to)] = [heights[next.saturating_sub(1)], heights[next]];
    let share = if end > start { ((along - start) / (end - start)).clamp(0.0, 1.0) } else { 1.0 };
    Some(from? + (to? - from?) * share)
}

/// The samples at which the slope changes, or at which the heights become unknown.
fn simplified(heights: &[(f64, Option<f64>)]) -> Profile {
    // The slopes from the last sample that was kept which pass near all the samples since.
    const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    let (mut kept, mut slopes) = (Vec::from_iter(heights.first().copied()), ANY);
    for (index, &(along, height)) in heights.iter().enumerate().skip(1) {
        let slope = |(start, from): (f64, Option<f64>), more: f64| {
            Some((height? + more - from?) / (along - start).max(1e-6))
        };
        let last = kept[kept.len() - 1];
        let fits = slope(last, 0.0).map(|slope| (slopes[0]..=slopes[1]).contains(&slope));
        let before = heights[index - 1];
        if !fits.unwrap_or(height.is_none() && before.1.is_none()) {
            kept.extend(Some(before).filter(|_| before != last));
            kept.extend(Some((along, height)).filter(|_| height.and(before.1).is_none()));
            slopes = ANY;
        }
        let last = kept[kept.len() - 1];
        if let Some((low, high)) = slope(last, -HEIGHT_TOLERANCE).zip(slope(last, HEIGHT_TOLERANCE))
        {
            slopes = [slopes[0].max(low), slopes[1].min(high)];
        }
    }
    kept.extend(heights.last());
    kept
}
