//! Signs on the golden image: read late, damaged, and after heights have cut and turned the edges.

use std::task::{Context, Poll, Waker};

use cairnway_builder::SectionKind;
use cairnway_core::asynchronous::{AsyncRouter, AsyncStorage};
use cairnway_core::guidance::{Fix, Follower, Instructions, Signs, SpeedLimit, SpeedLimits};
use cairnway_core::{Coordinate, Error, Heading, ReadError, Router, Settings, Storage};
use cairnway_host::wording::{Limit, Signage};
use cairnway_host::{End, Medium, Opened, Trip};
use cairnway_testkit::golden::V1;
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::terrain::{self, GeoTiff};
use cairnway_testkit::{Drawing, images};

use crate::signs::picture;
use crate::speed_limits::zones;
use crate::telling::trip;

const START: Coordinate = Coordinate { lat: 601_698_000, lon: 249_388_000 };
const END: Coordinate = Coordinate { lat: 601_675_000, lon: 249_472_000 };

fn finish<T>(mut step: impl FnMut() -> Result<Poll<T>, Error>) -> Result<T, Error> {
    for _ in 0..10_000 {
        if let Poll::Ready(answer) = repeat(&mut step)? {
            return Ok(answer);
        }
    }
    panic!("the steps make no progress");
}

/// All that the signs say from `START` to `END`, read in steps of one piece.
fn read_all<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<String>, Error> {
    repeat(|| router.route(START, END))?;
    let (mut instructions, mut signs) = (Instructions::new(router), Signs::new(router));
    let mut lines = Vec::new();
    while let Some(instruction) = repeat(|| instructions.next(router))? {
        let sign = finish(|| signs.step(router, &instruction, 1))?;
        let it = repeat(|| Signage::new(router, sign))?;
        if it != Signage::default() {
            lines.push(format!("{}: {}: {}", it.exit_number, it.destinations(), picture(&it)));
        }
    }
    let (mut limits, mut at) = (SpeedLimits::new(router), 0);
    while let limit = finish(|| limits.step_along(router, at, 1))?
        && let Some(end) = limits.known_until()
    {
        lines.push(format!("{} m: {}", at / 10, Limit::text(limit.map(Limit::from))));
        at = end;
    }
    let back = finish(|| limits.step_near(router, END, Heading(270), 1))?;
    lines.push(Limit::text(back.map(Limit::from)));
    Ok(lines)
}

const GOLDEN: [&str; 9] = [
    "12A: Töölö / Kallio / E 12: |[through;slight_right]|[slight_right]",
    ": 東京: [left]|through;right",
    "0 m: No speed limit",
    "66 m: Speed limit 200 km/h",
    "177 m: Speed limit 40 mph",
    "416 m: Speed limit unknown",
    "527 m: Speed limit 100 km/h",
    "594 m: Speed limit 120 km/h",
    "Speed limit 120 km/h",
];

#[test]
fn the_golden_image_has_its_signs_for_each_profile() {
    let mut buffer = vec![0; 16 << 10];
    let mut router = Router::open(V1.signs, &mut buffer).unwrap();
    assert_eq!(read_all(&mut router).unwrap(), GOLDEN);
    router.select_profile("truck").unwrap();
    assert_eq!(
        read_all(&mut router).unwrap()[2..4],
        ["0 m: Speed limit unknown", "66 m: Speed limit 80 km/h"]
    );
}

#[test]
fn an_image_of_the_first_release_has_no_signs() {
    let (mut buffer, [from, to]) =
        (vec![0; 16 << 10], cairnway_testkit::golden::BOUNDS.map(End::At));
    let mut router = Router::open(Medium::Mapped(V1.map), &mut buffer).unwrap();
    assert_eq!(router.has_signs(), Ok(false));
    let mut trip = Trip::new(from, to);
    trip.detailed = true;
    let found = trip.answer(&mut router).outcome.unwrap();
    assert!(found.speed_limits.is_empty() && found.instructions.len() > 2);
    assert!(found.instructions.iter().all(|it| it.signage == Signage::default()));
}

#[test]
fn late_and_failed_reads_give_the_same_signs_with_any_cache() {
    for (cache_bytes, fails_every) in [(0, 0), (1100, 3), (8192, 2)] {
        let mut buffer = vec![0; 32 << 10];
        let mut router = late::open(V1.signs, &mut buffer, cache_bytes);
        router.storage().fails_every = fails_every;
        assert_eq!(read_all(&mut router).unwrap(), GOLDEN, "{cache_bytes}");
        assert!(cache_bytes < 8192 || router.storage().waits == 0);
    }
}

#[test]
fn damaged_signs_are_an_error_that_spares_the_route_and_never_a_panic() {
    let (opened, mut buffer) = (Opened::new(V1.signs).unwrap(), vec![0; 16 << 10]);
    let mut unchecked = Settings::default();
    unchecked.check_pages = false;
    for (kind, used) in [(SectionKind::Signs, 90), (SectionKind::SignTexts, 40)] {
        let start = opened.extent(kind, None).first as usize * 512;
        let mut changed = 0;
        for (byte, flip) in (start..start + used).flat_map(|byte| [(byte, 0x10), (byte, 0xFF)]) {
            let mut image = V1.signs.to_vec();
            image[byte] ^= flip;
            if byte == start {
                let mut router = Router::open(&image[..], &mut buffer).unwrap();
                assert_eq!(read_all(&mut router), Err(Error::CorruptMap));
                assert!(router.route(START, END).is_ok());
                let fault = cairnway_host::verify(&image).unwrap_err().to_string();
                assert!(fault.starts_with(kind.name()), "{fault}");
            }
            let mut router = Router::open_with(&image[..], &mut buffer, &unchecked).unwrap();
            changed += usize::from(!read_all(&mut router).is_ok_and(|lines| lines == GOLDEN));
        }
        assert!(changed > used / 2, "{kind:?}: {changed}");
    }
}

#[test]
fn signs_stay_where_they_are_when_heights_cut_and_turn_the_edges() {
    let picture = "
                            n
        a-b-c-d-e-f-g-h-i-j-k-l";
    let road = "highway=secondary, name=Pass";
    let map = (Drawing::new(picture).scale(100.0))
        .way("abc", &format!("{road}, maxspeed=50"))
        .way("hgfedc", &format!("{road}, maxspeed:forward=60, maxspeed:backward=70"))
        .way(
            "hijk",
            &format!(
                "{road}, maxspeed=80, turn:lanes:forward=left|through, destination:backward=Top"
            ),
        )
        .way("kl", road)
        .way("kn", "highway=secondary, destination:forward=North");
    let flat = images::read_drawing(&map, &["bike"]);
    let (mut hilly, ridge) = (flat.clone(), map.at('f').lon_degrees());
    let ground = |at: Coordinate| 400.0 - (at.lon_degrees() - ridge).abs() * 8000.0;
    terrain::add(&mut hilly, &[("a.tif", &GeoTiff::round_drawing().bytes(&ground))]).unwrap();
    assert!(hilly.edges.len() > flat.edges.len(), "no edge was cut");
    assert!(hilly.edges.iter().any(|edge| hilly.junctions[edge.head as usize].id == 'f' as i64
        && hilly.junctions[edge.tail as usize].id > 'f' as i64));
    for marks in ["an", "na"] {
        let [before, after] = [&flat, &hilly].map(|network| {
            let (image, mut buffer) = (images::build(network, &images::drawn_options()), [0; 8192]);
            let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
            let found = trip(&map, marks).answer(&mut router).outcome.unwrap();
            (zones(&found), found.instructions[1].signage.clone())
        });
        assert!(before.0.len() == 3 && before.1.toward.len() == 1, "{before:?}");
        assert_eq!(before, after);
    }
}

/// A card whose reads are done as soon as they are awaited.
struct Card(&'static [u8]);

impl AsyncStorage for Card {
    fn size(&self) -> u64 {
        self.0.size()
    }

    async fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        Storage::read(&mut self.0, first, buffer)
    }
}

#[test]
fn async_firmware_gets_the_next_sign_and_the_limit() {
    let mut task = std::pin::pin!(async {
        let mut buffer = vec![0; 16 << 10];
        let mut router = AsyncRouter::open(Card(V1.signs), &mut buffer).await.unwrap();
        let (mut signs, mut limits) = (Signs::new(&router), SpeedLimits::new(&router));
        router.route(START, END).await?;
        let mut follower = Follower::new(&router);
        let status =
            router.run(|router| follower.update(router, &Fix::new(START)).copied()).await?;
        let sign = router.sign(&mut signs, &status.next.unwrap()).await?;
        let number = router.signpost(sign.signpost.unwrap()).await?.exit_number().to_owned();
        Ok::<_, Error>((number, router.speed_limit(&mut limits, &status).await?))
    });
    let answer = finish(|| Ok(task.as_mut().poll(&mut Context::from_waker(Waker::noop()))));
    assert_eq!(answer, Ok(Ok(("12A".into(), Some(SpeedLimit::Unlimited)))));
}

#[test]
fn the_cursors_are_no_larger_than_the_manual_says() {
    let sizes = [size_of::<Signs>(), size_of::<SpeedLimits>()];
    assert!(sizes[0] <= 400 && sizes[1] <= 640, "{sizes:?}");
}
