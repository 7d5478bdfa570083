//! The board: its memory, its timer, and the host that stands in for its peripherals.

mod drivers;
mod host;
mod meter;

pub use drivers::{Card, NoClock, SpiFlash, crc32};
pub use host::{Arguments, Console, File, exit, fail};
pub use meter::{Stopwatch, repaint_stack, stack_bytes};

/// Flash that is in the address space, as a QSPI chip is in execute-in-place mode.
#[allow(unsafe_code)]
pub fn mapped_flash() -> &'static [u8] {
    // SAFETY: the board has 16 MiB of memory here, which nothing writes once the program runs.
    unsafe { core::slice::from_raw_parts(0x2100_0000 as *const u8, 16 << 20) }
}

/// The router's buffer: all the RAM that the stack and the statics leave. `None` a second time.
#[allow(unsafe_code)]
pub fn take_buffer() -> Option<&'static mut [u8]> {
    unsafe extern "C" {
        static mut __sheap: u8;
        static mut _ram_end: u8;
    }
    cortex_m::singleton!(: () = ())?;
    let (start, end) = (&raw mut __sheap, &raw mut _ram_end);
    let bytes = end.addr() - start.addr();
    // SAFETY: the linker puts nothing between these symbols, and the line above passes only once.
    // RAM holds nothing in particular after a reset, so it is filled before it is lent.
    unsafe {
        start.write_bytes(0, bytes);
        Some(core::slice::from_raw_parts_mut(start, bytes))
    }
}

/// The vectors of interrupts, of which these programs enable none. A chip's crate supplies this.
#[allow(unsafe_code)]
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];

/// A stack that overflows comes here with no room to print, so the fault is only an exit status.
#[allow(unsafe_code)]
#[cfg(target_arch = "arm")]
#[unsafe(naked)]
#[unsafe(export_name = "HardFault")]
#[unsafe(link_section = ".HardFault.user")]
extern "C" fn hard_fault() -> ! {
    // The semihosting call to exit, with the reason "run-time error".
    core::arch::naked_asm!("movs r0, #0x18", "movw r1, #0x23", "movt r1, #2", "bkpt #0xAB", "b .")
}

/// It ignores the message, so that no formatting is linked for it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    fail("panic")
}
