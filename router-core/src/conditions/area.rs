//! An area to avoid.

use cairnway_formats::Coordinate;
use cairnway_formats::grid::wrap_longitude;

use crate::error::Result;
use crate::map::{Edge, Line, Map};
use crate::storage::Storage;

/// A box of latitude and longitude. Every edge that touches it is avoided in the same way as the
/// roads of an [`Avoid`].
///
/// [`Avoid`]: super::Avoid
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Area {
    /// Its south-west corner.
    pub south_west: Coordinate,
    /// Its north-east corner, less than 180° of longitude to the east.
    pub north_east: Coordinate,
}

impl Area {
    /// How far `point` is east and north of the south-west corner.
    fn offset(&self, point: Coordinate) -> [i64; 2] {
        let east = wrap_longitude(i64::from(point.lon) - i64::from(self.south_west.lon));
        [east.into(), point.lat.saturating_sub(self.south_west.lat).into()]
    }

    /// Whether the segment between `ends` meets the box. It does if the two overlap along both
    /// axes, and the box's corners are not all on one side of the segment's line.
    fn meets(&self, ends: [Coordinate; 2]) -> bool {
        let ([ax, ay], [bx, by], [width, height]) =
            (self.offset(ends[0]), self.offset(ends[1]), self.offset(self.north_east));
        let overlaps = |a: i64, b: i64, size: i64| a.min(b) <= size && a.max(b) >= 0;
        let side = |[x, y]: [i64; 2]| {
            (bx - ax).saturating_mul(y - ay).saturating_sub((by - ay).saturating_mul(x - ax))
        };
        let sides = [[0, 0], [width, 0], [0, height], [width, height]].map(side);
        overlaps(ax, bx, width)
            && overlaps(ay, by, height)
            && sides.iter().any(|&side| side >= 0)
            && sides.iter().any(|&side| side <= 0)
    }
}

/// Whether `edge` touches any of `areas`.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn touches<S: Storage>(
    map: &mut Map<'_, S>,
    edge: &Edge,
    areas: &[Area],
) -> Result<bool> {
    if areas.is_empty() {
        return Ok(false);
    }
    let mut line = Line::open(map, &edge.owned())?;
    while let Some(ends) = line.advance(map)? {
        if areas.iter().any(|area| area.meets(ends)) {
            return Ok(true);
        }
    }
    Ok(false)
}
