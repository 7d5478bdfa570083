//! Whether a step of a route can be taken at all hours.

use cairnway_formats::RoadFlags;
use cairnway_formats::header::SectionKind;
use cairnway_formats::timed::Timing;

use super::timed::Restrictions;
use crate::error::Result;
use crate::route::{Step, Walk};
use crate::router::Router;
use crate::storage::Storage;

/// When a road, or the turn into it, is open. The later variants are the more restricted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Hours {
    /// The time makes no difference.
    #[default]
    Always,
    /// It is closed or restricted at certain times.
    ClosedAtTimes,
    /// It is a timed opening: closed or restricted, except at certain times. See
    /// [`Conditions::closes_timed_openings`](super::Conditions::closes_timed_openings).
    OpenAtTimes,
}

impl<S: Storage> Router<'_, S> {
    /// When `step` can be taken. Only a road with [`RoadFlags::TIMED`] has any answer but
    /// [`Hours::Always`].
    pub fn hours(&mut self, step: &Step) -> Result<Hours> {
        let map = &mut self.map;
        let edge = map.edge(step.leaves)?;
        let is_travelled = step.enters || step.from != step.to;
        if !(is_travelled && map.style(edge.style)?.row.kind().flags.any(RoadFlags::TIMED)) {
            return Ok(Hours::Always);
        }
        let table = map.optional_section(SectionKind::TimedBans)?.unwrap_or_default();
        let hours = |timing: Timing| {
            Some(if timing.is_untimed() { Hours::OpenAtTimes } else { Hours::ClosedAtTimes })
        };
        let restrictions = Restrictions::find(map, table, step.came_by, edge)?;
        Ok(restrictions.greatest(map, hours)?.unwrap_or_default())
    }

    /// When the most restricted step of the stored route can be taken, found by walking the route.
    pub fn route_hours(&mut self) -> Result<Hours> {
        let (mut walk, mut hours) = (Walk::new(self), Hours::Always);
        while let Some(step) = walk.next(self)? {
            hours = hours.max(self.hours(&step)?);
        }
        Ok(hours)
    }
}
