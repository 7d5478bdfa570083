//! The costs between every junction and one landmark or separator, and their rounding. The data of
//! one landmark or separator is a *lane* of its table.

use cairnway_formats::bits::{mask, width_of};
use cairnway_formats::methods::{Entry, Layout, Records};
use cairnway_formats::page::PageSize;

use super::graph::{Junctions, NO_PATH};

/// One lane before it is rounded.
#[derive(Clone, Default)]
pub(super) struct LaneCosts {
    /// Junctions with different labels have the separator between them. Empty for a landmark.
    pub(super) labels: Vec<u8>,
    /// The cost from each junction to the landmark or separator.
    pub(super) to: Vec<u64>,
    /// The cost in the other direction. Empty if it equals `to`.
    pub(super) from: Vec<u64>,
}

impl LaneCosts {
    pub(super) fn new(graph: &Junctions, set: &[u32], labels: Vec<u8>) -> Self {
        let outward = graph.forward.costs(set);
        match &graph.backward {
            Some(backward) => Self { labels, to: backward.costs(set), from: outward },
            None => Self { labels, to: outward, from: Vec::new() },
        }
    }

    /// The lane's heuristic: at most the cost from `tail` to `head`.
    pub(super) fn heuristic(&self, tail: u32, head: u32) -> u64 {
        let (tail, head) = (tail as usize, head as usize);
        let (to, from) = (&self.to, if self.from.is_empty() { &self.to } else { &self.from });
        if self.labels.get(tail) != self.labels.get(head) {
            return to[tail].saturating_add(from[head]);
        }
        to[tail].saturating_sub(to[head]).max(from[head].saturating_sub(from[tail]))
    }

    /// Rounds its costs down to `bits` bits.
    ///
    /// Costs cut off at any ceiling still obey the triangle inequality. So outliers, and junctions
    /// with no way at all, take the highest code and do not make the steps coarse for the rest.
    pub(super) fn round(self, bits: usize) -> Lane {
        let costs = self.to.iter().chain(&self.from).copied();
        let mut finite: Vec<u64> = costs.filter(|&cost| cost != NO_PATH).chain([0]).collect();
        let (most, usual) = (finite.iter().copied().max().unwrap_or(0), finite.len() * 9 / 10);
        let ceiling = most.min(finite.select_nth_unstable(usual).1.saturating_mul(3));
        let highest = u64::from(mask(bits as u32));
        let quantum = ceiling.div_ceil(highest).clamp(1, u32::MAX.into());
        let codes = |costs: Vec<u64>| -> Vec<u32> {
            costs.into_iter().map(|cost| (cost / quantum).min(highest) as u32).collect()
        };
        let labels = self.labels.into_iter().map(u32::from).collect();
        Lane { labels, to: codes(self.to), from: codes(self.from), quantum: quantum as u32 }
    }
}

/// One lane as it is stored. A column that it lacks is empty.
#[derive(Default)]
pub(super) struct Lane {
    pub(super) labels: Vec<u32>,
    pub(super) to: Vec<u32>,
    pub(super) from: Vec<u32>,
    pub(super) quantum: u32,
}

/// A section's content: at least one lane, and all of one length.
pub(crate) struct Table(pub(super) Vec<Lane>);

impl Table {
    pub(crate) fn rows(&self) -> usize {
        self.0[0].to.len().max(self.0[0].labels.len())
    }

    pub(crate) fn encode(&self, size: PageSize) -> Vec<Vec<u8>> {
        let width = |column: fn(&Lane) -> &Vec<u32>| {
            self.0.iter().flat_map(column).max().map_or(0, |&most| width_of(most) as u8)
        };
        let layout = Layout {
            lanes: self.0.len() as u8,
            label_bits: width(|lane| &lane.labels),
            to_bits: width(|lane| &lane.to),
            // The width is at least 1, since a width of 0 would mean that `from` equals `to`.
            from_bits: width(|lane| &lane.from).max((!self.0[0].from.is_empty()).into()),
        };
        let quanta = std::array::from_fn(|lane| self.0.get(lane).map_or(0, |l| l.quantum).into());
        Records { layout, quanta }.encode(size, self.rows(), |row, lane| {
            let Lane { labels, to, from, .. } = &self.0[lane];
            let [label, to, from] =
                [labels, to, from].map(|column| column.get(row).copied().unwrap_or(0));
            Entry { label, to, from }
        })
    }
}
