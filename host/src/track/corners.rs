//! The points that give a loop its shape.

use cairnway_core::guidance::Fix;
use cairnway_core::{Coordinate, Metres};
use cairnway_formats::flat;

/// The farthest corners of `fixes`, in order, if they end where they start. These are the first
/// `most` points that the Douglas–Peucker algorithm keeps.
pub(super) fn of_loop(fixes: &[Fix], most: usize) -> Vec<&Fix> {
    let far = f64::from(Metres::FAR.0);
    let mut kept = match fixes {
        [first, .., last] if flat::metres(first.at, last.at) <= far => vec![0, fixes.len() - 1],
        _ => return Vec::new(),
    };
    while kept.len() < most + 2 {
        let offsets = kept.windows(2).flat_map(|two| {
            let ends = [fixes[two[0]].at, fixes[two[1]].at];
            (two[0] + 1..two[1]).map(move |index| (index, metres_from(ends, fixes[index].at)))
        });
        let farthest = offsets.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, _)) = farthest.filter(|&(_, metres)| metres > far) else { break };
        kept.insert(kept.partition_point(|&other| other < index), index);
    }
    kept[1..kept.len() - 1].iter().map(|&index| &fixes[index]).collect()
}

/// The distance from the segment between `ends` to `point`.
fn metres_from([start, end]: [Coordinate; 2], point: Coordinate) -> f64 {
    let ([east, north], [x, y]) = (flat::offset(start, end), flat::offset(start, point));
    let share = ((x * east + y * north) / (east * east + north * north).max(1.0)).clamp(0.0, 1.0);
    (x - share * east).hypot(y - share * north) * flat::METRES_PER_UNIT
}
