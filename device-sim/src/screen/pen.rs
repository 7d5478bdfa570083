//! Strokes and shapes, from embedded-graphics' primitives.

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, Line, PrimitiveStyle, Rectangle, Triangle};

use super::Frame;

/// Pixels right and down.
pub(super) type Spot = [f64; 2];

pub(super) fn pixel([x, y]: Spot) -> Point {
    Point::new(x.round() as i32, y.round() as i32)
}

impl Frame {
    pub(super) fn paint(&mut self, shape: impl Drawable<Color = Rgb888>) {
        let Ok(_) = shape.draw(self);
    }

    pub(super) fn block(&mut self, corner: Spot, [width, height]: Spot, colour: Rgb888) {
        let block = Rectangle::new(pixel(corner), Size::new(width as u32, height as u32));
        self.paint(block.into_styled(PrimitiveStyle::with_fill(colour)));
    }

    pub(super) fn disc(&mut self, centre: Spot, diameter: u32, colour: Rgb888) {
        let disc = Circle::with_center(pixel(centre), diameter);
        self.paint(disc.into_styled(PrimitiveStyle::with_fill(colour)));
    }

    pub(super) fn triangle(&mut self, corners: [Spot; 3], colour: Rgb888) {
        let triangle = Triangle::from_slice(&corners.map(pixel));
        self.paint(triangle.into_styled(PrimitiveStyle::with_fill(colour)));
    }

    /// A line with round ends. Only the part near the screen is rasterised.
    pub(super) fn stroke(&mut self, ends: [Spot; 2], width: u32, colour: Rgb888) {
        let Some([a, b]) = clip(ends, self.size(), width.into()) else { return };
        let line = Line::new(pixel(a), pixel(b));
        self.paint(line.into_styled(PrimitiveStyle::with_stroke(colour, width)));
        if width > 2 {
            [a, b].into_iter().for_each(|end| self.disc(end, width, colour));
        }
    }
}

/// The part of a segment within `margin` of a screen of `size`.
fn clip([a, b]: [Spot; 2], size: Size, margin: f64) -> Option<[Spot; 2]> {
    let (mut enter, mut leave) = (0f64, 1f64);
    for (axis, side) in [size.width, size.height].into_iter().enumerate() {
        let span = Some(b[axis] - a[axis]).filter(|span| *span != 0.0).unwrap_or(1e-9);
        let [low, high] = [-margin, f64::from(side) + margin].map(|edge| (edge - a[axis]) / span);
        (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
    }
    let at = |share: f64| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
    (enter <= leave).then(|| [at(enter), at(leave)])
}
