//! The smallest program that routes: open, snap, route and walk, on mapped flash. Start from this one.
//!
//! Its arguments are two positions, as four numbers in 10⁻⁷ degree. It prints the cost, the
//! points, and last the bytes of stack that it took.

#![no_std]
#![no_main]

use cairnway_core::{Coordinate, Router};
use cairnway_firmware::board::{self, Arguments, Console};

/// Routes between the two positions.
#[board::entry]
fn main() -> ! {
    let (arguments, mut console) = (Arguments::get(), Console::output());
    let at = |index| Coordinate { lat: arguments.number(index), lon: arguments.number(index + 1) };
    let Some(buffer) = board::take_buffer() else { board::fail("the buffer is taken") };

    let storage = board::mapped_flash();
    #[cfg(feature = "own-crc")]
    let Some(storage) = cairnway_core::adapters::WithCrc::new(storage, board::crc32) else {
        board::fail("the CRC is of the wrong kind")
    };
    let Ok(mut router) = Router::open(storage, buffer) else {
        board::fail("the map does not open")
    };
    let Ok(route) = router.route(at(0), at(2)) else { board::fail("there is no route") };
    console.print_number(route.cost.0 as i64, "\n");
    for point in router.points() {
        let Ok(point) = point else { board::fail("the map is damaged") };
        console.print_number(point.lat.into(), " ");
        console.print_number(point.lon.into(), "\n");
    }

    console.print_number(board::stack_bytes() as i64, "\n");
    board::exit(0)
}
