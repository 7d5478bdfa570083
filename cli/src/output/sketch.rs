//! A route, drawn in the terminal with Braille dots.

use std::io::{self, Write};

use cairnway_core::Coordinate;

/// The most characters across and down. Each has 2 by 4 dots, which are about square.
const COLUMNS: usize = 60;
const ROWS: usize = 12;
const INDENT: usize = 11;

/// Draws the line through `points`, north up, from an A to a B.
pub fn write(out: &mut impl Write, points: &[Coordinate]) -> io::Result<()> {
    let Some(first) = points.first() else { return Ok(()) };
    let shrink = first.lat_degrees().to_radians().cos();
    let flat: Vec<[f64; 2]> =
        points.iter().map(|at| [at.lon_degrees() * shrink, -at.lat_degrees()]).collect();
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| flat.iter().map(|at| at[axis]).fold(f64::NAN, pick))
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let room = [2 * COLUMNS - 1, 4 * ROWS - 1].map(|dots| dots as f64);
    let per_dot = [0, 1]
        .map(|axis| (high[axis] - low[axis]) / room[axis])
        .into_iter()
        .fold(f64::MIN_POSITIVE, f64::max);
    let dot = |at: [f64; 2]| [0, 1].map(|axis| ((at[axis] - low[axis]) / per_dot).round() as usize);

    let mut dots = [[0u8; COLUMNS]; ROWS];
    for (a, b) in flat.iter().zip(&flat[1..]) {
        let steps = ((b[0] - a[0]).hypot(b[1] - a[1]) / per_dot).ceil().max(1.0);
        for step in 0..=steps as usize {
            let [x, y] =
                dot([0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * step as f64 / steps));
            dots[y / 4][x / 2] |=
                [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]][y % 4][x % 2];
        }
    }
    let braille =
        |dots: u8| char::from_u32(0x2800 + u32::from(dots)).filter(|_| dots != 0).unwrap_or(' ');
    let mut rows = dots.map(|row| row.map(braille));
    for (end, letter) in [(flat[0], 'A'), (flat[flat.len() - 1], 'B')] {
        let [x, y] = dot(end);
        rows[y / 4][x / 2] = letter;
    }
    let drawn = rows.iter().map(String::from_iter).filter(|row| !row.trim_end().is_empty());
    drawn.into_iter().try_for_each(|row| writeln!(out, "{:INDENT$}{}", "", row.trim_end()))
}
