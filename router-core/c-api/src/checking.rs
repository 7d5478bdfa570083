//! Checking every page of the open map, in steps.

use core::task::Poll;

use cairnway_core::Checking;

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::state::opened;
use crate::status::{CW_PENDING, Stop, call, cw_status};
use crate::update::cw_progress;

/// The check of every page of a router's map.
#[repr(C)]
pub struct cw_checking {
    opaque: [u64; 8],
}

impl Handle for cw_checking {
    type Content = Checking;
    const KIND: usize = 0x6357_C825;
}

/// The pages of a map that fail their checksums. The rest of the map still works.
#[repr(C)]
pub struct cw_damage {
    /// How many there are.
    pub pages: u32,
    /// The number of the first, or zero if there are none.
    pub first_page: u32,
}

/// Begins to check every page of the router's map, even if it was opened with CW_OPEN_VERIFIED. The
/// check reads through the router's cache, so it needs no buffer and can run while the map is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checking_begin(
    router: *mut cw_router,
    checking: *mut cw_checking,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(checking, router)?) };
        blank.fill(Checking::new(&mut open.core));
        Ok(())
    })
}

/// Checks at most `pages` more pages, and at least one. Returns CW_PENDING until it has checked the
/// last, and then CW_OK with the `damage` that it has found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checking_step(
    router: *mut cw_router,
    checking: *mut cw_checking,
    pages: u32,
    damage: *mut cw_damage,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, checking, damage) = unsafe {
            (opened(router)?, handle::content(checking, router)?, pointer::output(damage)?)
        };
        let Poll::Ready(found) = checking.step(&mut open.core, pages)? else {
            return Err(Stop(CW_PENDING));
        };
        let (pages, first_page) = found.map_or((0, 0), |found| (found.pages, found.first_page));
        damage.write(cw_damage { pages, first_page });
        Ok(())
    })
}

/// Gives how far the check has come. `done` counts damaged pages too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checking_progress(
    router: *mut cw_router,
    checking: *mut cw_checking,
    progress: *mut cw_progress,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, checking, progress) = unsafe {
            (opened(router)?, handle::content(checking, router)?, pointer::output(progress)?)
        };
        progress.write(checking.progress().into());
        Ok(())
    })
}
