//! Measures a round trip from its points alone, without anything that the core knows about it.

use std::collections::HashMap;

use cairnway_formats::Coordinate;

const METRES_PER_DEGREE: f64 = 111_195.08;
/// The line is looked at in pieces of at most this many metres.
const PIECE: f64 = 10.0;
/// The width of the squares by which earlier pieces are found.
const SQUARE: f64 = 40.0;
/// Two lines within this many metres are the same road, and within this many run side by side.
const SAME: f64 = 0.1;
const BESIDE: f64 = 25.0;

/// What a loop's line shows. Its lengths are in metres.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    /// The whole length.
    pub length: f64,
    /// The length that runs over an earlier part, in either direction.
    pub repeated: f64,
    /// The part of that which runs against the earlier part.
    pub retraced: f64,
    /// The part of that which ends the loop.
    pub stem: f64,
    /// The length that runs against an earlier part within 25 m of it, the retraced length included.
    pub beside: f64,
    /// How often the line turns straight back, as it does at the tip of a spur.
    pub reversals: u32,
    /// The direction from the start to the line's centre of mass, in degrees clockwise from north.
    pub bearing: f64,
}

/// A straight piece of the line.
#[derive(Clone, Copy)]
struct Piece {
    middle: [f64; 2],
    /// Its direction, as a unit vector.
    along: [f64; 2],
    length: f64,
    /// The metres of the line before it.
    offset: f64,
}

impl Piece {
    /// The cosine of the angle between the two, if this one's middle is abreast of `earlier` and
    /// at most `metres` to its side.
    fn cosine_to(&self, earlier: &Self, metres: f64) -> Option<f64> {
        let gap = [0, 1].map(|axis| self.middle[axis] - earlier.middle[axis]);
        let aside = gap[0] * earlier.along[1] - gap[1] * earlier.along[0];
        let is_abreast = dot(gap, earlier.along).abs() <= earlier.length / 2.0 + 1e-6;
        (is_abreast && aside.abs() <= metres).then(|| dot(self.along, earlier.along))
    }
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Outline {
    /// Measures the line through `points`.
    pub fn of(points: &[Coordinate]) -> Self {
        let (mut outline, mut moment) = (Self::default(), [0.0; 2]);
        let mut squares: HashMap<[i64; 2], Vec<Piece>> = HashMap::new();
        let mut last: Option<Piece> = None;
        for piece in pieces(points) {
            let [x, y] = piece.middle.map(|side| (side / SQUARE).floor() as i64);
            let near = (0..9).filter_map(|n| squares.get(&[x + n % 3 - 1, y + n / 3 - 1]));
            let (mut is_repeated, mut is_retraced, mut is_beside) = (false, false, false);
            for earlier in near.flatten() {
                let cosine = piece.cosine_to(earlier, SAME).unwrap_or(0.0);
                is_repeated |= cosine.abs() > 0.999;
                is_retraced |= cosine < -0.999;
                is_beside |= piece.offset - earlier.offset > 8.0 * BESIDE
                    && piece.cosine_to(earlier, BESIDE).is_some_and(|cosine| cosine < -0.9);
            }
            let length_if = |is_so: bool| if is_so { piece.length } else { 0.0 };
            outline.length += piece.length;
            outline.repeated += length_if(is_repeated);
            outline.retraced += length_if(is_retraced);
            outline.beside += length_if(is_beside || is_retraced);
            outline.stem = if is_retraced { outline.stem + piece.length } else { 0.0 };
            // Rounding to the map's grid gives a road zigzags of a metre, which are no spurs.
            let is_tip = |last: Piece| {
                dot(last.along, piece.along) < -0.9999
                    && (last.length.min(piece.length) > 2.0
                        || (last.length - piece.length).abs() < 1e-9)
            };
            outline.reversals += u32::from(last.is_some_and(is_tip));
            moment = [0, 1].map(|axis| moment[axis] + piece.middle[axis] * piece.length);
            squares.entry([x, y]).or_default().push(piece);
            last = Some(piece);
        }
        Self { bearing: moment[0].atan2(moment[1]).to_degrees().rem_euclid(360.0), ..outline }
    }

    /// Whether it is within 10% of `metres` long, and at most 15% of it is on roads that it covers
    /// twice. Both passes count, so a line that goes there and back is all covered twice.
    pub fn fits(&self, metres: f64) -> bool {
        (self.length - metres).abs() <= 0.1 * metres && 2.0 * self.repeated <= 0.15 * self.length
    }
}

/// The line in pieces, on a flat map round its first point. Their lengths are those on the globe.
fn pieces(points: &[Coordinate]) -> Vec<Piece> {
    let between = |from: Coordinate, to: Coordinate| {
        let east = (to.lon_degrees() - from.lon_degrees() + 540.0) % 360.0 - 180.0;
        let sides =
            [east * from.lat_degrees().to_radians().cos(), to.lat_degrees() - from.lat_degrees()];
        sides.map(|degrees| degrees * METRES_PER_DEGREE)
    };
    let (mut pieces, mut offset) = (Vec::new(), 0.0);
    for pair in points.windows(2) {
        let [from, to] = [pair[0], pair[1]].map(|point| between(points[0], point));
        let (span, true_span) = ([to[0] - from[0], to[1] - from[1]], between(pair[0], pair[1]));
        let (flat, length) = (dot(span, span).sqrt(), dot(true_span, true_span).sqrt());
        let count = (length / PIECE).ceil();
        for index in 0..count as u32 {
            let share = (f64::from(index) + 0.5) / count;
            let middle = [0, 1].map(|axis| from[axis] + span[axis] * share);
            let (along, length) = (span.map(|side| side / flat), length / count);
            pieces.push(Piece { middle, along, length, offset });
            offset += length;
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Drawing;

    #[test]
    fn it_finds_the_stem_and_the_spur_of_a_drawn_line() {
        let map = Drawing::new("abc\n def").scale(100.0);
        let outline =
            |line: &str| Outline::of(&line.chars().map(|it| map.at(it)).collect::<Vec<_>>());
        let figures = |it: Outline| [it.length, it.repeated, it.stem].map(f64::round);
        assert_eq!((figures(outline("bcedb")), outline("bcedb").reversals), ([400.0, 0.0, 0.0], 0));
        assert_eq!(
            (figures(outline("abcedba")), outline("abcedba").reversals),
            ([600.0, 100.0, 100.0], 0)
        );
        assert_eq!(
            (figures(outline("bcefedb")), outline("bcefedb").reversals),
            ([600.0, 100.0, 0.0], 1)
        );
    }
}
