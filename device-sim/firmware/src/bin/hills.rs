//! Reads a route's heights from a card: its elevation profile, its ascent, and its climbs.
//!
//! Its arguments are two positions, as four numbers in 10⁻⁷ degree. It prints each sample, the
//! ascent and the descent, and each climb, all in decimetres. The last line has the reads and the
//! instructions of one pass over the profile, and the bytes of stack that the program took.

#![no_std]
#![no_main]

use cairnway_core::elevation::{Ascent, Climbs, Heights, Lookahead};
use cairnway_core::{Coordinate, Error, Router};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch};
use cairnway_firmware::open_map;

/// The samples in one step. Between steps, firmware draws and feeds its watchdog.
const SAMPLES_A_STEP: u32 = 32;

/// Routes between the two positions, and prints the heights.
#[board::entry]
fn main() -> ! {
    let router = open_map();
    find_route(router);
    let Ok(()) = print_hills(router) else { board::fail("the map is damaged") };
    board::exit(0)
}

#[inline(never)]
fn find_route(router: &mut Router<'_, File>) {
    let arguments = Arguments::get();
    let at = |index| Coordinate { lat: arguments.number(index), lon: arguments.number(index + 1) };
    let Ok(_) = router.route(at(0), at(2)) else { board::fail("there is no route") };
}

fn print(numbers: &[i64], console: &mut Console) {
    for (index, &number) in numbers.iter().enumerate() {
        console.print_number(number, if index + 1 == numbers.len() { "\n" } else { " " });
    }
}

#[inline(never)]
fn print_hills(router: &mut Router<'_, File>) -> Result<(), Error> {
    let (console, mut heights) = (&mut Console::output(), Heights::new(router));
    while let Some(sample) = heights.next(router)? {
        print(&[sample.distance.into(), sample.height.unwrap_or(i32::MIN).into()], console);
    }

    router.empty_cache();
    router.reset_usage();
    let (mut ascent, stopwatch) = (Ascent::new(), Stopwatch::start());
    heights = Heights::new(router);
    while !ascent.step(SAMPLES_A_STEP, || heights.next(router))? {}
    let (reads, instructions) = (router.usage().reads, stopwatch.instructions());
    print(&[ascent.up().into(), ascent.down().into()], console);

    // A navigator would give the position after each fix. Here it jumps to the top of each climb.
    let (mut climbs, mut position) = (Climbs::new(), 0);
    heights = Heights::new(router);
    loop {
        match climbs.step(position, SAMPLES_A_STEP, || heights.next(router))? {
            Lookahead::Pending => {}
            Lookahead::Climb(climb) => {
                let numbers = [climb.start, climb.length, climb.gain, climb.grade_permille()];
                print(&numbers.map(i64::from), console);
                position = climb.end();
            }
            _ => break,
        }
    }
    print(&[reads.into(), instructions as i64, board::stack_bytes() as i64], console);
    Ok(())
}
