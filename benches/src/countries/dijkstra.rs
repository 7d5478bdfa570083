//! A plain Dijkstra over all the edges of an image, which shares no code with the core's searches.
//!
//! It knows no turn restrictions, so it is right only for a map that has none. Turning round never
//! pays on such a map, since the ends of these trips have no heading.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cairnway_core::{ArmId, Fraction, RoadKind, Step};
use cairnway_formats::Rule;
use cairnway_formats::header::SectionKind;
use cairnway_formats::road_tile::{RoadLayout, TileId};
use cairnway_formats::table::{RuleRow, StyleRow};
use cairnway_host::Opened;

/// An edge in one direction.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) arm: ArmId,
    pub(super) twin: ArmId,
    tail: u32,
    head: u32,
    pub(super) kind: RoadKind,
    /// `None` if the profile may not go this way.
    pub(super) costs: Option<Costs>,
}

#[derive(Clone, Copy)]
pub(super) struct Costs {
    entry: u32,
    pub(super) travel: u32,
    pub(super) time: u32,
}

/// What the conditions make of an arc: its cost without the entry, and where along it it is closed.
pub(super) type Change<'a> = &'a dyn Fn(&Arc, u32) -> (Travel, Option<Fraction>);

/// The cost of travelling an edge is `cost × factor + delay`.
pub(super) struct Travel {
    pub(super) factor: u64,
    pub(super) delay: u32,
}

/// The first profile's arcs, in the order of their arms.
pub(super) struct Graph {
    pub(super) arcs: Vec<Arc>,
    /// The first arc of each junction, and then the number of arcs.
    firsts: Vec<u32>,
}

impl Graph {
    pub(super) fn new(image: &Opened<'_>) -> Option<Self> {
        let extent = image.extent(SectionKind::RoadTiles, None);
        let pages: Vec<&[u8]> = (0..extent.pages)
            .map(|index| image.page(extent.first + index))
            .collect::<Option<_>>()?;
        let layouts: Vec<RoadLayout> =
            pages.iter().map(|page| RoadLayout::parse(page)).collect::<Option<_>>()?;
        let tile = |id: TileId| layouts[id.0 as usize].over(pages[id.0 as usize]);
        let styles: Vec<StyleRow> =
            image.rows(image.extent(SectionKind::Styles, Some(0))).collect();
        let rules: Vec<RuleRow> = image.rows(image.extent(SectionKind::Rules, Some(0))).collect();
        let mut graph = Self { arcs: Vec::new(), firsts: Vec::new() };
        for id in (0..extent.pages).map(TileId) {
            for arm in (0..tile(id).arms()).map(|slot| ArmId::new(id, slot)) {
                if tile(id).junction(arm).first == arm {
                    let mut listed = tile(id).exceptions(0, tile(id).junction(arm));
                    listed.all(|(entry, exit, _)| entry == exit).then_some(())?;
                    graph.firsts.push(graph.arcs.len() as u32);
                }
                let twin = tile(id).twin(arm);
                let owner = if tile(id).owned_edge(arm).is_some() { arm } else { twin };
                let (own, edge) = (tile(owner.tile()), tile(owner.tile()).owned_edge(owner)?);
                let (style, length) = (styles[own.style(edge).0 as usize], own.length(edge));
                let rule = style.rules()[usize::from(owner != arm)]
                    .and_then(|row| rules[usize::from(row)].rule());
                let costs = |rule: Rule| Costs {
                    entry: rule.entry.cost,
                    travel: rule.cost.over(length),
                    time: rule.time.over(length),
                };
                let [tail, head] = [arm, twin].map(|arm| tile(arm.tile()).junction_row(arm));
                graph.arcs.push(Arc {
                    arm,
                    twin,
                    tail,
                    head,
                    kind: style.kind(),
                    costs: rule.map(costs),
                });
            }
        }
        graph.firsts.push(graph.arcs.len() as u32);
        Some(graph)
    }

    fn index(&self, arm: ArmId) -> usize {
        self.arcs.partition_point(|arc| arc.arm < arm)
    }

    /// The cost of arc number `index` between two fractions of it, unless that is closed.
    fn cost(
        &self,
        index: usize,
        [from, to]: [Fraction; 2],
        enters: bool,
        change: Change<'_>,
    ) -> Option<u64> {
        let (arc, part) =
            (&self.arcs[index], |whole: u32| u64::from(to.of(whole) - from.of(whole)));
        let (costs, (travel, closed)) = (arc.costs?, change(arc, index as u32));
        let entry = if enters { costs.entry } else { 0 };
        closed
            .is_none_or(|at| !(from..to).contains(&at))
            .then(|| u64::from(entry) + part(costs.travel) * travel.factor + part(travel.delay))
    }

    /// The two directions of the edge of `step`, each with how far along it the point `at` is.
    fn poses(&self, step: &Step, at: Fraction) -> [(usize, Fraction); 2] {
        let reversed = Fraction::new(Fraction::END.parts() - at.parts());
        [(self.index(step.leaves), at), (self.index(step.arrives), reversed)]
    }

    /// The cost of the best route from where `first` starts to where `last` ends, which must be on
    /// another edge.
    pub(super) fn cheapest(&self, [first, last]: [&Step; 2], change: Change<'_>) -> Option<u64> {
        let (start, end) = (Fraction::START, Fraction::END);
        let (mut costs, mut queue) = (vec![u64::MAX; self.firsts.len()], BinaryHeap::new());
        for (index, along) in self.poses(first, first.from) {
            let cost = if first.from == start {
                (along == end).then_some(0)
            } else {
                self.cost(index, [along, end], false, change)
            };
            queue.extend(cost.map(|cost| Reverse((cost, self.arcs[index].head))));
        }
        let arrivals = self.poses(last, last.to).map(|(index, along)| {
            let cost = if last.to == end {
                (along == start).then_some(0)
            } else {
                self.cost(index, [start, along], true, change)
            };
            (self.arcs[index].tail, cost)
        });
        let mut best = u64::MAX;
        while let Some(Reverse((cost, junction))) = queue.pop().filter(|next| next.0.0 < best) {
            if cost > costs[junction as usize] {
                continue;
            }
            let rests = arrivals
                .iter()
                .filter(|arrival| arrival.0 == junction)
                .filter_map(|arrival| arrival.1);
            best = rests.map(|rest| cost + rest).fold(best, u64::min);
            for index in
                self.firsts[junction as usize] as usize..self.firsts[junction as usize + 1] as usize
            {
                let (head, step) =
                    (self.arcs[index].head, self.cost(index, [start, end], true, change));
                if let Some(total) =
                    step.map(|step| cost + step).filter(|&total| total < costs[head as usize])
                {
                    costs[head as usize] = total;
                    queue.push(Reverse((total, head)));
                }
            }
        }
        (best != u64::MAX).then_some(best)
    }
}
