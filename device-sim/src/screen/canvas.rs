//! The parts that every screen has: a banner above the map, and a profile and a bar below it.

use cairnway_core::guidance::Instruction;
use cairnway_host::wording::{Direction, Units};
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle};
use serde::Deserialize;

use super::pen::Spot;
use super::text::Font;
use super::theme::{Palette, Theme};
use super::{Frame, Hills, icon};

/// A display.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Panel {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Whether only the circle inside it shows.
    #[serde(default)]
    pub round: bool,
    /// Its colours.
    #[serde(default)]
    pub theme: Theme,
    /// The scale of the map.
    pub metres_per_pixel: f64,
}

/// The measures of the banner above the map and of the bar below it.
struct Layout {
    width: f64,
    height: f64,
    round: bool,
    /// Where the banner's content starts, and where the banner ends.
    top: f64,
    banner: f64,
    bar: f64,
    icon: f64,
    headline: Font,
    body: Font,
}

impl Layout {
    fn of(panel: &Panel) -> Self {
        let (width, height) = (f64::from(panel.width), f64::from(panel.height));
        let is_roomy = width >= 220.0 && height >= 220.0;
        let (headline, icon) = if is_roomy { (Font::LARGE, 52.0) } else { (Font::MEDIUM, 30.0) };
        let body = if is_roomy && !panel.round { Font::MEDIUM } else { Font::SMALL };
        let (top, foot) = if panel.round { (height / 11.0, height / 16.0) } else { (5.0, 0.0) };
        let icon = if panel.round { headline.cell()[1] + 4.0 } else { icon };
        let banner = top + icon + if panel.round { 19.0 } else { 7.0 };
        let bar = height - foot - body.cell()[1] - 8.0;
        Self { width, height, round: panel.round, top, banner, bar, icon, headline, body }
    }

    fn centred(&self, width: f64) -> f64 {
        ((self.width - width) / 2.0).floor()
    }
}

/// Blacks out what lies outside a round display.
pub(super) fn draw_bezel(frame: &mut Frame, panel: &Panel) {
    if panel.round {
        let (side, centre) = (panel.width.min(panel.height), frame.bounding_box().center());
        let thickness = panel.width.max(panel.height);
        let bezel = PrimitiveStyle::with_stroke(RgbColor::BLACK, thickness);
        frame.paint(Circle::with_center(centre, side + thickness).into_styled(bezel));
    }
}

/// A frame that is being drawn. The map comes first, since the other parts cover it.
pub(super) struct Canvas<'a> {
    pub(super) frame: Frame,
    pub(super) panel: &'a Panel,
    pub(super) palette: Palette,
    layout: Layout,
    /// Where the map ends.
    foot: f64,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(panel: &'a Panel, has_hills: bool) -> Self {
        let (layout, palette) = (Layout::of(panel), panel.theme.palette());
        let frame = Frame::new(Size::new(panel.width, panel.height), palette.land);
        let strip = if has_hills { (layout.height * 0.17).clamp(34.0, 60.0) } else { 0.0 };
        Self { frame, panel, palette, foot: (layout.bar - strip).round(), layout }
    }

    /// The traveller's pixel.
    pub(super) fn anchor(&self) -> Spot {
        let Layout { width, banner, .. } = self.layout;
        [width / 2.0, banner + (self.foot - banner) * 0.72].map(f64::round)
    }

    /// The upper left and the lower right corner of the part of the map that shows on any screen.
    pub(super) fn map_corners(&self) -> [Spot; 2] {
        let Layout { width, banner, round, .. } = self.layout;
        let margin = if round { (width * 0.11).round() } else { 4.0 };
        let foot = if round { self.foot.min(self.layout.height * 0.85).round() } else { self.foot };
        [[margin, banner], [width - margin, foot]]
    }

    /// Fills the banner with a few words of warning.
    pub(super) fn alert(&mut self, text: &str) {
        let Self { frame, layout, palette, .. } = self;
        frame.block([0.0; 2], [layout.width, layout.banner], palette.alert);
        let middle = (layout.top + layout.banner - layout.headline.cell()[1]) / 2.0;
        let corner = [layout.centred(layout.headline.width(text)), middle];
        frame.write(text, corner, layout.headline, palette.on_banner);
    }

    /// Fills the banner with the arrow for `next`, a headline, and a line below that.
    pub(super) fn maneuver(
        &mut self,
        next: Option<&Instruction>,
        [headline, street]: [&str; 2],
        is_alert: bool,
    ) {
        let Self { frame, layout, palette, .. } = self;
        let ground = if is_alert { palette.alert } else { palette.banner };
        frame.block([0.0; 2], [layout.width, layout.banner], ground);
        let indent = if next.is_some() { layout.icon + 8.0 } else { 0.0 };
        let row = indent + layout.headline.width(headline);
        let left = if layout.round { layout.centred(row) } else { 6.0 };
        if let Some(next) = next {
            icon::draw(frame, next, ([left, layout.top + 1.0], layout.icon), palette);
        }
        let text_left = left + indent;
        let text_top = layout.top + if layout.round { 3.0 } else { -1.0 };
        frame.write(headline, [text_left, text_top], layout.headline, palette.on_banner);

        let room = if layout.round { layout.width * 0.82 } else { layout.width - text_left - 4.0 };
        let font = if layout.body.width(street) <= room { layout.body } else { Font::SMALL };
        let street = font.fit(street, room);
        let left = if layout.round { layout.centred(font.width(&street)) } else { text_left };
        let top = layout.banner - 11.0 - font.cell()[1] / 2.0;
        frame.write(&street, [left, top], font, palette.on_banner);
    }

    /// Fills the bar with the progress, and with as many of `fields` as fit.
    pub(super) fn bar(
        &mut self,
        [passed, remaining]: [u32; 2],
        mut fields: Vec<String>,
        has_fix: bool,
    ) {
        let Self { frame, layout, palette, .. } = self;
        frame.block([0.0, layout.bar], [layout.width, layout.height], palette.bar);
        let share = f64::from(passed) / (f64::from(passed) + f64::from(remaining)).max(1.0);
        frame.block([0.0, layout.bar], [layout.width, 1.0], palette.roads[1]);
        frame.block([0.0, layout.bar], [layout.width * share, 3.0], palette.route);
        if !has_fix {
            fields = vec!["No GPS".into()];
        }
        let (font, room) = (layout.body, layout.width * if layout.round { 0.55 } else { 0.95 });
        while fields.len() > 1 && font.width(&fields.join("  ")) > room {
            fields.remove(1);
        }
        let gap = (room - font.width(&fields.concat())) / fields.len() as f64;
        let mut left = layout.centred(room) + gap / 2.0;
        for field in fields {
            frame.write(&field, [left, layout.bar + 6.0], font, palette.ink);
            left += font.width(&field) + gap;
        }
    }

    /// Adds the elevation profile with the traveller's place on it, the map's credit, and the rim
    /// of a round screen.
    pub(super) fn finish(self, hills: Option<(&Hills, Units, u32)>, credit: &str) -> Frame {
        let Self { mut frame, panel, layout, palette, foot } = self;
        if let Some((hills, units, position)) = hills {
            frame.block([0.0, foot], [layout.width, layout.bar - foot], palette.bar);
            let margin = if panel.round { (layout.width * 0.17).round() } else { 5.0 };
            let corners = [[margin, foot], [layout.width - margin, layout.bar]];
            hills.draw(&mut frame, corners, (&palette, units), position);
        }
        let credit = Font::TINY.fit(credit.split(',').next().unwrap_or(""), layout.width);
        let spare = layout.width - Font::TINY.width(&credit);
        let corner = [if panel.round { spare / 2.0 } else { spare - 2.0 }, foot - 10.0];
        frame.write(&credit, corner, Font::TINY, palette.faint_ink);
        draw_bezel(&mut frame, panel);
        frame
    }
}

/// The line below the distance to `next`: its street, unless something matters more. A driver looks for
/// the destinations on a signpost rather than for the name of the road.
pub(super) fn advice_or_street(next: &Direction) -> String {
    match next.advice() {
        Some(advice) => advice[..1].to_uppercase() + &advice[1..],
        None if !next.signage.toward.is_empty() => next.signage.destinations(),
        None if next.label().is_empty() => next.action(),
        None => next.label().into(),
    }
}
