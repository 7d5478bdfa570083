//! Finds a route and its alternatives from a card.
//!
//! Its arguments are two positions, as four numbers in 10⁻⁷ degree. It prints the cost and the
//! length in decimetres of each alternative. The last line has the reads and the instructions of the
//! search for them, the most instructions of one step, the bytes of the search's state, and the
//! bytes of stack that the program took.

#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use cairnway_core::alternatives::{Alternatives, MAX_ALTERNATIVES};
use cairnway_core::{Auto, Coordinate, Error, Place, Route, Router, Snap};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch};
use cairnway_firmware::open_map;

/// The scans or the edges in one step. Between steps, firmware draws and feeds its watchdog.
const WORK_A_STEP: u32 = 32;

/// Routes between the two positions, and prints the alternatives.
#[board::entry]
fn main() -> ! {
    let router = open_map();
    let Ok((best, ends)) = find_route(router) else { board::fail("there is no route") };
    let Ok(()) = print_alternatives(router, best, ends) else { board::fail("the map is damaged") };
    board::exit(0)
}

#[inline(never)]
fn find_route(router: &mut Router<'_, File>) -> Result<(Route, [Place; 2]), Error> {
    let arguments = Arguments::get();
    let at = |index| Coordinate { lat: arguments.number(index), lon: arguments.number(index + 1) };
    let (from, to) = (router.snap(at(0), &Snap::default())?, router.snap(at(2), &Snap::default())?);
    Ok((router.search(Auto::default(), from, &[], to)?.finish(router)?, [from, to]))
}

#[inline(never)]
fn print_alternatives(
    router: &mut Router<'_, File>,
    best: Route,
    [from, to]: [Place; 2],
) -> Result<(), Error> {
    let slot = board::singleton!(: MaybeUninit<Alternatives> = MaybeUninit::uninit());
    let (slot, trip) = (slot.ok_or(Error::OutOfMemory)?, (from, &[][..], to));
    router.reset_usage();
    let search = Alternatives::new_in(slot, router, Auto::default(), best, trip, MAX_ALTERNATIVES)?;
    let (mut instructions, mut longest, mut is_over) = (0, 0, false);
    while !is_over {
        let stopwatch = Stopwatch::start();
        is_over = search.step(router, WORK_A_STEP)?.is_ready();
        let taken = stopwatch.instructions() as i64;
        (instructions, longest) = (instructions + taken, longest.max(taken));
    }

    let console = &mut Console::output();
    for alternative in search.found() {
        console.print_number(alternative.totals.cost.0 as i64, " ");
        console.print_number(alternative.totals.decimetres as i64, "\n");
    }
    let state = size_of::<Alternatives>() as i64;
    for number in [router.usage().reads.into(), instructions, longest, state] {
        console.print_number(number, " ");
    }
    console.print_number(board::stack_bytes() as i64, "\n");
    Ok(())
}
