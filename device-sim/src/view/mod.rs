//! The simulator as a local web page. The page's own source is in `page/`.
//!
//! No request leaves state behind: each opens the map afresh, in a buffer of the size asked for.

mod atlas;
mod http;
mod playback;
mod query;
mod roads;
mod search;

use std::sync::OnceLock;

use atlas::Atlas;
use cairnway_core::{Error, OpenError};
use cairnway_host::Opened;
use cairnway_host::{Contents, inspect};
pub use http::Server;
use http::{Content, Refusal, Request};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::drive::Device;

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../page/src/", $name)))),*]
    };
}

const FILES: &[(&str, &[u8])] = files![
    "index.html",
    "style.css",
    "icon.svg",
    "api.js",
    "camera.js",
    "card.js",
    "directions.js",
    "dom.js",
    "gestures.js",
    "hills.js",
    "main.js",
    "painter.js",
    "pane.js",
    "player.js",
    "settings.js",
    "tiles.js"
];

/// The page for one map.
pub struct Site<'a> {
    image: &'a [u8],
    opened: Opened<'a>,
    contents: Contents,
    name: String,
    devices: Vec<Device>,
    /// One for each profile, made when it is first needed.
    atlases: Vec<OnceLock<Atlas>>,
}

impl<'a> Site<'a> {
    /// The page that calls `image` by `name`, and offers `devices`.
    pub fn new(image: &'a [u8], name: &str, devices: Vec<Device>) -> Result<Self, OpenError> {
        let (opened, contents) = (Opened::new(image)?, inspect(image)?);
        let atlases = contents.profiles.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { image, opened, contents, name: name.into(), devices, atlases })
    }

    fn answer(&self, request: &Request) -> Result<Content, Refusal> {
        let parts: Vec<_> = request.path.split('/').skip(1).collect();
        match (&*request.method, &parts[..]) {
            ("GET", [""]) => file("index.html"),
            ("GET", [name]) => file(name),
            ("GET", ["api", "map"]) => self.describe(),
            ("GET", ["api", "roads", zoom, x, y]) => roads::tile(self.image, [zoom, x, y]),
            ("POST", ["api", "road"]) => roads::nearest(self.image, &parse(request)?),
            ("POST", ["api", "route"]) => search::route(self, &parse(request)?),
            ("POST", ["api", "gpx"]) => search::gpx(self, &parse(request)?),
            ("POST", ["api", "drive"]) => playback::moments(self, &parse(request)?),
            ("POST", ["api", "screen"]) => playback::sheet(self, &parse(request)?),
            ("GET" | "POST", _) => Err(Refusal::missing("there is no such page")),
            _ => Err(Refusal("501 Not Implemented", "only GET and POST are served".into())),
        }
    }

    fn describe(&self) -> Result<Content, Refusal> {
        let Contents { attribution, bounds, bytes, junctions, profiles, .. } = &self.contents;
        let device = |Device { name, ram_bytes, storage, screen }: &Device| {
            json!({
                "name": name, "ram_bytes": ram_bytes, "mapped": storage.mapped,
                "width": screen.width, "height": screen.height, "round": screen.round,
            })
        };
        to_json(&json!({
            "name": self.name, "attribution": attribution, "bounds": bounds, "bytes": bytes,
            "junctions": junctions,
            "profiles": profiles.iter().map(|profile| &profile.name).collect::<Vec<_>>(),
            "methods": query::methods(self),
            "avoidable": query::AVOIDABLE.map(|(name, _)| name),
            "devices": self.devices.iter().map(device).collect::<Vec<_>>(),
        }))
    }
}

fn file(name: &str) -> Result<Content, Refusal> {
    let found = FILES.iter().find(|file| file.0 == name);
    let &(_, body) = found.ok_or_else(|| Refusal::missing("there is no such page"))?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(Content { kind, body: body.into() })
}

fn parse<T: DeserializeOwned>(request: &Request) -> Result<T, Refusal> {
    serde_json::from_slice(&request.body).map_err(Refusal::bad)
}

fn to_json(value: &impl Serialize) -> Result<Content, Refusal> {
    let body = serde_json::to_vec(value).map_err(Refusal::bad)?;
    Ok(Content { kind: "application/json", body: body.into() })
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self("422 Unprocessable Content", error.to_string())
    }
}

impl From<OpenError> for Refusal {
    fn from(error: OpenError) -> Self {
        Self("422 Unprocessable Content", error.to_string())
    }
}
