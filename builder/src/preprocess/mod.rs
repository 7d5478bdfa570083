//! What makes a profile's searches small.
//!
//! 1. [`cells`] cuts the roads into small cells. The junctions between them give the vertices.
//! 2. [`overlay`] joins the vertices by the best ways through the cells.
//! 3. [`contract`] ranks the vertices and adds the shortcuts.
//! 4. [`potentials`] and [`radii`] give each vertex its bounds.
//! 5. [`footprints`] finds the vertices that are needed together.

mod cells;
mod contract;
mod cut;
mod dijkstra;
mod footprints;
mod hierarchy;
pub(crate) mod methods;
mod overlay;
mod places;
mod potentials;
mod radii;

pub(crate) use cells::Cells;
pub(crate) use footprints::{Lists, Sampler};
pub(crate) use hierarchy::{Arc, Hierarchy, Via};
pub(crate) use places::{Point, places};
pub(crate) use potentials::Potentials;

use crate::roads::States;
use crate::{Error, Options, Progress, Result};

/// Everything that the search tiles of one profile store.
pub(crate) struct Prepared<'r> {
    pub(crate) states: States<'r>,
    pub(crate) cells: Cells,
    pub(crate) hierarchy: Hierarchy,
    pub(crate) potentials: Potentials,
    pub(crate) radii: Vec<u32>,
}

pub(crate) fn prepare<'r>(
    states: States<'r>,
    name: &str,
    places: &[Point],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Prepared<'r>> {
    let roads = states.turns.roads;
    progress.stage(&format!("{name}: cutting into cells"), roads.junction_count().into());
    let cells = Cells::cut(&states.turns, places, options.cell_junctions, progress);
    progress.stage(&format!("{name}: crossing the cells"), 1);
    let overlay = overlay::across(&states, &cells);
    progress.stage(&format!("{name}: contracting"), overlay.states.len() as u64);
    let hierarchy = contract::contract(overlay, progress);
    progress.stage(&format!("{name}: landmarks, separators and radii"), 2);
    let place = |&state: &u32| places[roads.junction(state) as usize];
    let potentials = Potentials::new(
        &hierarchy,
        &hierarchy.states.iter().map(place).collect::<Vec<_>>(),
        options,
    );
    progress.advance(1);
    let radii = radii::radii(&hierarchy);

    if dearest_route(&states, &cells, &radii) >= u32::MAX.into() {
        return Err(Error::Limit(format!(
            "profile {name}: a route might cost more than {}, the most that a device adds up; \
             scale the weights down",
            u32::MAX - 1
        )));
    }
    Ok(Prepared { states, cells, hierarchy, potentials, radii })
}

/// An upper bound on the cost of every best route: the lesser of all the edges together, and of two
/// whole cells with a climb and a descent between them.
fn dearest_route(states: &States<'_>, cells: &Cells, radii: &[u32]) -> u64 {
    let (turns, roads) = (&states.turns, states.turns.roads);
    let has_turns = turns.u_turn != 0 || !turns.exceptions.is_empty();
    let (mut all, mut by_cell, mut dearest_edge) = (0, vec![0; cells.count()], 0);
    for arm in (0..roads.arm_count()).filter(|&arm| arm < roads.twin(arm)) {
        let ends = [arm, roads.twin(arm)];
        let costs = ends
            .map(|arm| turns.cost(arm).map_or(0, |cost| u64::from(cost) + u64::from(turns.u_turn)));
        let cost = if has_turns { costs[0] + costs[1] } else { costs[0].max(costs[1]) };
        (all, dearest_edge) = (all + cost, cost.max(dearest_edge));
        if let Some(cell) = ends.iter().find_map(|&arm| cells.of(roads.junction(arm))) {
            by_cell[cell as usize] += cost;
        }
    }
    let cell = by_cell.into_iter().fold(dearest_edge, u64::max);
    all.min(2 * (cell + u64::from(radii.iter().copied().max().unwrap_or(0))))
}
