//! The moving map: roads, route and traveller, with the direction of travel up.
//!
//! Like firmware, it keeps no list of roads: each layer is drawn straight from the image.

use cairnway_core::guidance::Stage;
use cairnway_core::{Coordinate, Error, RoadClass, RoadFlags, Router, Scenery, Storage};
use embedded_graphics::prelude::*;

use super::pen::Spot;
use super::theme::{Palette, Theme};
use super::{Frame, Panel, Scene};
use crate::ground;
use crate::retry::retry;

/// The classes of each layer, from the lowest, and the width of its roads.
const LAYERS: [(&[RoadClass], u32); 4] = {
    use RoadClass::*;
    [
        (&[Service, Track, Cycleway, Path, Steps, Ferry], 1),
        (&[Other, Minor, Residential], 3),
        (&[Primary, Secondary, Tertiary], 5),
        (&[Motorway, Trunk], 5),
    ]
};

/// The projection from the ground to the screen.
struct Projection {
    at: Coordinate,
    /// The traveller's pixel.
    anchor: Spot,
    /// The sine and the cosine of the heading, in pixels a metre.
    turn: (f64, f64),
}

impl Projection {
    fn spot(&self, point: Coordinate) -> Spot {
        let ([east, north], (sin, cos)) = (ground::offset(self.at, point), self.turn);
        [self.anchor[0] + east * cos - north * sin, self.anchor[1] - east * sin - north * cos]
    }

    /// The least rectangle on the ground that holds the screen.
    fn corners(&self, size: Size) -> [Coordinate; 2] {
        let ((sin, cos), mut box_) = (self.turn, [[0f64; 2]; 2]);
        for [x, y] in [[0, 0], [size.width, 0], [0, size.height], [size.width, size.height]] {
            let (right, up) = (f64::from(x) - self.anchor[0], self.anchor[1] - f64::from(y));
            let way = [right * cos + up * sin, up * cos - right * sin];
            for (axis, metres) in way.map(|it| it / (sin * sin + cos * cos)).into_iter().enumerate()
            {
                (box_[0][axis], box_[1][axis]) =
                    (box_[0][axis].min(metres), box_[1][axis].max(metres));
            }
        }
        box_.map(|corner| ground::moved(self.at, corner))
    }
}

/// Draws the map with the traveller at the pixel `anchor`.
pub(super) fn draw<S: Storage>(
    frame: &mut Frame,
    router: &mut Router<'_, S>,
    (panel, palette, anchor): (&Panel, &Palette, Spot),
    scene: &Scene,
) -> Result<(), Error> {
    let Some(at) = scene.status.position.or(scene.fix) else { return Ok(()) };
    let degrees = scene.status.heading.map_or(0.0, |heading| heading.0.into());
    let (sin, cos) = f64::to_radians(degrees).sin_cos();
    let turn = (sin / panel.metres_per_pixel, cos / panel.metres_per_pixel);
    let projection = Projection { at, anchor, turn };
    for (layer, (&(_, width), colour)) in LAYERS.iter().zip(palette.roads).enumerate() {
        let mut scenery = Scenery::new(router, projection.corners(frame.size()));
        for (_, (classes, _)) in LAYERS.iter().enumerate().filter(|other| other.0 != layer) {
            scenery = scenery.without(classes);
        }
        let width = if panel.theme == Theme::Mono { width.div_ceil(3) } else { width };
        while let Some(road) = retry(|| scenery.next_road(router))? {
            if layer == 0 && road.open == [false; 2] {
                continue;
            }
            let width = if road.kind.flags.any(RoadFlags::LINK) { width.min(3) } else { width };
            let mut last = None;
            while let Some(point) = retry(|| scenery.next_point(router))? {
                let spot = projection.spot(point);
                last.replace(spot)
                    .into_iter()
                    .for_each(|it| frame.stroke([it, spot], width, colour));
            }
        }
    }
    if scene.status.stage != Stage::Arrived {
        draw_route(frame, router, (&projection, palette), scene)?;
    }
    draw_traveller(frame, anchor, palette, scene.has_fix);
    Ok(())
}

fn draw_route<S: Storage>(
    frame: &mut Frame,
    router: &mut Router<'_, S>,
    (projection, palette): (&Projection, &Palette),
    scene: &Scene,
) -> Result<(), Error> {
    // A route that has gone this far is not expected back on the screen.
    let reach = 3.0 * f64::from(frame.size().width + frame.size().height);
    for (width, colour) in [(11, palette.route_edge), (7, palette.route)] {
        let (mut ahead, mut last) = (scene.ahead.clone(), None::<Spot>);
        loop {
            let point = match retry(|| ahead.next(router)) {
                // A new route has been stored, and the navigator has yet to take it up.
                Err(Error::Stale) => return Ok(()),
                point => point?,
            };
            let Some(spot) = point.map(|point| projection.spot(point)) else {
                last.into_iter().for_each(|end| frame.disc(end, width + 10, colour));
                break;
            };
            if let Some(last) = last.replace(spot) {
                frame.stroke([last, spot], width, colour);
                if spot[0].hypot(spot[1]) > reach {
                    break;
                }
            }
        }
    }
    Ok(())
}

fn draw_traveller(frame: &mut Frame, [x, y]: Spot, palette: &Palette, has_fix: bool) {
    let colour = if has_fix { palette.banner } else { palette.faint_ink };
    frame.disc([x, y], 29, colour);
    frame.disc([x, y], 25, palette.marker);
    for side in [-7.0, 7.0] {
        frame.triangle([[x, y - 9.0], [x + side, y + 7.0], [x, y + 3.0]], colour);
    }
}
