//! One shortest-path tree, and the radii that its paths demand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cairnway_formats::methods::PlanePoint;

use super::outline::Outline;
use super::states::{RadiusGraph, root};
use crate::preprocess::methods::graph::NONE;

/// A settled state. Nodes are numbered in the order of settling, so parents come first.
#[derive(Clone, Copy)]
struct Node {
    state: u32,
    parent: u32,
    first_child: u32,
    next_sibling: u32,
    /// Whether its subtree has an unfinished branch, so that routes through it may go on for any
    /// distance.
    is_open: bool,
}

pub(super) struct Tree {
    /// For each state, its least cost so far and the node that gave it.
    labels: Vec<(u32, u32)>,
    /// Each entry has a cost in its upper 32 bits and a state in the lower.
    queue: BinaryHeap<Reverse<u64>>,
    nodes: Vec<Node>,
    /// For each node, the outline of the targets in its subtree, with the tree's root as the
    /// origin.
    outlines: Vec<Outline>,
    /// The states that were reached and not settled.
    fringe: Vec<u32>,
    stack: Vec<u32>,
}

const UNREACHED: (u32, u32) = (u32::MAX, NONE);

impl Tree {
    pub(super) fn new(states: usize) -> Self {
        let (nodes, outlines, fringe, stack) = Default::default();
        Self {
            labels: vec![UNREACHED; states],
            queue: BinaryHeap::new(),
            nodes,
            outlines,
            fringe,
            stack,
        }
    }

    /// Grows from `source` over the states that are `allowed`, while `go_on(settled, last)`.
    pub(super) fn grow(
        &mut self,
        states: &RadiusGraph,
        source: u32,
        allowed: impl Fn(u32) -> bool,
        mut go_on: impl FnMut(usize, u32) -> bool,
    ) {
        let Self { labels, queue, nodes, fringe, stack, .. } = self;
        for state in nodes.drain(..).map(|node| node.state).chain(fringe.drain(..)) {
            labels[state as usize] = UNREACHED;
        }
        labels[source as usize].0 = 0;
        stack.push(source);
        let mut is_growing = true;
        loop {
            let Some(state) = stack.pop() else {
                let Some(Reverse(entry)) = queue.pop() else { break };
                let (cost, state) = ((entry >> 32) as u32, entry as u32);
                stack.extend((labels[state as usize].0 == cost).then_some(state));
                continue;
            };
            if !is_growing {
                fringe.push(state);
                continue;
            }
            let ((cost, parent), number) = (labels[state as usize], nodes.len() as u32);
            nodes.push(Node {
                state,
                parent,
                first_child: NONE,
                next_sibling: NONE,
                is_open: false,
            });
            for &(head, weight) in states.graph.arcs(state) {
                let cost = cost.saturating_add(weight);
                if cost < labels[head as usize].0 && allowed(head) {
                    labels[head as usize] = (cost, number);
                    // With no other way in, its cost is final and it need not wait its turn.
                    if states.has_one_arc_in[head as usize] {
                        stack.push(head);
                    } else {
                        queue.push(Reverse(u64::from(cost) << 32 | u64::from(head)));
                    }
                }
            }
            is_growing = go_on(nodes.len(), state);
        }
    }

    /// Chooses a successor for each unfinished branch: its most important state among the first
    /// `near` nodes. Marks the successors as open, and returns them.
    pub(super) fn successors<T: Ord>(
        &mut self,
        near: usize,
        importance: impl Fn(u32) -> T,
    ) -> Vec<u32> {
        if self.fringe.is_empty() {
            return Vec::new();
        }
        let mut successors = vec![0u32; self.nodes.len()];
        for (number, node) in self.nodes.iter().enumerate().skip(1) {
            let successor = successors[node.parent as usize];
            let outranks =
                || importance(node.state) > importance(self.nodes[successor as usize].state);
            successors[number] =
                if number < near && outranks() { number as u32 } else { successor };
        }
        let open = |&state: &u32| {
            let successor =
                &mut self.nodes[successors[self.labels[state as usize].1 as usize] as usize];
            (!std::mem::replace(&mut successor.is_open, true)).then_some(successor.state)
        };
        self.fringe.iter().filter_map(open).collect()
    }

    /// Raises the radii to cover the path to each target, from any start within `spread` of the root.
    pub(super) fn measure(
        &mut self,
        states: &RadiusGraph,
        spread: u32,
        is_target: impl Fn(u32) -> bool,
    ) {
        let origin = states.points[self.nodes[0].state as usize];
        self.outlines.clear();
        self.outlines.resize(self.nodes.len(), Outline::EMPTY);
        for number in (0..self.nodes.len()).rev() {
            let mut node = self.nodes[number];
            let at = states.points[node.state as usize];
            let (radius, own) = (states.radius(node.state), outline(at, origin));
            // Nearly always, one of these two tests shows that the radius is large enough.
            if (node.is_open || self.outlines[number].may_reach(&own, radius as f32))
                && (spread > radius || at.square_to(origin) > square(radius - spread))
            {
                let behind = root(at.square_to(origin)).saturating_add(spread);
                let ahead = match node.is_open {
                    true => behind,
                    false => self.farthest(states, number, [radius, behind], &is_target),
                };
                states.raise(node.state, behind.min(ahead));
            }
            if is_target(node.state) {
                self.outlines[number].take_in(&own);
            }
            if let Some(parent) = self.nodes.get_mut(node.parent as usize) {
                let below = self.outlines[number];
                self.outlines[node.parent as usize].take_in(&below);
                parent.is_open |= node.is_open;
                node.next_sibling = std::mem::replace(&mut parent.first_child, number as u32);
            }
            self.nodes[number] = node;
        }
    }

    /// The distance from node `top` to the farthest target in its subtree. The result is at least
    /// `known`, and the search stops once it reaches `enough`.
    fn farthest(
        &mut self,
        states: &RadiusGraph,
        top: usize,
        [known, enough]: [u32; 2],
        is_target: impl Fn(u32) -> bool,
    ) -> u32 {
        let (at, mut most) = (states.points[self.nodes[top].state as usize], square(known));
        let (own, mut reach) =
            (outline(at, states.points[self.nodes[0].state as usize]), known as f32);
        self.stack.push(self.nodes[top].first_child);
        while let Some(number) = self.stack.pop().filter(|_| most < square(enough)) {
            let Some(node) = self.nodes.get(number as usize) else { continue };
            self.stack.push(node.next_sibling);
            if self.outlines[number as usize].may_reach(&own, reach) {
                let distance = at.square_to(states.points[node.state as usize]);
                if distance > most && is_target(node.state) {
                    (most, reach) = (distance, (distance as f32).sqrt());
                }
                self.stack.push(node.first_child);
            }
        }
        self.stack.clear();
        root(most)
    }
}

#[inline]
fn outline(PlanePoint(at): PlanePoint, PlanePoint(origin): PlanePoint) -> Outline {
    Outline::of([0, 1].map(|axis| (i64::from(at[axis]) - i64::from(origin[axis])) as f32))
}

#[inline]
fn square(distance: u32) -> u64 {
    u64::from(distance).pow(2)
}
