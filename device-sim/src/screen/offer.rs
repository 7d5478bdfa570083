//! The screen on which the traveller chooses between the best route and its alternatives.

use cairnway_core::{Coordinate, Totals};
use cairnway_host::wording::{self, Units};

use super::Frame;
use super::canvas::{Canvas, Panel};
use super::pen::Spot;
use super::text::Font;
use crate::ground;

/// The pixels that stay free round the routes, for the discs with their numbers.
const MARGIN: f64 = 12.0;

/// The routes, from the best one on, and the number of the one that is highlighted.
pub(crate) struct Offer {
    pub(crate) lines: Vec<OfferedLine>,
    pub(crate) chosen: usize,
}

pub(crate) struct OfferedLine {
    pub(crate) name: String,
    pub(crate) totals: Totals,
    pub(crate) points: Vec<Coordinate>,
}

impl Offer {
    /// All the routes with north up, and the name, the length and the time of the chosen one.
    pub(crate) fn draw(&self, panel: &Panel, units: Units, credit: &str) -> Frame {
        let mut canvas = Canvas::new(panel, false);
        let lines = self.fitted(canvas.map_corners());
        let Canvas { frame, palette, .. } = &mut canvas;
        let others = lines.iter().enumerate().filter(|(number, _)| *number != self.chosen);
        let strokes = others.map(|(_, line)| (line, 3, palette.faint_ink));
        let chosen = &lines[self.chosen];
        let strokes = strokes.chain([(chosen, 8, palette.route_edge), (chosen, 5, palette.route)]);
        for (line, width, colour) in strokes {
            line.windows(2).for_each(|ends| frame.stroke([ends[0], ends[1]], width, colour));
        }
        for (end, middle) in [(chosen.first(), palette.marker), (chosen.last(), palette.ink)] {
            let Some(&end) = end else { continue };
            frame.disc(end, 13, palette.ink);
            frame.disc(end, 7, middle);
        }
        for number in 1..lines.len() {
            let Some([x, y]) = farthest_from_others(&lines, number) else { continue };
            frame.disc([x, y], 19, palette.ink);
            frame.disc([x, y], 15, palette.land);
            frame.write(&number.to_string(), [x - 3.0, y - 6.0], Font::SMALL, palette.ink);
        }

        let OfferedLine { name, totals, .. } = &self.lines[self.chosen];
        let (headline, caption) = match self.chosen {
            0 => ("Best".into(), format!("{} to choose from", self.lines.len())),
            number => (format!("Other {number}"), format!("via {name}")),
        };
        canvas.maneuver(None, [&headline, &caption], false);
        let fields =
            vec![units.distance(totals.decimetres), wording::duration(totals.centiseconds)];
        canvas.bar([0, 1], fields, true);
        canvas.finish(None, credit)
    }

    /// The pixels of each route, at the largest scale at which all lie between two corners.
    fn fitted(&self, [near, far]: [Spot; 2]) -> Vec<Vec<Spot>> {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let origin = points().next().copied().unwrap_or_default();
        let flat = |&point: &Coordinate| {
            let [east, north] = ground::offset(origin, point);
            [east, -north]
        };
        let span = |axis: usize| {
            let values = points().map(|point| flat(point)[axis]);
            values.fold([0f64; 2], |[low, high], value| [low.min(value), high.max(value)])
        };
        let spans = [0, 1].map(span);
        let fit = |axis: usize| {
            (far[axis] - near[axis] - 2.0 * MARGIN) / (spans[axis][1] - spans[axis][0]).max(1.0)
        };
        let scale = fit(0).min(fit(1)).max(0.0);
        let pixel = |point: &Coordinate| {
            let (spot, middle) = (flat(point), |[low, high]: Spot| low.midpoint(high));
            [0, 1].map(|axis| {
                (middle([near[axis], far[axis]]) + (spot[axis] - middle(spans[axis])) * scale)
                    .round()
            })
        };
        let line = |line: &OfferedLine| {
            let mut pixels: Vec<Spot> = line.points.iter().map(pixel).collect();
            pixels.dedup();
            pixels
        };
        self.lines.iter().map(line).collect()
    }
}

/// The pixel of line `number` at which its label is least likely to be taken for another's.
fn farthest_from_others(lines: &[Vec<Spot>], number: usize) -> Option<Spot> {
    let others = || lines.iter().enumerate().filter(|it| it.0 != number).flat_map(|it| it.1);
    let gap =
        |[x, y]: Spot| others().map(|it| (it[0] - x).hypot(it[1] - y)).fold(f64::MAX, f64::min);
    let gaps = lines[number].iter().map(|&spot| (gap(spot), spot));
    gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, spot)| spot)
}
