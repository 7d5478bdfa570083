//! The hardware, as QEMU's `mps2-an386` and its host stand in for it. A product replaces this file.
//!
//! The card is the host's file `map`, and the receiver replays the file `input`. The destination is
//! on the command line, in 10⁻⁷ degree. The frames go to standard output as PBM pictures, and the
//! log to standard error.

use core::convert::Infallible;
use core::fmt::Write;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use aligned::{A4, Aligned};
use block_device_driver::BlockDevice;
use cairnway_core::{Coordinate, ReadError, SECTOR, Storage};
use cairnway_firmware::board::{self as host, Arguments, Console, File, Stopwatch, singleton};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::hio::{self, HostStream};
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::signal::Signal;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;

pub const WIDTH: usize = 240;
const HEIGHT: usize = 240;
const BUFFER_BYTES: usize = 48 << 10;
/// The timer's cycles between two ticks, which is 10,000 instructions.
const TICK: u32 = 250;
/// One read in so many fails, as on a worn card.
const FAIL_EVERY: u32 = 23;

static TIMER: Signal<CriticalSectionRawMutex, ()> = Signal::new();
static TRANSFER_DONE: Signal<CriticalSectionRawMutex, ()> = Signal::new();
static READS: AtomicU32 = AtomicU32::new(0);
/// The most instructions between two feeds of the watchdog.
static LONGEST_WAIT: AtomicU32 = AtomicU32::new(0);

pub struct Board {
    pub card: Card,
    pub receiver: Receiver,
    pub display: Display,
    pub watchdog: Watchdog,
    /// The router's buffer, aligned as the card's driver needs it.
    pub buffer: &'static mut [u8],
    /// The place that the rider has chosen.
    pub destination: Coordinate,
}

pub fn start() -> Board {
    let mut timer = cortex_m::Peripherals::take().expect("the board starts once").SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK - 1);
    timer.enable_counter();
    timer.enable_interrupt();

    let open = |name| File::open(name).unwrap_or_else(|| host::fail("`map` or `input` is missing"));
    let arguments = Arguments::get();
    let buffer =
        singleton!(: Aligned<A4, [u8; BUFFER_BYTES]> = const { Aligned([0; BUFFER_BYTES]) });
    let rows = singleton!(: [[u8; WIDTH / 8]; HEIGHT] = const { [[0; WIDTH / 8]; HEIGHT] });
    let out = hio::hstdout().unwrap_or_else(|()| host::fail("there is no standard output"));
    Board {
        card: Card(open(c"map")),
        receiver: Receiver { log: open(c"input"), offset: 0 },
        display: Display { rows: rows.expect("the board starts once"), out },
        watchdog: Watchdog(Stopwatch::start()),
        buffer: &mut **buffer.expect("the board starts once"),
        destination: Coordinate { lat: arguments.number(1), lon: arguments.number(2) },
    }
}

#[cortex_m_rt::exception]
fn SysTick() {
    TIMER.signal(());
    TRANSFER_DONE.signal(());
}

pub async fn next_tick() {
    TIMER.wait().await;
}

pub fn log(what: &str, detail: &str) {
    let mut errors = Console::errors();
    for part in [what, ": ", detail, "\n"] {
        errors.print(part);
    }
}

pub fn switch_off(is_well: bool) -> ! {
    let (reads, wait, stack) =
        (READS.load(Relaxed), LONGEST_WAIT.load(Relaxed), host::stack_bytes());
    let said = writeln!(
        Console::errors(),
        "off: {reads} reads, {wait} instructions unfed, {stack} of stack"
    );
    host::exit((!is_well || said.is_err()).into())
}

/// A write-protected card whose every read ends with an interrupt, as a transfer by DMA does.
pub struct Card(File);

impl Card {
    pub fn blocks(&self) -> u32 {
        (self.0.size() / SECTOR as u64) as u32
    }
}

impl BlockDevice<SECTOR> for Card {
    type Error = ReadError;
    type Align = A4;

    async fn read(
        &mut self,
        first: u32,
        blocks: &mut [Aligned<A4, [u8; SECTOR]>],
    ) -> Result<(), ReadError> {
        TRANSFER_DONE.reset();
        TRANSFER_DONE.wait().await;
        if (READS.fetch_add(1, Relaxed) + 1).is_multiple_of(FAIL_EVERY) {
            return Err(ReadError);
        }
        self.0.read(first.into(), block_device_driver::blocks_to_slice_mut(blocks))
    }

    async fn write(&mut self, _: u32, _: &[Aligned<A4, [u8; SECTOR]>]) -> Result<(), ReadError> {
        Err(ReadError)
    }

    async fn size(&mut self) -> Result<u64, ReadError> {
        Ok(self.0.size())
    }
}

/// A receiver's UART.
pub struct Receiver {
    log: File,
    offset: u64,
}

impl Receiver {
    /// The next byte, or `None` at the end of the log.
    pub async fn next_byte(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.log.read_at(self.offset, &mut byte).ok()?;
        self.offset += 1;
        Some(byte[0])
    }
}

/// A watchdog that only records how long it has had to wait.
pub struct Watchdog(Stopwatch);

impl Watchdog {
    pub fn feed(&mut self) {
        LONGEST_WAIT.fetch_max(self.0.instructions() as u32, Relaxed);
        self.0 = Stopwatch::start();
    }
}

/// A black and white memory LCD, and its frame buffer.
pub struct Display {
    rows: &'static mut [[u8; WIDTH / 8]; HEIGHT],
    out: HostStream,
}

impl Display {
    pub fn send(&mut self) {
        let header = writeln!(self.out, "P4 {WIDTH} {HEIGHT}");
        if header.is_err() || self.out.write_all(self.rows.as_flattened()).is_err() {
            host::fail("a frame could not be written");
        }
    }
}

impl OriginDimensions for Display {
    fn size(&self) -> Size {
        Size::new(WIDTH as u32, HEIGHT as u32)
    }
}

impl DrawTarget for Display {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(Point { x, y }, colour) in pixels {
            let row = self.rows.get_mut(y as usize);
            if let Some(byte) = row.and_then(|row| row.get_mut(x as usize / 8)) {
                let bit = 0x80 >> (x % 8);
                *byte = if colour.is_on() { *byte | bit } else { *byte & !bit };
            }
        }
        Ok(())
    }
}
