//! Draws a line of text in any script.
//!
//! Use [`Frame::write`] to draw, and [`Font::width`] and [`Font::fit`] to measure. A line is set in
//! the bold letters of embedded-graphics if those have all that it needs. Any other line is set in GNU
//! Unifont, which has every script, at 16 pixels.

use std::convert::Infallible;

use embedded_graphics::mono_font::{self, MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Rectangle;
use embedded_graphics::text::{Baseline, Text};

use super::Frame;
use super::pen::{Spot, pixel};
use super::shaping::{self, Letter};

const UNIFONT_HEIGHT: i32 = 16;

/// One size of lettering.
#[derive(Clone, Copy)]
pub(super) struct Font {
    /// The Latin, Cyrillic and Greek code pages.
    pages: [&'static MonoFont<'static>; 8],
    zoom: u32,
}

macro_rules! font {
    ($name:ident, $zoom:literal) => {{
        use mono_font::*;
        let pages = [
            &iso_8859_1::$name,
            &iso_8859_2::$name,
            &iso_8859_3::$name,
            &iso_8859_5::$name,
            &iso_8859_7::$name,
            &iso_8859_13::$name,
            &iso_8859_14::$name,
            &iso_8859_16::$name,
        ];
        Font { pages, zoom: $zoom }
    }};
}

impl Font {
    pub(super) const TINY: Self = font!(FONT_5X8, 1);
    pub(super) const SMALL: Self = font!(FONT_7X13_BOLD, 1);
    pub(super) const MEDIUM: Self = font!(FONT_9X18_BOLD, 1);
    pub(super) const LARGE: Self = font!(FONT_9X18_BOLD, 2);

    /// The size of a Latin letter.
    pub(super) fn cell(&self) -> Spot {
        let Size { width, height } = self.pages[0].character_size * self.zoom;
        [width.into(), height.into()]
    }

    /// The pixels that `text` takes from left to right.
    pub(super) fn width(&self, text: &str) -> f64 {
        let letters = shaping::shape(text);
        match self.pages_for(&letters) {
            Some(pages) => pages.len() as f64 * self.cell()[0],
            None => f64::from(letters.iter().map(Letter::width).sum::<u32>() * self.zoom),
        }
    }

    /// `text`, cut to `width` pixels. It loses its end, whichever side that is drawn on.
    pub(super) fn fit(&self, text: &str, width: f64) -> String {
        if self.width(text) <= width {
            return text.into();
        }
        let cut = |end: usize| format!("{}..", text[..end].trim_end());
        let ends: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
        let fitting = ends.partition_point(|&end| self.width(&cut(end)) <= width);
        cut(ends.get(fitting.saturating_sub(1)).copied().unwrap_or(0))
    }

    /// For each of `letters` the code page that has it, if there is one for all of them.
    fn pages_for(&self, letters: &[Letter]) -> Option<Vec<&'static MonoFont<'static>>> {
        let page = |letter: &Letter| {
            let has = |page: &&MonoFont<'_>| {
                let index = |character| page.glyph_mapping.index(character);
                letter.base == '?' || index(letter.base) != index('?')
            };
            self.pages.into_iter().find(has).filter(|_| letter.marks.is_empty())
        };
        letters.iter().map(page).collect()
    }
}

impl Frame {
    /// Writes one line of `text` with its top left corner at `corner`.
    pub(super) fn write(&mut self, text: &str, corner: Spot, font: Font, colour: Rgb888) {
        let mut target = Zoomed { frame: self, origin: pixel(corner), zoom: font.zoom };
        let (letters, cell) = (shaping::shape(text), font.pages[0].character_size);
        if let Some(pages) = font.pages_for(&letters) {
            for ((column, letter), page) in (0..).zip(&letters).zip(pages) {
                let (style, bytes) = (MonoTextStyle::new(page, colour), &mut [0; 4]);
                let (text, at) = (letter.base.encode_utf8(bytes), column * cell.width as i32);
                let Ok(_) = Text::with_baseline(text, Point::new(at, 0), style, Baseline::Top)
                    .draw(&mut target);
            }
            return;
        }
        let mut at = Point::new(0, (cell.height as i32 - UNIFONT_HEIGHT).div_euclid(2));
        for letter in &letters {
            for glyph in letter.glyphs() {
                let square = Rectangle::new(Point::zero(), Size::new_equal(UNIFONT_HEIGHT as u32));
                let lit =
                    square.points().filter(|it| glyph.get_pixel(it.x as usize, it.y as usize));
                // A mark is centred on its letter.
                let shift = Point::new((letter.width() as i32 - glyph.get_width() as i32) / 2, 0);
                let Ok(()) = target.draw_iter(lit.map(|point| Pixel(at + shift + point, colour)));
            }
            at.x += letter.width() as i32;
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str) -> Frame {
        let mut frame = Frame::new(Size::new(40, 24), Rgb888::BLACK);
        frame.write(text, [2.0, 3.0], Font::MEDIUM, Rgb888::WHITE);
        frame
    }

    #[test]
    fn letters_of_every_script_are_drawn_and_each_differently() {
        let letters = "?ĦġȘığồỆҐҚλΐ青路髙とカ한אשبގถนकა–";
        let mut frames = vec![drawn("")];
        for letter in letters.chars() {
            let frame = drawn(&letter.to_string());
            assert!(!frames.contains(&frame), "{letter}");
            frames.push(frame);
        }
    }

    #[test]
    fn a_cut_line_fits_whatever_the_widths_of_its_letters() {
        assert_eq!(Font::SMALL.fit("Mannerheimintie", 70.0), "Mannerhe..");
        assert_eq!(Font::SMALL.fit("中央環状線外回り", 70.0), "中央環..");
        assert_eq!(Font::SMALL.fit("青石路", 48.0), "青石路");
        assert_eq!(Font::SMALL.fit("Main", 0.0), "..");
    }
}
