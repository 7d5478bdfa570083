//! Chooses the landmarks and separators that together give the best estimates on a sample of trips.

use super::source::{Source, along};
use crate::parallel;
use crate::preprocess::{Hierarchy, Point};

/// The normals of the lines that are tried as separators.
const NORMALS: [[i64; 2]; 8] = [[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [1, -2], [1, 2], [2, -1]];
/// The map is divided into this many sectors, and each gives two candidates for a landmark.
const SECTORS: usize = 16;
/// One of those is from the most important of every so many vertices. It lies on a main road, which
/// more routes follow than follow the way to the farthest corner.
const TOP_SHARE: usize = 32;
const SAMPLE_TRIPS: usize = 4096;

/// Returns so many landmarks and so many separators, or fewer if the map has no more.
pub(super) fn choose(
    graph: &Hierarchy,
    positions: &[Point],
    counts: [usize; 2],
) -> [Vec<Source>; 2] {
    let [there, back] =
        [false, true].map(|backward| graph.costs(&[graph.len() as u32 - 1], backward));
    let connected: Vec<usize> =
        (0..graph.len()).filter(|&vertex| there[vertex].max(back[vertex]) != u64::MAX).collect();
    // The cheaper direction leaves out the penalty for entering a private road.
    let distance = |vertex: usize| there[vertex].min(back[vertex]);
    let top = &connected[connected.len() - connected.len().div_ceil(TOP_SHARE)..];
    let landmarks =
        [&connected[..], top].map(|among| outermost(among, positions, distance)).concat();
    let candidates = [landmarks, lines(positions)];

    let mut rng = fastrand::Rng::with_seed(1);
    let trips: Vec<[usize; 2]> = (0..SAMPLE_TRIPS.min(4 * connected.len()))
        .map(|_| [(); 2].map(|()| connected[rng.u64(..connected.len() as u64) as usize]))
        .collect();
    let estimates = |source: &Source| -> Vec<i64> {
        let lanes = source.lanes(graph, positions);
        let estimate = |&[from, to]: &[usize; 2]| {
            let gain = |lane: &Vec<i64>| lane[from] - lane[to];
            let gains =
                lanes.iter().map(gain).map(|gain| if graph.symmetric { gain.abs() } else { gain });
            gains.fold(0, i64::max).min(u32::MAX.into())
        };
        trips.iter().map(estimate).collect()
    };
    let wanted = |kind: usize| if counts[kind] == 0 { &[][..] } else { &candidates[kind] };
    let chosen =
        best_set(&[0, 1].map(|kind| parallel::map(wanted(kind), estimates)), counts, trips.len());
    [0, 1].map(|kind| {
        let of_kind = chosen.iter().filter(|choice| choice.0 == kind);
        of_kind.map(|choice| candidates[kind][choice.1]).collect()
    })
}

/// Picks `counts` candidates of each kind, so that the best of their `estimates` for each of the
/// `trips` add up to much. Each pick is the candidate that adds most to the others, and all are
/// made a second time. Returns the kind and the index of each.
fn best_set(
    estimates: &[Vec<Vec<i64>>; 2],
    counts: [usize; 2],
    trips: usize,
) -> Vec<(usize, usize)> {
    let turns = (0..counts[0].max(counts[1])).flat_map(|turn| [0, 1].map(|kind| (turn, kind)));
    let kinds = turns.filter(|&(turn, kind)| turn < counts[kind].min(estimates[kind].len()));
    let kinds: Vec<usize> = kinds.map(|(_, kind)| kind).collect();
    let mut chosen: Vec<(usize, usize)> = Vec::new();
    for &kind in kinds.iter().chain(&kinds) {
        if chosen.len() == kinds.len() {
            chosen.remove(0);
        }
        let known =
            |trip: usize| chosen.iter().map(|&(kind, index)| estimates[kind][index][trip]).max();
        let known: Vec<i64> = (0..trips).map(|trip| known(trip).unwrap_or(0)).collect();
        let sum = |&index: &usize| -> i64 {
            estimates[kind][index].iter().zip(&known).map(|(own, known)| own.max(known)).sum()
        };
        let unused = (0..estimates[kind].len()).filter(|&index| !chosen.contains(&(kind, index)));
        chosen.extend(unused.max_by_key(sum).map(|index| (kind, index)));
    }
    chosen
}

/// Divides `vertices` into sectors that have equally many, and returns the vertex of each that has
/// the greatest `distance`.
fn outermost(
    vertices: &[usize],
    positions: &[Point],
    distance: impl Fn(usize) -> u64,
) -> Vec<Source> {
    let centre = [0, 1]
        .map(|axis| quartiles(vertices.iter().map(|&vertex| positions[vertex][axis].into()))[1]);
    // Sorts by angle round the centre. The position on the outline of a diamond grows with the
    // angle, and needs no trigonometry.
    let mut ring = vertices.to_vec();
    ring.sort_by_cached_key(|&vertex| {
        let [x, y] = [0, 1].map(|axis| i64::from(positions[vertex][axis]) - centre[axis]);
        let turn = (x << 16) / (x.abs() + y.abs()).max(1);
        if y >= 0 { -turn } else { turn + (2 << 16) }
    });
    let farthest = |sector: &[usize]| sector.iter().copied().max_by_key(|&vertex| distance(vertex));
    let sectors = ring.chunks(ring.len().div_ceil(SECTORS));
    sectors.filter_map(farthest).map(|vertex| Source::Landmark(vertex as u32)).collect()
}

/// For each normal, the lines that cut off a quarter, a half and three quarters of the vertices.
fn lines(positions: &[Point]) -> Vec<Source> {
    let of_normal = |normal: [i64; 2]| {
        let offsets = quartiles(positions.iter().map(|&at| along(normal, at)));
        offsets.map(|offset| Source::Separator { normal, offset })
    };
    NORMALS.into_iter().flat_map(of_normal).collect()
}

fn quartiles(values: impl Iterator<Item = i64>) -> [i64; 3] {
    let mut values: Vec<i64> = values.collect();
    let count = values.len();
    [1, 2, 3].map(|quarters| *values.select_nth_unstable(count * quarters / 4).1)
}
