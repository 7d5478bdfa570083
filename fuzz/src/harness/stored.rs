//! The core, on the golden map and traffic file, with malformed content that no checksum rejects.

use cairnway_core::conditions::{Avoid, DrivingSide, TurnCosts};
use cairnway_core::guidance::{SpeedLimits, Time};
use cairnway_core::places::Corridor;
use cairnway_core::round_trip::RoundTrip;
use cairnway_core::{Coordinate, Heading, Metres, Router, Scenery, Settings};
use cairnway_formats::header::SectionKind;
use cairnway_formats::page::BuildId;
use cairnway_formats::traffic::Header;
use cairnway_host::find::{self, Request, Wanted};
use cairnway_host::{Algorithm, Closing, End, Medium, Opened, Rig, Trip, Waypoint};
use cairnway_testkit::golden::{self, V1};
use zerocopy::FromBytes;

use super::script::{Script, reseal};

/// With many more patches, hardly any input would still open.
const MOST_PATCHES: usize = 24;

fn place(script: &mut Script<'_>) -> Coordinate {
    let [low, high] = golden::BOUNDS;
    let mut between = |low: i32, high: i32| low + (high - low) / 255 * i32::from(script.byte());
    Coordinate { lat: between(low.lat, high.lat), lon: between(low.lon, high.lon) }
}

fn trip(script: &mut Script<'_>) -> Trip {
    let mut trip = Trip::new(End::At(place(script)), End::At(place(script)));
    let (choices, other) = (script.byte(), place(script));
    let has = |bit: u8| choices >> bit & 1 == 1;
    trip.vias.extend(has(0).then_some(Waypoint { end: End::At(other), is_stop: has(1) }));
    trip.heading = has(2).then_some(Heading(u16::from(choices)));
    trip.changes.closings.extend((has(3) && !has(0)).then_some(Closing::At(other, None)));
    trip.changes.depart = has(4).then_some(Time(i64::from(other.lat) * 997));
    trip.changes.turn_costs = (has(5) && has(6)).then(|| TurnCosts::new(DrivingSide::Right));
    if has(7) && has(6) {
        trip.changes.avoid = Avoid::TOLL | Avoid::TUNNEL | Avoid::UNPAVED;
    }
    let algorithm = Algorithm::all().nth(script.below(2 * Algorithm::all().count()));
    (trip.method, trip.detailed) = (algorithm.unwrap_or_default().into(), true);
    trip
}

fn medium(is_mapped: bool, bytes: &[u8]) -> Medium<'_> {
    if is_mapped { Medium::Mapped(bytes) } else { Medium::Sectors(bytes) }
}

/// Opens, snaps, routes by any method or round a loop, walks, instructs and draws.
pub fn image(input: &[u8]) -> bool {
    let (mut script, mut settings) = (Script(input), Settings::default());
    let (trip, is_mapped) = (trip(&mut script), script.flag());
    (settings.check_pages, settings.profile) = (false, script.flag().then_some("foot"));
    let mut buffer = vec![0xA5; (64 << 10) >> script.below(5)];
    // Half of the trips with conditions run on the overlay.
    let has_overlay = !trip.changes.is_empty() && input.len() % 2 == 1;
    let bytes = script.patched(if has_overlay { V1.overlay } else { V1.map }, MOST_PATCHES);
    // What looks at the whole map is slow, so few inputs get it.
    let is_thorough = input.len() % 16 == 15;
    let _ = is_thorough.then(|| (cairnway_host::inspect(&bytes), cairnway_host::verify(&bytes)));

    let Ok(mut router) = Router::open_with(medium(is_mapped, &bytes), &mut buffer, &settings)
    else {
        return false;
    };
    let _ = (router.attribution().is_ok(), router.find_id(input.len() as i64));
    if is_thorough {
        let mut scenery = Scenery::new(&router, golden::BOUNDS);
        while let Ok(Some(_)) = scenery.next_road(&mut router) {
            while let Ok(Some(_)) = scenery.next_point(&mut router) {}
        }
    }
    if input.len() % 16 == 7 {
        let mut request = RoundTrip::new(Metres(300 << (input.len() / 16 % 8)));
        request.trials = 8;
        let mut round = trip.clone();
        round.round_trip = Some(request);
        let _ = round.answer(&mut router);
    }
    trip.answer(&mut router).outcome.is_ok()
}

/// Routes on the golden map that has heights, and reads the profile, the ascent and the climbs.
pub fn heights(input: &[u8]) -> bool {
    let (mut script, mut settings) = (Script(input), Settings::default());
    let mut trip = Trip::new(End::At(place(&mut script)), End::At(place(&mut script)));
    (trip.detailed, settings.check_pages) = (true, false);
    // Patches go to the two sections of heights, which end the image.
    let first = Opened::new(V1.heights).unwrap().extent(SectionKind::HeightIndex, None).first;
    let (front, sections) = V1.heights.split_at(first as usize * 512);
    let bytes = [front, &script.patched(sections, MOST_PATCHES)].concat();

    let _ = cairnway_host::inspect(&bytes);
    let mut buffer = vec![0xA5; 16 << 10];
    let router = Router::open_with(Medium::Sectors(&bytes), &mut buffer, &settings);
    let elevation =
        trip.answer(&mut router.unwrap()).outcome.ok().and_then(|found| found.elevation);
    elevation.is_some_and(|elevation| elevation.ascent.has_heights())
}

/// Routes on the golden map that has signs, and reads its signposts, its lanes and its limits.
pub fn signs(input: &[u8]) -> bool {
    let (mut script, mut settings) = (Script(input), Settings::default());
    let [from, to] = [(); 2].map(|()| place(&mut script));
    let mut trip = Trip::new(End::At(from), End::At(to));
    (trip.detailed, settings.check_pages) = (true, false);
    settings.profile = script.flag().then_some("truck");
    let first = Opened::new(V1.signs).unwrap().extent(SectionKind::Signs, None).first;
    let (front, rest) = V1.signs.split_at(first as usize * 512);
    // Patches go to the page of records and the page of words.
    let (pages, back) = rest.split_at(2 * 512);
    let bytes = [front, &script.patched(pages, MOST_PATCHES), back].concat();

    let mut buffer = vec![0xA5; 16 << 10];
    let mut router = Router::open_with(Medium::Sectors(&bytes), &mut buffer, &settings).unwrap();
    let _ = SpeedLimits::new(&router).step_near(&mut router, to, Heading(90), u32::MAX);
    trip.answer(&mut router).outcome.is_ok_and(|found| {
        let texts: Vec<_> = found.instructions.iter().map(|it| it.text()).collect();
        texts.concat().contains("exit") && !found.speed_limits.is_empty()
    })
}

/// Searches the golden map that has places in every way, for a text that the input ends with.
pub fn places(input: &[u8]) -> bool {
    let (patches, text) =
        input.split_at(input.iter().rposition(|&byte| byte == b'\n').unwrap_or(0));
    let (mut script, mut settings) = (Script(patches), Settings::default());
    let ([from, to], text) = ([(); 2].map(|()| place(&mut script)), String::from_utf8_lossy(text));
    settings.check_pages = false;
    // Patches go to the five sections of places, which follow each other.
    let image = Opened::new(V1.places).unwrap();
    let [first, last] =
        [SectionKind::PlaceLegend, SectionKind::Houses].map(|it| image.extent(it, None));
    let (front, rest) = V1.places.split_at(first.first as usize * 512);
    let (pages, back) = rest.split_at((last.first + last.pages - first.first) as usize * 512);
    let bytes = [front, &script.patched(pages, MOST_PATCHES), back].concat();

    let mut buffer = vec![0xA5; 16 << 10];
    let mut router = Router::open_with(Medium::Sectors(&bytes), &mut buffer, &settings).unwrap();
    let _ = (router.route(from, to), find::next_letters(&mut router, &text));
    let questions = [
        Wanted::Kind("food".into(), from),
        Wanted::Along("shop".into(), Corridor::default()),
        Wanted::At(to),
        Wanted::Text(text.into(), Some(from)),
    ];
    let answers = questions.map(|wanted| Request::new(wanted).answer(&mut router));
    answers.iter().all(|answer| answer.as_ref().is_ok_and(|it| !it.results.is_empty()))
}

/// Opens a traffic file and routes through it.
pub fn traffic(input: &[u8]) -> bool {
    let mut script = Script(input);
    let (trip, is_mapped) = (trip(&mut script), script.flag());
    let mut bytes = script.patched(V1.traffic, MOST_PATCHES);
    let id = Header::read_from_prefix(&bytes).map_or(0, |(header, _)| header.id.get());
    reseal(&mut bytes, BuildId(id));

    let (traffic, mut buffer) = (Some(medium(is_mapped, &bytes)), vec![0xA5; 32 << 10]);
    let rig = Rig::open(Medium::Mapped(V1.map), traffic, &Settings::default(), &mut buffer);
    let route =
        rig.ok().and_then(|mut rig| rig.answer(&trip).outcome.ok()).map(|found| found.route);
    route.inspect(|route| assert!(route.lower_bound <= route.cost)).is_some()
}
