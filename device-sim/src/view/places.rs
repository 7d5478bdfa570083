//! The search box's questions, answered as the chosen device would.

use cairnway_core::course::Direction;
use cairnway_core::places::Corridor;
use cairnway_core::{Error, Metres, OpenError, Router, Settings};
use cairnway_host::Medium;
use cairnway_host::course::Listing;
use cairnway_host::find::{self, FindError, Request, Results, Wanted};
use serde::Deserialize;
use serde_json::json;

use super::http::{Content, Refusal};
use super::query::{Query, coordinate};
use super::{Site, search, to_json};
use crate::ground::lon_lat;

/// A text or a kind near a point, a kind along the query's route or course, or what is at a point.
#[derive(Deserialize)]
pub(super) struct Question {
    #[serde(flatten)]
    query: Query,
    text: Option<String>,
    kind: Option<String>,
    near: Option<[f64; 2]>,
    /// The metres of the route or the course that lie behind.
    along: Option<u32>,
    at: Option<[f64; 2]>,
    #[serde(default)]
    thorough: bool,
}

/// The names of the map's kinds of place, unless it has no places.
pub(super) fn kinds(site: &Site<'_>) -> Result<Option<Vec<String>>, Refusal> {
    match find::kinds(&mut Router::open(site.image, &mut vec![0; 64 << 10])?) {
        Err(FindError::NoPlaces) => Ok(None),
        kinds => kinds.map(Some).map_err(Refusal::unusable),
    }
}

pub(super) fn find(site: &Site<'_>, question: &Question) -> Result<Content, Refusal> {
    let typed = site.readers.zip(question.text.as_deref());
    let position = typed.and_then(|(readers, text)| (readers.coordinate)(text));
    let mut request = Request::new(question.wanted()?);
    request.is_thorough = question.thorough;
    let mut answer = match question.search(site, &request)? {
        Ok(found) => {
            let (storage, stats) = (question.query.device(site)?.storage, found.stats);
            let mut answer = json!(found);
            answer["modelled_ms"] =
                storage.milliseconds(stats.total_reads.into(), stats.total_bytes).into();
            answer["notice"] = json!(question.scope(&request.wanted));
            answer
        }
        Err(FindError::Core(Error::OutOfMemory)) => {
            json!({ "results": [], "notice": "the search does not fit the buffer; raise the RAM budget" })
        }
        Err(error) => json!({ "results": [], "notice": error.to_string() }),
    };
    answer["position"] = json!(position.map(lon_lat));
    to_json(&answer)
}

impl Question {
    fn wanted(&self) -> Result<Wanted, Refusal> {
        let near = self.near.map(coordinate).transpose()?;
        Ok(match (self.text.clone(), self.kind.clone(), self.along, near, self.at) {
            (Some(text), ..) => Wanted::Text(text, near),
            (_, Some(kind), Some(behind), ..) => {
                let mut corridor = Corridor::default();
                corridor.behind = Metres(behind);
                Wanted::Along(kind, corridor)
            }
            (_, Some(kind), _, Some(near), _) => Wanted::Kind(kind, near),
            (.., Some(at)) => Wanted::At(coordinate(at)?),
            _ => return Err(Refusal::bad("give `text`, `at`, or `kind` with `near` or `along`")),
        })
    }

    /// The inner error is one that the user is told of in place of results.
    fn search(
        &self,
        site: &Site<'_>,
        request: &Request,
    ) -> Result<Result<Results, FindError>, Refusal> {
        let Self { query, .. } = self;
        let (device, mut settings) = (query.device(site)?, Settings::default());
        settings.profile = Some(&query.profile);
        settings.expects_conditions = !query.changes()?.is_empty();
        let medium = if device.storage.mapped { Medium::Mapped } else { Medium::Sectors };
        let mut buffer = vec![0; device.ram_bytes];
        let router = &mut match Router::open_with(medium(site.image), &mut buffer, &settings) {
            Err(OpenError::OutOfMemory) => return Ok(Err(Error::OutOfMemory.into())),
            router => router?,
        };
        if !matches!(request.wanted, Wanted::Along(..)) {
            return Ok(request.answer(router));
        }
        if let Some(id) = &query.course {
            let direction = if query.reverse { Direction::Reverse } else { Direction::Forward };
            let course = Listing::read(&site.courses.get(id)?, direction);
            let line = course.map_err(Refusal::unusable)?.points.into_iter().map(|it| it.at);
            return Ok(request.answer_on_line(router, line));
        }
        let found = query.trip()?.answer(router).outcome.map_err(|failure| failure.error)?;
        Ok(match query.choice {
            0 => request.answer(router),
            _ => request.answer_on_line(router, search::chosen(found, query)?.points),
        })
    }

    /// Where a search along a line has looked, and what its figures leave out.
    fn scope(&self, wanted: &Wanted) -> Option<String> {
        let Wanted::Along(_, corridor) = wanted else { return None };
        let [width, length] = [corridor.width, corridor.length]
            .map(|metres| self.query.units.distance(u64::from(metres.0) * 10));
        let is_stored = self.query.course.is_none() && self.query.choice == 0;
        let omission = if is_stored { "" } else { "; the line's own reads are not counted" };
        Some(format!("within {width} of the next {length}{omission}"))
    }
}
