//! The search box's questions.

use serde::Deserialize;
use serde_json::json;

use super::http::{Content, Refusal};
use super::{Site, to_json};
use crate::ground::lon_lat;

#[derive(Deserialize)]
pub(super) struct Question {
    text: Option<String>,
}

pub(super) fn find(site: &Site<'_>, question: &Question) -> Result<Content, Refusal> {
    let typed = site.readers.zip(question.text.as_deref());
    let position = typed.and_then(|(readers, text)| (readers.coordinate)(text));
    to_json(&json!({ "position": position.map(lon_lat), "results": [] }))
}
