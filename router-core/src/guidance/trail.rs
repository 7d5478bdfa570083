//! What is remembered of earlier fixes.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use crate::geo::{self, Metres};
use crate::snap::Heading;
use crate::time::Time;

/// Without a course from the receiver, the direction is taken from positions this far apart.
const BASELINE: Metres = Metres(20);

/// Where and when the last fixes were. It is kept when the route is replaced.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail {
    /// Two earlier positions that are at least [`BASELINE`] apart, with the later one last.
    pub(super) marks: [Option<Coordinate>; 2],
    pub(super) time: Option<Time>,
    /// The position of the last fix.
    pub(super) last: Option<Coordinate>,
}

impl Trail {
    /// Returns the direction of travel, and the whole seconds since the last fix.
    pub(super) fn add(&mut self, fix: &Fix) -> (Option<Heading>, u32) {
        let gap = self.time.zip(fix.time).map_or(0, |(then, now)| now.0.saturating_sub(then.0));
        (self.time, self.last) = (fix.time.or(self.time), Some(fix.at));
        let is_far = |mark| geo::distance(mark, fix.at) >= BASELINE.units();
        if self.marks[1].is_none_or(is_far) {
            self.marks = [self.marks[1], Some(fix.at)];
        }
        let derived = self.marks[0].map(|mark| Heading::between(mark, fix.at));
        (fix.trusted_course().or(derived), gap.clamp(0, 60_000) as u32 / 1000)
    }
}
