//! A square picture on which thin lines leave ink.
//!
//! Ink adds up, so that roads too small to be seen alone still show where the towns are.

use std::io;

/// The colours of bare ground and of the largest roads, as in `page/src/painter.js`.
const RAMP: [[f32; 3]; 2] = [[13.0, 19.0, 25.0], [100.0, 127.0, 157.0]];
/// The shades between those two. Few of them compress well.
const SHADES: u8 = 32;
/// How far along the ramp each layer gets where it is fully inked, from the lowest layer.
const BRIGHTNESS: [f32; 3] = [0.4, 0.66, 1.0];
/// The amount of ink that covers one pixel.
const FULL: f32 = 1024.0;

/// Pixels to the right of and below the plate's corner.
pub(super) type Pixel = [f32; 2];

/// How a line is drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// An index into [`BRIGHTNESS`].
    pub(super) layer: usize,
    /// In pixels.
    pub(super) width: f32,
}

pub(super) struct Plate {
    side: usize,
    /// The ink of each layer, row by row, with a border of one pixel all round.
    ink: Vec<[u16; 3]>,
}

impl Plate {
    pub(super) fn new(side: usize) -> Self {
        Self { side, ink: vec![[0; 3]; (side + 2) * (side + 2)] }
    }

    /// Leaves the ink of a line of `length` pixels on the four pixels round one point.
    pub(super) fn dot(&mut self, [x, y]: Pixel, length: f32, pen: Pen) {
        let (x, y, limit) = (x + 0.5, y + 0.5, (self.side + 1) as f32);
        if !(x >= 0.0 && y >= 0.0 && x < limit && y < limit) {
            return;
        }
        let (column, row, stride) = (x as usize, y as usize, self.side + 2);
        let (right, below) = (x - column as f32, y - row as f32);
        let (first, ink) = (row * stride + column, length * pen.width * FULL);
        let mut add = |index: usize, share: f32| {
            let cell = &mut self.ink[index][pen.layer];
            *cell = cell.saturating_add((ink * share + 0.5) as u16);
        };
        add(first, (1.0 - right) * (1.0 - below));
        add(first + 1, right * (1.0 - below));
        add(first + stride, (1.0 - right) * below);
        add(first + stride + 1, right * below);
    }

    pub(super) fn line(&mut self, from: Pixel, to: Pixel, pen: Pen) {
        let way = [to[0] - from[0], to[1] - from[1]];
        let Some((enters, leaves)) = self.clip(from, way) else { return };
        let whole = (way[0] * way[0] + way[1] * way[1]).sqrt().max(1e-6);
        let length = whole * (leaves - enters);
        // A wide line is several thin ones, side by side.
        let (dots, strands) = (length as usize + 1, (pen.width + 0.7).max(1.0) as usize);
        let thin = Pen { width: pen.width / strands as f32, ..pen };
        for strand in 0..strands {
            let aside = (strand as f32 - (strands - 1) as f32 / 2.0) * thin.width / whole;
            let start = [from[0] - way[1] * aside, from[1] + way[0] * aside];
            for dot in 0..dots {
                let share = enters + (leaves - enters) * (dot as f32 + 0.5) / dots as f32;
                let at = [start[0] + way[0] * share, start[1] + way[1] * share];
                self.dot(at, length / dots as f32, thin);
            }
        }
    }

    /// The shares of `way` at which a line enters and leaves the plate's surroundings.
    fn clip(&self, from: Pixel, way: Pixel) -> Option<(f32, f32)> {
        let (low, high) = (-4.0, self.side as f32 + 4.0);
        let (mut enters, mut leaves) = (0.0_f32, 1.0_f32);
        for axis in 0..2 {
            let (start, end) = (from[axis], from[axis] + way[axis]);
            if start.max(end) < low || start.min(end) > high {
                return None;
            } else if start.min(end) < low || start.max(end) > high {
                let [a, b] = [low, high].map(|edge| (edge - start) / way[axis]);
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            }
        }
        (enters < leaves).then_some((enters, leaves))
    }

    pub(super) fn png(&self) -> io::Result<Vec<u8>> {
        let rows = self.ink.chunks(self.side + 2).skip(1).take(self.side);
        let shades: Vec<u8> = rows.flat_map(|row| row[1..=self.side].iter().map(shade)).collect();
        let colour = |shade: u8| {
            let share = f32::from(shade) / f32::from(SHADES - 1);
            [0, 1, 2].map(|part| (RAMP[0][part] + (RAMP[1][part] - RAMP[0][part]) * share) as u8)
        };
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.side as u32, self.side as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..SHADES).flat_map(colour).collect::<Vec<_>>());
        encoder.set_deflate_compression(png::DeflateCompression::Level(1));
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&shades)?;
        writer.finish()?;
        Ok(file)
    }
}

fn shade(ink: &[u16; 3]) -> u8 {
    if *ink == [0; 3] {
        return 0;
    }
    // The lowest layer never quite fills, so that a city keeps its texture.
    let streets = f32::from(ink[0]) / (f32::from(ink[0]) + 0.6 * FULL);
    let mut level = streets * BRIGHTNESS[0];
    for layer in 1..3 {
        level += (BRIGHTNESS[layer] - level) * (f32::from(ink[layer]) / FULL).min(1.0);
    }
    (level * f32::from(SHADES - 1) + 0.5) as u8
}
