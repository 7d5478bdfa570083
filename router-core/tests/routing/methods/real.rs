//! Every method on the real graphs against SciPy's answers, and on a real map with turns.
//!
//! To be quick, the data is small, the pairs are a fixed share, and only Hong Kong gets radii.

use cairnway_builder::input::dimacs;
use cairnway_builder::{Options, Selection, SeparatorSource, Silent};
use cairnway_core::Router;
use cairnway_formats::header::SectionKind;
use cairnway_host::bench::Bench;
use cairnway_host::{Algorithm, Medium};
use cairnway_testkit::data_dir;
use cairnway_testkit::reference::Reference;
use fastrand::Rng;

use super::{check, with_all_data};
use crate::real::{dimacs_file, rows};
use crate::support::{build, read_map, town};
use crate::turns::destination;

const RAM: usize = 12 << 20;
/// One pair in this many. It shares no factor with 5, so the near pairs get their share.
const STRIDE: usize = 83;

fn small_data() -> Options {
    let mut options = with_all_data(Options::default());
    let data = &mut options.methods;
    (data.landmarks, data.selection) = (8, Selection::Planar);
    (data.separators, data.separator_source) = (4, SeparatorSource::Lines);
    (data.dimensions, data.depth, data.exact_radii) = (3, 4, 5000);
    options
}

fn check_graph(name: &str, coordinates: &str, has_radii: bool) {
    let [file, coordinates] = [dimacs_file(name, "gr"), dimacs_file(coordinates, "co")];
    let mut options = small_data();
    let is_radii = |kind: &_| matches!(kind, SectionKind::Radii | SectionKind::SampledRadii);
    options.methods.sections.retain(|kind| has_radii || !is_radii(kind));
    let image = build(&dimacs::read(&file, Some(&coordinates), &Silent).unwrap(), &options);
    let (bench, mut buffer) = (Bench::new(image.bytes(), None).unwrap(), vec![0; RAM]);
    let algorithms: Vec<_> = Algorithm::all().filter(|&each| bench.supports(each)).collect();
    assert_eq!(algorithms.len(), if has_radii { 18 } else { 15 });

    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let expected =
        std::fs::read_to_string(data_dir().join(format!("expected/{name}.csv"))).unwrap();
    let pairs: Vec<[i64; 3]> = rows(&expected, char::is_numeric).step_by(STRIDE).collect();
    assert_eq!(pairs.len(), 13);
    for [from, to, cost] in pairs {
        let expected = (Some(cost as u64), &*format!("{from} to {to}"));
        let [from, to] = [from, to].map(|id| router.find_id(id).unwrap().unwrap());
        for &algorithm in &algorithms {
            check(&mut router, algorithm.into(), (from, &[], to), u32::MAX, expected);
        }
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_method_meets_its_guarantee_on_new_york_by_time() {
    check_graph("USA-road-t.NY", "USA-road-d.NY", false);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_method_meets_its_guarantee_on_new_york_by_distance() {
    check_graph("USA-road-d.NY", "USA-road-d.NY", false);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_method_meets_its_guarantee_on_nanjing() {
    check_graph("nanjing-t", "nanjing", false);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_method_meets_its_guarantee_on_hong_kong() {
    check_graph("hongkong-t", "hongkong", true);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_method_obeys_the_turns_of_a_real_map_on_every_profile() {
    let network = read_map("monaco", &["car", "bike", "foot"]);
    let (image, mut buffer, rng) =
        (build(&network, &small_data()), vec![0; RAM], &mut Rng::with_seed(1));
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    for (profile, rules) in network.profiles.iter().enumerate() {
        router.select_profile(&rules.name).unwrap();
        let (reference, mut found) = (Reference::new(&network, profile), 0);
        while found < 40 {
            let ends = [town::position(rng, &network), destination(rng, &network, usize::MAX)];
            let Some(best) = reference.cheapest(ends[0], ends[1]) else { continue };
            let [from, to] = ends.map(|end| town::place(&mut router, &network, &image, end));
            let expected = (Some(best.cost), &*format!("{}, {ends:?}", rules.name));
            for algorithm in Algorithm::all() {
                check(&mut router, algorithm.into(), (from, &[], to), u32::MAX, expected);
            }
            found += 1;
        }
    }
}
