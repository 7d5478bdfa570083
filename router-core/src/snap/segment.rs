//! The point of a straight segment that is nearest to the origin.

use crate::geo::Offset;

/// A position along one segment is a fraction with this many binary places.
pub(crate) const SHARE_PLACES: u32 = 20;

/// The distance from the origin to the segment from `a` to `b`, and the fraction of the segment at
/// which the nearest point lies. Returns `None` if the distance is more than `horizon`.
pub(crate) fn nearest_on(a: Offset, b: Offset, horizon: u32) -> Option<(u32, u32)> {
    let range = i64::from(horizon);
    let is_outside = |a: i64, b: i64| a.min(b) > range || a.max(b) < -range;
    if is_outside(a.east, b.east) || is_outside(a.north, b.north) {
        return None;
    }
    let along = b.minus(a);
    // Drop the low bits of a segment that is many kilometres long, so that the products fit.
    let largest = along.east.abs() | along.north.abs() | a.east.abs() | a.north.abs();
    let excess = (i64::BITS - largest.leading_zeros()).saturating_sub(SHARE_PLACES);
    let dot = |u: Offset, v: Offset| {
        (u.east >> excess) * (v.east >> excess) + (u.north >> excess) * (v.north >> excess)
    };
    let square = dot(along, along);
    let ahead = (-dot(a, along)).min(square).max(0);
    let share = (((ahead as u64) << SHARE_PLACES) / (square as u64).max(1)) as i64;
    let part = |start: i64, span: i64| start + ((span * share) >> SHARE_PLACES);
    let nearest = Offset { east: part(a.east, along.east), north: part(a.north, along.north) };
    Some((nearest.length(), share as u32)).filter(|&(distance, _)| distance <= horizon)
}
