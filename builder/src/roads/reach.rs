//! Tells well-connected edges from islands and one-way traps, for snapping.

use cairnway_formats::table::Reach;

use super::States;

/// The least states in a strongly connected part that is more than a fragment.
const ISLAND: u32 = 30;
/// The least in one that is as good as the longest.
const MAINLAND: u32 = 1000;

const UNSEEN: u32 = u32::MAX;

/// For each edge, how large a strongly connected part it lies in.
pub(crate) fn reach(states: &States<'_>) -> Vec<Reach> {
    let roads = states.turns.roads;
    let all = || (0..roads.junction_count()).flat_map(|junction| states.at(junction));
    let (parts, sizes) = strong_parts(states, all());
    let parts = &parts;
    // On a small map the longest part is the mainland, however few junctions it has.
    let mut lengths = vec![0u64; sizes.len()];
    let inside = |state: u32| {
        let part = parts[state as usize];
        states
            .moves(state)
            .filter(move |step| parts[step.head as usize] == part)
            .map(|step| roads.copies.original(roads.way(step.arm)).edge())
    };
    for state in all() {
        lengths[parts[state as usize] as usize] +=
            inside(state).map(|edge| u64::from(roads.network.edges[edge].length)).sum::<u64>();
    }
    let longest = lengths.iter().copied().max();
    // An edge that the profile cannot use is never snapped to; the common value stores best.
    let unset = |edge| {
        let is_usable =
            states.turns.is_usable(roads.arm(crate::network::Directed::new(edge, false)));
        if is_usable { Reach::Fragment } else { Reach::Mainland }
    };
    let mut reach: Vec<Reach> = (0..roads.network.edges.len() as u32).map(unset).collect();
    for state in all() {
        let part = parts[state as usize];
        let grade = match sizes[part as usize] {
            size if size >= MAINLAND || Some(lengths[part as usize]) == longest => Reach::Mainland,
            size if size >= ISLAND => Reach::Island,
            _ => Reach::Fragment,
        };
        inside(state).for_each(|edge| reach[edge] = grade.max(reach[edge]));
    }
    reach
}

/// The part of each state and the size of each part, by the path-based algorithm.
fn strong_parts(states: &States<'_>, all: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
    let roads = states.turns.roads;
    let (mut parts, mut sizes) = (vec![UNSEEN; roads.arm_count() as usize], Vec::new());
    // Each state that is not yet in a part has a place in `open`; `starts` cuts `open` into the
    // parts found so far.
    let mut places = vec![UNSEEN; roads.arm_count() as usize];
    let (mut open, mut starts, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for root in all {
        let mut found = Some(root);
        loop {
            match found.take().map(|state| (state, places[state as usize])) {
                Some((state, UNSEEN)) => {
                    places[state as usize] = open.len() as u32;
                    starts.push(open.len() as u32);
                    open.push(state);
                    path.push((state, roads.siblings(state)));
                }
                Some((state, place)) if parts[state as usize] == UNSEEN => {
                    while starts.pop_if(|start| *start > place).is_some() {}
                }
                _ => {}
            }
            let Some((state, arms)) = path.last_mut() else { break };
            let state = *state;
            found = arms.find_map(|arm| states.by(state, arm)).map(|step| step.head);
            if found.is_none() {
                path.pop();
                if let Some(start) = starts.pop_if(|start| *start == places[state as usize]) {
                    let (part, size) = (sizes.len() as u32, open.len() as u32 - start);
                    open.drain(start as usize..).for_each(|member| parts[member as usize] = part);
                    sizes.push(size);
                }
            }
        }
    }
    (parts, sizes)
}
