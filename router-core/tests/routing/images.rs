//! The image as a file: the same every time, open to later additions, and safe when damaged.

use cairnway_builder::Options;
use cairnway_core::{Coordinate, Error, OpenError, Router, Settings, Storage};
use cairnway_formats::header::{Header, Section};
use cairnway_formats::page;
use cairnway_host::{End, Fault, Medium, Trip, inspect, verify};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;
use zerocopy::FromBytes;

use crate::support::{RAM, build, drawn_options, random_options, town};

const PAGE: usize = 512;

fn grid(seed: u64, side: i64) -> (Graph, Vec<u8>) {
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.listed_turn_bits) = (PAGE, 8, 6);
    let graph = Graph::grid(&mut Rng::with_seed(seed), side);
    let image = build(&graph.network(), &options).bytes().to_vec();
    (graph, image)
}

pub fn reseal(image: &mut [u8]) {
    let (header, _) = Header::read_from_prefix(image).unwrap();
    let pages = image.chunks_mut(header.page_bytes.get().into());
    (0..).zip(pages).for_each(|(number, bytes)| page::seal(bytes, header.build(), number));
}

fn open(image: &[u8]) -> Result<(), OpenError> {
    let outcomes = [Medium::Mapped(image), Medium::Sectors(image)]
        .map(|medium| Router::open(medium, &mut [0; 8192]).map(drop));
    assert_eq!(outcomes[0], outcomes[1]);
    outcomes[0]
}

#[test]
fn any_number_of_threads_builds_the_same_bytes() {
    for network in
        [Graph::grid(&mut Rng::with_seed(1), 60).network(), town::random(&mut Rng::with_seed(5), 4)]
    {
        let images = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| build(&network, &drawn_options()))
        });
        assert!(images[0].bytes() == images[1].bytes());
    }
}

#[test]
fn the_sections_account_for_every_byte() {
    let (_, image) = grid(1, 12);
    let mut end = 0;
    for section in inspect(&image).unwrap().sections {
        assert_eq!(section.offset, end);
        end += section.bytes;
    }
    assert_eq!(end, image.len() as u64);
}

#[test]
fn verify_finds_every_flipped_bit_and_names_its_section() {
    let (_, mut image) = grid(1, 6);
    let sections = inspect(&image).unwrap().sections;
    assert_eq!(verify(&image), Ok(()));
    for (byte, bit) in (0..8 * image.len()).map(|bit| (bit / 8, 1 << (bit % 8))) {
        let section = sections.iter().rfind(|section| section.offset <= byte as u64).unwrap();
        image[byte] ^= bit;
        let message = verify(&image).unwrap_err().to_string();
        assert!(message.starts_with(&section.name), "byte {byte} of {}: {message}", section.name);
        image[byte] ^= bit;
    }
}

#[test]
fn every_truncation_is_refused_by_verify_and_by_the_device() {
    let (_, image) = grid(1, 6);
    let sections = inspect(&image).unwrap().sections;
    for length in 0..image.len() {
        let section = sections.iter().rfind(|section| section.offset <= length as u64).unwrap();
        let fault = verify(&image[..length]).unwrap_err();
        assert!(fault.to_string().starts_with(&section.name), "{length} bytes: {fault}");
        if length >= PAGE {
            assert!(matches!(fault, Fault::Truncated { .. }));
            assert_eq!(open(&image[..length]), Err(OpenError::Truncated));
        }
    }
    let longer = [&image[..], &[0xFF; 700]].concat();
    assert_eq!((verify(&longer), open(&longer)), (Err(Fault::Trailing(700)), Ok(())));
}

#[test]
fn a_page_from_another_build_is_damage() {
    let ((_, mut image), (_, other)) = (grid(1, 6), grid(2, 6));
    image[2 * PAGE..3 * PAGE].copy_from_slice(&other[2 * PAGE..3 * PAGE]);
    assert!(matches!(verify(&image), Err(Fault::Damaged { offset: 1024, pages: 1, .. })));
}

#[test]
fn an_unknown_section_is_skipped_unless_it_is_required() {
    let (_, mut image) = grid(1, 6);
    let last = PAGE + (inspect(&image).unwrap().sections.len() - 3) * size_of::<Section>();
    image[last..last + 2].copy_from_slice(&999u16.to_le_bytes());
    reseal(&mut image);
    assert_eq!((open(&image), verify(&image)), (Ok(()), Ok(())));
    image[last + 3] = 1;
    reseal(&mut image);
    assert_eq!(open(&image), Err(OpenError::UnknownSection(999)));
    image[8] = 2;
    assert_eq!(open(&image), Err(OpenError::Version(2)));
}

/// Damages `image` in one of the ways that cards and chips do. `other` is another build.
fn damage(image: &mut Vec<u8>, other: &[u8], rng: &mut Rng) {
    let pages = image.len().min(other.len()) / PAGE;
    let [page, elsewhere] = [(); 2].map(|()| rng.usize(..pages) * PAGE);
    let byte = rng.usize(..image.len());
    match rng.u8(..20) {
        0..8 => image[byte] ^= 1 << rng.u8(..8),
        8..11 => image[byte..].iter_mut().take(rng.usize(1..700)).for_each(|it| *it = rng.u8(..)),
        11..14 => image[page..page + PAGE].fill(if rng.bool() { 0 } else { 0xFF }),
        14..17 => image.copy_within(elsewhere..elsewhere + PAGE, page),
        17..19 => image[page..page + PAGE].copy_from_slice(&other[page..page + PAGE]),
        _ => image.truncate(byte.max(PAGE)),
    }
}

#[test]
fn on_ten_thousand_damaged_images_every_answer_is_right_or_an_error() {
    let ((graph, intact), (_, other), mut rng) = (grid(1, 25), grid(2, 25), Rng::with_seed(2));
    let trip = |to: i64| {
        let mut trip = Trip::new(End::Id(1), End::Id(to));
        trip.detailed = true;
        trip
    };
    let (costs, mut buffer, mut outcomes) = (graph.costs(1), vec![0; RAM], [0; 3]);
    let mut router = Router::open(Medium::Mapped(&intact), &mut buffer).unwrap();
    let routes: Vec<_> =
        (1..=625).map(|to| trip(to).answer(&mut router).outcome.unwrap()).collect();
    for _ in 0..10_000 {
        let (mut image, to) = (intact.clone(), rng.usize(1..=625));
        while image == intact {
            (0..rng.u8(1..=2)).for_each(|_| damage(&mut image, &other, &mut rng));
        }
        assert!(verify(&image).is_err());
        for medium in [Medium::Mapped(&image), Medium::Sectors(&image)] {
            match Router::open(medium, &mut buffer)
                .map(|mut it| trip(to as i64).answer(&mut it).outcome)
            {
                Ok(Ok(found)) => {
                    let right = &routes[to - 1];
                    assert_eq!([found.route.cost.0, found.totals.cost.0], [costs[&(to as i64)]; 2]);
                    assert!(
                        medium.mapped().is_none()
                            || (&found.points, &found.ids) == (&right.points, &right.ids)
                    );
                    outcomes[0] += 1;
                }
                Ok(Err(failure)) => {
                    assert_eq!(failure.error, Error::CorruptMap);
                    outcomes[1] += 1;
                }
                Err(_) => outcomes[2] += 1,
            }
        }
    }
    // Damage affects only the routes that touch it.
    assert!(outcomes[0] > 5000 && outcomes[1] > 3000 && outcomes[2] > 500, "{outcomes:?}");
}

/// A panic, an overflow or a hang fails this.
#[test]
fn malformed_content_is_survived_without_checksums() {
    let (mut settings, mut buffer, mut errors) = (Settings::default(), vec![0; 16 << 10], 0);
    settings.check_pages = false;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut options = random_options(&mut rng);
        (options.page_bytes, options.tile_items) = (PAGE, usize::MAX);
        let intact = build(&town::random(&mut rng, 4), &options).bytes().to_vec();
        for _ in 0..300 {
            let mut image = intact.clone();
            for _ in 0..rng.u8(1..8) {
                let reach = rng.usize(1..=PAGE);
                image[rng.usize(..intact.len() / PAGE) * PAGE + rng.usize(..reach)] =
                    rng.u8(..) | rng.u8(..) & rng.u8(..);
            }
            let medium = if rng.bool() { Medium::Mapped(&image) } else { Medium::Sectors(&image) };
            let Ok(mut router) = Router::open_with(medium, &mut buffer, &settings) else {
                continue;
            };
            let [from, via, to] = [(); 3]
                .map(|()| End::At(Coordinate { lat: rng.i32(0..60_000), lon: rng.i32(0..30_000) }));
            let mut trip = Trip::new(from, to);
            trip.vias
                .extend(rng.bool().then_some(cairnway_host::Waypoint { end: via, is_stop: false }));
            (trip.heading, trip.detailed) =
                (rng.bool().then_some(cairnway_core::Heading(90)), true);
            errors += u32::from(
                trip.answer(&mut router)
                    .outcome
                    .is_err_and(|failure| failure.error == Error::CorruptMap),
            );
        }
    }
    assert!(errors > 1000, "the damage was noticed only {errors} times");
}
