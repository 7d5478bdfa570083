//! The page's own files, which are part of the program.

use super::http::{Content, Refusal};

macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_bytes!(concat!("../../page/src/", $name)))),*]
    };
}

const FILES: &[(&str, &[u8])] = files![
    "address.js" "api.js" "arrows.js" "camera.js" "card.js" "choices.js" "clicks.js" "course.js"
    "dashboard.js" "device.css" "directions.js" "dom.js" "finder.js" "gestures.js" "hills.js"
    "history.js" "icon.svg" "index.html" "layout.css" "main.js" "map.css" "mapview.js" "notices.js"
    "painter.js" "pane.js" "places.js" "planner.js" "player.js" "popup.js" "scene.js" "settings.js"
    "signs.js" "sketch.js" "state.js" "stops.js" "style.css" "tabs.js" "tiles.js" "trip.css"
    "words.js"
];

pub(super) fn file(name: &str) -> Result<Content, Refusal> {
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
