//! Every search against a plain scan, on seeded random places.

use std::collections::BTreeSet;
use std::fmt::Write;

use cairnway_builder::Options;
use cairnway_core::places::{AddressSearch, Destination};
use cairnway_core::places::{
    Corridor, Hit, KindSearch, LineSearch, NextLetters, Places, TextSearch,
};
use cairnway_core::{Coordinate, Metres, Router, Storage};
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::pick;
use fastrand::Rng;

use super::{finish, image_of};

/// Each kind, with its tag and how many places in a hundred are of it.
const KINDS: [(&str, &str, u32); 4] = [
    ("water", "drinking_water", 1),
    ("fuel", "fuel", 4),
    ("toilets", "toilets", 15),
    ("food", "cafe", 80),
];

struct Spot {
    at: Coordinate,
    kind: &'static str,
    name: String,
}

struct World {
    spots: Vec<Spot>,
    image: Vec<u8>,
    centre: Coordinate,
    /// How far the places lie from the centre.
    spread: i32,
}

fn moved(at: Coordinate, rng: &mut Rng, most: i32) -> Coordinate {
    let [north, east] = [(); 2].map(|()| i64::from(rng.i32(-most..=most) / 100 * 100));
    let lon = (i64::from(at.lon) + east + 1_800_000_000).rem_euclid(3_600_000_000) - 1_800_000_000;
    Coordinate { lat: at.lat + north as i32, lon: lon as i32 }
}

/// Few letters, so that many words share a prefix or differ by one letter. None is an abbreviation.
fn word(rng: &mut Rng) -> String {
    (0..rng.usize(2..=4))
        .flat_map(|_| [pick(rng, &['k', 'q', 'x', 'z', 'ж']), pick(rng, &['o', 'u', 'y'])])
        .collect()
}

fn world(seed: u64, count: usize) -> World {
    let rng = &mut Rng::with_seed(seed);
    let (lat, lon) = [(45, 9), (-17, 180), (70, -20)][seed as usize % 3];
    let (centre, spread) = (Coordinate { lat: lat * 10_000_000, lon: lon * 10_000_000 }, 4_000_000);
    let clusters: Vec<Coordinate> = (0..12).map(|_| moved(centre, rng, spread)).collect();
    let (mut xml, mut spots) = (String::from("<osm version='0.6'>"), Vec::<Spot>::new());
    let mut node = |id: usize, at: Coordinate, tags: String| {
        let (lat, lon) = (at.lat_degrees(), at.lon_degrees());
        write!(xml, "<node id='{id}' lat='{lat}' lon='{lon}'>{tags}</node>").unwrap();
    };
    node(1, clusters[0], String::new());
    node(2, moved(clusters[0], rng, 10_000), String::new());
    let mut names = BTreeSet::new();
    while spots.len() < count {
        let (from, most) =
            if rng.bool() { (centre, spread) } else { (pick(rng, &clusters), 100_000) };
        let mut share = rng.u32(..100);
        let &(kind, tag, _) = KINDS
            .iter()
            .find(|it| share.checked_sub(it.2).map(|rest| share = rest).is_none())
            .unwrap();
        let name = (0..rng.usize(1..=3)).map(|_| word(rng)).collect::<Vec<_>>().join(" ");
        if names.insert(name.clone()) {
            let at = moved(from, rng, most);
            node(
                spots.len() + 3,
                at,
                format!("<tag k='amenity' v='{tag}'/><tag k='name' v='{name}'/>"),
            );
            spots.push(Spot { at, kind, name });
        }
    }
    xml += "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way></osm>";
    let mut options = Options::default();
    options.page_bytes = if seed < 3 { 512 } else { 2048 };
    World { spots, image: image_of(xml, &options), centre, spread }
}

/// The metres east and north from `a` to `b`, at the latitude between them.
fn offset(a: Coordinate, b: Coordinate) -> [f64; 2] {
    let east = (b.lon_degrees() - a.lon_degrees() + 540.0) % 360.0 - 180.0;
    let shrink = f64::midpoint(a.lat_degrees(), b.lat_degrees()).to_radians().cos();
    [east * shrink, b.lat_degrees() - a.lat_degrees()].map(|degrees| degrees * 111_195.08)
}

fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let [east, north] = offset(a, b);
    east.hypot(north)
}

fn describe<S: Storage>(
    router: &mut Router<'_, S>,
    places: &Places,
    hits: &[Hit],
) -> Vec<Destination> {
    hits.iter().map(|hit| repeat(|| places.describe(router, hit)).unwrap()).collect()
}

/// The names of the results for `text`, when the search is not let stop early.
fn search<S: Storage>(
    router: &mut Router<'_, S>,
    text: &str,
    near: Option<Coordinate>,
) -> Vec<String> {
    let places = repeat(|| Places::open(router)).unwrap();
    let mut search = TextSearch::new(&places, text, near).unwrap();
    search.set_count(Hit::MOST);
    finish(|| search.step(router, 3));
    while search.has_stopped_early() {
        search.look_further();
        finish(|| search.step(router, 3));
    }
    describe(router, &places, search.hits()).iter().map(|it| it.name().to_owned()).collect()
}

/// Whether each of `typed` starts a word of `words` that no other has taken.
fn matches(typed: &[&str], words: &[&str]) -> bool {
    let Some((first, rest)) = typed.split_first() else { return true };
    let without = |index: usize| [&words[..index], &words[index + 1..]].concat();
    (0..words.len()).any(|index| words[index].starts_with(first) && matches(rest, &without(index)))
}

impl World {
    fn scan(&self, text: &str) -> BTreeSet<String> {
        let typed: Vec<&str> = text.split_whitespace().collect();
        let names = self.spots.iter().map(|spot| &spot.name).filter(|name| name.contains(typed[0]));
        names
            .filter(|name| matches(&typed, &name.split(' ').collect::<Vec<_>>()))
            .cloned()
            .collect()
    }

    /// The starts of the words of some name, in any order.
    fn text(&self, rng: &mut Rng) -> String {
        let mut words: Vec<&str> =
            self.spots[rng.usize(..self.spots.len())].name.split(' ').collect();
        rng.shuffle(&mut words);
        let starts = words.iter().map(|word| word.chars().take(rng.usize(1..=10)).collect());
        starts.collect::<Vec<String>>().join(" ")
    }
}

#[test]
fn the_nearest_of_a_kind_are_those_of_a_plain_scan() {
    for seed in 0..4 {
        let (world, rng, mut buffer) =
            (world(seed, 3000), &mut Rng::with_seed(seed), vec![0; 8 << 10]);
        let mut router = Router::open(&world.image[..], &mut buffer).unwrap();
        let places = Places::open(&mut router).unwrap();
        for _ in 0..40 {
            let (kind, near) = (pick(rng, &KINDS).0, moved(world.centre, rng, 3 * world.spread));
            let (id, count) =
                (places.kind(&mut router, kind).unwrap().unwrap(), rng.usize(1..=Hit::MOST));
            let mut search = KindSearch::new(&places, id, near, count);
            finish(|| search.step(&mut router, 2));

            let of_kind = world.spots.iter().filter(|spot| spot.kind == kind);
            let mut all: Vec<(f64, &Spot)> =
                of_kind.map(|spot| (metres(near, spot.at), spot)).collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            assert_eq!(search.hits().len(), count.min(all.len()));
            let found = describe(&mut router, &places, search.hits());
            for ((hit, place), (metres, spot)) in search.hits().iter().zip(found).zip(all) {
                assert_eq!(place.name(), spot.name, "seed {seed}");
                assert!((f64::from(hit.distance.0) - metres).abs() < 1.0, "{hit:?} {metres}");
            }
        }
    }
}

#[test]
fn the_places_along_a_line_are_those_of_a_plain_scan() {
    let mut listed = 0;
    for seed in 0..3 {
        let (world, rng, mut buffer) =
            (world(seed, 3000), &mut Rng::with_seed(seed), vec![0; 8 << 10]);
        let mut router = Router::open(&world.image[..], &mut buffer).unwrap();
        let places = Places::open(&mut router).unwrap();
        for _ in 0..12 {
            // A straight line to the north, with points at uneven distances.
            let (start, kind) = (moved(world.centre, rng, world.spread / 2), pick(rng, &KINDS).0);
            let mut norths: Vec<i32> =
                (0..rng.usize(..200)).map(|_| rng.i32(0..2_000_000)).collect();
            norths.extend([0, 2_000_000]);
            norths.sort_unstable();
            let mut line =
                norths.iter().map(|north| Coordinate { lat: start.lat + north, ..start });
            let mut corridor = Corridor::default();
            (corridor.width, corridor.behind) =
                (Metres(rng.u32(200..3000)), Metres(rng.u32(100..5000)));
            corridor.length = Metres(15_000);
            let id = places.kind(&mut router, kind).unwrap().unwrap();
            let mut search = LineSearch::new(&places, id, &corridor, 10);
            finish(|| search.step(&mut router, 2, |_| Ok(line.next())));

            let [width, behind] = [corridor.width, corridor.behind].map(|it| f64::from(it.0));
            let beside = world.spots.iter().filter(|spot| spot.kind == kind).filter_map(|spot| {
                let aside = metres(spot.at, Coordinate { lon: start.lon, ..spot.at });
                let ahead = offset(start, spot.at)[1] - behind;
                (aside <= width && (0.0..=15_000.0).contains(&ahead))
                    .then_some((ahead, aside, &spot.name))
            });
            let mut all: Vec<_> = beside.collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            all.truncate(10);
            let found = describe(&mut router, &places, search.hits());
            let names: BTreeSet<&str> = found.iter().map(Destination::name).collect();
            assert_eq!(names, all.iter().map(|it| &**it.2).collect(), "seed {seed}");
            for (hit, (ahead, ..)) in search.hits().iter().zip(&all) {
                assert!((f64::from(hit.ahead.0) - ahead).abs() < 5.0, "{hit:?} {ahead}");
            }
            listed += all.len();
        }
    }
    assert!(listed > 100, "{listed}");
}

#[test]
fn a_text_finds_what_a_plain_scan_does_in_any_buffer() {
    for (seed, count, ram_bytes) in [(0, 9000, 16 << 10), (1, 3000, 200), (3, 3000, 16 << 10)] {
        let (world, rng, mut buffer) =
            (world(seed, count), &mut Rng::with_seed(seed), vec![0; ram_bytes]);
        let mut router = Router::open(&world.image[..], &mut buffer).unwrap();
        for _ in 0..40 {
            let (text, near) =
                (world.text(rng), rng.bool().then(|| moved(world.centre, rng, world.spread)));
            let (found, all) = (search(&mut router, &text, near), world.scan(&text));
            assert!(found.iter().all(|name| all.contains(name)), "{text}: {found:?}");
            assert_eq!(BTreeSet::from_iter(&found).len(), all.len().min(Hit::MOST), "{text}");
        }
    }
}

#[test]
fn a_wrong_letter_anywhere_in_a_word_still_finds_the_place() {
    let (world, rng, mut buffer) = (world(0, 9000), &mut Rng::with_seed(1), vec![0; 16 << 10]);
    let mut router = Router::open(&world.image[..], &mut buffer).unwrap();
    let long = world
        .spots
        .iter()
        .filter(|spot| spot.name.chars().count() >= 8 && !spot.name.contains('ж'));
    for spot in long.filter(|spot| spot.name.split(' ').all(|word| word.len() >= 6)).take(60) {
        let mut letters: Vec<char> = spot.name.chars().collect();
        let at = rng.usize(..5);
        match rng.u8(..4) {
            0 => letters[at] = pick(rng, &['a', 'p', 'w']),
            1 => letters.insert(at, pick(rng, &['a', 'p', 'w'])),
            2 => letters.swap(at, at + 1),
            _ => drop(letters.remove(at)),
        }
        let text = String::from_iter(letters);
        assert!(search(&mut router, &text, Some(spot.at)).contains(&spot.name), "{text}");
    }
}

#[test]
fn the_next_letters_include_all_that_lead_to_a_place() {
    for (seed, count) in [(0, 9000), (3, 600)] {
        let (world, rng, mut buffer) =
            (world(seed, count), &mut Rng::with_seed(seed), vec![0; 16 << 10]);
        let mut router = Router::open(&world.image[..], &mut buffer).unwrap();
        let places = Places::open(&mut router).unwrap();
        for _ in 0..30 {
            let text: String = world.text(rng).chars().take(rng.usize(..14)).collect();
            let mut letters = NextLetters::new(&places, &text).unwrap();
            finish(|| letters.step(&mut router, 2));
            let keys = "akoquxyzж".chars();
            let right: String =
                keys.filter(|key| !world.scan(&format!("{text}{key}")).is_empty()).collect();
            let given: String = letters.letters().unwrap().collect();
            // The answer is exact for a first word, and on a map of few pages.
            let is_exact = count < 1000 || !text.contains(' ');
            assert!(
                given == right || !is_exact && right.chars().all(|it| given.contains(it)),
                "{text}: {given}"
            );
            assert!(
                right.to_uppercase().chars().all(|key| letters.allows(key)) && !letters.allows('ä')
            );
        }
    }
}

#[test]
fn late_and_failing_reads_change_no_answer() {
    fn answers<S: Storage>(router: &mut Router<'_, S>, world: &World) -> Vec<String> {
        let (places, rng) = (repeat(|| Places::open(router)).unwrap(), &mut Rng::with_seed(5));
        let kind = repeat(|| places.kind(router, "fuel")).unwrap().unwrap();
        let mut all = Vec::new();
        for _ in 0..6 {
            let (text, near) = (world.text(rng), moved(world.centre, rng, world.spread));
            all.extend(
                [text.clone(), format!("a{text}")]
                    .iter()
                    .flat_map(|it| search(router, it, Some(near))),
            );
            let mut nearest = KindSearch::new(&places, kind, near, 10);
            finish(|| nearest.step(router, 2));
            let (mut along, mut line) = (
                LineSearch::new(&places, kind, &Corridor::default(), 4),
                [near, world.centre].into_iter(),
            );
            finish(|| along.step(router, 2, |_| Ok(line.next())));
            let mut address = AddressSearch::new(&places, near);
            finish(|| address.step(router, 2));
            let mut letters = NextLetters::new(&places, &text).unwrap();
            finish(|| letters.step(router, 2));
            all.push(format!("{:?}", [nearest.hits(), along.hits(), address.hits()]));
            all.push(letters.letters().unwrap().collect());
        }
        all
    }
    let (world, mut buffer) = (world(0, 2000), vec![0; 16 << 10]);
    let expected = answers(&mut Router::open(&world.image[..], &mut buffer).unwrap(), &world);
    for (cache_bytes, fails_every) in [(0, 0), (4096, 7)] {
        let mut router = late::open(&world.image, &mut buffer, cache_bytes);
        router.storage().fails_every = fails_every;
        assert_eq!(answers(&mut router, &world), expected);
    }
}
