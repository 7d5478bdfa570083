//! Closing and avoiding roads, the departure time and turn costs.

use cairnway_core::conditions::{Avoid, DrivingSide, TurnCosts};
use cairnway_core::guidance::Time;

use crate::handle::cw_router;
use crate::pointer::{self, BAD};
use crate::route::cw_span;
use crate::router::{CW_UNKNOWN, cw_coordinate, known_heading};
use crate::state::{Open, opened};
use crate::status::{CW_END, CW_NO_ROUTE, CW_TOO_MANY, Result, Stop, call, cw_status};

/// A flag for `cw_avoid`: motorways and their ramps.
pub const CW_AVOID_MOTORWAY: u32 = 1;
/// A flag for `cw_avoid`: roads with a toll.
pub const CW_AVOID_TOLL: u32 = 2;
/// A flag for `cw_avoid`: ferries and shuttle trains.
pub const CW_AVOID_FERRY: u32 = 4;
/// A flag for `cw_avoid`: tunnels.
pub const CW_AVOID_TUNNEL: u32 = 8;
/// A flag for `cw_avoid`: roads with a loose surface.
pub const CW_AVOID_UNPAVED: u32 = 16;

/// A value for `cw_turn_costs`: turns cost nothing.
pub const CW_NO_TURN_COSTS: u32 = 0;
/// A value for `cw_turn_costs`: traffic keeps to the left.
pub const CW_LEFT_HAND_TRAFFIC: u32 = 1;
/// A value for `cw_turn_costs`: traffic keeps to the right.
pub const CW_RIGHT_HAND_TRAFFIC: u32 = 2;

/// Closes the road within 100 m of `at` in the direction of `heading`, or in both directions if
/// that is CW_UNKNOWN. Later searches go round it, and a navigator reroutes at its next fix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_close_road(
    router: *mut cw_router,
    at: cw_coordinate,
    heading: i32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let Open { core, changes, .. } = unsafe { opened(router) }?;
        let closure = core.closure(at.checked()?, known_heading(heading)?)?;
        if !changes.owned.closures.contains(&closure) {
            changes.owned.closures.push(closure).map_err(|_| Stop(CW_TOO_MANY))?;
            changes.note();
        }
        Ok(())
    })
}

/// Opens the road that `cw_close_road` closed when it was given the same `at` and `heading`. Returns
/// CW_END if there is no such closure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_reopen_road(
    router: *mut cw_router,
    at: cw_coordinate,
    heading: i32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let Open { core, changes, .. } = unsafe { opened(router) }?;
        let closure = core.closure(at.checked()?, known_heading(heading)?)?;
        let closures = &mut changes.owned.closures;
        let last = *closures.last().ok_or(Stop(CW_END))?;
        *closures.iter_mut().find(|closed| **closed == closure).ok_or(Stop(CW_END))? = last;
        closures.pop();
        changes.note();
        Ok(())
    })
}

/// Opens every road that `cw_close_road` has closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_reopen_roads(router: *mut cw_router) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.closures.clear();
        changes.note();
        Ok(())
    })
}

/// Sets the kinds of road to avoid, which a route then uses only where there is no sensible other
/// way. `kinds` is a sum of CW_AVOID flags, or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_avoid(router: *mut cw_router, kinds: u32) -> cw_status {
    const KINDS: [(u32, Avoid); 5] = [
        (CW_AVOID_MOTORWAY, Avoid::MOTORWAY),
        (CW_AVOID_TOLL, Avoid::TOLL),
        (CW_AVOID_FERRY, Avoid::FERRY),
        (CW_AVOID_TUNNEL, Avoid::TUNNEL),
        (CW_AVOID_UNPAVED, Avoid::UNPAVED),
    ];
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        if kinds >> KINDS.len() != 0 {
            return Err(BAD);
        }
        let chosen = KINDS.iter().filter(|(flag, _)| kinds & flag != 0);
        changes.owned.others.avoid = chosen.fold(Avoid::default(), |all, &(_, kind)| all | kind);
        changes.note();
        Ok(())
    })
}

/// Charges for turning at every junction, where traffic keeps to `side`. That is
/// CW_LEFT_HAND_TRAFFIC, CW_RIGHT_HAND_TRAFFIC or CW_NO_TURN_COSTS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_turn_costs(router: *mut cw_router, side: u32) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.others.turn_costs = default_turn_costs(side)?;
        changes.note();
        Ok(())
    })
}

/// Does what `cw_turn_costs` does, with other times than its 4, 10 and 6 seconds. `near_cs` is for a
/// turn towards `side`, `across_cs` is for a turn across the oncoming traffic, and `sharp_cs` is
/// added to either for a turn of 135 degrees or more. All are in hundredths of a second.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_turn_costs_with(
    router: *mut cw_router,
    side: u32,
    near_cs: u16,
    across_cs: u16,
    sharp_cs: u16,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.others.turn_costs = default_turn_costs(side)?.map(|mut costs| {
            (costs.near, costs.across, costs.sharp) = (near_cs, across_cs, sharp_cs);
            costs
        });
        changes.note();
        Ok(())
    })
}

fn default_turn_costs(side: u32) -> Result<Option<TurnCosts>> {
    match side {
        CW_NO_TURN_COSTS => Ok(None),
        CW_LEFT_HAND_TRAFFIC => Ok(Some(TurnCosts::new(DrivingSide::Left))),
        CW_RIGHT_HAND_TRAFFIC => Ok(Some(TurnCosts::new(DrivingSide::Right))),
        _ => Err(BAD),
    }
}

/// Sets the time of departure, in milliseconds since 1970 by the local clock of the map. Without
/// one, or with CW_UNKNOWN, timed restrictions and predicted traffic are ignored.
///
/// A navigator takes it to be the time of its next fix, and keeps the clock running from the times
/// of later fixes. So set it once for a journey.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_depart(router: *mut cw_router, local_ms: i64) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.others.depart = (local_ms != CW_UNKNOWN.into()).then_some(Time(local_ms));
        changes.note();
        Ok(())
    })
}

/// Sets whether routes without a departure time keep off the roads and turns that only a condition
/// on the time opens. The map stores those as open, so such a route may otherwise use them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_close_timed_openings(
    router: *mut cw_router,
    closed: bool,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.others.closes_timed_openings = closed;
        changes.note();
        Ok(())
    })
}

/// Measures the stored route under the conditions that are now set, by walking it. The time in
/// `totals` counts the delays and the waits, and `avoided_dm` is the length that lies on roads that
/// were to be avoided. Returns CW_NO_ROUTE if the route is closed somewhere. It waits for its reads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_totals_under_conditions(
    router: *mut cw_router,
    totals: *mut cw_span,
    avoided_dm: *mut u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (Open { core, changes, .. }, totals, avoided) =
            unsafe { (opened(router)?, pointer::output(totals)?, pointer::output(avoided_dm)?) };
        let sums = changes.owned.conditions().totals(core)?.ok_or(Stop(CW_NO_ROUTE))?;
        totals.write(sums.into());
        avoided.write(sums.avoided_decimetres.try_into().unwrap_or(u32::MAX));
        Ok(())
    })
}

/// Says what a search does when its labels do not fit the buffer. By default it fails with
/// CW_OUT_OF_MEMORY. If this is set, it gives the best route that it can find, with a lower bound
/// and the caveat that the route is not proven. This links the search under conditions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_allow_unproven(router: *mut cw_router, is_allowed: bool) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let Open { changes, .. } = unsafe { opened(router) }?;
        changes.owned.others.allows_unproven = is_allowed;
        changes.note();
        Ok(())
    })
}
