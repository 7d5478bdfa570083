//! Reads what the signs say: speed limits, signposts and the arrows on lanes.
//!
//! No edge is cut for a sign, so signs change no route and no cost. A limit that changes inside an
//! edge is kept with its distance along it.

mod lanes;
mod limits;
mod roads;
mod signposts;
mod tags;

use std::collections::BTreeMap;

use cairnway_formats::signs::Limits;
pub(super) use roads::Roads;
pub(super) use signposts::Posts;
pub(super) use tags::Markings;

use super::interner::Interner;
use crate::network::Directed;
use crate::network::signage::{EdgeLimits, Signage, Signpost, TurnSigns};

/// Collects the limits of the edges, as those are made.
#[derive(Default)]
pub(super) struct LimitLists {
    edges: Vec<EdgeLimits>,
    lists: Interner<Vec<(u32, Limits)>>,
    /// The list of the last edge, kept for its memory.
    list: Vec<(u32, Limits)>,
}

impl LimitLists {
    /// Notes the next edge, which is made of the parts of `run`.
    pub fn add(&mut self, roads: Roads<'_>, run: &[Directed]) {
        let limits = |&part: &Directed| {
            let limits = roads.markings(part).limits;
            if part.is_backward() { limits.reversed() } else { limits }
        };
        let mut passed = 0.0;
        self.list.clear();
        for same in run.chunk_by(|a, b| limits(a) == limits(b)) {
            let start = f64::round(passed * 10.0) as u32;
            self.list.pop_if(|last| last.0 == start);
            self.list.push((start, limits(&same[0])));
            if same.len() < run.len() {
                passed += same.iter().map(|&part| roads.metres(part)).sum::<f64>();
            }
        }
        self.edges.push(EdgeLimits { list: self.lists.number(&self.list), ..Default::default() });
    }

    /// All the signs of `roads`, once every edge has been noted.
    pub fn finish(self, roads: Roads<'_>) -> Signage {
        let limits = self.lists.into_values();
        let has_limits = limits.iter().flatten().any(|change| change.1 != Limits::default());
        let (edges, limits) = if has_limits { (self.edges, limits) } else { Default::default() };
        Signage { edges, limits, heavy_profiles: roads.ways.heavy_profiles, turns: turns(roads) }
    }
}

fn turns(roads: Roads<'_>) -> Vec<TurnSigns> {
    let (mut signposts, mut lanes) = (roads.ways.posts.find(roads), BTreeMap::new());
    for turn in lanes::find(roads) {
        let key = (turn.exit, Some(turn.entry));
        // The signs above the lanes serve only where the road itself names no destination.
        if signposts.get(&(turn.exit, None)).is_none_or(|own| own.toward.is_empty()) {
            let words = Signpost { toward: turn.toward, ..Signpost::default() };
            signposts.entry(key).or_default().fill(&words);
        }
        lanes.insert(key, turn.lanes);
    }
    let signs = |(exit, entry): (Directed, Option<Directed>), signpost, lanes| {
        let [junction, to] = roads.first_ids(exit);
        let from = entry.map(|entry| roads.first_ids(entry.reversed())[1]);
        TurnSigns { junction, from, to, signpost, lanes }
    };
    let mut turns: Vec<_> = lanes.into_iter().map(|(key, it)| signs(key, None, Some(it))).collect();
    for (&(exit, entry), words) in &signposts {
        // A signpost for one way in is stored only if it says more than that for all of them.
        let shared = entry.and_then(|_| signposts.get(&(exit, None))).cloned().unwrap_or_default();
        let mut words = words.clone();
        words.fill(&shared);
        if words != shared {
            turns.push(signs((exit, entry), Some(words), None));
        }
    }
    turns.sort_by_key(|turn| turn.junction);
    turns
}
