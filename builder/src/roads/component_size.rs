//! Grades each edge by the size of its strongly connected component. Snapping uses the grade to
//! avoid ending a route on an island or in a one-way trap. Timed openings count as closed, so
//! that a route without a departure time has an end to fall back on.

use std::collections::BTreeSet;

use cairnway_formats::table::ComponentSize;

use super::States;

/// A component with at least this many states is an island, and a smaller one is a fragment.
const ISLAND: u32 = 30;
/// A component with at least this many states counts as mainland.
const MAINLAND: u32 = 1000;

const UNSEEN: u32 = u32::MAX;

/// For each edge, the size class of the largest strongly connected component that it lies in.
pub(crate) fn component_sizes(states: &States<'_>) -> Vec<ComponentSize> {
    let roads = states.turns.roads;
    let all = || (0..roads.junction_count()).flat_map(|junction| states.at(junction));
    let closed = &states.turns.timed_openings();
    let (parts, sizes) = strong_components(states, all(), closed);
    let parts = &parts;
    // On a small map the longest part is the mainland, however few junctions it has.
    let mut lengths = vec![0u64; sizes.len()];
    let inside = |state: u32| {
        let part = parts[state as usize];
        states
            .moves(state)
            .filter(move |step| parts[step.head as usize] == part && !closed.contains(&step.arm))
            .map(|step| roads.copies.original(roads.directed(step.arm)).edge())
    };
    for state in all() {
        lengths[parts[state as usize] as usize] +=
            inside(state).map(|edge| u64::from(roads.network.edges[edge].length)).sum::<u64>();
    }
    let longest = lengths.iter().copied().max();
    // An edge that the profile cannot use is never snapped to. It takes the commonest value, which
    // keeps the number of stored styles low.
    let unset = |edge| {
        let is_usable =
            states.turns.is_usable(roads.arm(crate::network::Directed::new(edge, false)));
        if is_usable { ComponentSize::Fragment } else { ComponentSize::Mainland }
    };
    let mut grades: Vec<ComponentSize> = (0..roads.network.edges.len() as u32).map(unset).collect();
    for state in all() {
        let part = parts[state as usize];
        let grade = match sizes[part as usize] {
            size if size >= MAINLAND || Some(lengths[part as usize]) == longest => {
                ComponentSize::Mainland
            }
            size if size >= ISLAND => ComponentSize::Island,
            _ => ComponentSize::Fragment,
        };
        inside(state).for_each(|edge| grades[edge] = grade.max(grades[edge]));
    }
    grades
}

/// The strongly connected component of each state, and the size of each component, by Gabow's
/// path-based algorithm.
fn strong_components(
    states: &States<'_>,
    all: impl Iterator<Item = u32>,
    closed: &BTreeSet<u32>,
) -> (Vec<u32>, Vec<u32>) {
    let roads = states.turns.roads;
    let (mut parts, mut sizes) = (vec![UNSEEN; roads.arm_count() as usize], Vec::new());
    // `open` is the stack of visited states that are not yet in a finished component, and `indexes`
    // gives each one's index in it. `starts` divides the stack into tentative components.
    let mut indexes = vec![UNSEEN; roads.arm_count() as usize];
    let (mut open, mut starts, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for root in all {
        let mut found = Some(root);
        loop {
            match found.take().map(|state| (state, indexes[state as usize])) {
                Some((state, UNSEEN)) => {
                    indexes[state as usize] = open.len() as u32;
                    starts.push(open.len() as u32);
                    open.push(state);
                    path.push((state, roads.siblings(state)));
                }
                Some((state, index)) if parts[state as usize] == UNSEEN => {
                    while starts.pop_if(|start| *start > index).is_some() {}
                }
                _ => {}
            }
            let Some((state, arms)) = path.last_mut() else { break };
            let state = *state;
            found = arms
                .filter(|arm| !closed.contains(arm))
                .find_map(|arm| states.by(state, arm))
                .map(|step| step.head);
            if found.is_none() {
                path.pop();
                if let Some(start) = starts.pop_if(|start| *start == indexes[state as usize]) {
                    let (part, size) = (sizes.len() as u32, open.len() as u32 - start);
                    open.drain(start as usize..).for_each(|member| parts[member as usize] = part);
                    sizes.push(size);
                }
            }
        }
    }
    (parts, sizes)
}
