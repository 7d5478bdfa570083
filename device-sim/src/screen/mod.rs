//! A device's screen, drawn with embedded-graphics from what the core gives.

mod chart;
mod frame;
mod hills;
mod icon;
mod pen;
mod theme;

use std::sync::Arc;

use cairnway_core::guidance::{Ahead, Maneuver, Stage, Status};
use cairnway_core::{Coordinate, Error, Router, Storage};
use cairnway_host::wording::{self, Direction, Units};
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle};
pub use frame::{Animation, Frame};
pub(crate) use hills::Hills;
use pen::Font;
use serde::Deserialize;
use theme::Palette;
pub use theme::Theme;

use crate::retry::retry;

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

/// What there is to show.
pub(crate) struct Scene {
    pub(crate) status: Status,
    pub(crate) ahead: Ahead,
    /// The last position that the receiver gave, and whether it still has a fix.
    pub(crate) fix: Option<Coordinate>,
    pub(crate) has_fix: bool,
    pub(crate) is_searching: bool,
    pub(crate) units: Units,
    /// The elevation profile of the way that `status` measures, if it has heights.
    pub(crate) hills: Option<Arc<Hills>>,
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

pub(crate) fn draw<S: Storage>(
    router: &mut Router<'_, S>,
    panel: &Panel,
    scene: Scene,
) -> Result<Frame, Error> {
    let (layout, palette) = (Layout::of(panel), panel.theme.palette());
    let mut frame = Frame::new(Size::new(panel.width, panel.height), palette.land);
    let strip = if scene.hills.is_some() { (layout.height * 0.17).clamp(34.0, 60.0) } else { 0.0 };
    let foot = (layout.bar - strip).round();
    let anchor = [layout.width / 2.0, layout.banner + (foot - layout.banner) * 0.72];
    chart::draw(&mut frame, router, (panel, &palette, anchor.map(f64::round)), &scene)?;

    let next = scene.status.next.map(|next| retry(|| Direction::new(router, next))).transpose()?;
    draw_banner(&mut frame, (&layout, &palette), &scene, next);
    draw_bar(&mut frame, (&layout, &palette), &scene);
    if let Some(hills) = &scene.hills {
        frame.block([0.0, foot], [layout.width, layout.bar - foot], palette.bar);
        let margin = if panel.round { (layout.width * 0.17).round() } else { 5.0 };
        let corners = [[margin, foot], [layout.width - margin, layout.bar]];
        hills.draw(&mut frame, corners, (&palette, scene.units), scene.status.passed.decimetres);
    }
    let credit = retry(|| router.attribution().map(str::to_owned))?;
    let credit = Font::TINY.fit(credit.split(',').next().unwrap_or(""), layout.width);
    let spare = layout.width - Font::TINY.width(&credit);
    let corner = [if panel.round { spare / 2.0 } else { spare - 2.0 }, foot - 10.0];
    frame.write(&credit, corner, Font::TINY, palette.faint_ink);
    if panel.round {
        let (side, centre) = (panel.width.min(panel.height), frame.bounding_box().center());
        let thickness = panel.width.max(panel.height);
        let bezel = PrimitiveStyle::with_stroke(RgbColor::BLACK, thickness);
        frame.paint(Circle::with_center(centre, side + thickness).into_styled(bezel));
    }
    Ok(frame)
}

fn draw_banner(
    frame: &mut Frame,
    (layout, palette): (&Layout, &Palette),
    scene: &Scene,
    next: Option<Direction>,
) {
    let Status { stage, to_next, .. } = scene.status;
    let is_alert = scene.is_searching || stage == Stage::OffRoute || next.is_none();
    let ground = if is_alert { palette.alert } else { palette.banner };
    frame.block([0.0; 2], [layout.width, layout.banner], ground);
    let Some(next) = next.filter(|_| !is_alert) else {
        let text = match stage {
            _ if scene.is_searching => "Rerouting",
            Stage::OffRoute => "Off route",
            _ => "No route",
        };
        let middle = (layout.top + layout.banner - layout.headline.cell()[1]) / 2.0;
        let corner = [layout.centred(layout.headline.width(text)), middle];
        return frame.write(text, corner, layout.headline, palette.on_banner);
    };

    let headline = match stage {
        Stage::Arrived if scene.status.short_by.is_some() => "End".into(),
        Stage::Arrived => "Arrived".into(),
        _ => scene.units.countdown(to_next.into()),
    };
    let street = caption(&next, scene);
    let row = layout.icon + 8.0 + layout.headline.width(&headline);
    let left = if layout.round { layout.centred(row) } else { 6.0 };
    icon::draw(frame, &next.instruction, ([left, layout.top + 1.0], layout.icon), palette);
    let text_left = left + layout.icon + 8.0;
    let text_top = layout.top + if layout.round { 3.0 } else { -1.0 };
    frame.write(&headline, [text_left, text_top], layout.headline, palette.on_banner);

    let room = if layout.round { layout.width * 0.82 } else { layout.width - text_left - 4.0 };
    let font = if layout.body.width(&street) <= room { layout.body } else { Font::SMALL };
    let street = font.fit(&street, room);
    let left = if layout.round { layout.centred(font.width(&street)) } else { text_left };
    frame.write(
        &street,
        [left, layout.banner - 11.0 - font.cell()[1] / 2.0],
        font,
        palette.on_banner,
    );
}

/// The line below the distance: the street, unless something matters more.
fn caption(next: &Direction, scene: &Scene) -> String {
    let gap = scene.status.short_by.filter(|_| next.instruction.maneuver == Maneuver::Arrive);
    match (gap, next.advice()) {
        (Some(gap), _) => format!("{} short", scene.units.distance(u64::from(gap.0) * 10)),
        (None, Some(advice)) => advice[..1].to_uppercase() + &advice[1..],
        (None, None) if next.label().is_empty() => next.action(),
        (None, None) => next.label().into(),
    }
}

fn draw_bar(frame: &mut Frame, (layout, palette): (&Layout, &Palette), scene: &Scene) {
    let Status { remaining, arrival, passed, .. } = scene.status;
    frame.block([0.0, layout.bar], [layout.width, layout.height], palette.bar);
    let whole = f64::from(passed.decimetres) + f64::from(remaining.decimetres);
    let share = f64::from(passed.decimetres) / whole.max(1.0);
    frame.block([0.0, layout.bar], [layout.width, 1.0], palette.roads[1]);
    frame.block([0.0, layout.bar], [layout.width * share, 3.0], palette.route);

    let minute = arrival.map(|time| (time.0 / 60_000).rem_euclid(24 * 60));
    let mut fields = vec![
        scene.units.distance(remaining.decimetres.into()),
        wording::duration(remaining.centiseconds.into()),
    ];
    fields.extend(minute.map(|minute| format!("{:02}:{:02}", minute / 60, minute % 60)));
    if !scene.has_fix {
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
