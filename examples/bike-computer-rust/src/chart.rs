//! The moving map: the roads, the route ahead and the rider, with north at the top.

use core::convert::Infallible;

use cairnway_core::guidance::Navigator;
use cairnway_core::{Coordinate, Error, RoadClass, Scenery};
use embassy_futures::yield_now;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, Line, PrimitiveStyle, PrimitiveStyleBuilder};

use crate::map::{Map, call};

/// The height of a pixel, in 10⁻⁷ degree. It is about 2 m.
const PIXEL: i32 = 180;
/// The route is drawn until it is this many pixels from the rider, so that a long one costs no more.
const HORIZON: i32 = 600;

pub trait Canvas: DrawTarget<Color = BinaryColor, Error = Infallible> {}
impl<T: DrawTarget<Color = BinaryColor, Error = Infallible>> Canvas for T {}

/// Draws the map with the rider in the middle of `canvas`.
pub async fn draw(
    map: &mut Map<'_>,
    navigator: &Navigator,
    rider: Coordinate,
    canvas: impl Canvas,
) -> Result<(), Error> {
    // Bhaskara's approximation of the cosine is good to a pixel here.
    let squared = (rider.lat / Coordinate::DEGREE).pow(2).min(89 * 89);
    let pixel_width = PIXEL * (32_400 + squared) / (32_400 - 4 * squared);
    let centre = canvas.bounding_box().center();
    let mut chart = Chart { canvas, rider, centre, pixel_width };

    // A damaged page among the roads must not hide the route.
    let roads = chart.roads(map).await;
    let route = chart.route(map, navigator).await;
    let ring = PrimitiveStyleBuilder::from(&pen(3)).fill_color(BinaryColor::Off).build();
    let Ok(()) = Circle::with_center(centre, 13).into_styled(ring).draw(&mut chart.canvas);
    roads.and(route)
}

struct Chart<C> {
    canvas: C,
    rider: Coordinate,
    /// The rider's pixel, and the width of a pixel at that latitude.
    centre: Point,
    pixel_width: i32,
}

impl<C: Canvas> Chart<C> {
    async fn roads(&mut self, map: &mut Map<'_>) -> Result<(), Error> {
        let Point { x, y } = self.centre - self.canvas.bounding_box().top_left;
        let corners = [-1, 1].map(|sign| Coordinate {
            lat: self.rider.lat + sign * (y + 1) * PIXEL,
            lon: wrap(i64::from(self.rider.lon) + i64::from(sign * (x + 1) * self.pixel_width)),
        });
        let hidden = [RoadClass::Path, RoadClass::Steps, RoadClass::Service];
        let mut scenery = Scenery::new(map, corners).without(&hidden);
        while let Some(road) = call(map, |map| scenery.next_road(map)).await? {
            let is_main = matches!(road.kind.class, RoadClass::Primary | RoadClass::Secondary);
            let mut last = None;
            while let Some(point) = call(map, |map| scenery.next_point(map)).await? {
                last = Some(self.line(last, point, if is_main { 2 } else { 1 }));
            }
            yield_now().await;
        }
        Ok(())
    }

    async fn route(&mut self, map: &mut Map<'_>, navigator: &Navigator) -> Result<(), Error> {
        let (mut ahead, mut last) = (navigator.ahead(), None);
        while let Some(point) = call(map, |map| ahead.next(map)).await? {
            let pixel = self.line(last, point, 5);
            let Point { x, y } = pixel - self.centre;
            if last.replace(pixel).is_some() && x.abs() + y.abs() > HORIZON {
                break;
            }
            yield_now().await;
        }
        Ok(())
    }

    /// Draws from the pixel `from`, if there is one, to `to`. Returns the pixel of `to`.
    fn line(&mut self, from: Option<Point>, to: Coordinate, width: u32) -> Point {
        let east = wrap(i64::from(to.lon) - i64::from(self.rider.lon)) / self.pixel_width;
        let to = self.centre + Point::new(east, (self.rider.lat - to.lat) / PIXEL);
        if let Some(from) = from {
            let line = Line::new(from, to).into_styled(pen(width));
            if !line.bounding_box().intersection(&self.canvas.bounding_box()).is_zero_sized() {
                let Ok(()) = line.draw(&mut self.canvas);
            }
        }
        to
    }
}

fn pen(width: u32) -> PrimitiveStyle<BinaryColor> {
    PrimitiveStyle::with_stroke(BinaryColor::On, width)
}

/// Brings a longitude, or a difference of two, into the range from −180° to 180°.
fn wrap(lon: i64) -> i32 {
    const HALF_TURN: i64 = 180 * Coordinate::DEGREE as i64;
    ((lon + HALF_TURN).rem_euclid(2 * HALF_TURN) - HALF_TURN) as i32
}
