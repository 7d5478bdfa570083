//! The simulator as a local web page. The page's own source is in `page/`.
//!
//! Each request opens the map afresh, in a buffer of the size asked for. Only the latest courses and
//! the journeys under way are kept between requests.

mod atlas;
mod courses;
mod describe;
mod files;
mod http;
mod journey;
mod live;
mod logbook;
mod mercator;
mod overview;
mod places;
mod plate;
mod playback;
mod query;
mod roads;
mod search;

use std::sync::OnceLock;

use atlas::Atlas;
use cairnway_core::{Coordinate, Error, OpenError};
use cairnway_host::{Contents, Opened, inspect};
use courses::Courses;
use files::file;
pub use http::Server;
use http::{Content, Refusal, Request};
use live::Live;
use mercator::Square;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::drive::Device;

/// A course file and the warnings about it, or why there is none.
pub type MadeCourse = Result<(Vec<u8>, Vec<String>), String>;

/// How the commands read what users give them, so that the page takes the same.
#[derive(Clone, Copy, Debug)]
pub struct Readers {
    /// Makes a course file of the content of any file, matched to the roads of an image.
    pub course: fn(file: &[u8], image: &[u8]) -> MadeCourse,
    /// Reads a position that was typed or pasted.
    pub coordinate: fn(&str) -> Option<Coordinate>,
}

/// The page for one map.
pub struct Site<'a> {
    image: &'a [u8],
    opened: Opened<'a>,
    contents: Contents,
    name: String,
    devices: Vec<Device>,
    /// One for each profile, made when it is first needed.
    atlases: Vec<OnceLock<Atlas>>,
    courses: Courses,
    readers: Option<Readers>,
}

impl<'a> Site<'a> {
    /// The page that calls `image` by `name`, and offers `devices`.
    pub fn new(image: &'a [u8], name: &str, devices: Vec<Device>) -> Result<Self, OpenError> {
        let (opened, contents) = (Opened::new(image)?, inspect(image)?);
        let atlases = contents.profiles.iter().map(|_| OnceLock::new()).collect();
        let (name, courses) = (name.into(), Courses::default());
        Ok(Self { image, opened, contents, name, devices, atlases, courses, readers: None })
    }

    /// Lets the page take typed positions, and courses in other formats than the device's own.
    #[must_use]
    pub fn with_readers(self, readers: Readers) -> Self {
        Self { readers: Some(readers), ..self }
    }

    fn atlas(&self, profile: usize) -> &Atlas {
        self.atlases[profile].get_or_init(|| Atlas::new(&self.opened, profile as u8))
    }

    fn answer<'env>(
        &'env self,
        request: Request,
        live: &Live<'_, 'env>,
    ) -> Result<Content, Refusal> {
        if request.method == "POST" && request.path == courses::UPLOAD_PATH {
            return courses::upload(self, request.body);
        }
        let request = &request;
        let parts: Vec<_> = request.path.split('/').skip(1).collect();
        match (&*request.method, &parts[..]) {
            ("GET", [""]) => file("index.html"),
            ("GET", [name]) => file(name),
            ("GET", ["api", "map"]) => self.describe(),
            ("GET", ["api", "roads", zoom, x, y]) => {
                roads::tile(self.image, Square::parse([zoom, x, y])?)
            }
            ("GET", ["api", "overview", zoom, x, y, density @ ("1" | "2")]) => {
                let density = if *density == "1" { 1 } else { 2 };
                overview::picture(self, Square::parse([zoom, x, y])?, density)
            }
            ("GET", ["api", "course", id]) => courses::download(self, id),
            ("POST", ["api", "listing"]) => courses::list(self, &parse(request)?),
            ("POST", ["api", "find"]) => places::find(self, &parse(request)?),
            ("POST", ["api", "frame"]) => live.frame(self, parse(request)?),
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
            "junctions": junctions, "has_heights": self.contents.heights.is_some(),
            "has_overlay": profiles.iter().all(|profile| profile.overlay.is_some()),
            "has_signs": self.contents.has_signs,
            "kinds": places::kinds(self)?, "max_course_bytes": courses::MAX_UPLOAD,
            "profiles": profiles.iter().map(|profile| &profile.name).collect::<Vec<_>>(),
            "methods": query::methods(self),
            "avoidable": query::AVOIDABLE.map(|(name, _)| name),
            "devices": self.devices.iter().map(device).collect::<Vec<_>>(),
        }))
    }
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
        Self::unusable(error)
    }
}

impl From<OpenError> for Refusal {
    fn from(error: OpenError) -> Self {
        Self::unusable(error)
    }
}
