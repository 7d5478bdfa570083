//! The screen: the next maneuver at the top, the map below it, and what remains at the bottom.

use core::fmt::{self, Write};

use cairnway_core::guidance::{Maneuver, Sharpness, Side, Stage, Status};
use cairnway_core::{AnyError, Name};
use embedded_graphics::mono_font::iso_8859_1::{FONT_5X8, FONT_7X13, FONT_10X20};
use embedded_graphics::mono_font::{MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Rectangle;
use embedded_graphics::text::{Baseline, Text};
use heapless::String;

use crate::board::{self, Display, WIDTH};
use crate::chart::Canvas;
use crate::letters::drawable;

const CHART: Rectangle = Rectangle::new(Point::new(0, 40), Size::new(WIDTH as u32, 174));
const CREDIT_TOP: i32 = 216;
const FOOTER_TOP: i32 = 226;

/// More text than fits across the screen. What does not fit here is cut off.
type Line = String<64>;

pub struct Screen {
    display: Display,
}

impl Screen {
    pub fn new(display: Display) -> Self {
        Self { display }
    }

    /// Shows the credit that the map's licence asks for.
    pub fn set_credit(&mut self, credit: &str) {
        self.write(CREDIT_TOP, &FONT_5X8, credit);
    }

    /// Clears the map's part of the screen, and returns it.
    pub fn blank_chart(&mut self) -> impl Canvas {
        let Ok(()) = self.display.fill_solid(&CHART, BinaryColor::Off);
        self.display.clipped(&CHART)
    }

    /// Shows what the last fix has found. `name` is the road after the next maneuver.
    pub fn guide(&mut self, status: &Status, name: Option<&Name>) {
        let street =
            name.map_or("", |it| if it.street().is_empty() { it.number() } else { it.street() });
        let headline = headline(status);
        self.write(2, &FONT_10X20, &headline);
        self.write(24, &FONT_7X13, street);
        board::log(&headline, street);

        let hectometres = (status.remaining.decimetres + 500) / 1000;
        let minutes = (status.remaining.centiseconds + 3000) / 6000;
        let footer =
            line(format_args!("{}.{} km, {minutes} min", hectometres / 10, hectometres % 10));
        self.write(FOOTER_TOP, &FONT_7X13, &footer);
    }

    /// Shows a problem in place of what remains, until the next [`guide`](Self::guide).
    pub fn warn(&mut self, error: AnyError) {
        let text = line(format_args!("{error}"));
        self.write(FOOTER_TOP, &FONT_7X13, &text);
        board::log("error", &text);
    }

    /// Sends the frame to the display.
    pub fn send(&mut self) {
        self.display.send();
    }

    /// Replaces the row of text at `top`.
    fn write(&mut self, top: i32, font: &MonoFont<'_>, text: &str) {
        let size = Size::new(WIDTH as u32, font.character_size.height);
        let row = Rectangle::new(Point::new(0, top), size);
        let Ok(()) = self.display.fill_solid(&row, BinaryColor::Off);
        let style = MonoTextStyle::new(font, BinaryColor::On);
        let mut line = Line::new();
        _ = text.chars().filter_map(drawable).try_for_each(|letter| line.push(letter));
        let text = Text::with_baseline(&line, Point::new(4, top), style, Baseline::Top);
        let Ok(_) = text.draw(&mut self.display.clipped(&row));
    }
}

fn line(text: fmt::Arguments<'_>) -> Line {
    let mut line = Line::new();
    // This fails only when the line is full, and it then has all that the screen can show.
    _ = line.write_fmt(text);
    line
}

fn headline(status: &Status) -> Line {
    let metres = status.to_next / 10;
    match (status.stage, status.next.map(|next| next.maneuver), status.short_by) {
        (Stage::Arrived, _, Some(short)) => line(format_args!("Ends {} m short", short.0)),
        (Stage::Arrived, ..) => line(format_args!("Arrived")),
        (Stage::OffRoute, ..) => line(format_args!("Off the route")),
        (_, None, _) => line(format_args!("Finding a route")),
        (_, Some(Maneuver::Roundabout { exit: Some(exit), .. }), _) => {
            line(format_args!("Exit {exit} in {metres} m"))
        }
        (_, Some(Maneuver::Arrive), Some(_)) => line(format_args!("Route ends in {metres} m")),
        (_, Some(next), _) => line(format_args!("{} in {metres} m", words(next))),
    }
}

fn words(maneuver: Maneuver) -> &'static str {
    let by = |side, left, right| if side == Side::Left { left } else { right };
    match maneuver {
        Maneuver::Turn(side, Sharpness::Slight) => by(side, "Bear left", "Bear right"),
        Maneuver::Turn(side, Sharpness::Sharp) => by(side, "Sharp left", "Sharp right"),
        Maneuver::Turn(side, _) => by(side, "Turn left", "Turn right"),
        Maneuver::Keep(side) | Maneuver::OnRamp(side) | Maneuver::OffRamp(side) => {
            by(side, "Keep left", "Keep right")
        }
        Maneuver::Roundabout { .. } => "Roundabout",
        Maneuver::Ferry => "Take the ferry",
        Maneuver::UTurn => "Turn round",
        Maneuver::Arrive => "Arrive",
        _ => "Go on",
    }
}
