//! Questions the places that a user gives outside the map, which are usually slips.

use std::path::Path;

use cairnway_core::conditions::Area;
use cairnway_core::{Coordinate, Router, Settings};
use cairnway_host::{Contents, Medium};

use crate::exit;
use crate::output::units;
use crate::parse::pairs::Pair;

/// The degrees round the outermost roads that still count as the map: about a kilometre.
const MARGIN: f64 = 0.01;

/// West, south, east and north. If west is greater than east, it crosses longitude 180.
type Bounds = [f64; 4];

/// A mistake in a position, as the way to undo it and the words for it.
type Slip = (fn([f64; 2]) -> [f64; 2], &'static str);

/// Each takes and gives a latitude and a longitude.
const SLIPS: [Slip; 4] = [
    (|[lat, lon]| [lon, lat], "latitude and longitude seem swapped"),
    (|[lat, lon]| [lat, -lon], "the longitude seems to have the wrong sign"),
    (|[lat, lon]| [-lat, lon], "the latitude seems to have the wrong sign"),
    (|[lat, lon]| [-lat, -lon], "both signs seem wrong"),
];

fn degrees(at: Coordinate) -> [f64; 2] {
    [at.lat_degrees(), at.lon_degrees()]
}

/// Whether the two boxes come within `margin` degrees of each other.
fn touches([west, south, east, north]: Bounds, other: Bounds, margin: f64) -> bool {
    let span = |west: f64, east: f64| east - west + if east < west { 360.0 } else { 0.0 };
    let (west, width) = (west - margin, span(west, east) + 2.0 * margin);
    let other_width = span(other[0], other[2]);
    let is_beside = (other[0] - west).rem_euclid(360.0) <= width
        || (west - other[0]).rem_euclid(360.0) <= other_width;
    is_beside && south - margin <= other[3] && other[1] <= north + margin
}

fn holds(bounds: Bounds, [lat, lon]: [f64; 2], margin: f64) -> bool {
    touches(bounds, [lon, lat, lon, lat], margin)
}

fn extent([west, south, east, north]: Bounds) -> String {
    format!("outside the map, which reaches from {south},{west} to {north},{east}")
}

/// What may be wrong with `at`, if it is outside the map.
pub fn question(at: Coordinate, map: &Contents) -> Option<String> {
    let bounds = map.bounds.filter(|&bounds| !holds(bounds, degrees(at), 0.0))?;
    let slip = SLIPS.iter().find(|(undo, _)| holds(bounds, undo(degrees(at)), MARGIN));
    Some(match slip.filter(|_| !holds(bounds, degrees(at), MARGIN)) {
        Some((undo, words)) => {
            let [lat, lon] = undo(degrees(at));
            format!("{words}: try {lat},{lon}")
        }
        None => format!("it is {}", extent(bounds)),
    })
}

/// Warns if the position that `flag` gives is well outside the map.
pub fn check_point(flag: &str, at: Coordinate, map: &Contents) {
    let is_far = map.bounds.is_some_and(|bounds| !holds(bounds, degrees(at), MARGIN));
    if let Some(question) = question(at, map).filter(|_| is_far) {
        exit::tell("warning", &format!("{flag} {}: {question}", units::coordinate(at)));
    }
}

/// Warns if an area to avoid touches no part of the map.
pub fn check_area(area: &Area, map: &Contents) {
    let [[south, west], [north, east]] = [area.south_west, area.north_east].map(degrees);
    let given = format!("--avoid-area {west},{south},{east},{north} avoids nothing");
    let cause = match map.bounds {
        None => "the map has no coordinates".into(),
        Some(bounds) if touches(bounds, [west, south, east, north], 0.0) => return,
        Some(bounds) if touches(bounds, [south, west, north, east], 0.0) => format!(
            "it is outside the map, and latitude and longitude seem swapped: try \
             {south},{west},{north},{east}"
        ),
        Some(bounds) => format!("it is {}; a box is WEST,SOUTH,EAST,NORTH", extent(bounds)),
    };
    exit::tell("warning", &format!("{given}: {cause}"));
}

/// Warns if any of the `points` from the file at `path` are well outside the map.
pub fn check_points(path: &Path, points: impl Iterator<Item = Coordinate> + Clone, map: &Contents) {
    let Some(bounds) = map.bounds else { return };
    let outside = points.clone().map(degrees).filter(|&at| !holds(bounds, at, MARGIN));
    let (count, all) = (outside.clone().count(), points.count());
    if count == 0 {
        return;
    }
    let explains = |(undo, _): &&Slip| {
        2 * outside.clone().filter(|&at| holds(bounds, undo(at), MARGIN)).count() > count
    };
    let slip = SLIPS.iter().find(explains).map_or(String::new(), |(_, words)| format!("; {words}"));
    let [count, all] = [count, all].map(|number| units::count(number as u64));
    exit::warn_about(path, [format!("{count} of its {all} points are {}{slip}", extent(bounds))]);
}

/// Warns of the rows of the pairs file at `path` that close an arc which the `image` lacks.
pub fn check_arcs(path: &Path, pairs: &[Pair], image: &[u8], profile: Option<&str>) {
    let (mut buffer, mut settings) = (vec![0; 16 << 10], Settings::default());
    settings.profile = profile;
    // A map that does not open, or is damaged, is reported by the search.
    let Ok(mut router) = Router::open_with(Medium::Mapped(image), &mut buffer, &settings) else {
        return;
    };
    let mut idle = pairs.iter().filter(|pair| {
        let Some(arc) = pair.close else { return false };
        let mut closures = 0;
        router.close_arc(arc.into(), |_| closures += 1).is_ok() && closures == 0
    });
    if let Some(first) = idle.next() {
        let (count, line) = (units::count(1 + idle.count() as u64), first.line);
        let rows =
            "rows whose close_from_id and close_to_id are not joined by an edge close nothing";
        exit::warn_about(path, [format!("{rows}: {count}, the first on line {line}")]);
    }
}
