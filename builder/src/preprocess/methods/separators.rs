//! Separators (Chen and Gotsman): from straight lines, from drawn lines, and from minimum cuts.
//!
//! A junction's label is its connected component once the separator is taken out. Any set of
//! junctions therefore gives a valid heuristic, even one that fails to cut the map in two.

use std::cmp::Reverse;

use cairnway_formats::Coordinate;
use cairnway_formats::grid::wrap_longitude;

use super::choice::{Estimates, Sample, choose};
use super::graph::Junctions;
use super::lanes::{LaneCosts, Table};
use super::{Input, MethodOptions, SeparatorSource};
use crate::preprocess::cut::Piece;
use crate::{Error, Result, parallel};

/// Eight directions, about evenly spread; cuts take the first four.
const NORMALS: [[i64; 2]; 8] = [[1, 0], [0, 1], [1, 1], [1, -1], [5, 2], [2, -5], [2, 5], [5, -2]];
/// The percentages of the junctions that lie before a line.
const LINES: [usize; 4] = [20, 40, 60, 80];
/// The pairs of percentages between which a minimum cut is sought.
const BANDS: [[usize; 2]; 8] =
    [[4, 12], [10, 25], [20, 40], [35, 50], [50, 65], [60, 80], [75, 90], [88, 96]];
/// All but the seven largest components share this label. That only weakens the heuristic between
/// two of them.
const LAST_LABEL: usize = 7;

/// The separators that the user drew, and then the candidates that most improve the heuristic.
pub(super) fn chosen(
    input: &Input<'_>,
    graph: &Junctions,
    options: &MethodOptions,
) -> Result<Table> {
    let mut sets: Vec<Vec<u32>> = Vec::new();
    for (index, polyline) in options.polylines.iter().enumerate() {
        let set = drawn(input, graph, polyline);
        if set.is_empty() {
            return Err(Error::Limit(format!(
                "separator line {} crosses no road of profile {}; its points are longitude, latitude",
                index + 1,
                input.name
            )));
        }
        sets.push(set);
    }
    let drawn = sets.len();
    if drawn < options.separators {
        sets.extend(candidates(graph, options.separator_source));
    }
    let sample = Sample::new(graph, &mut fastrand::Rng::with_seed(1));
    let estimates: Vec<Estimates> =
        parallel::map(&sets, |set| sample.estimates(&lane_costs(graph, set)));
    let allowed = |slot| if slot < drawn { vec![slot] } else { (drawn..sets.len()).collect() };
    let chosen = choose(&estimates, options.separators.max(drawn), allowed);
    let lane = |&index: &usize| lane_costs(graph, &sets[index]).round(options.cost_bits);
    Ok(Table(parallel::map(&chosen, lane)))
}

/// Equally spaced vertical lines, and as many horizontal ones.
pub(super) fn global(graph: &Junctions, options: &MethodOptions) -> Table {
    let lane = |lane: usize| {
        let (axis, number) = (lane / options.depth, (lane % options.depth) as i64);
        let [least, most] = graph.extent(axis);
        let line = least + (most - least) * (number + 1) / (options.depth as i64 + 1);
        let is_beyond = |junction: u32| i64::from(graph.positions[junction as usize][axis]) > line;
        let sides = (0..graph.len() as u32).map(|junction| is_beyond(junction).into()).collect();
        LaneCosts::new(graph, &ends_beyond(graph, is_beyond), sides).round(options.cost_bits)
    };
    Table(parallel::make(2 * options.depth, lane))
}

fn lane_costs(graph: &Junctions, set: &[u32]) -> LaneCosts {
    let mut open = vec![true; graph.len()];
    set.iter().for_each(|&junction| open[junction as usize] = false);
    let (parts, sizes) = graph.undirected.parts(0..graph.len() as u32, open);
    let mut by_size: Vec<u32> = (0..sizes.len() as u32).collect();
    by_size.sort_by_key(|&part| Reverse(sizes[part as usize]));
    by_size.truncate(LAST_LABEL);
    // The separator's own junctions can take any label: both their costs are zero, so the heuristic
    // is the same whether labels differ or not.
    let label = |part| by_size.iter().position(|&large| large == part).unwrap_or(LAST_LABEL) as u8;
    LaneCosts::new(graph, set, parts.into_iter().map(label).collect())
}

/// The junctions beyond a line that have an edge across it.
fn ends_beyond(graph: &Junctions, is_beyond: impl Fn(u32) -> bool) -> Vec<u32> {
    let crosses = |&junction: &u32| {
        is_beyond(junction) && graph.undirected.heads(junction).any(|other| !is_beyond(other))
    };
    (0..graph.len() as u32).filter(crosses).collect()
}

fn candidates(graph: &Junctions, source: SeparatorSource) -> Vec<Vec<u32>> {
    let along = |[east, north]: [i64; 2], junction: u32| {
        let [x, y] = graph.positions[junction as usize].map(i64::from);
        x * east + y * north
    };
    let mut sets = Vec::new();
    if source != SeparatorSource::Cuts {
        let lines = |&normal: &[i64; 2]| {
            let mut line: Vec<i64> = graph.main.iter().map(|&j| along(normal, j)).collect();
            line.sort_unstable();
            LINES.map(|share| {
                ends_beyond(graph, |j| along(normal, j) > line[line.len() * share / 100])
            })
        };
        sets.extend(parallel::map(&NORMALS, lines).into_iter().flatten());
    }
    if source != SeparatorSource::Lines {
        let mut piece = Piece::default();
        for &junction in &graph.main {
            let index = |other| graph.main.binary_search(&other).ok().map(|index| index as u32);
            piece.push(junction, graph.undirected.heads(junction).filter_map(index));
        }
        let cut = |index: usize| {
            let (normal, [low, high]) = (NORMALS[index % 4], BANDS[index / 4]);
            let mut line: Vec<_> = graph.main.iter().map(|&j| along(normal, j)).zip(0..).collect();
            let ends = [low, 100 - high].map(|share| (piece.len() * share).div_ceil(100));
            let cut = piece.cut_between(&mut line, ends);
            cut.into_iter().map(|vertex| piece.junctions[vertex as usize]).collect()
        };
        sets.extend(parallel::make(4 * BANDS.len(), cut));
    }
    sets
}

/// The left end of every edge that crosses `polyline`. An edge counts as the straight line between
/// its junctions.
fn drawn(input: &Input<'_>, graph: &Junctions, polyline: &[Coordinate]) -> Vec<u32> {
    let network = &input.prepared.states.turns.roads.network;
    let west = i64::from(input.grid.corners()[0].lon);
    let flat = |at: Coordinate| [wrap_longitude(i64::from(at.lon) - west), at.lat].map(i128::from);
    let at = |row: u32| flat(network.junctions[input.junctions[row as usize] as usize].at);
    let is_left = |[a, b]: [[i128; 2]; 2], point: [i128; 2]| {
        (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])
    };
    let corners: Vec<_> = polyline.iter().copied().map(flat).collect();
    let crosses = |edge: [[i128; 2]; 2]| {
        corners.array_windows().any(|&piece: &[_; 2]| {
            is_left(piece, edge[0])
                && !is_left(piece, edge[1])
                && is_left(edge, piece[0]) != is_left(edge, piece[1])
        })
    };
    let is_on_it = |&row: &u32| graph.undirected.heads(row).any(|to| crosses([at(row), at(to)]));
    parallel::make(graph.len(), |row| Some(row as u32).filter(is_on_it))
        .into_iter()
        .flatten()
        .collect()
}
