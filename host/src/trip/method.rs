//! The core's methods, chosen at run time.

use cairnway_core::methods::{self, Tuning};
use cairnway_core::{Auto, Cost, Error, Place, Route, Router, Via};
use cairnway_formats::header::SectionKind;

use crate::medium::Medium;

/// A way to search. [`cairnway_core::methods`] describes all but the first and `Ch`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "each has its summary in the table below")]
pub enum Algorithm {
    #[default]
    Auto,
    Dijkstra,
    Bidijkstra,
    Astar,
    WeightedAstar,
    Alt,
    BialtSymmetric,
    BialtAverage,
    BialtMax,
    Fastmap,
    Separator,
    GlobalSeparator,
    LocalSeparator,
    Radius,
    RadiusSampled,
    RadiusBialt,
    Ch,
    ChPotentials,
}

/// An algorithm, its name, its summary, and the optional sections that it reads.
type Row = (Algorithm, &'static str, &'static str, &'static [SectionKind]);

#[rustfmt::skip]
const TABLE: [Row; 18] = {
    use {Algorithm as A, SectionKind::*};
    [
        (A::Auto, "auto", "Bidirectional ALT with separators and radii, on the contraction hierarchy", &[]),
        (A::Dijkstra, "dijkstra", "Dijkstra's algorithm", &[]),
        (A::Bidijkstra, "bidijkstra", "Dijkstra's algorithm from both ends", &[]),
        (A::Astar, "astar", "A* with a straight-line heuristic", &[]),
        (A::WeightedAstar, "weighted-astar", "A* with that heuristic times --factor; not exact", &[]),
        (A::Alt, "alt", "A* with landmarks", &[Landmarks]),
        (A::BialtSymmetric, "bialt-symmetric", "ALT from both ends, each with its own potential", &[Landmarks]),
        (A::BialtAverage, "bialt-average", "ALT from both ends, with the average potential", &[Landmarks]),
        (A::BialtMax, "bialt-max", "ALT from both ends, with the max potential", &[Landmarks]),
        (A::Fastmap, "fastmap", "A* with the FastMap embedding", &[FastMap]),
        (A::Separator, "separator", "A* with separators chosen for the map", &[Separators]),
        (A::GlobalSeparator, "global-separator", "A* with equally spaced separators", &[GlobalSeparators]),
        (A::LocalSeparator, "local-separator", "A* with trees of separators", &[LocalSeparators]),
        (A::Radius, "radius", "Bidirectional Dijkstra, pruned by radii", &[Radii]),
        (A::RadiusSampled, "radius-sampled", "The same with sampled radii; not exact", &[SampledRadii]),
        (A::RadiusBialt, "radius-bialt", "Bidirectional ALT, pruned by radii", &[Landmarks, Radii]),
        (A::Ch, "ch", "The contraction hierarchy alone, with stalling", &[]),
        (A::ChPotentials, "ch-potentials", "A* with exact potentials from the contraction hierarchy", &[Exits]),
    ]
};

impl Algorithm {
    /// Every one, the default first.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        TABLE.iter().map(|row| row.0)
    }

    /// What `--method` calls it.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// What it is, in a line.
    pub fn summary(self) -> &'static str {
        TABLE[self as usize].2
    }

    /// The optional sections that a build must be asked for.
    pub fn sections(self) -> &'static [SectionKind] {
        TABLE[self as usize].3
    }

    /// Whether its routes are always the cheapest.
    pub fn is_exact(self) -> bool {
        !matches!(self, Self::WeightedAstar | Self::RadiusSampled)
    }
}

/// An algorithm and its settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The parts of [`Algorithm::Auto`]; [`Algorithm::Ch`] uses only the setting for stalling.
    pub parts: Auto,
    /// The settings of the other algorithms.
    pub tuning: Tuning,
    /// Whether the other algorithms use a binary heap as their priority queue, instead of buckets.
    /// [`Algorithm::ChPotentials`] always uses buckets, and [`Algorithm::WeightedAstar`] a heap.
    pub heap: bool,
}

impl From<Algorithm> for Method {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, ..Self::default() }
    }
}

impl From<Auto> for Method {
    fn from(parts: Auto) -> Self {
        Self { parts, ..Self::default() }
    }
}

/// Evaluates `$work` with `$chosen` as the core's method, each of which has a type of its own.
macro_rules! with_method {
    ($method:expr, |$chosen:ident| $work:expr) => {{
        let Method { algorithm, parts, tuning, heap } = $method;
        with_method!(@match algorithm, $chosen, $work,
            Auto => parts,
            Dijkstra => methods::dijkstra(heap),
            Bidijkstra => methods::bidijkstra(heap),
            Astar => methods::astar(tuning, heap),
            WeightedAstar => methods::weighted_astar(tuning),
            Alt => methods::alt(tuning, heap),
            BialtSymmetric => methods::bialt_symmetric(tuning, heap),
            BialtAverage => methods::bialt_average(tuning, heap),
            BialtMax => methods::bialt_max(tuning, heap),
            Fastmap => methods::fastmap(tuning, heap),
            Separator => methods::separator(tuning, heap),
            GlobalSeparator => methods::global_separator(tuning, heap),
            LocalSeparator => methods::local_separator(tuning, heap),
            Radius => methods::radius(heap),
            RadiusSampled => methods::radius_sampled(heap),
            RadiusBialt => methods::radius_bialt(tuning, heap),
            Ch => hierarchy_alone(parts),
            ChPotentials => methods::ch_potentials(tuning)
        )
    }};
    (@match $algorithm:ident, $chosen:ident, $work:expr, $($name:ident => $make:expr),*) => {
        match $algorithm {
            $(Algorithm::$name => {
                let $chosen = $make;
                $work
            })*
        }
    };
}

fn hierarchy_alone(mut parts: Auto) -> Auto {
    (parts.landmarks, parts.separators, parts.radii) = (false, false, false);
    parts
}

impl Method {
    /// Finds and stores a route, in steps of at most `scans` scans.
    pub fn search(
        self,
        router: &mut Router<'_, Medium<'_>>,
        (from, vias, to): (Place, &[Via], Place),
        scans: u32,
    ) -> Result<Route, Error> {
        with_method!(self, |method| {
            let mut search = router.search(method, from, vias, to)?;
            loop {
                if let cairnway_core::Progress::Found(route) = search.step(router, scans)? {
                    break Ok(route);
                }
            }
        })
    }

    /// The estimate of the cost between two places that its heuristic gives, or `None` if the
    /// heuristic itself needs a search.
    pub fn initial_estimate(
        self,
        router: &mut Router<'_, Medium<'_>>,
        [from, to]: [Place; 2],
    ) -> Result<Option<Cost>, Error> {
        with_method!(self, |method| methods::opening_bound(router, method, from, to))
    }
}
