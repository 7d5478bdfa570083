//! The page's server, over a socket of its own. `page/test` drives the page itself.

use std::io::{Read, Write};
use std::net::TcpStream;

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
    fn send(&self, request: &str) -> (u16, String, String) {
        let answer = std::thread::scope(|scope| {
            scope.spawn(|| self.server.serve_one(&self.site));
            let (mut stream, mut answer) =
                (TcpStream::connect(self.server.address()).unwrap(), Vec::new());
            stream.write_all(request.as_bytes()).unwrap();
            stream.read_to_end(&mut answer).unwrap();
            String::from_utf8_lossy(&answer).into_owned()
        });
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.into(), body.into())
    }

    fn get(&self, path: &str, headers: &str) -> u16 {
        self.send(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n")).0
    }

    /// The body as JSON, or else the status.
    fn post(&self, path: &str, body: &Value) -> Value {
        let length = body.to_string().len();
        let head =
            format!("POST /api/{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}");
        let (status, _, body) = self.send(&format!("{head}\r\n\r\n{body}"));
        serde_json::from_str(&body).unwrap_or(status.into())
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
        assert_eq!(client.get("/api/roads/18/-2147483648/2147483647", "Host: localhost\r\n"), 200);
        for change in [
            json!({"ram_bytes": 1u64 << 40}),
            json!({"device": 1}),
            json!({"to": [0, 91]}),
            json!({"method": "guess"}),
            json!({"avoid": ["hills"]}),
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
