//! The files that planners and devices export, on the device and on the desktop.

use std::io::Write;

use cairnway_core::course::{Direction, Gunzip, Import, ImportError, Task, WaypointKind};
use cairnway_core::guidance::{Maneuver, Sharpness, Side};
use cairnway_host::course::{Listing, compose, read_fit, read_text};
use rustyfit::profile::{mesgdef, typedef};

use crate::support::import_with;

const POINTS: [(&str, &str, &str); 4] = [
    ("42.5", "1.52", "1000"),
    ("42.501", "1.52", "1012.4"),
    ("42.501", "1.523", "1030"),
    ("42.503", "1.523", "1020"),
];
const CAFE: &str =
    r#"<wpt lat="42.5011" lon="1.521"><name>Café &amp; Bar</name><sym>Restaurant</sym></wpt>"#;

fn points(tag: &str, range: std::ops::Range<usize>) -> String {
    let point = |&(lat, lon, ele): &_| {
        format!("<{tag} lat=\"{lat}\" lon=\"{lon}\"><ele>{ele}</ele></{tag}>\n")
    };
    POINTS[range].iter().map(point).collect()
}

fn gpx(body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<gpx>\n<metadata><name>Tour</name></metadata>\n{body}</gpx>\n"
    )
}

fn track(range: std::ops::Range<usize>) -> String {
    format!("<trk><name>Day</name><trkseg>\n{}</trkseg></trk>", points("trkpt", range))
}

fn clean() -> String {
    gpx(&format!("{CAFE}{}", track(0..4)))
}

fn import(gpx: impl AsRef<[u8]>) -> Result<Vec<u8>, ImportError> {
    import_with(gpx.as_ref(), 37, &mut [0; 1024]).map(|(file, _)| file)
}

fn listing(file: &[u8]) -> Listing {
    Listing::read(file, Direction::Forward).unwrap()
}

#[test]
fn a_gpx_file_gives_its_line_heights_name_and_waypoints() {
    let Listing { outline, name, points, waypoints, .. } = listing(&import(clean()).unwrap());
    assert_eq!(
        (&*name, outline.length, outline.ascent, outline.descent),
        ("Tour", 5795, Some(300), Some(100))
    );
    assert_eq!((points.len(), points[1].at.lat, points[1].height), (4, 425_010_000, Some(10_124)));
    let [cafe] = &waypoints[..] else { panic!("{waypoints:?}") };
    assert_eq!((&*cafe.name, cafe.waypoint.kind), ("Café & Bar", WaypointKind::Food));
    assert!(cafe.waypoint.along.abs_diff(1932) <= 1 && cafe.waypoint.aside == 111, "{cafe:?}");
}

#[test]
fn every_way_of_writing_a_course_gives_the_same_file() {
    let (clean, all) = (clean(), track(0..4));
    let route = |range| format!("<rte>{}</rte>", points("rtept", range));
    let shape = format!(
        "<rte>{}</rte>",
        points("rtept", 0..4).replace("<ele>", "<name>RPT001</name><ele>")
    );
    let directions = r#"<rte><rtept lat="42.5" lon="1.52"><name>Head north</name></rtept></rte>"#;
    let variants = [
        gpx(&format!("{CAFE}{}{}", track(0..2), track(2..4))),
        gpx(&format!("{CAFE}{}<trk/>{}", track(0..3), track(2..4))),
        clean.replace("<trkpt lat=\"42.503\"", "</trkseg><trkseg/><trkseg><trkpt lat=\"42.503\""),
        gpx(&format!("{directions}{CAFE}{}{all}{}", route(1..3), route(0..2))),
        gpx(&format!("{all}{CAFE}")),
        gpx(&format!("{CAFE}{}", route(0..4))),
        gpx(&format!("{CAFE}{shape}")),
        clean.replace(&points("trkpt", 1..2), &points("trkpt", 1..2).repeat(3)),
        clean.replace(
            "</ele>",
            "</ele><time>2025-06-01T12:00:00Z</time><extensions><a:ele>9</a:ele></extensions>",
        ),
        clean.replace(
            "</trkseg>",
            r#"<trkpt lat="0" lon="0"/><trkpt lat="1" lon="1"><fix>none</fix></trkpt></trkseg>"#,
        ),
        clean.replace("<metadata><name>Tour</name></metadata>", "<name> Tour\n</name>"),
        clean.replace("Café &amp; Bar", "<![CDATA[Café & Bar]]>"),
        clean.replace("Café &amp;", "Caf&#xE9; &"),
        clean.replace(
            "<gpx>",
            "<!DOCTYPE gpx [<!ENTITY a 'b'>]><!-- <trk> -- --><?style a > b?><gpx a='>'>",
        ),
        clean.replace('"', "'").replace(" lon=", "\r\n\tlon = ").replace("1012.4", "1012,4"),
        clean.replace("<trk", "<g:trk").replace("</trk", "</g:trk").replace("42.503", "4.2503E1"),
        format!("\u{FEFF}{clean}\0\0\u{1A}"),
    ];
    let wanted = import(&clean).unwrap();
    for text in variants.iter().chain([&clean]) {
        assert!(import(text).unwrap() == wanted, "on the device: {text}");
        assert!(
            compose(&read_text(text).unwrap(), None).unwrap().bytes == wanted,
            "on the desktop: {text}"
        );
    }

    let units = || clean.encode_utf16();
    let encodings: [Vec<u8>; 5] = [
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        clean.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        clean.chars().map(|letter| letter as u8).collect(),
        clean
            .replace("?>", " encoding='ISO-8859-1'?>")
            .chars()
            .map(|letter| letter as u8)
            .collect(),
    ];
    for (index, bytes) in encodings.iter().enumerate() {
        assert!(import(bytes).unwrap() == wanted, "encoding {index}");
    }
    assert!(import_with(clean.as_bytes(), 1, &mut [0; 1024]).unwrap().0 == wanted);
}

fn import_gzipped(packed: &[u8], chunk: usize) -> Result<Vec<u8>, ImportError> {
    let (mut buffer, mut window, mut file) = ([0; 1024], [0; 1 << 15], Vec::new());
    let (mut import, mut gunzip) = (Import::new(&mut buffer), Gunzip::new(&mut window));
    loop {
        match import.task() {
            Task::Read(_) => {
                let rest = &packed[gunzip.offset(&import) as usize..];
                gunzip.feed(&mut import, &rest[..chunk.min(rest.len())])?;
            }
            Task::Write(offset, page) => {
                file.resize(file.len().max(offset as usize + page.len()), 0);
                file[offset as usize..][..page.len()].copy_from_slice(page);
                import.written()?;
            }
            _ => return Ok(file),
        }
    }
}

#[test]
fn a_gzipped_file_gives_the_same_course_on_the_device() {
    let point = |step| format!("<trkpt lat='42.{step:05}' lon='1.{:05}'/>\n", step * step % 977);
    let text = gpx(&format!("{CAFE}<trk>{}</trk>", (0..3000).map(point).collect::<String>()));
    let pack = |header: flate2::GzBuilder, text: &[u8]| {
        let mut encoder = header.write(Vec::new(), flate2::Compression::default());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    };
    let (first, second) = text.as_bytes().split_at(70_000);
    let named = flate2::GzBuilder::new().filename("tour.gpx").comment("Tour").extra([1, 2, 3]);
    let mut packed = [pack(named, first), pack(flate2::GzBuilder::new(), second)].concat();
    assert_eq!(import(&packed), Err(ImportError::Compressed));
    for chunk in [3, 512] {
        assert!(import_gzipped(&packed, chunk) == import(&text));
    }
    assert_eq!(import_gzipped(&packed[..packed.len() - 3], 512), Err(ImportError::Truncated));
    *packed.iter_mut().nth_back(5).unwrap() ^= 1;
    assert_eq!(import_gzipped(&packed, 512), Err(ImportError::Damaged));
}

#[test]
fn a_name_in_an_unknown_code_page_is_not_misread() {
    let text = clean().replace("?>", " encoding='windows-1251'?>");
    let bytes: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    assert_eq!(listing(&import(bytes).unwrap()).waypoints[0].name, "Caf\u{FFFD} & Bar");
}

#[test]
fn a_route_has_its_named_points_and_the_shape_that_garmin_adds() {
    let text = gpx(r#"<rte><rtept lat="42.5" lon="1.52"><name>Home</name><extensions><x:Way>
        <x:rpt lat="42.501" lon="1.52"/><x:rpt lat="42.501" lon="1.523"/></x:Way></extensions></rtept>
        <rtept lat="42.503" lon="1.523"><ele>0</ele><name>Top</name></rtept></rte>"#);
    let file = import(&text).unwrap();
    let Listing { outline, waypoints, .. } = listing(&file);
    assert_eq!((outline.length, outline.ascent), (5795, None));
    assert_eq!(waypoints.iter().map(|it| &*it.name).collect::<Vec<_>>(), ["Home", "Top"]);
    assert!(compose(&read_text(&text).unwrap(), None).unwrap().bytes == file);
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let clean = clean();
    for (text, error) in [
        (String::new(), ImportError::NotGpx),
        ("<kml></kml>".into(), ImportError::NotGpx),
        ("x".repeat(70_000), ImportError::NotGpx),
        ("PK\u{3}\u{4}".into(), ImportError::Compressed),
        (clean[..clean.len() - 20].into(), ImportError::Truncated),
        (clean.replace("42.503", "92.5"), ImportError::BadPosition(8)),
        (clean.replace(" lon=\"1.52\"", ""), ImportError::BadPosition(5)),
        (clean.replace("1030</ele>", "1030"), ImportError::Malformed(7)),
        (gpx(CAFE), ImportError::NoLine),
        (gpx(&track(0..1).repeat(2)), ImportError::NoLine),
    ] {
        assert_eq!(import(&text), Err(error), "{text:.500}");
    }
    let there_and_back = r#"<trkpt lat="1" lon="1"/><trkpt lat="1" lon="170"/>"#.repeat(2);
    assert_eq!(import(gpx(&format!("<trk>{there_and_back}</trk>"))), Err(ImportError::TooLong));
}

#[test]
fn waypoints_that_find_no_room_are_counted() {
    let text = gpx(&format!("{}{}", CAFE.repeat(10), track(0..4)));
    let (file, report) = import_with(text.as_bytes(), 512, &mut [0; 400]).unwrap();
    assert_eq!((listing(&file).waypoints.len(), report.waypoints_without_room), (6, 4));
    assert_eq!(report.bytes, file.len() as u64);
}

#[test]
fn a_file_without_heights_gets_those_that_the_caller_looks_up() {
    let (text, mut buffer) = (clean().replace("ele>", "hdop>"), [0; 256]);
    let (mut import, mut file) = (Import::new(&mut buffer), vec![0; 4096]);
    import.ask_for_heights();
    loop {
        match import.task() {
            Task::Read(offset) => import.feed(&text.as_bytes()[offset as usize..]),
            Task::Height(at) => import.set_height(Some((at.lat - 425_000_000) / 100)),
            Task::Write(offset, page) => {
                file[offset as usize..][..page.len()].copy_from_slice(page);
                import.written()
            }
            Task::Done(_) => break,
        }
        .unwrap();
    }
    assert_eq!(listing(&file).outline.ascent, Some(300));
}

/// Checks a course with the line of [`POINTS`], a right turn at the second, and water at the third.
fn is_the_planned_course(file: &[u8]) {
    let (clean, found) = (listing(&import(clean()).unwrap()), listing(file));
    assert_eq!((&found.name, &found.points), (&clean.name, &clean.points));
    assert_eq!(
        (&*found.waypoints[0].name, found.waypoints[0].waypoint.kind),
        ("Tap", WaypointKind::Water)
    );
    for (direction, side, along) in
        [(Direction::Forward, Side::Right, 1112), (Direction::Reverse, Side::Left, 4683)]
    {
        let turns = Listing::read(file, direction).unwrap().turns;
        let turns: Vec<_> = turns
            .iter()
            .map(|it| it.direction.instruction)
            .map(|it| (it.maneuver, it.start.decimetres))
            .collect();
        assert_eq!(turns, [(Maneuver::Turn(side, Sharpness::Normal), along)]);
    }
}

#[test]
fn a_tcx_course_has_its_turns_and_waypoints() {
    let position = |index: usize| {
        let (lat, lon, _) = POINTS[index];
        format!(
            "<Position><LatitudeDegrees>{lat}</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees></Position>"
        )
    };
    let point = |index| {
        format!(
            "<Trackpoint>{}<AltitudeMeters>{}</AltitudeMeters></Trackpoint>",
            position(index),
            POINTS[index].2
        )
    };
    let cue = |index, name, kind| {
        format!(
            "<CoursePoint><Name>{name}</Name>{}<PointType>{kind}</PointType></CoursePoint>",
            position(index)
        )
    };
    let text = format!(
        "<TrainingCenterDatabase><Courses><Course><Name>Tour</Name><Track>{}<Trackpoint/></Track>{}{}</Course></Courses></TrainingCenterDatabase>",
        (0..4).map(point).collect::<String>(),
        cue(1, "Right", "Right"),
        cue(2, "Tap", "Water"),
    );
    is_the_planned_course(&compose(&read_text(&text).unwrap(), None).unwrap().bytes);
    assert!(read_text(&text[..300]).is_err());
    assert!(
        read_text(&text.replace("1.523", "east"))
            .unwrap_err()
            .to_string()
            .starts_with("line 1: `Long")
    );
}

#[test]
fn a_fit_course_has_its_turns_and_waypoints() {
    let number = |text: &str| text.parse::<f64>().unwrap();
    let (mut id, mut course) = (mesgdef::FileId::new(), mesgdef::Course::new());
    (id.r#type, course.name) = (typedef::File::COURSE, "Tour".into());
    let mut fit =
        rustyfit::proto::FIT { messages: vec![id.into(), course.into()], ..Default::default() };
    for (lat, lon, height) in POINTS {
        let mut record = mesgdef::Record::new();
        record.set_position_lat_degrees(number(lat)).set_position_long_degrees(number(lon));
        record.altitude = ((number(height) + 500.0) * 5.0).round() as u16;
        fit.messages.push(record.into());
    }
    for (index, kind, name) in
        [(1, typedef::CoursePoint::RIGHT, ""), (2, typedef::CoursePoint::WATER, "Tap")]
    {
        let (mut point, (lat, lon, _)) = (mesgdef::CoursePoint::new(), POINTS[index]);
        point.set_position_lat_degrees(number(lat)).set_position_long_degrees(number(lon));
        (point.r#type, point.name) = (kind, name.into());
        fit.messages.push(point.into());
    }
    let mut file = Written::default();
    rustyfit::Encoder::new().encode(&mut file, &mut fit).unwrap();
    let bytes = file.0.into_inner();
    is_the_planned_course(&compose(&read_fit(&bytes).unwrap(), None).unwrap().bytes);
    assert!(read_fit(&bytes[..bytes.len() - 9]).is_err());
}

/// A file in memory, as the FIT encoder wants it.
#[derive(Default)]
struct Written(std::io::Cursor<Vec<u8>>);

impl embedded_io::ErrorType for Written {
    type Error = std::convert::Infallible;
}

impl embedded_io::Write for Written {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        Ok(std::io::Write::write(&mut self.0, bytes).unwrap())
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl embedded_io::Seek for Written {
    fn seek(&mut self, place: embedded_io::SeekFrom) -> Result<u64, Self::Error> {
        let place = match place {
            embedded_io::SeekFrom::Start(offset) => std::io::SeekFrom::Start(offset),
            embedded_io::SeekFrom::Current(offset) => std::io::SeekFrom::Current(offset),
            embedded_io::SeekFrom::End(offset) => std::io::SeekFrom::End(offset),
        };
        Ok(std::io::Seek::seek(&mut self.0, place).unwrap())
    }
}
