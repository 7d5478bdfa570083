//! Preprocessing: the data that lets a device find a long route with a small search.
//!
//! Each profile goes through these stages:
//!
//! 1. [`cells`] cuts the road graph into small cells. The junctions that separate the cells are the
//!    boundary junctions.
//! 2. [`boundary_graph`] joins the boundary junctions by the cheapest paths through the cells.
//! 3. [`contract`] builds a contraction hierarchy over the boundary graph.
//! 4. [`potentials`] and [`radii`] give the hierarchy the data by which a search aims at its goal,
//!    and skips vertices and arcs.
//! 5. [`footprints`] runs sample searches, so that the image can store together the vertices that
//!    are read together.
//!
//! [`methods`] makes the optional data for the other search methods.

mod boundary_graph;
mod cells;
mod contract;
mod cut;
mod dijkstra;
mod footprints;
mod hierarchy;
pub(crate) mod methods;
mod positions;
mod potentials;
mod radii;

pub(crate) use cells::Cells;
pub(crate) use cut::Piece;
pub(crate) use dijkstra::{Dijkstra, PerThread};
pub(crate) use footprints::{Lists, Sampler};
pub(crate) use hierarchy::{Arc, Hierarchy, Via};
pub(crate) use positions::{Point, positions};
pub(crate) use potentials::Potentials;
pub(crate) use radii::Radii;

use crate::roads::States;
use crate::{Error, Options, Progress, Result};

/// Everything that the search tiles of one profile store.
pub(crate) struct Prepared<'r> {
    pub(crate) states: States<'r>,
    pub(crate) cells: Cells,
    pub(crate) hierarchy: Hierarchy,
    pub(crate) potentials: Potentials,
    pub(crate) radii: Radii,
}

/// Runs stages 1 to 4 for the profile called `name`. `positions` has an entry for each junction.
pub(crate) fn prepare<'r>(
    states: States<'r>,
    name: &str,
    positions: &[Point],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Prepared<'r>> {
    let roads = states.turns.roads;
    progress.stage(&format!("{name}: cutting into cells"), roads.junction_count().into());
    let cells = Cells::cut(&states.turns, positions, options.cell_junctions, progress);
    progress.stage(&format!("{name}: crossing the cells"), 1);
    let graph = boundary_graph::build(&states, &cells);
    progress.stage(&format!("{name}: contracting"), graph.states.len() as u64);
    let hierarchy = contract::contract(graph, progress);
    progress.stage(&format!("{name}: landmarks, separators and radii"), 2);
    let position = |&state: &u32| positions[roads.junction(state) as usize];
    let potentials = Potentials::new(
        &hierarchy,
        &hierarchy.states.iter().map(position).collect::<Vec<_>>(),
        options,
    );
    progress.advance(1);
    let radii = Radii::new(&hierarchy);

    if max_route_cost(&states, &cells, &radii.vertices) >= u32::MAX.into() {
        return Err(Error::Limit(format!(
            "profile {name}: a route might cost more than {}, the most that a device adds up; \
             scale the weights down",
            u32::MAX - 1
        )));
    }
    Ok(Prepared { states, cells, hierarchy, potentials, radii })
}

/// An upper bound on the cost of every cheapest route. It is the lesser of two bounds: the cost of
/// all edges together, and the cost of crossing the most expensive cell at each end plus the
/// largest radius for the way up the hierarchy and again for the way down.
fn max_route_cost(states: &States<'_>, cells: &Cells, radii: &[u32]) -> u64 {
    let (turns, roads) = (&states.turns, states.turns.roads);
    let has_turns = turns.u_turn != 0 || !turns.exceptions.is_empty();
    let (mut all, mut by_cell, mut max_edge_cost) = (0, vec![0; cells.count()], 0);
    for arm in (0..roads.arm_count()).filter(|&arm| arm < roads.twin(arm)) {
        let ends = [arm, roads.twin(arm)];
        let costs = ends
            .map(|arm| turns.cost(arm).map_or(0, |cost| u64::from(cost) + u64::from(turns.u_turn)));
        let cost = if has_turns { costs[0] + costs[1] } else { costs[0].max(costs[1]) };
        (all, max_edge_cost) = (all + cost, cost.max(max_edge_cost));
        if let Some(cell) = ends.iter().find_map(|&arm| cells.of(roads.junction(arm))) {
            by_cell[cell as usize] += cost;
        }
    }
    let cell = by_cell.into_iter().fold(max_edge_cost, u64::max);
    all.min(2 * (cell + u64::from(radii.iter().copied().max().unwrap_or(0))))
}
