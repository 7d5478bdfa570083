//! Strokes and lettering, from embedded-graphics' primitives.

use std::convert::Infallible;

use embedded_graphics::mono_font::{self, MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, Line, PrimitiveStyle, Rectangle, Triangle};
use embedded_graphics::text::{Baseline, Text};

use super::Frame;

/// Pixels right and down.
pub(super) type Spot = [f64; 2];

fn pixel([x, y]: Spot) -> Point {
    Point::new(x.round() as i32, y.round() as i32)
}

/// One size of lettering, in the Western, Central European, Cyrillic and Greek code pages.
#[derive(Clone, Copy)]
pub(super) struct Font {
    pages: [&'static MonoFont<'static>; 4],
    zoom: u32,
}

macro_rules! font {
    ($name:ident, $zoom:literal) => {{
        use mono_font::{iso_8859_1, iso_8859_2, iso_8859_5, iso_8859_7};
        let pages =
            [&iso_8859_1::$name, &iso_8859_2::$name, &iso_8859_5::$name, &iso_8859_7::$name];
        Font { pages, zoom: $zoom }
    }};
}

impl Font {
    pub(super) const TINY: Self = font!(FONT_5X8, 1);
    pub(super) const SMALL: Self = font!(FONT_7X13_BOLD, 1);
    pub(super) const MEDIUM: Self = font!(FONT_9X18_BOLD, 1);
    pub(super) const LARGE: Self = font!(FONT_9X18_BOLD, 2);

    /// The size of one character.
    pub(super) fn cell(&self) -> Spot {
        let Size { width, height } = self.pages[0].character_size * self.zoom;
        [width.into(), height.into()]
    }

    pub(super) fn width(&self, text: &str) -> f64 {
        text.chars().count() as f64 * self.cell()[0]
    }

    /// `text`, cut to `width` pixels.
    pub(super) fn fit(&self, text: &str, width: f64) -> String {
        let room = (width / self.cell()[0]) as usize;
        match text.chars().nth(room) {
            None => text.into(),
            Some(_) => text.chars().take(room.saturating_sub(2)).chain("..".chars()).collect(),
        }
    }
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

    /// Writes `text` with its top left corner at `corner`. A letter that no code page has is `?`.
    pub(super) fn write(&mut self, text: &str, corner: Spot, font: Font, colour: Rgb888) {
        let mut target = Zoomed { frame: self, origin: pixel(corner), zoom: font.zoom };
        for (column, letter) in (0..).zip(text.chars()) {
            let has = |page: &&MonoFont<'_>| {
                page.glyph_mapping.index(letter) != page.glyph_mapping.index('?')
            };
            let page = font.pages.into_iter().find(has).unwrap_or(font.pages[0]);
            let at = Point::new(column * page.character_size.width as i32, 0);
            let (style, bytes) = (MonoTextStyle::new(page, colour), &mut [0; 4]);
            let letter = Text::with_baseline(letter.encode_utf8(bytes), at, style, Baseline::Top);
            let Ok(_) = letter.draw(&mut target);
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

/// Draws each pixel as a square.
struct Zoomed<'a> {
    frame: &'a mut Frame,
    origin: Point,
    zoom: u32,
}

impl OriginDimensions for Zoomed<'_> {
    fn size(&self) -> Size {
        self.frame.size()
    }
}

impl DrawTarget for Zoomed<'_> {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<Rgb888>>,
    {
        pixels.into_iter().try_for_each(|Pixel(at, colour)| {
            let corner = self.origin + at * self.zoom as i32;
            self.frame.fill_solid(&Rectangle::new(corner, Size::new_equal(self.zoom)), colour)
        })
    }
}
