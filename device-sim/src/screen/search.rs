//! The screen on which a user looks for a destination.

use cairnway_host::find::Listing;
use cairnway_host::wording::Units;
use embedded_graphics::prelude::*;

use super::Frame;
use super::canvas::{Panel, draw_bezel};
use super::text::Font;
use super::theme::Palette;

/// The keys that a keypad always has. Letters of other scripts take the places of dimmed ones.
const KEYS: &str = "abcdefghijklmnopqrstuvwxyz0123456789";
const KEY_ROWS: usize = 3;

/// What there is to show of a search.
#[derive(Clone, Copy, Debug)]
pub struct SearchScene<'a> {
    /// What was typed, or the title of a list.
    pub heading: &'a str,
    /// The keypad, if the user is typing.
    pub keypad: Option<Keypad<'a>>,
    /// The results, of which the first is chosen.
    pub results: &'a [Listing],
    /// The units of their distances.
    pub units: Units,
    /// The credit for the map's data.
    pub credit: &'a str,
}

/// Which keys are worth pressing.
#[derive(Clone, Copy, Debug)]
pub struct Keypad<'a> {
    /// The letters that can come next, or `None` if any can.
    pub next_letters: Option<&'a str>,
}

/// A frame, and the part of it that the content may use. On a round screen that is the inner square.
struct Sheet {
    frame: Frame,
    palette: Palette,
    left: f64,
    width: f64,
    top: f64,
    foot: f64,
}

impl SearchScene<'_> {
    /// Draws it on `panel`.
    pub fn draw(&self, panel: &Panel) -> Frame {
        let (palette, [width, height]) =
            (panel.theme.palette(), [panel.width, panel.height].map(f64::from));
        let frame = Frame::new(Size::new(panel.width, panel.height), palette.bar);
        let [left, top] =
            [width, height].map(|side| if panel.round { (side * 0.15).round() } else { 4.0 });
        let mut sheet =
            Sheet { frame, palette, left, width: width - 2.0 * left, top, foot: height - top };
        sheet.heading(self.heading, self.keypad.is_some());
        sheet.credit(self.credit);
        if let Some(keypad) = self.keypad {
            sheet.keypad(keypad, !self.heading.ends_with(char::is_alphanumeric));
        }
        sheet.results(self.results, self.units);
        draw_bezel(&mut sheet.frame, panel);
        sheet.frame
    }
}

impl Sheet {
    /// Typed text loses its start if it is too long, so that the cursor stays in sight.
    fn heading(&mut self, mut text: &str, has_cursor: bool) {
        let (font, Palette { banner, on_banner, .. }) = (Font::MEDIUM, self.palette);
        let ([letter, line], whole) = (font.cell(), self.width + 2.0 * self.left);
        while has_cursor && !text.is_empty() && font.width(text) + letter > self.width {
            text = &text[text.ceil_char_boundary(1)..];
        }
        self.frame.block([0.0; 2], [whole, self.top + line + 4.0], banner);
        self.frame.write(&font.fit(text, self.width), [self.left, self.top], font, on_banner);
        if has_cursor {
            self.frame.block(
                [self.left + font.width(text) + 1.0, self.top],
                [2.0, line],
                on_banner,
            );
        }
        self.top += line + 6.0;
    }

    fn credit(&mut self, credit: &str) {
        let text = Font::TINY.fit(credit.split(',').next().unwrap_or_default(), self.width);
        self.foot -= Font::TINY.cell()[1];
        let corner = [self.left + self.width - Font::TINY.width(&text), self.foot];
        self.frame.write(&text, corner, Font::TINY, self.palette.faint_ink);
    }

    fn keypad(&mut self, Keypad { next_letters }: Keypad<'_>, is_new_word: bool) {
        let is_allowed = |key: char| {
            next_letters.is_none_or(|it| it.contains(key)) || is_new_word && key.is_ascii_digit()
        };
        let mut others = next_letters.unwrap_or_default().chars().filter(|&it| !KEYS.contains(it));
        let (columns, font) = (KEYS.len() / KEY_ROWS, Font::SMALL);
        let size = [(self.width / columns as f64).floor(), font.cell()[1] + 5.0];
        self.foot -= size[1] * KEY_ROWS as f64 + 2.0;
        for (index, own) in KEYS.chars().enumerate() {
            let key = if is_allowed(own) { Some(own) } else { others.next() };
            let [x, y] = [
                self.left + size[0] * (index % columns) as f64,
                self.foot + size[1] * (index / columns) as f64,
            ];
            let Palette { banner, on_banner, faint_ink, .. } = self.palette;
            if key.is_some() {
                self.frame.block([x, y], size.map(|side| side - 1.0), banner);
            }
            let label = key.unwrap_or(own).to_uppercase().to_string();
            let corner = [x + ((size[0] - font.width(&label)) / 2.0).floor(), y + 2.0];
            self.frame.write(
                &label,
                corner,
                font,
                if key.is_some() { on_banner } else { faint_ink },
            );
        }
    }

    fn results(&mut self, results: &[Listing], units: Units) {
        let (font, Palette { ink, faint_ink, route, .. }) = (Font::SMALL, self.palette);
        let (line, left, width) = (font.cell()[1] + 1.0, self.left + 6.0, self.width - 6.0);
        if results.is_empty() {
            self.frame.write(&font.fit("Nothing found", width), [left, self.top], font, faint_ink);
        }
        let height = 2.0 * line + 4.0;
        let rows = ((self.foot - self.top) / height) as usize;
        for (row, place) in results.iter().take(rows).enumerate() {
            let top = self.top + height * row as f64;
            if row == 0 {
                self.frame.block([self.left, top], [3.0, 2.0 * line], route);
            }
            self.frame.write(&font.fit(&place.title(), width), [left, top], font, ink);
            let metres = place.ahead_m.or(place.distance_m);
            let distance = metres.map_or_else(String::new, |it| units.distance(u64::from(it) * 10));
            let room = width - font.width(&distance);
            self.frame.write(&distance, [left + room, top + line], font, ink);
            let locality = Some(place.locality()).filter(|it| !it.is_empty() && *it != place.name);
            let caption = font.fit(&locality.unwrap_or_else(|| place.kind.clone()), room - 6.0);
            self.frame.write(&caption, [left, top + line], font, faint_ink);
        }
    }
}
