//! GPX as people save it.

use cairnway_core::guidance::{Speed, Time};
use cairnway_core::{Coordinate, Heading, Router};
use cairnway_host::track::{read, read_log, write_gpx};
use cairnway_host::wording::Units;
use cairnway_host::{End, Medium, Trip};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::image;

#[test]
fn several_tracks_are_kept_apart_and_their_segments_joined() {
    let text = r#"<?xml version="1.0"?><!-- saved by hand -->
        <g:gpx version="1.1" xmlns:g="http://www.topografix.com/GPX/1/1">
        <g:metadata><g:name>All</g:name><g:time>yesterday</g:time></g:metadata>
        <g:wpt lat="9" lon="9"/>
        <g:trk><g:name>Tom &amp; <![CDATA[<Jerry>]]></g:name>
          <g:trkseg><g:trkpt lon="2" lat=" 1.5 "><g:name>Start</g:name></g:trkpt></g:trkseg>
          <g:trkseg><g:trkpt lat='1,25' lon='-2'/><g:trkpt lat="0" lon="0"><g:fix>none</g:fix></g:trkpt></g:trkseg>
        </g:trk><g:trk/><g:trk><g:trkseg><g:trkpt lat="3" lon="4"/></g:trkseg></g:trk></g:gpx>"#;
    let tracks = read(text, None).unwrap();
    let shapes: Vec<_> = tracks.iter().map(|it| (&*it.name, it.fixes.len())).collect();
    assert_eq!(shapes, [("Tom & <Jerry>", 2), ("", 1)]);
    assert_eq!(tracks[0].fixes[1].at, Coordinate::from_degrees(1.25, -2.0).unwrap());
    assert_eq!(tracks[0].fixes[0].time, None);
}

#[test]
fn gpx_1_0_has_course_and_speed_and_times_may_have_any_zone() {
    let point = |time| {
        format!(
            "<rtept lat='1' lon='2'><time>{time}</time><course>359.8</course><speed>2.5</speed></rtept>"
        )
    };
    let times = ["1970-01-01T00:00:10Z", "1970-01-01T02:00:10.000+02:00", " 1970-01-01 00:00:10 "];
    let text = format!("<gpx version='1.0'><rte>{}</rte></gpx>", times.map(point).concat());
    let fixes = &read(&text, None).unwrap()[0].fixes;
    let read: Vec<_> = fixes.iter().map(|fix| (fix.time, fix.course, fix.speed)).collect();
    assert_eq!(read, [(Some(Time(10_000)), Some(Heading(0)), Some(Speed(250))); 3]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("<gpx><trk>\n<trkpt lat='95' lon='0'/>", "line 2: 95,0 is not on the globe"),
        ("<gpx><trk>\n\n<trkpt lat='x' lon='0'/>", "line 3: `lat` is `x`, which is not a number"),
        ("<gpx><trk><trkpt lat='1'/>", "line 1: a point has no `lon`"),
        (
            "<gpx><trk><trkpt lat='1' lon='0'/>\n",
            "line 2: the file is cut short; export or copy it again",
        ),
        ("<gpx><wpt lat='1' lon='0'/></gpx>", "it has no track or route with a point in it"),
        ("<kml/>", "line 1: this XML is not GPX: it starts with `kml`"),
        ("", "the file is empty"),
        ("1,2", "this is neither a GPX file nor an NMEA log"),
        ("$GPRMC,,V,,,,,,,,,,N*53\r\n", "no NMEA sentence has both a fix and the right checksum"),
    ] {
        assert_eq!(read(text, None).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_log_that_starts_with_noise_like_markup_is_still_nmea() {
    let log = "<\u{1}x$GPGLL,0100.0,N,00200.0,E,120000,A*2A\r\n";
    assert_eq!(read(log, None).unwrap()[0].fixes.len(), 1);
}

#[test]
fn an_exported_route_reads_back_and_its_names_stay_text() {
    let map = Drawing::new("a--b").way("ab", "highway=residential, name=</name><b>&");
    let (image, mut buffer, mut gpx) = (image(&map), [0; 8192], Vec::new());
    let mut trip = Trip::new(End::At(map.at('a')), End::At(map.at('b')));
    trip.detailed = true;
    let found = trip
        .answer(&mut Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap())
        .outcome
        .unwrap();
    write_gpx(&mut gpx, &found, "\"Credit\"", Units::Imperial).unwrap();
    let gpx = String::from_utf8(gpx).unwrap();
    assert!(gpx.contains("<name>Head east on &lt;/name&gt;&lt;b&gt;&amp;</name><desc>24"), "{gpx}");
    let points: Vec<_> = read(&gpx, None).unwrap()[0].fixes.iter().map(|fix| fix.at).collect();
    assert_eq!(points, found.points);
}

#[test]
fn gpx_is_read_in_any_case_and_below_a_title() {
    let text = "Ride\n<GPX><TRK><NAME>Tom & Jerry</NAME><TRKPT LAT='1' LON='−2'/></TRK></GPX>";
    let track = &read(text, None).unwrap()[0];
    assert_eq!(track.name, "Tom & Jerry");
    assert_eq!(track.fixes[0].at, Coordinate::from_degrees(1.0, -2.0).unwrap());
}

#[test]
fn points_that_are_left_out_are_counted() {
    let good = "$GPGLL,0100.0,N,00200.0,E,120000,A*2A\n";
    let log = format!("{good}$GPRMC,,V,,,,,,,,,,N*53\n{}{}", good.replace('A', "B"), &good[..20]);
    assert_eq!(
        read_log(&log, None).unwrap().unused,
        [
            "sentences whose checksum is missing or wrong are left out: 2, the first on line 3",
            "sentences that have no fix are left out: 1, the first on line 2",
        ]
    );
    let gpx = "<gpx><rte><rtept lat='3' lon='2'/></rte><trk><trkpt lat='1' lon='2'/>\
               <trkpt lat='0' lon='0'><fix>none</fix></trkpt></trk></gpx>";
    assert_eq!(
        read_log(gpx, None).unwrap().unused,
        [
            "points that have no fix are left out: 1",
            "it has a track, so the points of its routes are left out: 1",
        ]
    );
}
