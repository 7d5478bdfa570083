//! Measures instructions and stack.

#![allow(unsafe_code)]

use super::processor::{INSTRUCTIONS_IN_TWO_TICKS, stack_pointer, ticks};

/// Counts instructions, under QEMU. They are not cycles.
pub struct Stopwatch(u32);

impl Stopwatch {
    /// Starts counting.
    pub fn start() -> Self {
        Self(ticks())
    }

    /// The instructions since then, to within a tick of the board's counter.
    pub fn instructions(&self) -> u64 {
        u64::from(ticks().wrapping_sub(self.0)) * INSTRUCTIONS_IN_TWO_TICKS / 2
    }
}

/// What the stack is filled with at reset.
const PAINT: u32 = 0xCCCC_CCCC;

unsafe extern "C" {
    static mut _stack_start: u32;
    static mut _stack_end: u32;
}

/// The deepest that the stack has been since reset or [`repaint_stack`], from its very top.
pub fn stack_bytes() -> usize {
    let (mut word, top) = (&raw const _stack_end, &raw const _stack_start);
    // SAFETY: the words between these symbols are the stack's, and are only read.
    while word < top && unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    top.addr() - word.addr()
}

/// Paints the part of the stack that is not in use.
#[inline(never)]
pub fn repaint_stack() {
    // The compiler may read the stack pointer before it makes this function's own frame.
    let (mut word, in_use) = (&raw mut _stack_end, stack_pointer() - 64);
    while word.addr() < in_use {
        // SAFETY: nothing lives this far down, and no interrupt is enabled.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
}
