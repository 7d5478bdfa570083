//! Random towns with turn rules, under every kind of image, storage and buffer.

use cairnway_builder::Options;
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::{Auto, Error, RoadFlags, Router, Snap, Via};
use cairnway_host::Medium;
use cairnway_testkit::graph::Graph;
use cairnway_testkit::late::{Late, repeat};
use cairnway_testkit::reference::Position;
use fastrand::Rng;

use super::audit::Auditor;
use crate::support::{RAM, build, pick, random_options, town};

/// Audits four trips in each of some towns, and returns how many got none, one, two and three.
fn audit_towns(seeds: std::ops::Range<u64>, has_conditions: bool) -> [usize; 4] {
    let mut counts = [0; 4];
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let side = rng.u32(4..=14);
        let mut network = town::random_of_size(rng, [side * side, side], 2);
        network.styles[1].kind.flags = RoadFlags::TOLL;
        let mut options = random_options(rng);
        options.compact = rng.u8(..3) == 0;
        let image = build(&network, &options);
        let mut auditor = Auditor::new(&network, &image, 0);
        for trip in 0..4 {
            let medium = pick(rng, &[Medium::Mapped, Medium::Sectors])(image.bytes());
            let mut buffer = vec![0xA5; pick(rng, &[RAM, RAM, 24 << 10, 1 << 20])];
            let router = &mut Router::open(medium, &mut buffer).unwrap();
            let points = [(); 3].map(|()| town::position(rng, &network));
            let [from, via, to] = points.map(|it| town::place(router, &network, &image, it));
            let vias =
                pick(rng, &[None, None, None, Some(Via::Through(via)), Some(Via::Stop(via))]);
            let vias = vias.as_slice();
            let is_directed = |it| matches!(it, Position::Edge { backward: Some(_), .. });
            auditor.allows_forced_loops = !vias.is_empty() || points.into_iter().any(is_directed);

            let (mut closures, mut conditions) = (Vec::new(), Conditions::default());
            if has_conditions {
                // An edge with an end of the trip on it would be closed only in part.
                let edge = &network.edges[rng.usize(..network.edges.len())];
                let is_on_it = |point| match point {
                    Position::Edge { edge: own, .. } => {
                        let own = &network.edges[own as usize];
                        [own.tail, own.head] == [edge.tail, edge.head]
                    }
                    Position::Junction(_) => false,
                };
                let ids = [edge.tail, edge.head].map(i64::from);
                auditor.closed = Some(ids).filter(|_| !points.into_iter().any(is_on_it));
                if let Some(ids) = auditor.closed {
                    router.close_arc(ids, |closure| closures.push(closure)).unwrap();
                }
                auditor.avoid = pick(rng, &[Avoid::default(), Avoid::TOLL]);
                (conditions.closures, conditions.avoid) = (&closures, auditor.avoid);
            }
            let best = match router.search(conditions, from, vias, to).unwrap().finish(router) {
                Ok(best) if best.exact => best,
                Ok(_) | Err(Error::NoRoute | Error::OutOfMemory) => continue,
                Err(error) => panic!("{error}"),
            };
            println!("seed {seed}, trip {trip}");
            let mut search = router.alternatives(conditions, best, (from, vias, to), 3).unwrap();
            let work = pick(rng, &[7, u32::MAX]);
            while search.step(router, work).unwrap().is_pending() {}
            counts[auditor.check(router, &mut search)] += 1;
        }
    }
    println!("{counts:?}");
    counts
}

#[test]
fn alternatives_in_random_towns_keep_every_limit() {
    let [_, one, two, three] = audit_towns(0..150, false);
    assert!(one + two + three >= 100 && two + three >= 30 && three >= 5);
}

#[test]
fn alternatives_keep_every_limit_round_closures_and_tolls() {
    let [_, one, two, three] = audit_towns(1000..1080, true);
    assert!(one + two + three >= 40 && two + three >= 10);
}

#[test]
fn late_and_failing_reads_in_single_steps_give_sound_alternatives() {
    let network = Graph::grid(&mut Rng::with_seed(5), 24).network();
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.listed_turn_bits) = (512, 16, 8);
    let image = build(&network, &options);
    let mut storage = Late::new(Medium::Sectors(image.bytes()));
    storage.fails_every = 7;
    let mut buffer = vec![0xA5; RAM];
    let router = &mut Router::open(storage, &mut buffer).unwrap();
    let mut auditor = Auditor::new(&network, &image, 0);
    let [from, to] = [1, 24 * 24].map(|id| repeat(|| router.find_id(id)).unwrap().unwrap());
    let (mut closures, mut conditions) = (Vec::new(), Conditions::default());
    repeat(|| router.close_arc([1, 2], |closure| closures.push(closure))).unwrap();
    for is_closed in [false, true] {
        if is_closed {
            (conditions.closures, auditor.closed) = (&closures, Some([1, 2]));
        }
        let mut search = router.search(conditions, from, &[], to).unwrap();
        let best = repeat(|| search.finish(router)).unwrap();
        router.empty_cache();
        let mut search = router.alternatives(conditions, best, (from, &[], to), 3).unwrap();
        let (waits, reads) = (router.storage().waits, router.storage().reads);
        loop {
            let scans = router.usage().scans;
            let is_over = repeat(|| search.step(router, 1)).unwrap().is_ready();
            assert!(router.usage().scans - scans <= 2, "a step of one has scanned more");
            if is_over {
                break;
            }
        }
        assert!(router.storage().reads > reads + 20 && router.storage().waits == waits);
        (router.storage().delay, router.storage().fails_every) = (0, 0);
        assert!(auditor.check(router, &mut search) >= 2);
        (router.storage().delay, router.storage().fails_every) = (1, 7);
    }
}

#[test]
fn any_buffer_that_holds_the_best_route_keeps_it_and_says_if_it_was_too_small() {
    let network = Graph::grid(&mut Rng::with_seed(6), 24).network();
    let image = build(&network, &Options::default());
    let (auditor, mut outcomes) = (Auditor::new(&network, &image, 0), Vec::new());
    for bytes in (2..48).map(|halves| halves * 512) {
        let mut buffer = vec![0xA5; bytes];
        let Ok(router) = &mut Router::open(image.bytes(), &mut buffer) else { continue };
        let ends = [0, 24 * 24 - 1].map(|junction| network.junctions[junction].at);
        let [from, to] = ends.map(|at| router.snap(at, &Snap::default()).unwrap());
        let best =
            router.search(Auto::default(), from, &[], to).and_then(|mut it| it.finish(router));
        let Ok(best) = best else { continue };
        let mut search = router.alternatives(Auto::default(), best, (from, &[], to), 2).unwrap();
        search.finish(router).unwrap();
        assert_eq!(router.totals().unwrap().cost, best.cost);
        assert!(router.usage().ram_bytes <= bytes);
        outcomes.push((auditor.check(router, &mut search), search.lacked_memory()));
    }
    assert!(outcomes.iter().all(|&(count, lacked)| count > 0 || lacked), "{outcomes:?}");
    assert_eq!([outcomes[0], outcomes[outcomes.len() - 1]], [(0, true), (2, false)]);
}
