//! What differs between the three emulated boards: the start-up code, the address of the mapped
//! flash, the counter of instructions, and the way to call the host.

#![allow(unsafe_code)]

#[cfg(not(target_arch = "riscv32"))]
mod cortex_m;
#[cfg(target_arch = "riscv32")]
mod riscv;

#[cfg(not(target_arch = "riscv32"))]
pub use self::cortex_m::*;
#[cfg(target_arch = "riscv32")]
pub use self::riscv::*;
