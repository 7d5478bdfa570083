//! The benchmark's pairs and figures, against what they claim to be.

use cairnway_builder::{Image, Options};
use cairnway_core::{Metres, Router};
use cairnway_host::bench::{Bench, Draw};
use cairnway_host::{Algorithm, End, Medium, Method};
use fastrand::Rng;

use cairnway_testkit::graph::Graph;
use cairnway_testkit::images::build;

const RAM: usize = 256 << 10;
const SIDE: i64 = 30;

fn image(algorithm: Algorithm) -> Image {
    let mut options = Options::default();
    options.methods.sections = algorithm.sections().to_vec();
    build(&Graph::grid(&mut Rng::with_seed(1), SIDE).network(), &options)
}

/// The blocks east and north between the ends of each pair.
fn offsets(image: &Image, draw: Draw) -> Vec<[i64; 2]> {
    let set = Bench::new(image.bytes(), None).unwrap().draw(draw, 50, 1).unwrap();
    let mut buffer = vec![0; RAM];
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let mut index = |end| match end {
        End::Junction(arm) => router.input_id(arm).unwrap().unwrap() - 1,
        _ => panic!("{end:?}"),
    };
    let ends = set.trips.iter().map(|(trip, _)| [index(trip.from), index(trip.to)]);
    ends.map(|[a, b]| [a % SIDE - b % SIDE, a / SIDE - b / SIDE]).collect()
}

#[test]
fn drawn_pairs_are_as_far_apart_as_asked() {
    let image = image(Algorithm::Auto);
    let hops = offsets(&image, Draw::Hops(20));
    assert!(hops.len() == 50 && hops.iter().all(|[x, y]| x.abs() + y.abs() == 20));
    let binned = offsets(&image, Draw::Between(Metres(1000), Metres(1500)));
    assert!(
        binned.len() == 50 && binned.iter().all(|[x, y]| (100..225).contains(&(x * x + y * y)))
    );
    assert!(offsets(&image, Draw::Hops(59)).is_empty());
}

#[test]
fn the_least_ram_answers_its_share_and_a_little_less_does_not() {
    let image = image(Algorithm::Alt);
    let bench = Bench::new(image.bytes(), None).unwrap();
    let (set, method) = (bench.draw(Draw::Random, 100, 1).unwrap(), Method::from(Algorithm::Alt));
    let least = bench.least_ram(method, &set, &bench.measure(method, &set).unwrap()).unwrap();
    let answered = |ram: usize| {
        let mut buffer = vec![0; ram];
        let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
        let fits = |(mut trip, _): (cairnway_host::Trip, u64)| {
            trip.method = method;
            trip.answer(&mut router).outcome.ok()
        };
        set.trips.iter().cloned().filter_map(fits).count()
    };
    for (ram, share) in least.map(Option::unwrap).into_iter().zip([50, 99, 100]) {
        assert!(answered(ram) >= share && answered(ram * 97 / 100) < share, "{ram} for {share}%");
    }
}

#[test]
fn image_bytes_are_those_of_a_build_for_that_method_alone() {
    let both = image(Algorithm::RadiusBialt);
    let bench = Bench::new(both.bytes(), None).unwrap();
    let set = bench.draw(Draw::Random, 5, 1).unwrap();
    let mut options = Options::default();
    options.methods.sections = Algorithm::Alt.sections().to_vec();
    options.compact = true;
    let network = Graph::grid(&mut Rng::with_seed(1), SIDE).network();
    let alone = cairnway_builder::build(network, &options, &cairnway_builder::Silent).unwrap();
    let figures = bench.measure(Algorithm::Alt.into(), &set).unwrap();
    assert_eq!(figures.image_bytes, alone.bytes().len() as u64);
    assert!(bench.supports(Algorithm::Radius) && !bench.supports(Algorithm::Fastmap));
}

#[test]
fn inaccuracy_is_zero_only_for_exact_methods() {
    let image = image(Algorithm::Auto);
    let bench = Bench::new(image.bytes(), None).unwrap();
    let set = bench.draw(Draw::Random, 40, 1).unwrap();
    let [exact, greedy] = [100, 1000].map(|factor| {
        let mut method = Method::from(Algorithm::WeightedAstar);
        method.tuning.factor = factor;
        bench.measure(method, &set).unwrap()
    });
    assert_eq!((exact.best, exact.inaccuracy), (40, 0.0));
    assert!(
        greedy.best < 40 && 0.0 < greedy.inaccuracy && greedy.inaccuracy < greedy.worst_inaccuracy
    );
}

#[test]
fn a_sweep_starts_at_4_kib_and_ends_with_every_pair_answered() {
    let image = image(Algorithm::Auto);
    let bench = Bench::new(image.bytes(), None).unwrap();
    let set = bench.draw(Draw::Random, 20, 1).unwrap();
    let sweep = bench.sweep(Algorithm::Dijkstra.into(), &set).unwrap();
    assert_eq!(sweep[0].ram_bytes, 4096);
    assert!(sweep[0].answered < 20 && sweep[sweep.len() - 1].answered == 20);
}
