//! Measuring the stored route under the conditions, in steps.

use core::task::Poll;

use cairnway_core::conditions::Tally;

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::route::cw_span;
use crate::state::{Open, opened};
use crate::status::{CW_NO_ROUTE, CW_PENDING, CW_STALE, Stop, call, cw_status};

/// The measuring of the stored route under the conditions.
#[repr(C)]
pub struct cw_tally {
    opaque: [u64; 48],
}

impl Handle for cw_tally {
    /// The tally, and the revision of the conditions that it counts.
    type Content = (Tally, u32);
    const KIND: usize = 0x6357_7A27;
}

/// Begins what `cw_totals_under_conditions` does in one call. It reads nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_tally_begin(router: *mut cw_router, tally: *mut cw_tally) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(tally, router)?) };
        blank.fill((Tally::new(&open.core), open.changes.revision));
        Ok(())
    })
}

/// Counts at most `edges` more edges, and at least one. Returns CW_PENDING until it gives what
/// `cw_totals_under_conditions` gives, or CW_STALE if a condition has changed meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_tally_step(
    router: *mut cw_router,
    tally: *mut cw_tally,
    edges: u32,
    totals: *mut cw_span,
    avoided_dm: *mut u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (Open { core, changes, .. }, (tally, revision), totals, avoided) = unsafe {
            let (open, tally) = (opened(router)?, handle::content(tally, router)?);
            (open, tally, pointer::output(totals)?, pointer::output(avoided_dm)?)
        };
        if *revision != changes.revision {
            return Err(Stop(CW_STALE));
        }
        let Poll::Ready(sums) = tally.step(core, &changes.owned.conditions(), edges)? else {
            return Err(Stop(CW_PENDING));
        };
        let sums = sums.ok_or(Stop(CW_NO_ROUTE))?;
        totals.write(sums.into());
        avoided.write(sums.avoided_decimetres.try_into().unwrap_or(u32::MAX));
        Ok(())
    })
}
