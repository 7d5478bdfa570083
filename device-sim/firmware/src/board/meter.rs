//! Measures instructions and stack.

#![allow(unsafe_code)]

/// The registers of the board's first timer, which counts down.
const CONTROL: *mut u32 = 0x4000_0000 as _;
const VALUE: *mut u32 = 0x4000_0004 as _;
const RELOAD: *mut u32 = 0x4000_0008 as _;

/// With `-icount shift=0` an instruction takes a nanosecond, and the timer runs at 25 MHz.
const INSTRUCTIONS_A_TICK: u64 = 40;

/// Counts instructions, under QEMU. They are not cycles.
pub struct Stopwatch(u32);

impl Stopwatch {
    /// Starts counting.
    pub fn start() -> Self {
        // SAFETY: these are the timer's registers, and nothing else uses it.
        unsafe {
            if CONTROL.read_volatile() == 0 {
                RELOAD.write_volatile(u32::MAX);
                CONTROL.write_volatile(1);
            }
            Self(VALUE.read_volatile())
        }
    }

    /// The instructions since then, to within 40.
    pub fn instructions(&self) -> u64 {
        u64::from(self.0.wrapping_sub(Self::start().0)) * INSTRUCTIONS_A_TICK
    }
}

/// What `cortex-m-rt` fills the stack with at reset.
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
    let (mut word, in_use) = (&raw mut _stack_end, cortex_m::register::msp::read() as usize - 64);
    while word.addr() < in_use {
        // SAFETY: nothing lives this far down, and no interrupt is enabled.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
}
