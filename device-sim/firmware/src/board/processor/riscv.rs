//! QEMU's `virt` board, with an RV32IMC processor like that of an ESP32-C3.

use core::arch::{asm, global_asm};

pub use riscv::singleton;
pub use riscv_rt::entry;
pub use riscv_semihosting as semihosting;

pub const MAPPED_FLASH: usize = 0x8100_0000;
pub const INSTRUCTIONS_IN_TWO_TICKS: u64 = 64;

/// The instructions so far, in ticks of 32, so that the count does not wrap round during a search.
pub fn ticks() -> u32 {
    (riscv::register::minstret::read64() / 32) as u32
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only copies a register.
    unsafe { asm!("mv {}, sp", out(reg) pointer, options(nomem, nostack)) };
    pointer
}

#[riscv_rt::post_init]
fn prepare_stack() {
    // The board has only RAM. Make the 512 KiB that stand for flash read-only, so that a stack
    // that overflows into them faults.
    const FLASH: usize = (0x8000_0000 >> 2) | ((512 << 10 >> 3) - 1);
    const LOCKED_POWER_OF_TWO_READ_EXECUTE: usize = 0x9D;
    // SAFETY: nothing writes to the program's code or constants.
    unsafe {
        riscv::register::pmpaddr0::write(FLASH);
        riscv::register::pmpcfg0::write(LOCKED_POWER_OF_TWO_READ_EXECUTE);
    }
    crate::board::repaint_stack();
}

// Every trap comes here, perhaps with no stack left, so the fault is only an exit status. The
// board's test device ends the emulation with status 1 when it is given 0x13333.
global_asm!(
    ".section .trap, \"ax\"",
    ".balign 4",
    ".global _start_trap",
    "_start_trap:",
    "li t0, 0x100000",
    "li t1, 0x13333",
    "sw t1, 0(t0)",
    "j ."
);
