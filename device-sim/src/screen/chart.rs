//! The moving map: roads, route and traveller, with the direction of travel up.
//!
//! Like firmware, it keeps no list of roads: each layer is drawn straight from the image.

use cairnway_core::{Coordinate, Error, Heading, RoadClass, RoadFlags, Router, Scenery, Storage};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;

use super::Frame;
use super::canvas::{Canvas, Panel};
use super::pen::Spot;
use super::text::Font;
use super::theme::{Palette, Theme};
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

/// The width and the colour of a line's edge, and of its middle.
type Pens = [(u32, Rgb888); 2];

/// The map round the traveller. Each call draws over the ones before.
pub(super) struct Chart<'c> {
    frame: &'c mut Frame,
    panel: &'c Panel,
    palette: &'c Palette,
    projection: Projection,
}

impl<'c> Chart<'c> {
    pub(super) fn new(
        canvas: &'c mut Canvas<'_>,
        at: Coordinate,
        heading: Option<Heading>,
    ) -> Self {
        let (sin, cos) = f64::to_radians(heading.map_or(0.0, |heading| heading.0.into())).sin_cos();
        let (anchor, Canvas { frame, panel, palette, .. }) = (canvas.anchor(), canvas);
        let turn = (sin / panel.metres_per_pixel, cos / panel.metres_per_pixel);
        Self { frame, panel, palette, projection: Projection { at, anchor, turn } }
    }

    pub(super) fn roads<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<(), Error> {
        let Self { frame, panel, palette, projection } = self;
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
        Ok(())
    }

    /// The pens for a route or a course.
    pub(super) fn route_pens(&self) -> Pens {
        [(11, self.palette.route_edge), (7, self.palette.route)]
    }

    /// The pens for the way to a course.
    pub(super) fn lead_pens(&self) -> Pens {
        [(7, self.palette.marker), (5, self.palette.alert)]
    }

    /// Draws the line whose points `next` takes from a copy of `cursor`.
    pub(super) fn line<C: Clone>(
        &mut self,
        pens: Pens,
        cursor: &C,
        mut next: impl FnMut(&mut C) -> Result<Option<Coordinate>, Error>,
    ) -> Result<(), Error> {
        // A line that has gone this far is not expected back on the screen. Laps never go far, so
        // their length is limited too.
        let reach = 3.0 * f64::from(self.panel.width + self.panel.height);
        for (width, colour) in pens {
            let (mut cursor, mut last, mut drawn) = (cursor.clone(), None::<Spot>, 0.0);
            loop {
                let point = match retry(|| next(&mut cursor)) {
                    // A new route has been stored, and the navigator has yet to take it up.
                    Err(Error::Stale) => return Ok(()),
                    point => point?,
                };
                let Some(spot) = point.map(|point| self.projection.spot(point)) else {
                    last.into_iter().for_each(|end| self.frame.disc(end, width + 10, colour));
                    break;
                };
                if let Some(last) = last.replace(spot) {
                    self.frame.stroke([last, spot], width, colour);
                    drawn += (spot[0] - last[0]).hypot(spot[1] - last[1]);
                    if spot[0].hypot(spot[1]) > reach || drawn > 10.0 * reach {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Marks a waypoint, with its name beside it.
    pub(super) fn pin(&mut self, at: Coordinate, name: &str) {
        let [x, y] = self.projection.spot(at);
        if x.abs().max(y.abs()) < f64::from(self.panel.width + self.panel.height) {
            self.frame.disc([x, y], 13, self.palette.ink);
            self.frame.disc([x, y], 7, self.palette.marker);
            let name = Font::SMALL.fit(name, 112.0);
            self.frame.write(&name, [x + 10.0, y - 6.0], Font::SMALL, self.palette.ink);
        }
    }

    pub(super) fn traveller(&mut self, has_fix: bool) {
        let ([x, y], Self { frame, palette, .. }) = (self.projection.anchor, self);
        let colour = if has_fix { palette.banner } else { palette.faint_ink };
        frame.disc([x, y], 29, colour);
        frame.disc([x, y], 25, palette.marker);
        for side in [-7.0, 7.0] {
            frame.triangle([[x, y - 9.0], [x + side, y + 7.0], [x, y + 3.0]], colour);
        }
    }
}
