//! The settings of the methods, and the choice of priority queue.

/// The settings of the methods. Each reads only those that concern it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// The most landmarks that one search uses: those that bound its own ends best.
    pub active_landmarks: u8,
    /// What [`weighted_astar`](super::weighted_astar()) multiplies its bound by, in hundredths; at least 100.
    pub factor: u16,
    /// Search as if every weight had risen by this percentage since the bounds were stored, as in
    /// traffic. The bounds are lowered instead, so routes and their costs stay the same.
    pub raised: u16,
    /// Whether [`ch_potentials`](super::ch_potentials()) passes junctions of up to two roads without a bound.
    pub skip_degree_two: bool,
    /// Whether it passes one of three roads so, between two that get a bound.
    pub skip_degree_three: bool,
    /// Whether it keeps to the largest biconnected component, and the parts that its ends are in.
    pub stay_in_core: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            active_landmarks: 8,
            factor: 200,
            raised: 0,
            skip_degree_two: true,
            skip_degree_three: true,
            stay_in_core: true,
        }
    }
}

/// A kind of priority queue. `bool` chooses at run time: true is the [`Heap`].
pub trait Queue: Copy {
    /// Whether it is the [`Heap`].
    fn is_heap(self) -> bool;
}

/// Multi-level buckets, whose lists run through the labels.
#[derive(Clone, Copy, Debug)]
pub struct Buckets;

/// A binary heap, which takes a fifth of the buffer.
#[derive(Clone, Copy, Debug)]
pub struct Heap;

impl Queue for Buckets {
    fn is_heap(self) -> bool {
        false
    }
}

impl Queue for Heap {
    fn is_heap(self) -> bool {
        true
    }
}

impl Queue for bool {
    fn is_heap(self) -> bool {
        self
    }
}
