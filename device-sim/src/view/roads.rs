//! The roads that the page draws, and the one that a click means.

use std::collections::{HashMap, HashSet};

use cairnway_core::{Coordinate, Error, RoadClass, RoadFlags, RoadKind, Router, Scenery};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::mercator::Square;
use super::{Content, Refusal, describe, query, to_json};
use crate::ground;

/// The steps across a tile: four to each of its 512 pixels.
const STEPS: f64 = 2048.0;
/// Roads this near a tile are in it, since they have a width.
const MARGIN: f64 = 0.04;
const NAMES_FROM_ZOOM: u8 = 14;
const BUFFER: usize = 256 << 10;
/// The first and the last radius within which the road at a click is looked for.
const CLICK_METRES: [f64; 2] = [50.0, 100_000.0];

#[derive(Default, Serialize)]
struct Tile {
    /// Each is its layer, the index of its name or −1, and its points.
    roads: Vec<Vec<i32>>,
    names: Vec<String>,
}

/// The roads in `square`, as lines.
pub(super) fn tile(image: &[u8], square: Square) -> Result<Content, Refusal> {
    let (zoom, tiles) = (square.zoom, square.count());
    let corner = |across: f64, down: f64| {
        let lon = (square.lon(across) + 180.0).rem_euclid(360.0) - 180.0;
        Coordinate::from_degrees(square.lat(down), lon).unwrap_or_default()
    };
    let project = |at: Coordinate| {
        let across = square.across(at.lon_degrees());
        let across = across - tiles * ((across - 0.5) / tiles).round();
        [across, square.down(at.lat_degrees())].map(|share| (share * STEPS).round() as i32)
    };

    let mut buffer = vec![0; BUFFER];
    let mut router = Router::open(image, &mut buffer)?;
    let corners = [corner(-MARGIN, 1.0 + MARGIN), corner(1.0 + MARGIN, -MARGIN)];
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
    /// Without one, any road will do.
    profile: Option<String>,
}

/// The nearest road that the profile may use.
pub(super) fn nearest(image: &[u8], click: &Click) -> Result<Content, Refusal> {
    let (at, most) = (query::coordinate(click.at)?, click.radius.clamp(1.0, CLICK_METRES[1]));
    let mut buffer = vec![0; BUFFER];
    let mut router = Router::open(image, &mut buffer)?;
    click.profile.iter().try_for_each(|profile| router.select_profile(profile))?;
    // From far out a few pixels hold a whole city, so the search starts small.
    let (mut radius, mut best) = (CLICK_METRES[0].min(most), None);
    loop {
        let (mut scenery, mut least) = (Scenery::new(&router, ground::square(at, radius)), radius);
        while let Some(road) = scenery.next_road(&mut router)? {
            let points = std::iter::from_fn(|| scenery.next_point(&mut router).transpose());
            let points: Vec<_> = points.collect::<Result<_, _>>()?;
            let distances =
                points.windows(2).map(|two| ground::distance_to_segment(at, [two[0], two[1]]));
            let distance = distances.fold(f64::INFINITY, f64::min);
            if (click.profile.is_none() || road.open != [false; 2]) && distance < least {
                (least, best) = (distance, Some((road.arms[0], points)));
            }
        }
        if best.is_some() || radius >= most {
            break;
        }
        radius = most.min(radius * 3.0);
    }
    let (arm, points) = best.ok_or(Error::NoRoadNearby)?;
    to_json(&json!({ "arm": arm.0, "geometry": describe::line(&points) }))
}
