//! Encodes the overlay. Each region is written right after its descendants, so that the references
//! in its paths are short.

use cairnway_formats::bits::BitWriter;
use cairnway_formats::overlay::block::{self, DraftGroup, DraftRow, State};
use cairnway_formats::overlay::index::{self, Entry};
use cairnway_formats::overlay::{self, Address, Head, path};
use cairnway_formats::page::PageSize;
use cairnway_formats::path::turn_width;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::totals::encode_overlay;

use super::blocks::{Arc, Blocks, Graph, block_for, leaf_links};
use super::leaves::Leaves;
use super::totals::{self, Measured};
use super::tree::Tree;
use crate::roads::States;

/// About how many bits a list of parts takes for itself, and for each part.
const LIST_BITS: usize = 5;
const PART_BITS: usize = 17;

/// The sections of an overlay.
pub(crate) struct Streams {
    pub(crate) regions: usize,
    pub(crate) blocks: BitWriter,
    pub(crate) arcs: usize,
    pub(crate) paths: BitWriter,
    /// How many blocks have their totals stored, and the payloads, if there are any.
    pub(crate) totals: Option<(usize, Vec<Vec<u8>>)>,
}

pub(super) struct Encoder<'a> {
    pub(super) states: &'a States<'a>,
    pub(super) leaves: &'a Leaves<'a>,
    pub(super) tree: &'a Tree<'a>,
    pub(super) blocks: &'a Blocks,
    pub(super) arm_ids: &'a [ArmId],
    pub(super) size: PageSize,
    /// The mean edges of an arc from which a block has its totals stored, if any are to be.
    pub(super) long_arc_edges: Option<u32>,
}

/// What a parent needs to know of the arcs of a block.
struct Written {
    /// Where the path of each starts.
    starts: Vec<u64>,
    /// It is empty if no totals are stored.
    measured: Vec<Measured>,
}

/// What has been written so far.
struct Output {
    /// The first stream after its head and tables, and the bits of those.
    body: BitWriter,
    front_bits: u64,
    paths: BitWriter,
    /// For each region, the address of each of its blocks.
    addresses: Vec<Vec<Address>>,
    /// For each block that has its totals stored, the address of its table and its record.
    totals: Vec<(Address, Vec<u8>)>,
}

impl Output {
    fn next_address(&mut self, size: PageSize) -> Option<Address> {
        Address::of_next_word(&mut self.body, self.front_bits, size)
    }
}

impl Encoder<'_> {
    /// The streams, or `None` if they are too long to be addressed.
    pub(super) fn encode(&self) -> Option<Streams> {
        let Self { tree, blocks, .. } = self;
        let (regions, variants) = (tree.regions.len(), blocks.variants.len() as u8);
        let head = Head { kinds: blocks.kinds, variants, regions: regions as u32 };
        let tiles = self.arm_ids.iter().map(|id| id.tile().0 + 1).max().unwrap_or(0);
        let front_bits = Some(head.bits(tiles)).filter(|&bits| bits <= u32::MAX.into())?;
        let (body, paths, totals) = Default::default();
        let addresses = vec![Vec::new(); regions];
        let mut out = Output { body, front_bits, paths, addresses, totals };

        let lists = [self.vertex_entries(), self.leaf_entries()];
        let record = |tile: u32| {
            let of_tile = |list: usize| {
                let before = |tile| lists[list].partition_point(|entry| entry.arm.tile().0 < tile);
                &lists[list][before(tile)..before(tile + 1)]
            };
            let address = out.next_address(self.size);
            index::encode(&mut out.body, [0, 1].map(of_tile), head.region_bits());
            address
        };
        let records: Vec<Address> = (0..tiles).map(record).collect::<Option<_>>()?;
        self.write_region(&mut out, 0)?;

        let row = |number: u32, variant: u8| {
            let (number, avoided) = (number as usize, blocks.variants[usize::from(variant)]);
            let region = &tree.regions[number];
            overlay::Region {
                parent: region.parent,
                child: region.child,
                vertices: region.vertices.len() as u32,
                block: out.addresses[number]
                    [block_for(region, &blocks.of_regions[number], avoided)],
            }
        };
        let mut first = head.encode(blocks.variant_of, row, &records);
        first.append(&out.body);
        let arcs = blocks.of_regions.iter().flatten().map(|block| block.1.arcs.len()).sum();
        let totals = encode_overlay(&out.totals, self.size).filter(|_| !out.totals.is_empty());
        let totals = totals.map(|pages| (out.totals.len(), pages));
        Some(Streams { regions, blocks: first, arcs, paths: out.paths, totals })
    }

    /// An entry for each state, in the one region that has it inside.
    fn vertex_entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (number, region) in (0..).zip(&self.tree.regions) {
            let inner = (0..)
                .zip(&region.vertices)
                .filter(|&(vertex, _)| region.up[vertex as usize].is_none());
            entries.extend(inner.map(|(vertex, &state)| Entry {
                arm: self.arm_ids[state as usize],
                region: number,
                number: vertex,
            }));
        }
        entries.sort_unstable();
        entries
    }

    /// An entry wherever the leaf changes, among the arms of a tile that a device looks up.
    fn leaf_entries(&self) -> Vec<Entry> {
        let roads = self.states.turns.roads;
        let entry = |arm: u32| {
            let leaf = self.leaves.of(arm)?;
            let is_tail = self.leaves.is_direct(leaf) && !roads.directed(arm).is_backward();
            let is_looked_up = is_tail || !self.leaves.is_boundary(roads.junction(arm));
            let (region, number) = self.tree.places[leaf as usize].filter(|_| is_looked_up)?;
            Some(Entry { arm: self.arm_ids[arm as usize], region, number })
        };
        let mut entries: Vec<Entry> = (0..roads.arm_count()).filter_map(entry).collect();
        entries.sort_unstable();
        entries.dedup_by_key(|entry| (entry.arm.tile(), entry.region, entry.number));
        entries
    }

    /// Writes a region after its descendants. Returns its blocks.
    fn write_region(&self, out: &mut Output, number: u32) -> Option<Vec<(u8, Written)>> {
        let region = &self.tree.regions[number as usize];
        let below = region.children.clone().map(|child| self.write_region(out, child));
        let below: Vec<_> = below.collect::<Option<_>>()?;

        let (mut states, mut rows) = (Address(0), vec![DraftRow::default(); region.vertices.len()]);
        let group = |child: u32, link: u32| DraftGroup { child, link, arcs: Vec::new() };
        if region.children.is_empty() {
            states = out.next_address(self.size)?;
            for (row, &state) in rows.iter_mut().zip(&region.vertices) {
                let is_entry = self.states.is_expanded(self.states.turns.roads.junction(state));
                State { arm: self.arm_ids[state as usize], is_entry }.encode(&mut out.body);
                let links = leaf_links((self.states, self.leaves), self.tree, number, state);
                row.groups.extend(links.into_iter().map(|(child, exits)| group(child, exits)));
            }
        }
        for child in region.children.clone().map(|child| &self.tree.regions[child as usize]) {
            for (down, up) in (0..).zip(&child.up).filter_map(|(down, up)| Some((down, (*up)?))) {
                rows[up as usize].groups.push(group(child.child, down));
            }
        }
        rows.iter_mut().zip(&region.up).for_each(|(row, &up)| row.up = up);

        let mut written = Vec::new();
        for (avoided, graph) in &self.blocks.of_regions[number as usize] {
            let children = region.children.clone().zip(&below).map(|(child, blocks)| {
                &blocks[block_for(&self.tree.regions[child as usize], blocks, *avoided)].1
            });
            let (starts_below, measured_below): (Vec<_>, Vec<_>) =
                children.map(|child| (&child.starts[..], &child.measured[..])).unzip();
            let (mut starts, mut rows) = (Vec::new(), rows.clone());
            for arc in &graph.arcs {
                starts.push(out.paths.position());
                self.write_path(&mut out.paths, graph, arc, &starts_below);
                let groups = &mut rows[usize::from(arc.tail)].groups;
                let group = groups.iter_mut().find(|group| group.child == u32::from(arc.child))?;
                group.arcs.push((arc.head.into(), arc.weight));
            }
            starts.push(out.paths.position());
            let firsts: Vec<u64> =
                (0..rows.len()).map(|vertex| starts[graph.row(vertex as u32).start]).collect();
            let table = Address::of_next_word(&mut out.paths, 0, self.size)?;
            path::encode_parts(&mut out.paths, &firsts, self.size);

            let address = out.next_address(self.size)?;
            block::encode(&mut out.body, &rows, [table, states], self.size);
            out.addresses[number as usize].push(address);

            let mut measured = Vec::new();
            if let Some(edges) = self.long_arc_edges {
                measured = totals::measure(self.states, region, graph, &measured_below);
                let record = totals::record((region, graph), &measured, self.arm_ids, edges);
                out.totals.extend(record.map(|record| (table, record)));
            }
            written.push((*avoided, Written { starts, measured }));
        }
        Some(written)
    }

    /// `starts_below` has the start of each path of each child, unless the children are leaves.
    fn write_path(&self, out: &mut BitWriter, graph: &Graph, arc: &Arc, starts_below: &[&[u64]]) {
        let (parts, roads) = (graph.parts(arc), self.states.turns.roads);
        let is_shorter = |bits: u8| usize::from(bits) <= LIST_BITS + PART_BITS * parts.len();
        match (starts_below.get(usize::from(arc.child)), arc.exits) {
            (None, _) => {
                let width = |arm: u32| turn_width(roads.siblings(arm).len() as u32);
                path::encode_exits_length(out, parts.iter().map(|&arm| width(arm)).sum());
                parts.iter().for_each(|&arm| out.push(roads.number(arm), width(arm)));
            }
            (Some(_), Some((words, bits))) if is_shorter(bits) => {
                path::encode_exits_length(out, bits.into());
                for (word, before) in words.into_iter().zip([0, 32, 64]) {
                    out.push(word, u32::from(bits).saturating_sub(before).min(32));
                }
            }
            (Some(starts), _) => {
                let targets: Vec<u64> = parts.iter().map(|&part| starts[part as usize]).collect();
                path::encode_parts(out, &targets, self.size);
            }
        }
    }
}
