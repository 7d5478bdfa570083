//! The settings of the methods, and the choice of priority queue.

/// The settings of the methods. Each method reads only those that concern it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tuning {
    /// The most landmarks that one search uses. It picks those that give the highest estimate
    /// between its own two ends.
    pub active_landmarks: u8,
    /// The factor by which [`weighted_astar`](super::weighted_astar()) multiplies its heuristic, in
    /// hundredths. A value below 100 counts as 100.
    pub factor: u16,
    /// Makes the search work as if every weight had risen by this percentage since the map was
    /// built, as in traffic. It lowers the heuristic instead of raising the weights, so routes and
    /// their costs stay the same.
    pub raised: u16,
    /// Whether [`ch_potentials`](super::ch_potentials()) skips the heuristic at junctions of one or
    /// two roads.
    pub skip_degree_two: bool,
    /// Whether it also skips the heuristic at a junction of three roads. It does so at most once
    /// between two junctions at which it computes the heuristic.
    pub skip_degree_three: bool,
    /// Whether it searches only the largest biconnected component of the roads, and the parts that
    /// the route's ends are in.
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

/// A kind of priority queue. A `bool` chooses at run time: true is the [`Heap`], and false is the
/// [`Buckets`].
pub trait Queue: Copy {
    /// Whether it is the [`Heap`].
    fn is_heap(self) -> bool;
}

/// A multi-level bucket queue. It is linked through the labels, so it needs no memory for entries.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Buckets;

/// A binary heap, which takes a fifth of the buffer.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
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
