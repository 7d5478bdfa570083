//! How much of the buffer and of the storage a router uses.

use crate::handle::cw_router;
use crate::pointer;
use crate::state::opened;
use crate::status::{call, cw_status};

/// The work done since the map was opened, or since `cw_reset_usage`.
#[repr(C)]
pub struct cw_usage {
    /// How many bytes the router has asked of the read callback.
    pub bytes_read: u64,
    /// How many pages those were. Both figures are zero for an image in the address space.
    pub reads: u32,
    /// How many vertices searches have scanned, which means looking at a vertex's arcs.
    pub scans: u32,
    /// How many labels searches have made. A label records the best path to one vertex.
    pub labels: u32,
    /// The most bytes of the buffer that were in use at once.
    pub ram_bytes: usize,
}

/// Gives the work done so far. Use it to choose the sizes of the buffer and of its cache.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_get_usage(router: *mut cw_router, usage: *mut cw_usage) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, usage) = unsafe { (opened(router)?, pointer::output(usage)?) };
        let cairnway_core::Usage { bytes_read, reads, scans, labels, ram_bytes, .. } =
            open.core.usage();
        usage.write(cw_usage { bytes_read, reads, scans, labels, ram_bytes });
        Ok(())
    })
}

/// Counts the figures of `cw_get_usage` from zero again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_reset_usage(router: *mut cw_router) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { opened(router) }.map(|open| open.core.reset_usage()))
}

/// Forgets every page of the map, so that each is read and checked again when it is next needed.
/// The stored route and any search under way stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_empty_cache(router: *mut cw_router) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { opened(router) }.map(|open| open.core.empty_cache()))
}
