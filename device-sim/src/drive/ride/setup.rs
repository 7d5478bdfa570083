//! What to ride, and on what.

use cairnway_core::Coordinate;
use cairnway_core::course::Options;
use cairnway_core::guidance::Fix;
use cairnway_host::Changes;

use crate::drive::device::Device;
use crate::drive::source::Mishaps;

/// What to ride, and on what.
#[derive(Clone, Copy, Debug)]
pub struct RideSetup<'a> {
    /// The course file.
    pub course: &'a [u8],
    /// How to follow it. A simulated rider goes forwards unless this says otherwise.
    pub options: Options,
    /// The map, if the device has one.
    pub image: Option<&'a [u8]>,
    /// Its profile, or the first.
    pub profile: Option<&'a str>,
    /// What the routes to the course have to go round.
    pub changes: &'a Changes,
    /// The device.
    pub device: &'a Device,
    /// Fixes to replay. Without them, a simulated rider follows the course.
    pub track: Option<&'a [Fix]>,
    /// Where that rider sets off, if not at the course's start.
    pub from: Option<Coordinate>,
    /// What goes wrong.
    pub mishaps: Mishaps,
}
