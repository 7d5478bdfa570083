//! Finds a round trip on a map that is on a card.
//!
//! Its arguments are the start, as two numbers in 10⁻⁷ degree, and the length in metres. It prints
//! one line: the loop's cost, its length and its repeated length in decimetres, the trials, the reads,
//! the instructions in all and in the longest step, and the bytes of stack that the program took.

#![no_std]
#![no_main]

use core::task::Poll;

use cairnway_core::round_trip::{LoopSearch, RoundTrip};
use cairnway_core::{Auto, Coordinate, Metres, Router, Snap};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch};
use cairnway_firmware::open_map;

/// The scans or edges in one step. Between steps, firmware draws and feeds its watchdog.
const WORK_A_STEP: u32 = 32;

/// Finds the loop, and prints its figures.
#[board::entry]
fn main() -> ! {
    let router = open_map();
    let search = begin(router);
    run(router, search);
    board::exit(0)
}

/// The search is a static too.
#[inline(never)]
fn begin(router: &mut Router<'_, File>) -> &'static mut LoopSearch {
    let arguments = Arguments::get();
    let at = Coordinate { lat: arguments.number(0), lon: arguments.number(1) };
    let request = RoundTrip::new(Metres(arguments.number(2) as u32));
    let Ok(start) = router.snap(at, &Snap::default()) else { board::fail("no road is near") };
    keep(router, start, &request).unwrap_or_else(|| board::fail("the search does not begin"))
}

#[inline(never)]
fn keep(
    router: &mut Router<'_, File>,
    start: cairnway_core::Place,
    request: &RoundTrip,
) -> Option<&'static mut LoopSearch> {
    board::singleton!(: LoopSearch = router.round_trip(Auto::default(), start, request).ok()?)
}

#[inline(never)]
fn run(router: &mut Router<'_, File>, search: &mut LoopSearch) {
    let (mut total, mut longest) = (0, 0);
    loop {
        let stopwatch = Stopwatch::start();
        let progress = search.step(router, WORK_A_STEP);
        let instructions = stopwatch.instructions() as i64;
        (total, longest) = (total + instructions, longest.max(instructions));
        let found = match &progress {
            Ok(Poll::Pending) => continue,
            Ok(Poll::Ready(found)) => found,
            Err(_) => board::fail("there is no loop"),
        };
        let console = &mut Console::output();
        console.print_number(found.route.cost.0 as i64, " ");
        for count in
            [found.decimetres, found.repeated_decimetres, found.trials.into(), router.usage().reads]
        {
            console.print_number(count.into(), " ");
        }
        console.print_number(total, " ");
        console.print_number(longest, " ");
        return console.print_number(board::stack_bytes() as i64, "\n");
    }
}
