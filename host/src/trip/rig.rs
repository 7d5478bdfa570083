//! A map, perhaps a traffic file, and the one buffer that they share.

use cairnway_core::conditions::{Traffic, TrafficError};
use cairnway_core::{OpenError, Router, SECTOR, Settings, Storage};

use super::{Answer, Trip};
use crate::medium::Medium;

/// A traffic file that is read by sector caches its pages in one sixteenth of the buffer.
const TRAFFIC_SHARE: usize = 16;
/// That cache has room for at least one page.
const LEAST_TRAFFIC_BYTES: usize = SECTOR + 16;
/// What a memory-mapped traffic file needs to remember the pages that it has checked.
const MAPPED_TRAFFIC_BYTES: usize = 256;

/// The part of a buffer of `ram_bytes` that goes to the traffic file, if there is one.
pub fn traffic_bytes(traffic: Option<Medium<'_>>, ram_bytes: usize) -> usize {
    match traffic {
        None => 0,
        Some(traffic) if traffic.mapped().is_some() => MAPPED_TRAFFIC_BYTES,
        Some(_) => (ram_bytes / TRAFFIC_SHARE).max(LEAST_TRAFFIC_BYTES) / 4 * 4,
    }
}

/// Why a [`Rig`] does not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RigError {
    /// The map does not open.
    #[error(transparent)]
    Map(#[from] OpenError),
    /// The traffic file does not open.
    #[error(transparent)]
    Traffic(#[from] TrafficError),
}

/// A router and an optional traffic file, which share one buffer as they would on a device.
pub struct Rig<'a> {
    router: Router<'a, Medium<'a>>,
    traffic: Option<Traffic<'a, Medium<'a>>>,
    traffic_bytes: usize,
}

impl<'a> Rig<'a> {
    /// Opens `map` as `settings` say, and `traffic` for it.
    pub fn open(
        map: Medium<'a>,
        traffic: Option<Medium<'a>>,
        settings: &Settings<'_>,
        buffer: &'a mut [u8],
    ) -> Result<Self, RigError> {
        let traffic_bytes = traffic_bytes(traffic, buffer.len());
        let (own, rest) =
            buffer.split_at_mut_checked(traffic_bytes).ok_or(OpenError::OutOfMemory)?;
        let router = Router::open_with(map, rest, settings)?;
        let traffic = traffic.map(|traffic| Traffic::open(traffic, own, &router)).transpose()?;
        Ok(Self { router, traffic, traffic_bytes })
    }

    /// Whether the traffic file predicts traffic, which only a trip with a departure time meets.
    pub fn has_predictions(&self) -> bool {
        self.traffic.as_ref().is_some_and(Traffic::has_predictions)
    }

    /// Runs `trip` through the traffic. The traffic file's memory and reads count with the map's.
    pub fn answer(&mut self, trip: &Trip) -> Answer {
        let mut answer = trip.answer_in(&mut self.router, self.traffic.as_ref());
        answer.stats.ram_bytes += self.traffic_bytes;
        answer
    }
}
