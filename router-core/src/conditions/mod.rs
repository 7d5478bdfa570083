//! Routing around what has changed since the map was built, without rebuilding it.
//!
//! [`Conditions`] is a [`Method`](crate::Method), so pass it to
//! [`Router::search`](crate::Router::search). Firmware that does not use it links none of this
//! code.
//!
//! ```no_run
//! use cairnway_core::conditions::{Avoid, Conditions};
//! # use cairnway_core::{Coordinate, Error, Heading, Place, Router};
//! # fn reroute(router: &mut Router<&[u8]>, ahead: Coordinate, from: Place, to: Place) -> Result<(), Error> {
//! let closures = [router.closure(ahead, Some(Heading(90)))?];
//! let mut conditions = Conditions::default();
//! conditions.avoid = Avoid::TOLL | Avoid::FERRY;
//! conditions.closures = &closures;
//! let route = router.search(conditions, from, &[], to)?.finish(router)?;
//! # Ok(()) }
//! ```
//!
//! A condition can only raise a cost, so the map's stored costs remain valid as lower bounds. If
//! the buffer is too small to prove which route is the best, the search still gives a good one and
//! reports that it is not proven. See [`Route::exact`] and [`Route::lower_bound`].
//!
//! [`Route::exact`]: crate::Route::exact
//! [`Route::lower_bound`]: crate::Route::lower_bound

mod area;
mod closure;
mod cost_model;
mod detours;
mod hours;
mod price;
mod schedule;
mod timed;
mod totals;
mod traffic;
mod turn_costs;
mod unchecked_traffic;

pub use area::Area;
use cairnway_formats::RoadKind;
use cairnway_formats::overlay::{AVOID_FACTOR, kinds_of};
pub use closure::Closure;
pub(crate) use cost_model::CostModel;
pub use detours::{Detours, OwnedConditions};
pub use hours::Hours;
pub(crate) use price::Price;
pub(crate) use schedule::Schedule;
pub use schedule::StepDelay;
pub use totals::Tally;
pub use traffic::{Delays, Segment, Traffic, TrafficError};
pub use turn_costs::{DrivingSide, TurnCosts};
pub use unchecked_traffic::UncheckedTraffic;

use crate::time::Time;

/// What has changed since the map was built. The default is that nothing has.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Conditions<'a> {
    /// The kinds of road to avoid.
    pub avoid: Avoid,
    /// The areas to avoid.
    pub areas: &'a [Area],
    /// The points that no route may pass.
    pub closures: &'a [Closure],
    /// A charge for turning at every junction.
    pub turn_costs: Option<TurnCosts>,
    /// An open [`Traffic`] file for this map and profile.
    pub traffic: Option<&'a dyn Delays>,
    /// When the route starts, by the local clock of the map. Without it, timed restrictions and
    /// predicted traffic are ignored, and live traffic applies for the whole way.
    pub depart: Option<Time>,
    /// Whether a route without a departure time goes by the plain tags of a road or a turn that only
    /// a condition on the time opens. A map stores those as open, so any other search without a
    /// departure time may use them.
    pub closes_timed_openings: bool,
    /// Whether a route that is not proven to be the best will do even if nothing has changed. When
    /// the labels do not fit the buffer, the search then gives one with its lower bound, where it
    /// would otherwise fail with [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub allows_unproven: bool,
}

/// A set of kinds of road to avoid. Travel on them costs [`Avoid::FACTOR`] times as much, so a
/// route uses them only where there is no sensible other way, such as to reach a destination that
/// is on one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Avoid(u8);

impl Avoid {
    /// The factor by which the cost of an avoided road is multiplied. Its travel time stays the
    /// same.
    pub const FACTOR: u32 = AVOID_FACTOR;

    /// Motorways and their ramps.
    pub const MOTORWAY: Self = Self(1);
    /// Roads with a toll.
    pub const TOLL: Self = Self(1 << 1);
    /// Ferries and shuttle trains.
    pub const FERRY: Self = Self(1 << 2);
    /// Tunnels.
    pub const TUNNEL: Self = Self(1 << 3);
    /// Roads with a loose surface.
    pub const UNPAVED: Self = Self(1 << 4);

    /// Whether roads of `kind` are in this set.
    pub fn covers(self, kind: RoadKind) -> bool {
        self.0 & kinds_of(kind) != 0
    }

    /// The set as the overlay numbers it.
    pub(crate) fn bits(self) -> u8 {
        self.0
    }

    /// The set with these [`bits`](Self::bits). Any other bits are left out.
    pub(crate) fn from_bits(bits: u8) -> Self {
        Self(bits % (Self::UNPAVED.0 << 1))
    }
}

impl core::ops::BitOr for Avoid {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Conditions<'_> {
    /// A hash of the conditions, by which a repeated call is told from a new one.
    pub(crate) fn fingerprint(&self) -> u64 {
        let Self {
            avoid,
            areas,
            closures,
            turn_costs,
            traffic,
            depart,
            closes_timed_openings,
            allows_unproven: _,
        } = *self;
        let mut hash = 0u64;
        let mut add =
            |word: u64| hash = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        add(u64::from(avoid.0) << 1 | u64::from(closes_timed_openings));
        add(traffic.map_or(0, |traffic| traffic.id()));
        add(depart.map_or(u64::MAX, |time| time.0 as u64));
        add(turn_costs.map_or(u64::MAX, |TurnCosts { side, near, across, sharp }| {
            [near, across, sharp].into_iter().fold(side as u64, |all, it| all << 16 | u64::from(it))
        }));
        add(closures.len() as u64);
        closures.iter().for_each(|closure| add(closure.code()));
        for corner in areas.iter().flat_map(|area| [area.south_west, area.north_east]) {
            add(u64::from(corner.lat as u32) << 32 | u64::from(corner.lon as u32));
        }
        hash
    }

    /// Whether anything has changed.
    pub fn change_anything(&self) -> bool {
        self.avoid != Avoid::default()
            || !(self.areas.is_empty() && self.closures.is_empty())
            || self.turn_costs.is_some()
            || self.traffic.is_some()
            || self.depart.is_some()
            || self.closes_timed_openings
    }
}
