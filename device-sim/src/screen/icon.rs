//! The arrow for a maneuver.

use cairnway_core::guidance::{Instruction, Maneuver, Sharpness, Side};

use super::Frame;
use super::pen::Spot;
use super::text::Font;
use super::theme::Palette;

/// Draws `instruction` in the square of `side` pixels at `corner`.
pub(super) fn draw(
    frame: &mut Frame,
    instruction: &Instruction,
    (corner, side): (Spot, f64),
    palette: &Palette,
) {
    // The figures below are in a square from -1 to 1, with y up.
    let place =
        |[x, y]: Spot| [corner[0] + (x + 1.0) * side / 2.0, corner[1] + (1.0 - y) * side / 2.0];
    let (width, colour) = ((side / 7.0) as u32 | 1, palette.on_banner);
    let line = |frame: &mut Frame, path: &[Spot], width, colour| {
        path.windows(2).for_each(|two| frame.stroke([place(two[0]), place(two[1])], width, colour));
    };
    let sign = |side| if side == Side::Left { -1.0 } else { 1.0 };
    let landing = instruction.turn.filter(|_| instruction.maneuver == Maneuver::LeaveFerry);
    let (mut path, degrees) = match landing.unwrap_or(instruction.maneuver) {
        Maneuver::Arrive | Maneuver::Via(_) => {
            line(frame, &[[-0.5, -0.85], [-0.5, 0.85]], width.saturating_sub(2), colour);
            return frame.triangle([[-0.5, 0.9], [0.8, 0.4], [-0.5, -0.1]].map(place), colour);
        }
        Maneuver::Ferry => {
            let hull = [[-0.85, -0.1], [0.85, -0.1], [0.5, -0.6], [-0.5, -0.6], [-0.85, -0.1]];
            let cabin = [[-0.4, -0.1], [-0.4, 0.4], [0.4, 0.4], [0.4, -0.1]];
            return [&hull[..], &cabin].into_iter().for_each(|it| line(frame, it, 3, colour));
        }
        Maneuver::Turn(side, how) => {
            let (degrees, bend) = match how {
                Sharpness::Slight => (45.0, -0.1),
                Sharpness::Normal => (90.0, 0.3),
                Sharpness::Sharp => (135.0, 0.6),
            };
            let (x, degrees) = (-0.5 * sign(side), degrees * sign(side));
            (vec![[x, -0.85], [x, bend], towards([x, bend], degrees, 0.8)], degrees)
        }
        Maneuver::Keep(side) | Maneuver::OnRamp(side) | Maneuver::OffRamp(side) => {
            let (fork, degrees) = ([-0.15 * sign(side), -0.2], 35.0 * sign(side));
            let lean = if let Maneuver::Keep(_) = instruction.maneuver { -degrees } else { 0.0 };
            line(frame, &[fork, towards(fork, lean, 1.0)], width / 2, palette.faint_on_banner);
            (vec![[fork[0], -0.85], fork, towards(fork, degrees, 0.7)], degrees)
        }
        Maneuver::UTurn => {
            let flip = if instruction.angle > 0 { -1.0 } else { 1.0 };
            let bow = (-6..=6).map(|step| towards([0.0, 0.3], f64::from(-15 * step) * flip, 0.45));
            let legs = [[0.45 * flip, -0.85], [-0.45 * flip, -0.2]];
            ([legs[0]].into_iter().chain(bow).chain([legs[1]]).collect(), 180.0)
        }
        Maneuver::Roundabout { exit, clockwise } => {
            let ring = |degrees| towards([0.0, -0.05], degrees, 0.42);
            let circle: Vec<_> = (0..=24).map(|step| ring(f64::from(step) * 15.0)).collect();
            line(frame, &circle, 2, palette.faint_on_banner);
            let degrees = f64::from(instruction.angle.clamp(-135, 135));
            let entry = if clockwise { -180.0 } else { 180.0 };
            let arc = (0..=16).map(|step| ring(entry + (degrees - entry) * f64::from(step) / 16.0));
            let number = exit.map(|exit| exit.to_string()).unwrap_or_default();
            let [x, y] = place([0.0, -0.05]);
            frame.write(
                &number,
                [x + 1.0 - Font::SMALL.width(&number) / 2.0, y - 6.0],
                Font::SMALL,
                colour,
            );
            let out = towards([0.0, -0.05], degrees, 0.6);
            let path: Vec<_> = [[0.0, -0.95]].into_iter().chain(arc).chain([out]).collect();
            line(frame, &path, width.saturating_sub(2), colour);
            return frame.triangle(head(out, degrees, 0.75).map(place), colour);
        }
        _ => (vec![[0.0, -0.85], [0.0, 0.3]], 0.0),
    };
    line(frame, &path, width, colour);
    frame.triangle(head(path.pop().unwrap_or_default(), degrees, 1.0).map(place), colour);
}

/// The point `length` from `from`, at `degrees` clockwise from up.
pub(super) fn towards([x, y]: Spot, degrees: f64, length: f64) -> Spot {
    let (right, up) = degrees.to_radians().sin_cos();
    [x + right * length, y + up * length]
}

fn head(base: Spot, degrees: f64, size: f64) -> [Spot; 3] {
    [(0.0, 0.6), (90.0, 0.45), (-90.0, 0.45)]
        .map(|(turn, length)| towards(base, degrees + turn, length * size))
}
