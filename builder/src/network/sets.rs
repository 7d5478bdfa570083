//! Disjoint sets of numbers, for finding connected parts.

pub(super) struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// A set of its own for each number below `count`.
    pub(super) fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Makes one set of those that `a` and `b` are in.
    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b)] = a.min(b) as u32;
    }

    /// For each number, the lowest of its set.
    pub(super) fn roots(mut self) -> Vec<u32> {
        (0..self.parents.len()).map(|member| self.root(member) as u32).collect()
    }
}
