//! A GPS unit with no screen: it routes between pairs of places, or navigates from NMEA, and prints
//! JSON lines. The `run` script starts it.
//!
//! ```text
//! STORAGE PROFILE pairs|geometry [conditions]
//! STORAGE PROFILE navigate LAT LON
//! ```
//!
//! `STORAGE` is `mmap`, `sd`, `nor` or `fat`, and the profile `-` is the map's first. The host's
//! file `map` is the chip or the card, and `input` has the pairs or the receiver's bytes. The word
//! `conditions` says that some pairs close or avoid roads.

#![no_std]
#![no_main]

mod navigate;
mod pairs;
mod sectors;

use core::fmt::{self, Write};

use cairnway_core::{Coordinate, Error, Router, Settings, Storage};
use cairnway_firmware::board::{self, Arguments, Console, File};
use sectors::Sectors;

/// The scans in one step of a search. Between steps, firmware draws and feeds its watchdog.
const SCANS_A_STEP: u32 = 32;

/// Opens the map on the storage that the arguments name, and serves their mode.
#[board::entry]
fn main() -> ! {
    let arguments = keep_arguments();
    let map = File::open(c"map").unwrap_or_else(|| board::fail("there is no map"));
    match arguments.word(0) {
        b"mmap" => serve(open_mapped(map.size() as usize, arguments), arguments),
        kind => serve(open_sectors(kind, map, arguments), arguments),
    }
}

/// Whatever lasts as long as the program is a static, so that the linker accounts for it. It is made
/// in a call of its own, so that no copy stays on the stack.
#[inline(never)]
fn keep_arguments() -> &'static Arguments {
    board::singleton!(: Arguments = Arguments::get()).unwrap()
}

#[inline(never)]
fn open_mapped(bytes: usize, arguments: &Arguments) -> &'static mut Router<'static, &'static [u8]> {
    let image = board::mapped_flash().get(..bytes).unwrap_or_else(|| board::fail("map too large"));
    board::singleton!(: Router<&[u8]> = open(image, arguments)).unwrap()
}

#[inline(never)]
fn open_sectors(
    kind: &[u8],
    map: File,
    arguments: &Arguments,
) -> &'static mut Router<'static, Sectors> {
    board::singleton!(: Router<Sectors> = open(Sectors::open(kind, map), arguments)).unwrap()
}

fn open<S: Storage>(storage: S, arguments: &Arguments) -> Router<'static, S> {
    let mut settings = Settings::default();
    settings.profile = str::from_utf8(arguments.word(1)).ok().filter(|&name| name != "-");
    settings.expects_conditions = arguments.word(3) == b"conditions";
    Router::open_with(storage, board::take_buffer().unwrap(), &settings)
        .unwrap_or_else(|error| stop(&error))
}

fn serve<S: Storage>(router: &mut Router<'_, S>, arguments: &Arguments) -> ! {
    let input = File::open(c"input").unwrap_or_else(|| board::fail("there is no input"));
    let console = &mut Console::output();
    let printed = match arguments.word(2) {
        b"pairs" => pairs::answer_all(router, &input, false, console),
        b"geometry" => pairs::answer_all(router, &input, true, console),
        b"navigate" => {
            let to = Coordinate { lat: arguments.number(3), lon: arguments.number(4) };
            navigate::guide(router, &input, to, console)
        }
        _ => board::fail("there is no such mode"),
    };
    board::exit(printed.is_err().into())
}

/// Ends the program, saying why.
fn stop(error: &dyn fmt::Display) -> ! {
    writeln!(Console::errors(), "error: {error}").ok();
    board::exit(1)
}

/// What the command line's JSON calls `error`.
fn status(error: Error) -> &'static str {
    match error {
        Error::NoRoute => "no-route",
        Error::NoRoadNearby => "no-road-nearby",
        Error::OutOfMemory => "out-of-memory",
        Error::Read => "read-error",
        _ => "corrupt-map",
    }
}
