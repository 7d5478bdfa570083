//! Chooses the *hubs* of a region: inner vertices that it shows to its parent as if they were on its
//! boundary.
//!
//! Many paths across a region meet at a few interchanges. If `a` vertices reach `b` others through one,
//! making it a hub replaces `a × b` arcs by `a + b`, at the price of one more label in a search.

/// A vertex becomes a hub if that saves at least this many arcs in each of the region's blocks.
const LEAST_SAVING: usize = 32;

/// The vertices of a path across the region, its two ends included.
pub(super) type Path = Vec<u16>;

/// The hubs among `vertices` vertices, given the paths across the region for each of its blocks.
pub(super) fn choose(mut blocks: Vec<Vec<Path>>, vertices: usize) -> Vec<u16> {
    let mut hubs = Vec::new();
    loop {
        let mut savings = vec![0; vertices];
        blocks.iter_mut().for_each(|paths| add_savings(paths, &mut savings));
        let best = (0..).zip(savings).max_by_key(|&(_, saving)| saving);
        let Some((hub, _)) = best.filter(|best| best.1 >= (LEAST_SAVING * blocks.len()) as isize)
        else {
            return hubs;
        };
        hubs.push(hub);
        blocks.iter_mut().for_each(|paths| split_at(paths, hub));
    }
}

fn ends(path: &Path) -> [u16; 2] {
    [path[0], path[path.len() - 1]]
}

/// Adds, for each vertex, the paths through it less the distinct starts and ends that they have.
fn add_savings(paths: &mut [Path], savings: &mut [isize]) {
    for end in [1, 0] {
        paths.sort_unstable_by_key(|path| (ends(path)[end], ends(path)[1 - end]));
        let mut last = vec![u16::MAX; savings.len()];
        for path in paths.iter() {
            for vertex in path[1..path.len() - 1].iter().map(|&vertex| usize::from(vertex)) {
                let is_first =
                    std::mem::replace(&mut last[vertex], ends(path)[end]) != ends(path)[end];
                savings[vertex] += end as isize - isize::from(is_first);
            }
        }
    }
}

/// Replaces each path through `hub` by its two halves, and keeps one path for each pair of ends.
fn split_at(paths: &mut Vec<Path>, hub: u16) {
    for index in 0..paths.len() {
        if let Some(place) = paths[index].iter().position(|&vertex| vertex == hub) {
            let second = paths[index][place..].to_vec();
            paths[index].truncate(place + 1);
            paths.push(second);
        }
    }
    paths.sort_by_key(ends);
    paths.dedup_by_key(|path| ends(path));
}
