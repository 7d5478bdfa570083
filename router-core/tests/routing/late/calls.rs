//! Each call with every read late gives what it gives with prompt reads.

use std::task::Poll;

use cairnway_core::conditions::{Avoid, Conditions, DrivingSide, TurnCosts};
use cairnway_core::{
    Auto, Coordinate, Error, Heading, Method, Place, Progress, RoadClass, Router, Scenery,
    Settings, Snap, Snapping, Storage, Totals, Via,
};
use cairnway_host::Medium;
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::{golden, images};
use fastrand::Rng;

use super::{FROM, TO, image, points};
use crate::support::{RAM, build, read_map};

/// A search in steps of `scans`, as its cost and whether that is proven.
fn search<S: Storage>(
    router: &mut Router<'_, S>,
    method: impl Method,
    (from, vias, to): (Place, &[Via], Place),
    scans: u32,
) -> Result<(u64, bool), Error> {
    let mut search = router.search(method, from, vias, to)?;
    loop {
        if let Progress::Found(route) = repeat(|| search.step(router, scans))? {
            return Ok((route.cost.0, route.exact));
        }
    }
}

/// Makes every kind of call for a trip, and returns each answer as text. `note` is called after
/// each, with its name.
fn answers<S: Storage>(
    router: &mut Router<'_, S>,
    [from, via, to]: [Coordinate; 3],
    mut note: impl FnMut(&mut Router<'_, S>, &str),
) -> Vec<String> {
    let mut answers = Vec::new();
    macro_rules! ask {
        ($name:literal, $answer:expr) => {{
            let answer = $answer;
            answers.push(format!("{}: {answer:?}", $name));
            note(router, $name);
            answer
        }};
    }
    let (usual, mut moving) = (Snap::default(), Snap::default());
    moving.heading = Some(Heading(70));
    let _ = ask!("route", repeat(|| router.route(from, to)).map(|route| route.cost));
    let start = ask!("snap", repeat(|| router.snap(from, &moving))).unwrap();
    let stop = ask!("snap", repeat(|| router.snap(via, &usual))).unwrap();
    let mut snapping = Snapping::new(router, to, &usual);
    let mut steps = std::iter::repeat_with(|| repeat(|| snapping.step(router, 1)).unwrap());
    let end = ask!(
        "snapping",
        steps.find_map(|step| match step {
            Poll::Ready(place) => Some(place),
            Poll::Pending => None,
        })
    )
    .unwrap();
    ask!("position", repeat(|| router.position(&end))).unwrap();
    let vias = [ask!("via", repeat(|| router.via_to_junction(Via::Through(stop)))).unwrap()];
    let _ = ask!("search", search(router, Auto::default(), (start, &vias, end), 7));

    let trip = (start, &[][..], end);
    if ask!("search", search(router, Auto::default(), trip, u32::MAX)).is_ok() {
        // Which of two routes of one cost is found depends on what is cached, but its end does not.
        ask!("totals", repeat(|| router.totals()).unwrap().cost);
        ask!("points", points(router).pop());
    }
    let closures = Vec::from_iter(ask!("closure", repeat(|| router.closure(via, None))));
    let mut conditions = Conditions::default();
    (conditions.avoid, conditions.closures) = (Avoid::TOLL, &closures);
    let _ = ask!("detour", search(router, conditions, trip, 5));
    let cost = |totals: Option<Totals>| totals.map(|totals| totals.cost);
    // An unfinished call under other conditions must not be taken for this one.
    router.empty_cache();
    (0..9).for_each(|_| _ = Conditions::default().totals(router));
    ask!("detour's totals", repeat(|| conditions.totals(router)).map(cost)).unwrap();
    conditions.turn_costs = Some(TurnCosts::new(DrivingSide::Right));
    let _ = ask!("turn costs", search(router, conditions, trip, 5));

    let corner = |by: i32| Coordinate { lat: to.lat + by, lon: to.lon + by };
    let mut scenery = Scenery::new(router, [corner(-20_000), corner(20_000)]);
    while let Some(road) = ask!("scenery", repeat(|| scenery.next_road(router))).unwrap() {
        while ask!("scenery", repeat(|| scenery.next_point(router))).unwrap().is_some() {}
        let name = road.name.map(|id| repeat(|| router.name(id)).unwrap());
        ask!("name", name.map(|name| format!("{name:?}")));
    }
    ask!("credit", repeat(|| router.attribution().map(String::from))).unwrap();
    for index in 0..=router.profile_count() {
        if let Some(name) = ask!("profile", repeat(|| router.profile_name(index))).unwrap() {
            repeat(|| router.select_profile(name.as_str())).unwrap();
        }
    }
    let first = repeat(|| router.profile_name(0)).unwrap().unwrap();
    repeat(|| router.select_profile(first.as_str())).unwrap();
    answers
}

/// Compares `trips` random trips on `image`, with caches of each of `sizes` in pages. From
/// `enough` pages on, no read may be waited for.
fn compare(image: &[u8], trips: u64, sizes: &[usize], enough: usize) {
    let page_bytes = usize::from(u16::from_le_bytes([image[10], image[11]]));
    for (seed, &pages) in (0..trips).flat_map(|seed| sizes.iter().map(move |size| (seed, size))) {
        let (mut rng, mut settings) = (Rng::with_seed(seed), Settings::default());
        let mut buffer = vec![0xA5; RAM * 11 / 16 + pages * page_bytes];
        settings.cache_bytes = Some(pages * page_bytes);
        let mut prompt = Router::open_with(Medium::Sectors(image), &mut buffer, &settings).unwrap();
        let [low, high] = prompt.bounds();
        let mut near_a_road = || {
            let at =
                Coordinate { lat: rng.i32(low.lat..high.lat), lon: rng.i32(low.lon..high.lon) };
            let place = prompt.snap(at, &Snap::default()).ok()?;
            let on_road = prompt.position(&place).unwrap();
            Some(Coordinate { lat: on_road.lat + 900, ..on_road })
        };
        let trip =
            [(); 3].map(|()| std::iter::repeat_with(&mut near_a_road).flatten().next().unwrap());
        let expected = answers(&mut prompt, trip, |_, _| ());

        let mut router = late::open(image, &mut buffer, pages * page_bytes);
        router.storage().fails_every = if seed % 2 == 1 { 11 } else { 0 };
        let mut waited = Vec::new();
        let found = answers(&mut router, trip, |router, name| {
            let waits = std::mem::take(&mut router.storage().waits);
            waited.extend((waits > 0).then(|| format!("{name} {waits}")));
        });
        let context = format!("seed {seed}, {pages} pages, {} reads", router.storage().reads);
        assert_eq!(found.len(), expected.len(), "{context}");
        found
            .iter()
            .zip(&expected)
            .for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{context}"));
        println!("{context}; waited for {:?}", &waited[..waited.len().min(8)]);
        assert!(pages < enough || waited.is_empty(), "{context}: {waited:?}");
    }
}

#[test]
fn every_call_on_small_maps() {
    for map in [golden::V1.map, golden::V1.overlay, &image(1, 512)] {
        compare(map, 2, &[1, 3, 12], 12);
    }
}

/// Set `CAIRNWAY_IMAGE` to try another image than Liechtenstein.
#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_call_on_a_real_map() {
    let image = match std::env::var_os("CAIRNWAY_IMAGE") {
        Some(path) => std::fs::read(path).unwrap(),
        None => build(&read_map("liechtenstein", &["car"]), &Default::default()).bytes().to_vec(),
    };
    compare(&image, 2, &[16, 1], 16);
}

#[test]
fn a_call_that_is_repeated_reads_no_more_than_a_prompt_one() {
    let (image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let mut reads = |delay| {
        let mut router = late::open(&image, &mut buffer, 8 * 512);
        router.empty_cache();
        (router.storage().delay, router.storage().reads) = (delay, 0);
        repeat(|| router.route(FROM, TO)).unwrap();
        assert_eq!(router.storage().waits, 0);
        router.storage().reads
    };
    let (prompt, late) = (reads(0), reads(2));
    assert!(prompt > 16 && late <= prompt + prompt / 10, "{late} reads for {prompt}");
}

#[test]
fn a_step_of_snapping_or_of_scenery_reads_only_a_few_pages() {
    let (image, mut buffer) = (image(1, 512), vec![0; 32 << 10]);
    let router = &mut Router::open(Medium::Sectors(&image), &mut buffer).unwrap();
    let (far, mut how) = (Coordinate { lat: -900_000, lon: 120_000 }, Snap::default());
    how.radius = Snap::MAX_RADIUS;
    let (expected, mut snapping) =
        (router.snap(far, &how).unwrap(), Snapping::new(router, far, &how));
    let all_classes = [RoadClass::Minor, RoadClass::Other];
    let mut scenery = Scenery::new(router, router.bounds()).without(&all_classes);
    let (mut place, mut listed, mut steps) = (Poll::Pending, Poll::Pending, 0);
    while listed.is_pending() {
        router.empty_cache();
        router.reset_usage();
        match place {
            Poll::Pending => place = snapping.step(router, 1).unwrap(),
            Poll::Ready(_) => listed = scenery.step(router, 1).unwrap(),
        }
        assert!(router.usage().reads <= 6);
        steps += 1;
    }
    assert!(place == Poll::Ready(expected) && steps > 1000, "{steps} steps");
    assert_eq!(listed, Poll::Ready(None));
}

#[test]
fn a_place_or_a_cursor_from_another_build_is_refused() {
    let grid = cairnway_testkit::grid();
    let (old, new) = (images::image(&grid), images::image(&grid.clone().way("ag", "highway=path")));
    let mut buffer = vec![0; 32 << 10];
    let router = &mut Router::open(old.bytes(), &mut buffer).unwrap();
    let snapped = router.snap(grid.at('g'), &Snap::default()).unwrap();
    let place = Place::from_words(snapped.to_words());
    assert_eq!((place, router.position(&place).is_ok()), (snapped, true));
    let mut scenery = Scenery::new(router, router.bounds());
    let mut snapping = Snapping::new(router, grid.at('g'), &Snap::default());

    router.swap_map(&mut new.bytes(), None).unwrap();
    let own = router.snap(grid.at('y'), &Snap::default()).unwrap();
    assert_eq!(router.position(&place), Err(Error::OtherMap));
    assert_eq!(router.via_to_junction(Via::Stop(place)), Err(Error::OtherMap));
    for (from, via, to) in [(place, own, own), (own, place, own), (own, own, place)] {
        let search = router.search(Auto::default(), from, &[Via::Stop(via)], to);
        assert_eq!(search.err(), Some(Error::OtherMap));
    }
    assert_eq!(scenery.next_road(router), Err(Error::Stale));
    assert_eq!(snapping.step(router, 1), Err(Error::Stale));
}
