//! The options of a round trip, which `route` and `drive` share.

use cairnway_core::Metres;
use cairnway_core::round_trip::RoundTrip;
use cairnway_host::Trip;

use crate::parse;

/// The length of a loop.
pub(super) fn length(text: &str) -> Result<Metres, String> {
    let length = parse::length(text)?;
    let [least, most] = [RoundTrip::SHORTEST, RoundTrip::LONGEST];
    if (least..=most).contains(&length) {
        return Ok(length);
    }
    let is_bare = !text.contains(char::is_alphabetic);
    let hint =
        if is_bare { "; a number without a unit is in metres, so write 40km or 25mi" } else { "" };
    Err(format!("a round trip is from {} m to {} km long{hint}", least.0, most.0 / 1000))
}

/// A seed.
pub(super) fn seed(text: &str) -> Result<u64, String> {
    text.trim().parse().map_err(|_| format!("give a whole number from 0 to {}", u64::MAX))
}

/// Makes `trip` a loop of this `length` from its start, if a length is given. Its heading then says
/// where the loop is to lie.
pub(super) fn apply(trip: &mut Trip, length: Option<Metres>, seed: Option<u64>) {
    let Some(length) = length else { return };
    let mut request = RoundTrip::new(length);
    // The core's seed has 32 bits, and the others must count too.
    request.seed = seed.map_or(request.seed, |seed| (seed ^ seed >> 32) as u32);
    request.heading = trip.heading.take();
    (trip.to, trip.round_trip) = (trip.from, Some(request));
}
