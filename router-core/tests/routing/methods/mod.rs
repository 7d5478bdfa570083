//! The methods other than the default, against the same independent answers.

mod costs;
mod faults;
mod heuristics;
mod real;
mod work;

use cairnway_builder::{Options, Selection, SeparatorSource};
use cairnway_core::{Error, Place, Router, Via};
use cairnway_host::{Algorithm, Medium, Method};
use fastrand::Rng;

use crate::support::{pick, random_options};

const RAM: usize = 256 << 10;

const SELECTIONS: [Selection; 6] = [
    Selection::Random,
    Selection::Farthest,
    Selection::Planar,
    Selection::OptimizedRandom,
    Selection::OptimizedPlanar,
    Selection::Avoid,
];

/// `options` with the data of every method.
fn with_all_data(mut options: Options) -> Options {
    options.methods.sections = Algorithm::all().flat_map(Algorithm::sections).copied().collect();
    options
}

/// From exact costs to costs of two bits, and from one landmark to more than there are junctions.
fn random_data(rng: &mut Rng) -> Options {
    let mut options = with_all_data(random_options(rng));
    let data = &mut options.methods;
    data.cost_bits = pick(rng, &[2, 3, 5, 8, 16, 32]);
    [data.landmarks, data.dimensions, data.separators] =
        [(); 3].map(|()| pick(rng, &[1, 2, 5, 32]));
    data.selection = pick(rng, &SELECTIONS);
    data.separator_source =
        pick(rng, &[SeparatorSource::Lines, SeparatorSource::Cuts, SeparatorSource::Mixed]);
    (data.depth, data.exact_radii) = (pick(rng, &[1, 2, 4, 12]), pick(rng, &[0, usize::MAX]));
    options
}

fn random_settings(rng: &mut Rng, algorithm: Algorithm) -> Method {
    let mut method = Method::from(algorithm);
    method.heap = rng.bool();
    method.tuning.active_landmarks = pick(rng, &[1, 2, 32]);
    method.tuning.factor = pick(rng, &[100, 120, 300, 5000]);
    method.tuning.raised = pick(rng, &[0, 0, 5, 100]);
    let tuning = &mut method.tuning;
    [tuning.skip_degree_two, tuning.skip_degree_three, tuning.stay_in_core] =
        [(); 3].map(|()| rng.u8(..4) != 0);
    method
}

/// Checks all that `method` claims of a trip whose best cost is `best`.
#[track_caller]
fn check(
    router: &mut Router<'_, Medium<'_>>,
    method: Method,
    trip: (Place, &[Via], Place),
    scans: u32,
    (best, case): (Option<u64>, &str),
) {
    let (route, best) = match (method.search(router, trip, scans), best) {
        (Ok(route), Some(best)) => (route, best),
        (Err(Error::NoRoute), None) => return,
        other => panic!("{case}, {method:?}: {other:?}"),
    };
    let (least, cost) = (route.lower_bound.0, route.cost.0);
    let is_valid = least <= best
        && best <= cost
        && crate::support::walked_totals(router).cost == route.cost
        && (!route.exact || least == cost)
        && match method.algorithm {
            Algorithm::WeightedAstar => cost * 100 <= best * u64::from(method.tuning.factor),
            Algorithm::RadiusSampled => !route.exact,
            _ => route.exact,
        };
    assert!(is_valid, "{case}, {method:?}: {route:?}, but the best costs {best}");
}
