//! What a device shows after a fix.

use cairnway_formats::Coordinate;

use super::instruction::{Instruction, Span};
use crate::geo::Metres;
use crate::snap::Heading;
use crate::time::Time;

/// Where the traveller is, in relation to the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Stage {
    /// There is no route, or no fix has yet shown whether the traveller is on it.
    #[default]
    Waiting,
    /// The traveller is on the route.
    OnRoute,
    /// The traveller is away from the route, or is going against it.
    OffRoute,
    /// The traveller has reached the end of the route. This lasts until another route is stored.
    /// [`Status::short_by`] says if that is far from the destination.
    Arrived,
}

/// What a device shows. While the traveller is off the route, the figures are those of the last
/// point at which they were on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// Where the traveller is.
    pub stage: Stage,
    /// The position of the last fix, moved onto the route. Off the route it is moved onto the road
    /// that best fits it, and is `None` if no road is near.
    pub position: Option<Coordinate>,
    /// The direction of travel, if it is known.
    pub heading: Option<Heading>,
    /// The next maneuver, or the one under way.
    pub next: Option<Instruction>,
    /// Whether the `length` of `next` is still zero, because the maneuver after it has not been
    /// found yet. This happens only after a fix that was [posted](super::Follower::post).
    pub next_length_is_pending: bool,
    /// The distance to that maneuver, in decimetres.
    pub to_next: u32,
    /// The route that lies behind.
    pub passed: Span,
    /// The route that lies ahead. Its time includes `delay`.
    pub remaining: Span,
    /// The hundredths of a second that traffic, turn costs and waits add to the route ahead. Only a
    /// navigator that searches under such conditions counts any.
    pub delay: u32,
    /// The expected time of arrival: the time of the last fix that had one, plus the time that
    /// remains.
    pub arrival: Option<Time>,
    /// How many of the route's via points lie behind. On a round trip these are its shaping points,
    /// which are not to be shown.
    pub vias_passed: u16,
    /// How many of the trip's via points were left behind on earlier routes. Add it to the index in
    /// [`Maneuver::Via`](super::Maneuver::Via) to get the point's index in the list that the navigator was given.
    pub earlier_vias: u16,
    /// How far from its destination a navigator's route ends, if that is more than [`Metres::FAR`].
    /// At [`Stage::Arrived`], the traveller has then only reached the end of the route, and must not
    /// be told that they have arrived.
    pub short_by: Option<Metres>,
}
