//! Chooses a road, or none, for each sample. Costs are negative logarithms of likelihoods.

use cairnway_core::Error;
use cairnway_formats::flat;

use super::graph::{Foot, Graph, Way};
use super::paths::{Length, Paths};
use super::samples::{LONGEST_LEG, Sample};

/// The most roads that are tried for one sample.
const CANDIDATES: usize = 10;
/// A choice that costs this much more than the best is not followed up.
const BEAM: f64 = 40.0;
const TURN_ROUND: f64 = 12.0;
/// The cost of leaving the roads, and of coming back to them.
const SWITCH: f64 = 14.0;
/// The cost of a metre of road that the profile dislikes most. It only decides between roads that fit
/// about equally well, since a planner may know better than the map.
const DISLIKE: f64 = 0.02;
/// A line that keeps this many metres from a road is not on it, however exact it is.
const BESIDE: f64 = 15.0;

/// Where a sample is taken to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// The way on which the line comes to it, and the metres along that.
    pub(super) way: Way,
    pub(super) along: f64,
    /// Whether the line turns round there.
    pub(super) turns_round: bool,
}

impl Choice {
    /// The way on which the line goes on, and the metres along that.
    pub(super) fn onward(&self, graph: &Graph<'_, '_>) -> (Way, f64) {
        match self.turns_round {
            true => (self.way.reversed(), graph.length(self.way) - self.along),
            false => (self.way, self.along),
        }
    }
}

#[derive(Clone, Copy)]
struct State {
    choice: Option<Choice>,
    cost: f64,
    /// The state of the sample before from which this is best reached.
    parent: u8,
}

/// The cost of a sample that is `distance` metres from its road. It grows as for a normal
/// distribution at first, and then more slowly, because maps have errors too.
fn misfit(sample: &Sample, distance: f64) -> f64 {
    // The samples within one segment share the errors of its ends, so they must not add up to a
    // preference between two roads that both fit.
    let is_inserted = sample.points[0] == sample.points[1];
    let errors = (distance / sample.error - if is_inserted { 0.8 } else { 0.0 }).max(0.0);
    sample.weight() * if errors < 2.5 { errors * errors / 2.0 } else { 2.5 * errors - 3.125 }
}

/// The metres round `sample` in which its road is sought.
pub(super) fn radius(sample: &Sample) -> f64 {
    (5.0 * sample.error).max(30.0)
}

/// The most metres that the roads may take from one sample to the next.
pub(super) fn limit(from: &Sample, to: &Sample) -> f64 {
    match flat::metres(from.at, to.at) {
        straight if straight > LONGEST_LEG => 0.0,
        straight => 3.0 * straight + 60.0,
    }
}

/// Whether a line gets from `along` to `next` on one way without leaving it. Noise can put a sample
/// a little behind the one before.
pub(super) fn stays(along: f64, next: f64, sample: &Sample) -> bool {
    next >= along - 4.0 * sample.error
}

/// The likeliest choice for each sample.
pub(super) fn choose(
    graph: &mut Graph<'_, '_>,
    samples: &[Sample],
) -> Result<Vec<Option<Choice>>, Error> {
    let mut columns: Vec<Vec<State>> = Vec::with_capacity(samples.len());
    for (index, sample) in samples.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| (&samples[before], &columns[before][..]));
        columns.push(column(graph, before, sample)?);
    }
    let last = columns.last().map_or(&[][..], Vec::as_slice);
    let mut index = cheapest(last.iter().map(|state| state.cost)).0;
    let mut choices = Vec::new();
    for column in columns.iter().rev() {
        choices.push(column[usize::from(index)].choice);
        index = column[usize::from(index)].parent;
    }
    choices.reverse();
    Ok(choices)
}

fn cheapest(costs: impl Iterator<Item = f64>) -> (u8, f64) {
    (0..).zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

/// The states of `sample`. The first is the one that is off the roads.
fn column(
    graph: &mut Graph<'_, '_>,
    before: Option<(&Sample, &[State])>,
    sample: &Sample,
) -> Result<Vec<State>, Error> {
    let mut feet = graph.feet(sample.at, radius(sample))?;
    feet.truncate(CANDIDATES);
    let both = |foot: &Foot| {
        let back =
            Foot { way: foot.way.reversed(), along: graph.length(foot.way) - foot.along, ..*foot };
        [*foot, back]
    };
    let feet: Vec<Foot> = feet.iter().flat_map(both).collect();
    let earlier = before.map_or(&[][..], |(_, states)| states);
    let entry = earlier.first().map_or(0.0, |off| off.cost + SWITCH);
    let mut arrivals = vec![(0, entry); feet.len()];
    if let Some((last, states)) = before {
        for (parent, state) in (0..).zip(states) {
            let Some(choice) = state.choice else { continue };
            let costs = transitions(graph, choice.onward(graph), [last, sample], &feet)?;
            for (arrival, cost) in arrivals.iter_mut().zip(costs) {
                if state.cost + cost < arrival.1 {
                    *arrival = (parent, state.cost + cost);
                }
            }
        }
    }

    let leave = |state: &State| state.cost + if state.choice.is_some() { SWITCH } else { 0.0 };
    let (parent, cost) = cheapest(earlier.iter().map(leave));
    let cost = cost + misfit(sample, BESIDE.max(3.0 * sample.error));
    let mut states = vec![State { choice: None, cost, parent }];
    for (index, foot) in feet.iter().enumerate() {
        // The line may also come by the opposite way, and turn round here.
        let turns_round = arrivals[index ^ 1].1 + TURN_ROUND < arrivals[index].1;
        let from = if turns_round { index ^ 1 } else { index };
        let (Foot { way, along, .. }, (parent, cost)) = (feet[from], arrivals[from]);
        let cost =
            cost + misfit(sample, foot.distance) + if turns_round { TURN_ROUND } else { 0.0 };
        states.push(State { choice: Some(Choice { way, along, turns_round }), cost, parent });
    }
    let (_, least) = cheapest(states.iter().map(|state| state.cost));
    states.retain(|state| state.choice.is_none() || state.cost <= least + BEAM);
    states.shrink_to_fit();
    Ok(states)
}

/// The cost of getting from a point on a way to each of `feet`.
fn transitions(
    graph: &mut Graph<'_, '_>,
    (way, along): (Way, f64),
    [last, sample]: [&Sample; 2],
    feet: &[Foot],
) -> Result<Vec<f64>, Error> {
    let (straight, limit) = (flat::metres(last.at, sample.at), limit(last, sample));
    let rest = Length::default().plus(graph, way, graph.length(way) - along);
    let is_ahead = |foot: &Foot| foot.way == way && stays(along, foot.along, sample);
    let targets: Vec<Way> =
        feet.iter().filter(|foot| !is_ahead(foot)).map(|foot| foot.way).collect();
    let mut paths = None;
    if rest.whole <= limit && !targets.is_empty() {
        let goal = (&targets[..], sample.at, radius(sample));
        paths = Some(Paths::search(graph, way, goal, limit - rest.whole)?);
    }
    let scale = 1.5 * sample.error + 0.15 * straight;
    let cost = |foot: &Foot| {
        let length = if is_ahead(foot) {
            Length::default().plus(graph, way, foot.along - along)
        } else {
            let Length { whole, disliked } = paths.as_ref()?.length(foot.way)?;
            let length = Length { whole: whole + rest.whole, disliked: disliked + rest.disliked };
            length.plus(graph, foot.way, foot.along)
        };
        let disliked = length.disliked.max(0.0) * DISLIKE.min(1.0 / scale);
        (length.whole <= limit).then(|| (length.whole - straight).abs() / scale + disliked)
    };
    Ok(feet.iter().map(|foot| cost(foot).unwrap_or(f64::INFINITY)).collect())
}
