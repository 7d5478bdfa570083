//! The working memory of the many small searches that preprocessing runs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

/// The labels and the queue of Dijkstra's algorithm; the caller relaxes the arcs.
pub(crate) struct Dijkstra {
    /// The tentative cost of each vertex, with its bits inverted. Zero then means unreached, so the
    /// operating system need not provide the pages that a small search never touches.
    costs: Vec<u64>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Dijkstra {
    pub(crate) fn new(vertices: usize) -> Self {
        Self { costs: vec![0; vertices], reached: Vec::new(), queue: BinaryHeap::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.reached.drain(..).for_each(|vertex| self.costs[vertex as usize] = 0);
        self.queue.clear();
    }

    pub(crate) fn start(&mut self, source: u32) {
        self.clear();
        self.offer(source, 0);
    }

    /// The least cost offered for `vertex`, or `u64::MAX`.
    #[inline]
    pub(crate) fn cost(&self, vertex: u32) -> u64 {
        !self.costs[vertex as usize]
    }

    /// The vertices that have a cost.
    pub(crate) fn reached(&self) -> &[u32] {
        &self.reached
    }

    /// Lowers the cost of `vertex` without queueing it. True if it fell.
    #[inline]
    pub(crate) fn note(&mut self, vertex: u32, cost: u64) -> bool {
        let old = self.cost(vertex);
        if cost < old {
            if old == u64::MAX {
                self.reached.push(vertex);
            }
            self.costs[vertex as usize] = !cost;
        }
        cost < old
    }

    /// Lowers the cost of `vertex` and queues it. True if it fell.
    #[inline]
    pub(crate) fn offer(&mut self, vertex: u32, cost: u64) -> bool {
        let fell = self.note(vertex, cost);
        if fell {
            self.queue.push(Reverse((cost, vertex)));
        }
        fell
    }

    /// The nearest vertex that is not yet settled, and its cost.
    #[inline]
    pub(crate) fn settle(&mut self) -> Option<(u32, u64)> {
        loop {
            let Reverse((cost, vertex)) = self.queue.pop()?;
            if cost == self.cost(vertex) {
                return Some((vertex, cost));
            }
        }
    }
}

/// One `T` for each of rayon's threads, since making one for each job would cost more than the job.
pub(crate) struct PerThread<T>(Vec<Mutex<T>>);

impl<T> PerThread<T> {
    pub(crate) fn new(make: impl Fn() -> T) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::new(make())).collect())
    }

    /// Runs `work`, which must not call into rayon, with this thread's value.
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let own = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        work(&mut own.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
