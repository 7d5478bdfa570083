//! QEMU's boards with a Cortex-M4 and a Cortex-M0.

pub use board::{INSTRUCTIONS_IN_TWO_TICKS, MAPPED_FLASH, ticks};
pub use cortex_m::singleton;
pub use cortex_m_rt::entry;
pub use cortex_m_semihosting as semihosting;

/// `mps2-an386`, which has a Cortex-M4.
#[cfg(target_has_atomic = "32")]
mod board {
    pub const MAPPED_FLASH: usize = 0x2100_0000;
    /// With `-icount shift=0` an instruction takes a nanosecond, and the timer runs at 25 MHz.
    pub const INSTRUCTIONS_IN_TWO_TICKS: u64 = 80;

    const CONTROL: *mut u32 = 0x4000_0000 as _;
    const VALUE: *mut u32 = 0x4000_0004 as _;
    const RELOAD: *mut u32 = 0x4000_0008 as _;

    /// The ticks of the first timer, which counts down. The first call starts it.
    pub fn ticks() -> u32 {
        // SAFETY: these are the timer's registers, and nothing else uses it.
        unsafe {
            if CONTROL.read_volatile() == 0 {
                RELOAD.write_volatile(u32::MAX);
                CONTROL.write_volatile(1);
            }
            !VALUE.read_volatile()
        }
    }
}

/// `microbit`, with more memory than a real one. Its Cortex-M0 has no atomic instructions.
#[cfg(not(target_has_atomic = "32"))]
mod board {
    pub const MAPPED_FLASH: usize = 0x0100_0000;
    /// With `-icount shift=0` an instruction takes a nanosecond, and the timer runs at 16 MHz.
    pub const INSTRUCTIONS_IN_TWO_TICKS: u64 = 125;

    const START: *mut u32 = 0x4000_8000 as _;
    const CAPTURE: *mut u32 = 0x4000_8040 as _;
    const BIT_MODE: *mut u32 = 0x4000_8508 as _;
    const PRESCALER: *mut u32 = 0x4000_8510 as _;
    const CAPTURED: *mut u32 = 0x4000_8540 as _;
    const MODE_32_BITS: u32 = 3;

    /// The ticks of the first timer. The first call starts it.
    pub fn ticks() -> u32 {
        // SAFETY: these are the timer's registers, and nothing else uses it.
        unsafe {
            if BIT_MODE.read_volatile() != MODE_32_BITS {
                BIT_MODE.write_volatile(MODE_32_BITS);
                PRESCALER.write_volatile(0);
                START.write_volatile(1);
            }
            CAPTURE.write_volatile(1);
            CAPTURED.read_volatile()
        }
    }
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    cortex_m::register::msp::read() as usize
}

/// The vectors of interrupts, of which these programs enable none. A chip's crate supplies this.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];

/// A stack that overflows comes here with no room to print, so the fault is only an exit status.
#[cfg(target_arch = "arm")]
#[unsafe(naked)]
#[unsafe(export_name = "HardFault")]
#[unsafe(link_section = ".HardFault.user")]
extern "C" fn hard_fault() -> ! {
    // The semihosting call to exit, with the reason 0x20023, "run-time error".
    core::arch::naked_asm!(
        "movs r0, #0x18",
        "movs r1, #2",
        "lsls r1, r1, #16",
        "adds r1, #0x23",
        "bkpt #0xAB",
        "b ."
    )
}
