//! Which methods' data an image gets, and how it is made.

use cairnway_formats::Coordinate;
use cairnway_formats::header::SectionKind;
use cairnway_formats::methods::MAX_LANES;

use crate::{Error, Result};

/// The deepest tree of local separators.
const MAX_DEPTH: usize = 12;

/// The optional data for the methods that search the plain roads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MethodOptions {
    /// The sections to add: any of `Landmarks`, `FastMap`, `Separators`, `GlobalSeparators`,
    /// `LocalSeparators`, `Radii`, `SampledRadii` and `Exits`.
    pub sections: Vec<SectionKind>,
    /// The width of each stored cost, from 2 to 32.
    pub cost_bits: usize,
    /// How many landmarks, from 1 to 32.
    pub landmarks: usize,
    /// How they are chosen.
    pub selection: Selection,
    /// The dimensions of FastMap, from 1 to 32.
    pub dimensions: usize,
    /// How many separators, from 1 to 32; more if there are more `polylines`.
    pub separators: usize,
    /// Where those beyond the `polylines` come from.
    pub separator_source: SeparatorSource,
    /// Lines that each give one separator.
    pub polylines: Vec<Vec<Coordinate>>,
    /// The number of levels of local separators, which is also the number of global separators
    /// along each axis: from 1 to 12.
    pub depth: usize,
    /// Radii are exact on a graph of at most this many vertices. On a larger one they are upper
    /// bounds, which are much quicker to compute.
    pub exact_radii: usize,
}

/// How landmarks are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// At random.
    Random,
    /// Each as far as can be from those before it.
    Farthest,
    /// The farthest from the centre in each of equal sectors.
    Planar,
    /// At random, then swapped for other random ones that give a better heuristic on a sample of
    /// pairs.
    OptimizedRandom,
    /// In each sector, the one of several far junctions that gives the best heuristic on a sample
    /// of pairs.
    OptimizedPlanar,
    /// Each at the end of the branch of a shortest-path tree where the earlier landmarks give the
    /// worst heuristic.
    Avoid,
}

/// The candidates from which separators are chosen, by their heuristic on a sample of pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SeparatorSource {
    /// Straight lines at eight angles.
    Lines,
    /// Minimum cuts, by inertial flow.
    Cuts,
    /// Both.
    Mixed,
}

impl Default for MethodOptions {
    fn default() -> Self {
        Self {
            sections: Vec::new(),
            cost_bits: 16,
            landmarks: 16,
            selection: Selection::OptimizedPlanar,
            dimensions: 8,
            separators: 8,
            separator_source: SeparatorSource::Mixed,
            polylines: Vec::new(),
            depth: 9,
            exact_radii: 50_000,
        }
    }
}

impl MethodOptions {
    pub(crate) fn check(&self) -> Result<()> {
        let limits = [
            (self.cost_bits, 2..=32, "bits in a cost"),
            (self.landmarks, 1..=MAX_LANES, "landmarks for ALT"),
            (self.dimensions, 1..=MAX_LANES, "dimensions of FastMap"),
            (self.separators, 1..=MAX_LANES, "separators for the separator method"),
            (self.polylines.len(), 0..=MAX_LANES, "lines to cut separators along"),
            (self.depth, 1..=MAX_DEPTH, "levels of separators"),
        ];
        limits.into_iter().try_for_each(|(count, range, what)| Error::within(count, range, what))
    }
}
