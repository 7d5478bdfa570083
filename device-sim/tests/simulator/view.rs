//! The page's server, over a socket of its own. `page/test` drives the page itself.

use std::io::{Read, Write};
use std::net::TcpStream;

use cairnway_host::course::{Plan, compose};
use cairnway_sim::drive::Device;
use cairnway_sim::view::{Server, Site};
use cairnway_testkit::grid;
use cairnway_testkit::images::image;
use serde_json::{Value, json};

struct Client<'a> {
    server: Server,
    site: Site<'a>,
}

fn serve(test: impl FnOnce(&Client<'_>)) {
    let (image, devices) = (image(&grid()), vec![Device::preset("watch").unwrap()]);
    let site = Site::new(image.bytes(), "grid.cwm", devices).unwrap();
    test(&Client { server: Server::bind(0).unwrap(), site });
}

impl Client<'_> {
    /// The status, the head and the body of the answer.
    fn exchange(&self, request: &[u8]) -> (u16, String, Vec<u8>) {
        let mut answer = std::thread::scope(|scope| {
            scope.spawn(|| self.server.serve_one(&self.site));
            let (mut stream, mut answer) =
                (TcpStream::connect(self.server.address()).unwrap(), Vec::new());
            stream.write_all(request).unwrap();
            stream.read_to_end(&mut answer).unwrap();
            answer
        });
        let body =
            answer.split_off(answer.windows(4).position(|it| it == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(answer).unwrap();
        (head[9..12].parse().unwrap(), head, body)
    }

    fn send(&self, request: &str) -> (u16, String, Vec<u8>) {
        self.exchange(request.as_bytes())
    }

    fn upload(&self, path: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let length = body.len();
        let head = format!(
            "POST /api/{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n"
        );
        let (status, _, body) = self.exchange(&[head.as_bytes(), body].concat());
        (status, body)
    }

    fn get(&self, path: &str, headers: &str) -> u16 {
        self.send(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n")).0
    }

    /// The first line of the body as JSON, or else the status.
    fn post(&self, path: &str, body: &Value) -> Value {
        let (status, body) = self.upload(path, body.to_string().as_bytes());
        let line = body.split(|&byte| byte == b'\n').next().unwrap();
        serde_json::from_slice(line).unwrap_or(status.into())
    }
}

fn place(mark: char) -> [f64; 2] {
    let at = grid().at(mark);
    [at.lon_degrees(), at.lat_degrees()]
}

/// The query from `a` to `e`, with `changes`.
fn query(changes: Value) -> Value {
    let mut query = json!({
        "from": place('a'), "to": place('e'), "profile": "car", "method": "auto", "device": 0,
        "ram_bytes": 65536, "mapped": false, "avoid": [], "closed": [], "units": "metric",
    });
    query.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    query
}

#[test]
fn it_listens_on_loopback_and_answers_only_to_its_own_name() {
    serve(|client| {
        assert_eq!(client.server.address().ip().to_string(), "127.0.0.1");
        let (status, head, _) = client.send("GET / HTTP/1.1\r\nhost: LOCALHOST:7370\r\n\r\n");
        assert!(status == 200 && head.contains("Content-Security-Policy: default-src 'self';"));
        for headers in [
            "",
            "Host: other.invalid\r\n",
            "Host: localhost.other.invalid\r\n",
            "Host: localhost:1@other.invalid\r\n",
            "Host: localhost\r\nHost: other.invalid\r\n",
            "Host: localhost\r\nOrigin: http://other.invalid\r\n",
            "Host: localhost\r\nSec-Fetch-Site: cross-site\r\n",
        ] {
            assert_eq!(client.get("/api/map", headers), 403, "{headers}");
        }
    });
}

#[test]
fn requests_past_the_limits_or_malformed_are_refused() {
    serve(|client| {
        let with = |header: &str| client.get("/", &format!("Host: localhost\r\n{header}\r\n"));
        assert_eq!(with("Content-Length: 65537"), 413);
        assert_eq!(with("Content-Length: -1"), 400);
        assert_eq!(with("Transfer-Encoding: chunked"), 400);
        assert_eq!(with(&format!("Cookie: {}", "x".repeat(20_000))), 431);
        for path in ["/../Cargo.toml", "/package.json", "/api/roads/99/0/0", "/api/roads/3/x/0"] {
            assert_eq!(client.get(path, "Host: localhost\r\n"), 404, "{path}");
        }
        for path in ["/api/overview/3/0/0/3", "/api/overview/0/0/0/1", "/api/course/0"] {
            assert_eq!(client.get(path, "Host: localhost\r\n"), 404, "{path}");
        }
        let upload = |headers: &str| {
            client
                .send(&format!("POST /api/course HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n\r\n"))
                .0
        };
        assert_eq!(upload("Content-Length: 33554433"), 413);
        assert_eq!(upload("Content-Length: 9\r\nOrigin: http://other.invalid"), 403);
        assert_eq!(client.upload("course", &[b'x'; 70_000]).0, 422);
        assert_eq!(
            client.get("/api/overview/18/-2147483648/2147483647/1", "Host: localhost\r\n"),
            200
        );
        assert_eq!(client.get("/api/roads/18/-2147483648/2147483647", "Host: localhost\r\n"), 200);
        for change in [
            json!({"ram_bytes": 1u64 << 40}),
            json!({"device": 1}),
            json!({"to": [0, 91]}),
            json!({"method": "guess"}),
            json!({"avoid": ["hills"]}),
            json!({"to": null}),
            json!({"vias": [[0, 91]]}),
            json!({"depart": i64::MAX}),
        ] {
            assert_eq!(client.post("route", &query(change.clone())), 400, "{change}");
        }
        assert_eq!(client.post("route", &query(json!({"profile": "boat"}))), 422);
    });
}

#[test]
fn a_route_comes_with_each_scan_and_each_page_that_it_took() {
    serve(|client| {
        let answers =
            [false, true].map(|mapped| client.post("route", &query(json!({"mapped": mapped}))));
        for answer in &answers {
            assert_eq!(answer["route"]["distance"], "400 m");
            let scans = answer["scans"].as_array().unwrap();
            assert_eq!(answer["stats"]["scans"], scans.len());
            let [west, north] = place('a');
            let is_on_map = |scan: &Value| {
                (scan[0].as_f64().unwrap() - west).abs() < 0.006
                    && (scan[1].as_f64().unwrap() - north).abs() < 0.004
            };
            assert!(scans.len() > 2 && scans.iter().all(is_on_map), "{scans:?}");
            assert!(
                answer["pages"].as_array().unwrap().iter().any(|page| page["kind"] == "road-tile")
            );
        }
        assert_eq!(
            answers[0]["stats"]["total_reads"],
            answers[0]["pages"].as_array().unwrap().len()
        );
        assert_eq!(
            client.post("route", &query(json!({"ram_bytes": 600})))["failure"],
            "out of memory"
        );
    });
}

#[test]
fn a_closed_road_is_avoided_by_the_route_and_by_the_drive() {
    serve(|client| {
        let at = [f64::midpoint(place('b')[0], place('c')[0]), place('b')[1]];
        let road = client.post("road", &json!({"at": at, "radius": 20, "profile": "car"}));
        let mut closed = query(json!({
            "closed": [road["arm"]], "wrong_turns": false, "lost_fixes": false, "read_errors": true,
        }));
        let route = &client.post("route", &closed)["route"];
        assert_eq!(route["distance"], "600 m");
        assert_eq!(client.post("drive", &closed)[0]["route"], route["geometry"]);
        closed["frames"] = 2.into();
        assert_eq!(client.post("screen", &closed), 200);
    });
}

#[test]
fn every_file_of_the_page_is_served() {
    serve(|client| {
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/page/src")).unwrap() {
            let path = format!("/{}", file.unwrap().file_name().display());
            assert_eq!(client.get(&path, "Host: localhost\r\n"), 200, "{path}");
        }
    });
}

#[test]
fn an_overview_has_ink_where_the_lines_of_the_same_tile_run_and_nowhere_else() {
    serve(|client| {
        let ([lon, lat], tiles) = (place('a'), f64::from(1 << 14));
        let down = 0.5 - lat.to_radians().tan().asinh() / std::f64::consts::TAU;
        let tile = format!("14/{}/{}", ((lon / 360.0 + 0.5) * tiles) as u32, (down * tiles) as u32);
        let get = |path: String| {
            client.send(&format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n")).2
        };
        let lines: Value = serde_json::from_slice(&get(format!("/api/roads/{tile}"))).unwrap();
        let roads: Vec<Vec<i32>> = serde_json::from_value(lines["roads"].clone()).unwrap();
        let segments = roads.iter().flat_map(|road| road[2..].windows(4).step_by(2));
        let on_roads: Vec<[i32; 2]> = segments
            .flat_map(|it| {
                (0..=50).map(|n| [0, 1].map(|i| (it[i] + (it[i + 2] - it[i]) * n / 50) / 4))
            })
            .filter(|pixel| pixel.iter().all(|it| (0..512).contains(it)))
            .collect();

        let picture = std::io::Cursor::new(get(format!("/api/overview/{tile}/1")));
        let mut shades = vec![0; 512 * 512];
        png::Decoder::new(picture).read_info().unwrap().next_frame(&mut shades).unwrap();
        let inked = (0..).zip(shades).filter(|it| it.1 > 0).map(|(i, _)| [i % 512, i / 512]);
        let inked: Vec<[i32; 2]> = inked.collect();
        let is_near = |all: &[[i32; 2]], [x, y]: [i32; 2]| {
            all.iter().any(|it| (it[0] - x).abs() <= 2 && (it[1] - y).abs() <= 2)
        };
        assert!(on_roads.len() > 100);
        assert!(on_roads.iter().all(|&pixel| is_near(&inked, pixel)));
        assert!(inked.iter().all(|&pixel| is_near(&on_roads, pixel)));
    });
}

#[test]
fn a_frame_shows_the_second_that_the_whole_drive_has() {
    serve(|client| {
        let mut script =
            query(json!({"wrong_turns": false, "lost_fixes": false, "read_errors": false}));
        let moments = client.post("drive", &script);
        script["second"] = 3.into();
        let frame = client.post("frame", &script);
        assert_eq!((&frame["second"], &frame["truth"]), (&json!(3), &moments[3]["truth"]));
        assert_eq!(frame["route"]["geometry"], moments[0]["route"]);
    });
}

#[test]
fn an_uploaded_course_is_listed_in_both_directions_and_ridden() {
    serve(|client| {
        let file = compose(&Plan::along(['a', 'e'].map(|it| grid().at(it))), None).unwrap().bytes;
        let upload: Value = serde_json::from_slice(&client.upload("course", &file).1).unwrap();
        let mut script = query(json!({
            "course": upload["id"], "from": null, "to": null, "second": 0,
            "wrong_turns": false, "lost_fixes": false, "read_errors": false,
        }));
        let line = client.post("listing", &script)["geometry"].take();
        assert_eq!(client.post("frame", &script)["truth"], line[0]);
        script["reverse"] = true.into();
        let start = client.post("listing", &script)["geometry"][0].take();
        assert_eq!(Some(&start), line.as_array().unwrap().last());
        assert_eq!(client.post("frame", &script)["truth"], start);
    });
}
