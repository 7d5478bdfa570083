//! Round trips.
//!
//! A loop under conditions has a begin call of its own. Were it chosen by the conditions that are
//! set, a program would have to link both the search for loops and the one for detours to use either.

use core::task::Poll;

use cairnway_core::round_trip::{Loop, LoopSearch, RoundTrip};
use cairnway_core::saved::Trip;
use cairnway_core::{Auto, Method, Metres, Place, Via};

use crate::handle::{self, Blank, Handle, cw_router};
use crate::pointer::{self, BAD};
use crate::router::{cw_place, known_heading};
use crate::saved::cw_saved_trip;
use crate::search::{CW_MAX_VIAS, cw_route, cw_via};
use crate::state::{Core, Open, Owned, opened};
use crate::status::{CW_CONDITIONS_SET, CW_PENDING, CW_STALE, Result, Stop, call, cw_status};

/// The shortest loop that can be asked for, in metres.
pub const CW_SHORTEST_LOOP_M: u32 = 100;
/// The longest loop that can be asked for, in metres.
pub const CW_LONGEST_LOOP_M: u32 = 2_000_000;
const _: () = assert!(CW_SHORTEST_LOOP_M == RoundTrip::SHORTEST.0);
const _: () = assert!(CW_LONGEST_LOOP_M == RoundTrip::LONGEST.0);

/// What kind of loop is wanted.
#[repr(C)]
pub struct cw_loop_request {
    /// How long it should be, from CW_SHORTEST_LOOP_M to CW_LONGEST_LOOP_M.
    pub length_m: u32,
    /// Another seed gives another loop, and the same seed the same loop.
    pub seed: u32,
    /// The direction from the start in which it should lie, in degrees clockwise from north, or
    /// CW_UNKNOWN to let the seed choose.
    pub heading: i32,
    /// The most loops to try, or zero for the default of 200.
    pub trials: u16,
}

impl cw_loop_request {
    fn checked(&self) -> Result<RoundTrip> {
        let mut request = RoundTrip::new(Metres(self.length_m));
        (request.seed, request.heading) = (self.seed, known_heading(self.heading)?);
        request.trials = if self.trials == 0 { request.trials } else { self.trials };
        (CW_SHORTEST_LOOP_M..=CW_LONGEST_LOOP_M)
            .contains(&self.length_m)
            .then_some(request)
            .ok_or(BAD)
    }
}

/// The best loop that was found. Tell the traveller what it lacks, unless it `fits`.
#[repr(C)]
pub struct cw_loop {
    /// Its cost. It is never exact, and has a caveat only if it uses roads that were to be avoided.
    pub route: cw_route,
    /// Where it starts and ends. This is the destination for `cw_navigator_begin`.
    pub start: cw_place,
    /// Its shaping points, which are the via points for `cw_navigator_begin`.
    pub vias: [cw_via; CW_MAX_VIAS],
    /// How many of them count.
    pub via_count: usize,
    /// Its length, in decimetres.
    pub length_dm: u32,
    /// The part of that on roads which it has already covered.
    pub repeated_dm: u32,
    /// The direction from the start to its middle, in degrees.
    pub heading: u16,
    /// How many loops were tried.
    pub trials: u16,
    /// Whether it is all that was asked for, which is so if the next three are true and the last false.
    pub fits: bool,
    /// Whether its length is within 10% of the one that was asked for.
    pub is_right_length: bool,
    /// Whether at most 15% of it is on roads that it has already covered.
    pub is_varied: bool,
    /// Whether it lies within 60 degrees of the heading that was asked for, if one was.
    pub is_on_heading: bool,
    /// Whether it makes a U-turn, because no loop without one was found.
    pub turns_round: bool,
    /// Whether some loops could not be tried for lack of room, so that more RAM may give a better one.
    pub is_cramped: bool,
}

impl From<&Loop> for cw_loop {
    fn from(found: &Loop) -> Self {
        let vias = found.vias();
        let place = |index: usize| vias.get(index).copied().map_or(found.start, Via::place);
        Self {
            route: cw_route::with_caveat(found.route, found.caveat()),
            start: found.start.into(),
            vias: core::array::from_fn(|index| cw_via {
                place: place(index).into(),
                is_stop: true,
            }),
            via_count: vias.len(),
            length_dm: found.decimetres,
            repeated_dm: found.repeated_decimetres,
            heading: found.heading.0,
            trials: found.trials,
            is_right_length: found.is_right_length(),
            fits: found.fits(),
            turns_round: found.turns_round,
            is_cramped: found.is_cramped,
            is_varied: found.is_varied(),
            is_on_heading: found.is_on_heading(),
        }
    }
}

/// A search for a loop. To cancel it, simply stop stepping it. The old stored route is then still
/// there.
#[repr(C)]
pub struct cw_round_trip {
    opaque: [u64; 448],
}

impl Handle for cw_round_trip {
    type Content = Planning;
    const KIND: usize = 0x6357_100F;
}

type Step<M> = fn(
    &mut LoopSearch<M>,
    &mut Core,
    u32,
) -> core::result::Result<Poll<Loop>, cairnway_core::Error>;

/// Each search comes with its step function, so that only the call that begins it links that.
#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(crate) enum Planning {
    Plain(LoopSearch<Auto>, Step<Auto>),
    Detour(LoopSearch<Owned>, Step<Owned>),
    Found(Loop),
}

/// The arguments of both begin calls, checked.
unsafe fn arguments<'a>(
    router: *mut cw_router,
    search: *mut cw_round_trip,
    start: *const cw_place,
    request: *const cw_loop_request,
) -> Result<(&'a mut Open, Blank<'a, Planning>, Place, RoundTrip)> {
    // SAFETY: the caller's contract.
    let (open, blank, &start, request) = unsafe {
        let (open, blank) = (opened(router)?, handle::blank(search, router)?);
        (open, blank, pointer::input(start)?, pointer::input(request)?)
    };
    Ok((open, blank, start.into(), request.checked()?))
}

/// Begins a search for a loop from `start`. Any earlier search becomes stale. It returns
/// CW_CONDITIONS_SET if anything is closed or avoided; the next call is for that case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_round_trip_begin(
    router: *mut cw_router,
    search: *mut cw_round_trip,
    start: *const cw_place,
    request: *const cw_loop_request,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, start, request) = unsafe { arguments(router, search, start, request) }?;
        if open.changes.owned.conditions().change_anything() {
            return Err(Stop(CW_CONDITIONS_SET));
        }
        blank.fill(Planning::Plain(
            open.core.round_trip(Auto::default(), start, &request)?,
            LoopSearch::step,
        ));
        Ok(())
    })
}

/// Begins a search for a loop that takes account of the conditions that are now set, if there are
/// any. This links the search under conditions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_round_trip_begin_under_conditions(
    router: *mut cw_router,
    search: *mut cw_round_trip,
    start: *const cw_place,
    request: *const cw_loop_request,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, start, request) = unsafe { arguments(router, search, start, request) }?;
        let method = open.changes.owned.clone();
        blank.fill(Planning::Detour(
            open.core.round_trip(method, start, &request)?,
            LoopSearch::step,
        ));
        Ok(())
    })
}

/// Scans at most `work` vertices, or walks as many edges, and at least one. Returns CW_PENDING until
/// a loop is chosen, and then CW_OK with that loop as the router's stored route. Any error but
/// CW_READ_ERROR and CW_WOULD_BLOCK ends the search, and is CW_NO_ROUTE if no loop at all was found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_round_trip_step(
    router: *mut cw_router,
    search: *mut cw_round_trip,
    work: u32,
    found: *mut cw_loop,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, planning, found) =
            unsafe { (opened(router)?, handle::content(search, router)?, pointer::output(found)?) };
        let progress = match planning {
            Planning::Plain(search, step) => step(search, &mut open.core, work),
            Planning::Detour(search, step) => step(search, &mut open.core, work),
            Planning::Found(_) => return Err(Stop(CW_STALE)),
        };
        let Ok(Poll::Ready(chosen)) = &progress else {
            return Err(progress.err().map_or(Stop(CW_PENDING), Stop::from));
        };
        keep(chosen, planning, found);
        Ok(())
    })
}

/// This is never inlined, so that its copies of the loop are not on the stack while a step runs.
#[inline(never)]
fn keep(chosen: &Loop, planning: &mut Planning, found: &mut core::mem::MaybeUninit<cw_loop>) {
    found.write(chosen.into());
    *planning = Planning::Found(chosen.clone());
}

/// Makes the search end with the best loop so far once its present trial is over, for a user who
/// does not want to wait. Returns CW_PENDING, and changes nothing, if it has no loop yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_round_trip_settle(
    router: *mut cw_router,
    search: *mut cw_round_trip,
) -> cw_status {
    fn settle<M: Method>(search: &mut LoopSearch<M>) -> Result {
        search.settle().then_some(()).ok_or(Stop(CW_PENDING))
    }
    call(|| {
        // SAFETY: the header's contract.
        let (_, planning) = unsafe { (opened(router)?, handle::content(search, router)?) };
        match planning {
            Planning::Plain(search, _) => settle(search),
            Planning::Detour(search, _) => settle(search),
            Planning::Found(_) => Ok(()),
        }
    })
}

/// Makes the saved trip round the loop that `search` has found, with the kinds of road that the
/// router now avoids. Returns CW_PENDING if it has found none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_round_trip_save(
    router: *mut cw_router,
    search: *mut cw_round_trip,
    trip: *mut cw_saved_trip,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, planning, trip) =
            unsafe { (opened(router)?, handle::content(search, router)?, pointer::output(trip)?) };
        let Planning::Found(found) = planning else { return Err(Stop(CW_PENDING)) };
        let mut made = Trip::round_trip(&open.core, found)?;
        made.set_avoid(open.changes.owned.others.avoid);
        trip.write(cw_saved_trip::new(&made));
        Ok(())
    })
}
