//! The C API. `include/cairnway.h` is generated from this crate, and states the contract that makes
//! every function here safe to call.
//!
//! Each function first turns its pointers into references, with `pointer` and `handle`, in one
//! `unsafe` block whose reason is that contract. The rest of it is safe code.

#![no_std]
#![allow(non_camel_case_types, clippy::missing_safety_doc)]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic)]

// Where there is an operating system, `core` is built to unwind and needs the runtime for that.
#[cfg(not(target_os = "none"))]
extern crate std;

mod ahead;
mod alternatives;
mod areas;
mod buffer;
mod caveat;
mod checker;
mod checking;
mod conditions;
mod course;
mod elevation;
mod facts;
mod find;
mod flash;
mod guidance;
mod handle;
mod navigator;
mod opening;
mod pointer;
mod road;
mod round_trip;
mod route;
mod router;
mod saved;
mod scenery;
mod search;
mod settings;
mod signs;
mod snapping;
mod state;
mod status;
mod steps;
mod stepwise;
mod storage;
mod tally;
mod traffic;
mod update;
mod usage;
mod version;
mod window;

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        /// The `abort` of the C library, or one that the firmware defines.
        safe fn abort() -> !;
    }
    abort()
}
