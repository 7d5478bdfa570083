//! The parts of a course that have been ridden.

use cairnway_core::course::{CourseStage, CourseStatus, Direction};

/// Stretches of a course that do not overlap, in decimetres from its first point.
#[derive(Default)]
pub(super) struct Coverage {
    stretches: Vec<[u32; 2]>,
}

impl Coverage {
    /// Adds the stretch that the traveller has kept to, and returns the share of the course that is
    /// now covered.
    pub(super) fn add(&mut self, status: &CourseStatus) -> f64 {
        let length = status.passed + status.remaining;
        if matches!(status.stage, CourseStage::OnCourse | CourseStage::Finished) {
            let mut new = match status.direction {
                Direction::Forward => [status.joined_at, status.passed],
                Direction::Reverse => [status.remaining, length - status.joined_at],
            };
            self.stretches.retain(|&[from, to]| {
                let is_apart = to < new[0] || from > new[1];
                new = if is_apart { new } else { [new[0].min(from), new[1].max(to)] };
                is_apart
            });
            self.stretches.push(new);
        }
        let covered: u32 = self.stretches.iter().map(|[from, to]| to - from).sum();
        (1e4 * f64::from(covered) / f64::from(length.max(1))).floor() / 1e4
    }
}
