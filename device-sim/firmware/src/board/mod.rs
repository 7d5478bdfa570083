//! The board: its memory, its timer, and the host that stands in for its peripherals.

mod drivers;
mod host;
mod meter;
mod processor;

pub use drivers::{Card, NoClock, SpiFlash, crc32};
pub use host::{Arguments, Console, File, exit, fail};
pub use meter::{Stopwatch, repaint_stack, stack_bytes};
pub use processor::{entry, singleton};

/// Flash that is in the address space, as a QSPI chip is in execute-in-place mode.
#[allow(unsafe_code)]
pub fn mapped_flash() -> &'static [u8] {
    // SAFETY: the board has 16 MiB of memory here, which nothing writes once the program runs.
    unsafe { core::slice::from_raw_parts(processor::MAPPED_FLASH as *const u8, 16 << 20) }
}

/// The router's buffer: all the RAM that the stack and the statics leave. `None` a second time.
#[allow(unsafe_code)]
pub fn take_buffer() -> Option<&'static mut [u8]> {
    unsafe extern "C" {
        static mut __sheap: u8;
        static mut _ram_end: u8;
    }
    singleton!(: () = ())?;
    let (start, end) = (&raw mut __sheap, &raw mut _ram_end);
    let bytes = end.addr() - start.addr();
    // SAFETY: the linker puts nothing between these symbols, and the line above passes only once.
    // RAM holds nothing in particular after a reset, so it is filled before it is lent.
    unsafe {
        start.write_bytes(0, bytes);
        Some(core::slice::from_raw_parts_mut(start, bytes))
    }
}

/// It ignores the message, so that no formatting is linked for it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    fail("panic")
}
