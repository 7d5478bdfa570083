//! Joins the samples' choices into stretches of road, with plain lines between them.

use std::ops::Range;

use cairnway_core::Error;

use super::graph::{Graph, Way};
use super::paths::Paths;
use super::samples::{Sample, samples};
use super::viterbi::{self, Choice};
use crate::course::plan::Plan;

/// A line that keeps to the roads for fewer metres than this only crosses them.
const SHORTEST: f64 = 30.0;
/// A line that starts, ends or turns round this many metres into an edge does so at the junction.
const STUB: f64 = 8.0;

/// The part of one edge that a course travels, between these metres from the start of its way.
#[derive(Clone, Copy, Debug)]
pub(in crate::course) struct Leg {
    pub(in crate::course) way: Way,
    pub(in crate::course) from: f64,
    pub(in crate::course) to: f64,
}

impl Leg {
    pub(in crate::course) fn length(&self) -> f64 {
        self.to - self.from
    }

    pub(in crate::course) fn reversed(&self, graph: &Graph<'_, '_>) -> Self {
        let length = graph.length(self.way);
        Self { way: self.way.reversed(), from: length - self.to, to: length - self.from }
    }
}

/// A part of a course.
pub(in crate::course) enum Stretch {
    /// These points of the plan, which are off the roads.
    Plain(Range<usize>),
    /// A way along the roads, and the plan's heights at some metres from its start.
    Roads { legs: Vec<Leg>, heights: Vec<(f64, Option<f64>)> },
}

/// The stretches of `plan`, in order.
pub(in crate::course) fn stretches(
    graph: &mut Graph<'_, '_>,
    plan: &Plan,
) -> Result<Vec<Stretch>, Error> {
    let samples = samples(graph, plan)?;
    let choices = viterbi::choose(graph, &samples)?;
    let (mut stretches, mut start) = (Vec::new(), 0);
    for run in choices.chunk_by(|a, b| a.is_some() == b.is_some()) {
        let own = &samples[start..start + run.len()];
        start += run.len();
        let choices: Vec<Choice> = run.iter().flatten().copied().collect();
        let (legs, heights) = follow(graph, own, &choices)?;
        let length: f64 = legs.iter().map(Leg::length).sum();
        let points = own[0].points[0]..own[own.len() - 1].points[1];
        if length >= SHORTEST || length > 1.0 && run.len() == samples.len() {
            stretches.push(Stretch::Roads { legs, heights });
        } else {
            stretches.push(Stretch::Plain(points));
        }
    }
    Ok(stretches)
}

type Followed = (Vec<Leg>, Vec<(f64, Option<f64>)>);

/// The legs through `choices`, and each sample's height at its metres along them.
fn follow(
    graph: &mut Graph<'_, '_>,
    samples: &[Sample],
    choices: &[Choice],
) -> Result<Followed, Error> {
    let (mut legs, mut places): (Vec<Leg>, Vec<(usize, f64)>) = Default::default();
    for (index, choice) in choices.iter().enumerate() {
        let (sample, before) = (&samples[index], index.checked_sub(1));
        let (way, along) =
            before.map_or((choice.way, choice.along), |it| choices[it].onward(graph));
        if legs.is_empty() {
            legs.push(Leg { way, from: along, to: along });
        }
        let last = legs.len() - 1;
        if way == choice.way && viterbi::stays(along, choice.along, sample) {
            legs[last].to = legs[last].to.max(choice.along);
        } else {
            let limit = viterbi::limit(&samples[index - 1], sample);
            let goal = (&[choice.way][..], sample.at, viterbi::radius(sample));
            let between = Paths::search(graph, way, goal, limit)?.ways(choice.way);
            legs[last].to = graph.length(way);
            legs.extend(between.into_iter().map(|way| Leg {
                way,
                from: 0.0,
                to: graph.length(way),
            }));
            legs.push(Leg { way: choice.way, from: 0.0, to: choice.along });
        }
        let leg = legs[legs.len() - 1];
        places.push((legs.len() - 1, leg.to));
        if choice.turns_round {
            let back = leg.reversed(graph);
            legs.push(Leg { to: back.from, ..back });
        }
    }
    drop_stubs(&mut legs);
    let starts: Vec<f64> = legs
        .iter()
        .scan(0.0, |sum, leg| Some(std::mem::replace(sum, *sum + leg.length())))
        .collect();
    let height = |(&(index, along), sample): (&(usize, f64), &Sample)| {
        let leg = legs[index];
        (starts[index] + (along - leg.from).clamp(0.0, leg.length()), sample.height)
    };
    let heights = places.iter().zip(samples).map(height).collect();
    Ok((legs, heights))
}

/// Takes the length from the legs by which noise has led a few metres into an edge, at either end of
/// the stretch or before turning round. They would each give a turn that is not there.
fn drop_stubs(legs: &mut [Leg]) {
    let count = legs.len();
    for index in 0..count {
        let turns_round =
            legs.get(index + 1).is_some_and(|next| next.way == legs[index].way.reversed());
        if count < 3 || legs[index].length() >= STUB {
            continue;
        } else if index == 0 && !turns_round {
            legs[index].from = legs[index].to;
        } else if index + 1 == count {
            legs[index].to = legs[index].from;
        } else if turns_round && legs[index + 1].length() < STUB && index > 0 && index + 2 < count {
            (legs[index].to, legs[index + 1].from) = (legs[index].from, legs[index + 1].to);
        }
    }
}
