//! Searching in steps.

use cairnway_core::guidance::MAX_VIAS;
use cairnway_core::{Caveat, Place, Progress, Route, Via};

use crate::caveat::{self, cw_caveat, cw_remedy};
use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::router::cw_place;
use crate::state::{Begin, Running, begin_plain, opened};
use crate::status::{CW_PENDING, CW_TOO_MANY, Result, Stop, call, cw_status};

/// The most via points on a route.
pub const CW_MAX_VIAS: usize = 8;
const _: () = assert!(CW_MAX_VIAS == MAX_VIAS);

/// A search under way. To cancel it, simply stop stepping it. The old stored route is then still
/// there.
#[repr(C)]
pub struct cw_search {
    opaque: [u64; 152],
}

impl Handle for cw_search {
    type Content = Running;
    const KIND: usize = 0x6357_B303;
}

/// A place between a route's start and its destination.
#[repr(C)]
pub struct cw_via {
    /// Where the via point is.
    pub place: cw_place,
    /// Whether the route stops here and may leave in any direction. Otherwise it keeps its
    /// direction of travel.
    pub is_stop: bool,
}

/// What a search has proven about the route that it stored.
#[repr(C)]
pub struct cw_route {
    /// The sum of the route's weights.
    pub cost: u64,
    /// No route between the same places costs less than this.
    pub lower_bound: u64,
    /// Whether the route is proven to be the cheapest.
    pub exact: bool,
    /// How the route falls short of what was asked for. Unless it is CW_NO_CAVEAT, tell the
    /// traveller. `cw_caveat_text` gives the words.
    pub caveat: cw_caveat,
    /// What would let the search prove its route the cheapest, or find a cheaper one.
    pub remedy: cw_remedy,
}

impl From<Route> for cw_route {
    fn from(route: Route) -> Self {
        Self::with_caveat(route, route.caveat())
    }
}

impl cw_route {
    #[inline]
    pub(crate) fn with_caveat(route: Route, caveat: Option<Caveat>) -> Self {
        let (caveat, remedy) = caveat::codes(caveat);
        Self {
            cost: route.cost.0,
            lower_bound: route.lower_bound.0,
            exact: route.exact,
            caveat,
            remedy,
        }
    }
}

/// Converts `given` to the core's via points, and calls `then` with them.
pub(crate) fn with_vias(given: &[cw_via], then: impl FnOnce(&[Via]) -> Result) -> Result {
    let mut vias = [Via::Stop(Place::from_words([0; 6])); CW_MAX_VIAS];
    let vias = vias.get_mut(..given.len()).ok_or(Stop(CW_TOO_MANY))?;
    for (via, &cw_via { place, is_stop }) in vias.iter_mut().zip(given) {
        *via = if is_stop { Via::Stop(place.into()) } else { Via::Through(place.into()) };
    }
    then(vias)
}

/// Gives the place to use for a via point that a user has chosen. If `via` is next to a junction,
/// that is the junction, so that a point just inside a side road causes no detour. Otherwise it is
/// the via point's own place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_via_to_junction(
    router: *mut cw_router,
    via: *const cw_via,
    place: *mut cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract. `via` is copied first, so `place` may be its own field.
        let (open, &cw_via { place: given, is_stop }) =
            unsafe { (opened(router)?, pointer::input(via)?) };
        // SAFETY: the header's contract.
        let place = unsafe { pointer::output(place) }?;
        let via = if is_stop { Via::Stop(given.into()) } else { Via::Through(given.into()) };
        let (Via::Stop(moved) | Via::Through(moved)) = open.core.via_to_junction(via)?;
        place.write(moved.into());
        Ok(())
    })
}

/// Begins a search that takes account of the conditions that are now set, such as closed or avoided
/// roads. Any earlier search becomes stale.
///
/// `vias` may be null if `via_count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_search_begin(
    router: *mut cw_router,
    search: *mut cw_search,
    from: *const cw_place,
    vias: *const cw_via,
    via_count: usize,
    to: *const cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, &from, vias, &to) = unsafe {
            let (open, blank) = (opened(router)?, handle::blank(search, router)?);
            let vias = pointer::inputs(vias, via_count)?;
            (open, blank, pointer::input(from)?, vias, pointer::input(to)?)
        };
        let begin = open.changes.linked.map_or(begin_plain as Begin, |(begin, _)| begin);
        with_vias(vias, |vias| begin(open, (from.into(), vias, to.into()), blank))
    })
}

/// Scans at most `scans` vertices, and at least one. Returns CW_PENDING until the route is found,
/// and then CW_OK with that route as the router's stored route. Any error but CW_READ_ERROR and
/// CW_WOULD_BLOCK ends the search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_search_step(
    router: *mut cw_router,
    search: *mut cw_search,
    scans: u32,
    route: *mut cw_route,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, running, route) =
            unsafe { (opened(router)?, handle::content(search, router)?, pointer::output(route)?) };
        let progress = match running {
            Running::Plain(search) => search.step(&mut open.core, scans),
            Running::Detour(search, linkage) => (linkage.step)(search, &mut open.core, scans),
        };
        let Progress::Found(found) = progress? else { return Err(Stop(CW_PENDING)) };
        route.write(found.into());
        Ok(())
    })
}
