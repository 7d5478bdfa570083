//! The forms in bounded steps of measuring a route, listing its instructions and taking a fix.

use core::task::Poll;

use cairnway_core::Measure;

use crate::guidance::{cw_detail, cw_instruction, cw_instructions};
use crate::handle::{self, Handle, cw_router};
use crate::navigator::{cw_fix, cw_navigator};
use crate::pointer;
use crate::route::cw_span;
use crate::state::opened;
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

/// Measures the stored route in bounded steps.
#[repr(C)]
pub struct cw_measure {
    opaque: [u64; 56],
}

impl Handle for cw_measure {
    type Content = Measure;
    const KIND: usize = 0x6357_3EA5;
}

fn ready<T>(poll: Poll<T>) -> Result<T> {
    match poll {
        Poll::Ready(value) => Ok(value),
        Poll::Pending => Err(Stop(CW_PENDING)),
    }
}

/// Begins to measure the stored route, as `cw_totals` does in one call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_measure_begin(
    router: *mut cw_router,
    measure: *mut cw_measure,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(measure, router)?) };
        blank.fill(Measure::without_cost(&open.core));
        Ok(())
    })
}

/// Counts at most `pieces` more edges or arcs of the route. Returns CW_PENDING until it gives the
/// `totals`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_measure_step(
    router: *mut cw_router,
    measure: *mut cw_measure,
    pieces: u32,
    totals: *mut cw_span,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, measure, totals) = unsafe {
            (opened(router)?, handle::content(measure, router)?, pointer::output(totals)?)
        };
        totals.write(ready(measure.step(&mut open.core, pieces)?)?.into());
        Ok(())
    })
}

/// Does what `cw_instructions_next_in_detail` does, but walks at most `edges` edges. Returns
/// CW_PENDING if those are not enough, and the next call goes on from there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_step(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
    edges: u32,
    instruction: *mut cw_instruction,
    detail: *mut cw_detail,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, cursor, instruction, detail) = unsafe {
            let (open, cursor) = (opened(router)?, handle::content(instructions, router)?);
            (open, cursor, pointer::output(instruction)?, pointer::output(detail)?)
        };
        let next = ready(cursor.step(&mut open.core, edges)?)?.ok_or(Stop(CW_END))?;
        instruction.write(next.into());
        detail.write(next.into());
        Ok(())
    })
}

/// Takes one fix without reading anything, and leaves all that `cw_navigator_feed` would do to
/// `cw_navigator_step`. If fixes come faster than they are dealt with, only the newest one waits.
///
/// The guidance then has each maneuver as soon as it is certain. Its `length` is zero until later
/// steps have found the maneuver after it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_post(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    fix: *const cw_fix,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, guide, fix) =
            unsafe { (opened(router)?, handle::content(navigator, router)?, pointer::input(fix)?) };
        let fix = fix.checked()?;
        guide.learn(&open.changes);
        guide.navigator.post(&fix);
        Ok(())
    })
}
