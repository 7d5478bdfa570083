//! Other routes beside the best one, and keeping to the one that was chosen.

use core::task::Poll;

use cairnway_core::Route;
use cairnway_core::alternatives::{Alternative, Alternatives, Choice, MAX_ALTERNATIVES};

use crate::handle::{self, Handle, cw_router};
use crate::navigator::cw_navigator;
use crate::pointer;
use crate::road::{cw_road_class, name_code};
use crate::route::cw_span;
use crate::router::cw_place;
use crate::saved::{self, cw_saved_trip};
use crate::search::{cw_route, cw_via, with_vias};
use crate::state::{Owned, opened};
use crate::status::{CW_END, CW_PENDING, CW_TOO_MANY, Stop, call, cw_status};

/// The most alternatives to one route.
pub const CW_MAX_ALTERNATIVES: usize = 3;
const _: () = assert!(CW_MAX_ALTERNATIVES == MAX_ALTERNATIVES);

/// A search for alternatives, and then the routes that it has found. They lie in the router's
/// buffer until the next search begins.
#[repr(C)]
pub struct cw_alternatives {
    opaque: [u64; 512],
}

impl Handle for cw_alternatives {
    type Content = Alternatives<Owned>;
    const KIND: usize = 0x6357_A17B;
}

/// The route that the traveller has chosen, in the small form that a navigator needs in order to
/// return to it.
#[repr(C)]
pub struct cw_choice {
    opaque: [u64; 32],
}

impl Handle for cw_choice {
    type Content = Choice;
    const KIND: usize = 0x6357_C50D;
}

/// A route beside the best one.
#[repr(C)]
pub struct cw_alternative {
    /// Its cost under the conditions.
    pub cost: u64,
    /// Its length and its time. The time counts the delays and the waits of the conditions.
    pub totals: cw_span,
    /// The length that lies on roads that were to be avoided. It is no more than the best route's.
    pub avoided_dm: u32,
    /// At most this much of its length is on the best route or on an earlier alternative.
    pub shared_dm: u32,
    /// The main road of the rest, or CW_NO_NAME. Read it with `cw_road_name`, and show its number
    /// if it has one.
    pub name: u32,
    /// The direction in degrees in which it lies from the best route. It is a multiple of 45.
    pub side: u16,
    /// The class of most of the roads that set it apart.
    pub road_class: cw_road_class,
}

impl From<&Alternative> for cw_alternative {
    fn from(found: &Alternative) -> Self {
        let narrow = |length: u64| length.try_into().unwrap_or(u32::MAX);
        Self {
            cost: found.totals.cost.0,
            totals: found.totals.into(),
            avoided_dm: narrow(found.totals.avoided_decimetres),
            shared_dm: narrow(found.shared_decimetres),
            name: name_code(found.road),
            side: found.side.0,
            road_class: found.class as u8,
        }
    }
}

/// How a search for alternatives has ended.
#[repr(C)]
pub struct cw_alternatives_found {
    /// How many it has found, which may be fewer than were asked for.
    pub count: u8,
    /// Whether part of the search did not fit the buffer, so that more RAM might find more.
    pub lacked_memory: bool,
}

/// Begins to look for up to `count` alternatives to the stored route. That must be the `best` that a
/// search has just found between the same places, under the conditions that are now set. Any
/// earlier search becomes stale. This links the search under conditions.
///
/// `vias` may be null if `via_count` is zero. Returns CW_TOO_MANY if `count` is more than
/// CW_MAX_ALTERNATIVES, and CW_NO_ROUTE if no route is stored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_alternatives_begin(
    router: *mut cw_router,
    alternatives: *mut cw_alternatives,
    best: *const cw_route,
    from: *const cw_place,
    vias: *const cw_via,
    via_count: usize,
    to: *const cw_place,
    count: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, best, &from, vias, &to) = unsafe {
            let (open, blank) = (opened(router)?, handle::blank(alternatives, router)?);
            let (best, vias) = (pointer::input(best)?, pointer::inputs(vias, via_count)?);
            (open, blank, best, pointer::input(from)?, vias, pointer::input(to)?)
        };
        if count > CW_MAX_ALTERNATIVES {
            return Err(Stop(CW_TOO_MANY));
        }
        let best = Route::with_cost(best.cost, best.exact);
        with_vias(vias, |vias| {
            let (method, trip) = (open.changes.owned.clone(), (from.into(), vias, to.into()));
            // SAFETY: the pointer is to the handle's content, which is written unless this fails.
            unsafe {
                blank.fill_in_place(|slot| {
                    Alternatives::new_in(
                        &mut *slot.cast(),
                        &mut open.core,
                        method,
                        best,
                        trip,
                        count,
                    )?;
                    Ok(())
                })
            }
        })
    })
}

/// Scans at most `work` vertices or walks as many edges, and at least one. Returns CW_PENDING until
/// the search is over. The best route stays the stored one. Any error but CW_READ_ERROR and
/// CW_WOULD_BLOCK ends the search, but keeps what it has found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_alternatives_step(
    router: *mut cw_router,
    alternatives: *mut cw_alternatives,
    work: u32,
    found: *mut cw_alternatives_found,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, search, found) = unsafe {
            (opened(router)?, handle::content(alternatives, router)?, pointer::output(found)?)
        };
        let Poll::Ready(count) = search.step(&mut open.core, work)? else {
            return Err(Stop(CW_PENDING));
        };
        let (count, lacked_memory) = (count as u8, search.lacked_memory());
        found.write(cw_alternatives_found { count, lacked_memory });
        Ok(())
    })
}

/// Gives the alternative of this `number`, counting from 1. Returns CW_END if it has not been found,
/// or not yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_alternatives_get(
    router: *mut cw_router,
    alternatives: *mut cw_alternatives,
    number: usize,
    alternative: *mut cw_alternative,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, search, alternative) = unsafe {
            (opened(router)?, handle::content(alternatives, router)?, pointer::output(alternative)?)
        };
        alternative.write(search.found().get(number.wrapping_sub(1)).ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}

/// Makes the route of this `number` the stored one, to draw it or to follow it. The best route has
/// the number 0. This reads nothing, and ends the search if that is not over. Unless `choice` is
/// null, it is set up for `cw_navigator_step_along`. Returns CW_NO_ROUTE if there is no such route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_alternatives_select(
    router: *mut cw_router,
    alternatives: *mut cw_alternatives,
    number: usize,
    choice: *mut cw_choice,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, search, blank) = unsafe {
            let (open, search) = (opened(router)?, handle::content(alternatives, router)?);
            (open, search, (!choice.is_null()).then(|| handle::blank(choice, router)).transpose()?)
        };
        let chosen = search.select(&mut open.core, number)?;
        blank.map(|blank| blank.fill(chosen));
        Ok(())
    })
}

/// Does what `cw_navigator_step` does for a traveller who has chosen an alternative. A new route then
/// returns to that, and not to the best one. Give the same `choice` to every step of the trip. This
/// links the search under conditions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_step_along(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    choice: *mut cw_choice,
    scans: u32,
    route: *mut cw_route,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, guide, choice, route) = unsafe {
            let (open, guide) = (opened(router)?, handle::content(navigator, router)?);
            (open, guide, handle::content(choice, router)?, pointer::output(route)?)
        };
        let found = guide.navigator.step_along(&mut open.core, scans, choice)?;
        let otherwise = Stop(if guide.navigator.is_busy() { CW_PENDING } else { CW_END });
        route.write(found.ok_or(otherwise)?.into());
        Ok(())
    })
}

/// Keeps `choice` in a saved trip. Returns CW_OK if that changes the trip, which should then be
/// stored again, and otherwise CW_END. A choice changes twice on the way. A trip with CW_MAX_VIAS
/// via points has no room for one, and gives CW_TOO_MANY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_set_choice(
    router: *mut cw_router,
    trip: *mut cw_saved_trip,
    choice: *mut cw_choice,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let has_changed = unsafe {
            let (open, choice) = (opened(router)?, handle::content(choice, router)?);
            saved::change(trip, |trip| {
                trip.set_choice(&open.core, choice).map_err(|_| Stop(CW_TOO_MANY))
            })?
        };
        has_changed.then_some(()).ok_or(Stop(CW_END))
    })
}

/// Sets up `choice` from a saved trip. Returns CW_END if the trip has none for this map and profile.
/// `choice` is then that of the best route, and can be used all the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_choice(
    router: *mut cw_router,
    trip: *const cw_saved_trip,
    choice: *mut cw_choice,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, trip) =
            unsafe { (opened(router)?, handle::blank(choice, router)?, pointer::input(trip)?) };
        let choice = blank.fill(trip.read()?.choice(&open.core));
        choice.is_active().then_some(()).ok_or(Stop(CW_END))
    })
}
