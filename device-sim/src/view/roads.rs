//! The roads that the page draws, and the one that a click means.

use std::collections::{HashMap, HashSet};
use std::f64::consts::{PI, TAU};

use cairnway_core::{Coordinate, Error, RoadClass, RoadFlags, RoadKind, Router, Scenery};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Content, Refusal, query, to_json};
use crate::ground;

/// The steps across a tile: four to each of its 512 pixels.
const STEPS: f64 = 2048.0;
/// Roads this near a tile are in it, since they have a width.
const MARGIN: f64 = 0.04;
const MAX_ZOOM: u8 = 18;
const NAMES_FROM_ZOOM: u8 = 14;
const BUFFER: usize = 256 << 10;
const MAX_CLICK_METRES: f64 = 2000.0;

#[derive(Default, Serialize)]
struct Tile {
    /// Each is its layer, the index of its name or −1, and its points.
    roads: Vec<Vec<i32>>,
    names: Vec<String>,
}

/// A tile of Web Mercator. Its column may lie past longitude 180, for a map that does.
pub(super) fn tile(image: &[u8], [zoom, x, y]: [&str; 3]) -> Result<Content, Refusal> {
    let zoom = zoom.parse::<u8>().ok().filter(|zoom| (1..=MAX_ZOOM).contains(zoom));
    let place = zoom.zip(x.parse::<i32>().ok().zip(y.parse::<i32>().ok()));
    let (zoom, (x, y)) = place.ok_or_else(|| Refusal::missing("there is no such tile"))?;
    let (tiles, x, y) = (f64::from(1 << zoom), f64::from(x), f64::from(y));
    let corner = |x: f64, y: f64| {
        let lat = (PI - TAU * y / tiles).sinh().atan().to_degrees();
        let lon = (x / tiles).rem_euclid(1.0) * 360.0 - 180.0;
        Coordinate::from_degrees(lat, lon).unwrap_or_default()
    };
    let project = |at: Coordinate| {
        let across = (at.lon_degrees() / 360.0 + 0.5) * tiles - x;
        let down = (0.5 - at.lat_degrees().to_radians().tan().asinh() / TAU) * tiles - y;
        let across = across - tiles * ((across - 0.5) / tiles).round();
        [across, down].map(|share| (share * STEPS).round() as i32)
    };

    let mut buffer = vec![0; BUFFER];
    let mut router = Router::open(image, &mut buffer)?;
    let corners = [corner(x - MARGIN, y + 1.0 + MARGIN), corner(x + 1.0 + MARGIN, y - MARGIN)];
    let mut scenery = Scenery::new(&router, corners).without(hidden(zoom));
    let (mut tile, mut names, mut specks) = (Tile::default(), HashMap::new(), HashSet::new());
    while let Some(road) = scenery.next_road(&mut router)? {
        let mut points: Vec<[i32; 2]> = Vec::new();
        while let Some(point) = scenery.next_point(&mut router)?.map(project) {
            // A bend within a pixel of the point before it cannot be seen.
            if let [.., before, last] = points[..]
                && before[0].abs_diff(last[0]).max(before[1].abs_diff(last[1])) < 4
            {
                points.pop();
            }
            points.push(point);
        }
        // Far out, many roads fall on the same pixels, and one of them is enough.
        if let [a, b] = points[..]
            && !specks.insert((layer(road.kind), [a, b].map(|end| end.map(|steps| steps >> 2))))
        {
            continue;
        }
        let mut name = -1;
        if let Some(id) = road.name.filter(|_| zoom >= NAMES_FROM_ZOOM) {
            name = *names.entry(id).or_insert(tile.names.len() as i32);
            if name as usize == tile.names.len() {
                let name = router.name(id)?;
                tile.names.push(
                    if name.street().is_empty() { name.number() } else { name.street() }.into(),
                );
            }
        }
        tile.roads.push([&[layer(road.kind), name], points.as_flattened()].concat());
    }
    to_json(&tile)
}

fn hidden(zoom: u8) -> &'static [RoadClass] {
    use RoadClass::*;
    const SMALLEST_FIRST: [RoadClass; 8] =
        [Steps, Path, Cycleway, Track, Service, Residential, Minor, Tertiary];
    &SMALLEST_FIRST[..match zoom {
        ..=6 => 8,
        7..=8 => 7,
        9..=11 => 5,
        _ => 0,
    }]
}

fn layer(kind: RoadKind) -> i32 {
    use RoadClass::*;
    match kind.class {
        Ferry => 0,
        Track | Cycleway | Path | Steps => 1,
        Service => 2,
        _ if kind.flags.any(RoadFlags::LINK) => 4,
        Secondary | Tertiary => 4,
        Primary => 5,
        Motorway | Trunk => 6,
        _ => 3,
    }
}

#[derive(Deserialize)]
pub(super) struct Click {
    at: [f64; 2],
    /// In metres.
    radius: f64,
    profile: String,
}

/// The nearest road that the profile may use.
pub(super) fn nearest(image: &[u8], click: &Click) -> Result<Content, Refusal> {
    let (at, radius) = (query::coordinate(click.at)?, click.radius.clamp(1.0, MAX_CLICK_METRES));
    let mut buffer = vec![0; BUFFER];
    let mut router = Router::open(image, &mut buffer)?;
    router.select_profile(&click.profile)?;
    let (mut scenery, mut best) =
        (Scenery::new(&router, ground::square(at, radius)), (radius, None));
    while let Some(road) = scenery.next_road(&mut router)? {
        let points = std::iter::from_fn(|| scenery.next_point(&mut router).transpose());
        let points: Vec<_> = points.collect::<Result<_, _>>()?;
        let distances =
            points.windows(2).map(|two| ground::distance_to_segment(at, [two[0], two[1]]));
        let distance = distances.fold(f64::INFINITY, f64::min);
        if road.open != [false; 2] && distance < best.0 {
            best = (distance, Some((road.arms[0], points)));
        }
    }
    let (arm, points) = best.1.ok_or(Error::NoRoadNearby)?;
    let geometry: Vec<_> = points.into_iter().map(ground::lon_lat).collect();
    to_json(&json!({ "arm": arm.0, "geometry": geometry }))
}
