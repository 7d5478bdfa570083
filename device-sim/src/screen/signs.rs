//! The signs on a screen: the exit's number, the lanes, and the speed limit.

use cairnway_core::RoadClass;
use cairnway_core::guidance::{Arrow, Instruction, Lane, Lanes, Maneuver, SpeedLimit};
use cairnway_host::wording::{Limit, Signage};
use embedded_graphics::pixelcolor::Rgb888;

use super::Frame;
use super::canvas::Canvas;
use super::icon::towards;
use super::pen::Spot;
use super::text::Font;

/// The lanes are shown from this many decimetres before an exit, and before any other maneuver.
/// Farther away they would be taken for those of an earlier junction.
const BEFORE_EXIT: u32 = 8000;
const BEFORE_TURN: u32 = 2000;
/// The most pixels across one lane, and the height of the strip of lanes.
const LANE: f64 = 28.0;
const STRIP: f64 = 32.0;

impl Canvas<'_> {
    /// Adds a strip below the banner, with the exit's number and, near enough to the maneuver, its
    /// lanes.
    pub(super) fn signage(&mut self, signage: &Signage, next: &Instruction, to_next: u32) {
        let is_exit =
            matches!(next.maneuver, Maneuver::OffRamp(_)) || next.road.class == RoadClass::Motorway;
        let is_near = to_next <= if is_exit { BEFORE_EXIT } else { BEFORE_TURN };
        let [[left, top], [right, _]] = self.map_corners();
        let (frame, palette) = (&mut self.frame, &self.palette);
        let exit = match &*signage.exit_number {
            "" => String::new(),
            number => Font::SMALL.fit(&format!("Exit {number}"), (right - left) * 0.45),
        };
        let badge = if exit.is_empty() { 0.0 } else { Font::SMALL.width(&exit) + 14.0 };
        let count = if is_near { signage.lanes.iter().len() as f64 } else { 0.0 };
        let lane = ((right - left - badge) / count.max(1.0)).min(LANE).floor();
        let start = ((left + right - badge - lane * count) / 2.0).floor();
        if count > 0.0 {
            frame.block([start - 2.0, top], [lane * count + 4.0, STRIP], palette.banner);
            let colours = [palette.on_banner, palette.faint_on_banner];
            draw_lanes(frame, &signage.lanes, ([start, top], lane), colours);
        }
        if !exit.is_empty() {
            let corner = [start + lane * count + 2.0, top];
            frame.block(corner, [badge - 2.0, 21.0], palette.banner);
            frame.block([corner[0] + 2.0, top + 1.0], [badge - 6.0, 18.0], palette.exit);
            frame.write(&exit, [corner[0] + 6.0, top + 4.0], Font::SMALL, palette.on_sign);
        }
    }

    /// Adds the round sign of a speed limit, at the lower left of the map.
    pub(super) fn speed_limit(&mut self, limit: Option<SpeedLimit>) {
        let Some(limit) = limit else { return };
        let [[left, _], [_, bottom]] = self.map_corners();
        let (frame, palette, centre) =
            (&mut self.frame, &self.palette, [left + 22.0, bottom - 34.0]);
        let is_unlimited = limit == SpeedLimit::Unlimited;
        frame.disc(centre, 43, palette.sign);
        frame.disc(centre, 41, if is_unlimited { palette.on_sign } else { palette.sign_rim });
        frame.disc(centre, if is_unlimited { 37 } else { 33 }, palette.sign);
        let mut write = |text: &str, font: Font, drop: f64| {
            let corner = [centre[0] + 0.5 - font.width(text) / 2.0, centre[1] + drop];
            frame.write(text, corner, font, palette.on_sign);
        };
        match (limit, Limit::from(limit).value.map(|speed| speed.to_string())) {
            (SpeedLimit::KilometresPerHour(_), Some(speed)) => write(&speed, Font::MEDIUM, -8.0),
            (_, Some(speed)) => {
                write(&speed, Font::MEDIUM, -13.0);
                write(if let SpeedLimit::Knots(_) = limit { "kn" } else { "mph" }, Font::TINY, 4.0);
            }
            (SpeedLimit::Walk, _) => write("walk", Font::SMALL, -6.0),
            (SpeedLimit::Unlimited, _) => {
                for shift in [-4.0, 0.0, 4.0] {
                    let middle = [centre[0] + shift, centre[1] + shift];
                    let ends = [-12.0, 12.0].map(|it| [middle[0] + it, middle[1] - it]);
                    frame.stroke(ends, 2, palette.on_sign);
                }
            }
            _ => write("var", Font::SMALL, -6.0),
        }
    }
}

/// Draws `lanes` side by side from `corner`, each `width` pixels wide. The arrows to follow are bold
/// as well as bright, so that they show on a screen with two colours.
fn draw_lanes(
    frame: &mut Frame,
    lanes: &Lanes,
    (corner, width): (Spot, f64),
    colours: [Rgb888; 2],
) {
    for (index, Lane { arrows, is_usable, .. }) in lanes.iter().enumerate() {
        let left = corner[0] + index as f64 * width;
        if index > 0 {
            frame.block([left, corner[1] + STRIP - 12.0], [1.0, 10.0], colours[1]);
        }
        // Where traffic keeps left, the lane for U-turns is on the right.
        let turns_right = arrows.has(Arrow::Right) && !arrows.has(Arrow::Left) || index > 0;
        let angle = |arrow: Arrow| match arrow {
            Arrow::Reverse if turns_right => 180.0,
            Arrow::MergeToLeft => -25.0,
            Arrow::MergeToRight => 25.0,
            _ => f64::from(arrow.angle()),
        };
        let unmarked = lanes.arrow().filter(|_| is_usable).unwrap_or(Arrow::Through);
        let mut all: Vec<_> = arrows.iter().chain(arrows.is_empty().then_some(unmarked)).collect();
        // The shaft moves away from the side that the arrows point to.
        let has = |side: f64| f64::from(all.iter().any(|&arrow| angle(arrow) * side > 0.0));
        let shaft = (has(-1.0) - has(1.0)) * 0.45;
        let room = if shaft == 0.0 { 0.62 } else { 1.0 };
        let place = |[x, y]: Spot| {
            [
                left + (shaft + x + 1.0) * width / 2.0,
                corner[1] + (1.0 - y) * (STRIP - 4.0) / 2.0 + 1.0,
            ]
        };
        let is_bold = |arrow: Arrow| is_usable && lanes.arrow() == Some(arrow);
        all.sort_by_key(|&arrow| is_bold(arrow));
        for arrow in all {
            let (thickness, colour) =
                if is_bold(arrow) { (3, colours[0]) } else { (1, colours[1]) };
            let (path, degrees) = (arrow_path(angle(arrow), room), angle(arrow));
            for pair in path.windows(2) {
                frame.stroke([place(pair[0]), place(pair[1])], thickness, colour);
            }
            let (tip, size) = (path[path.len() - 1], if is_bold(arrow) { 1.0 } else { 0.7 });
            let head = [(0.0, 0.5), (90.0, 0.36), (-90.0, 0.36)]
                .map(|(turn, length)| place(towards(tip, degrees + turn, length * size)));
            frame.triangle(head, colour);
        }
    }
}

/// The line of an arrow that turns by `degrees`, in a square from -1 to 1 with y up. `room` is the
/// share of the usual width that it may take.
fn arrow_path(degrees: f64, room: f64) -> Vec<Spot> {
    let (foot, side) = ([0.0, -0.9], degrees.signum() * room);
    match degrees.abs() {
        0.0 => vec![foot, [0.0, 0.45]],
        180.0 => vec![
            foot,
            [0.0, 0.3],
            [0.25 * side, 0.55],
            [0.6 * side, 0.55],
            [0.85 * side, 0.3],
            [0.85 * side, -0.1],
        ],
        bend => {
            let corner = [
                0.0,
                if bend < 90.0 {
                    -0.2
                } else if bend > 90.0 {
                    0.35
                } else {
                    0.0
                },
            ];
            vec![foot, corner, towards(corner, degrees, 0.75 * room)]
        }
    }
}
