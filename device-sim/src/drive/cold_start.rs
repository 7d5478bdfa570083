//! Counts the reads from a cold cache and the first fix until the first instruction.

use cairnway_core::conditions::{Conditions, Traffic};
use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Router, Storage};
use cairnway_host::{End, Medium};

use super::Setup;
use super::card::Card;

/// Starts the trip once on the device's `router`, with no failed reads, and returns how many reads
/// that takes. It is `None` if no route is found. Afterwards the router has neither a route nor any
/// cached page.
pub(super) fn reads(
    setup: &Setup<'_>,
    (router, world): (&mut Router<'_, Card<'_>>, &mut Router<'_, impl Storage>),
    conditions: Conditions<'_>,
    traffic: Option<&Traffic<'_, Medium<'_>>>,
) -> Option<u64> {
    let fix = first_fix(setup, world)?;
    let traffic_reads = || traffic.map_or(0, Traffic::reads);
    let (error_rate, before) = (std::mem::take(&mut router.storage().error_rate), traffic_reads());
    router.storage().take_reads();
    let shown = setup.trip.first_instruction(router, conditions, &fix);
    let reads = router.storage().take_reads().reads + u64::from(traffic_reads() - before);
    router.storage().error_rate = error_rate;
    router.clear_route();
    router.empty_cache();
    router.reset_usage();
    shown.ok().flatten().map(|_| reads)
}

/// A fix at the start of the trip, with its heading.
fn first_fix(Setup { trip, .. }: &Setup<'_>, world: &mut Router<'_, impl Storage>) -> Option<Fix> {
    let mut fix = Fix::new(match trip.from {
        End::At(at) => at,
        _ => trip.places(world).ok().and_then(|(from, ..)| world.position(&from).ok())?,
    });
    (fix.course, fix.time) = (trip.heading, Some(Time(0)));
    Some(fix)
}
