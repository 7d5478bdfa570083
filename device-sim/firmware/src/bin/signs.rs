//! Reads a route's signs and speed limits from a card.
//!
//! Its arguments are two positions, as four numbers in 10⁻⁷ degree. It prints a line for each
//! instruction, with its exit number, its destinations and its lanes, and then a line for each
//! stretch that has a speed limit. The last line has the reads for the signs, the reads for the limits, the
//! instructions that the processor ran for those, and the bytes of stack that the program took.

#![no_std]
#![no_main]

use core::task::Poll;

use cairnway_core::guidance::{Instructions, Sign, Signs, SpeedLimit, SpeedLimits};
use cairnway_core::{Coordinate, Error, Router};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch};
use cairnway_firmware::open_map;

/// The edges in one step. Between steps, firmware draws and feeds its watchdog.
const EDGES_A_STEP: u32 = 32;

/// Routes between the two positions, and prints the signs.
#[board::entry]
fn main() -> ! {
    let (router, console) = (open_map(), &mut Console::output());
    find_route(router);
    let Ok(signs) = print_signs(router, console) else { board::fail("the map is damaged") };
    let Ok(limits) = print_limits(router, console) else { board::fail("the map is damaged") };
    for number in
        [signs.reads.into(), limits.reads.into(), signs.instructions + limits.instructions]
    {
        console.print_number(number as i64, " ");
    }
    console.print_number(board::stack_bytes() as i64, "\n");
    board::exit(0)
}

#[inline(never)]
fn find_route(router: &mut Router<'_, File>) {
    let arguments = Arguments::get();
    let at = |index| Coordinate { lat: arguments.number(index), lon: arguments.number(index + 1) };
    let Ok(_) = router.route(at(0), at(2)) else { board::fail("there is no route") };
}

#[derive(Default)]
struct Work {
    reads: u32,
    instructions: u64,
}

impl Work {
    /// Makes the steps of one call, and adds what they take.
    fn finish<T>(
        &mut self,
        router: &mut Router<'_, File>,
        mut step: impl FnMut(&mut Router<'_, File>) -> Result<Poll<T>, Error>,
    ) -> Result<T, Error> {
        let (before, stopwatch) = (router.usage().reads, Stopwatch::start());
        loop {
            if let Poll::Ready(answer) = step(router)? {
                self.instructions += stopwatch.instructions();
                self.reads += router.usage().reads - before;
                return Ok(answer);
            }
        }
    }
}

#[inline(never)]
fn print_signs(router: &mut Router<'_, File>, console: &mut Console) -> Result<Work, Error> {
    let (mut instructions, mut signs) = (Instructions::new(router), Signs::new(router));
    let mut work = Work::default();
    while let Some(instruction) = instructions.next(router)? {
        let sign = work.finish(router, |router| signs.step(router, &instruction, EDGES_A_STEP))?;
        let before = router.usage().reads;
        print_sign(router, &sign, console)?;
        work.reads += router.usage().reads - before;
    }
    Ok(work)
}

#[inline(never)]
fn print_sign(
    router: &mut Router<'_, File>,
    sign: &Sign,
    console: &mut Console,
) -> Result<(), Error> {
    if let Some(id) = sign.signpost {
        let signpost = router.signpost(id);
        let signpost = signpost.as_ref().map_err(|error| *error)?;
        for text in [signpost.exit_number()].into_iter().chain(signpost.toward()) {
            console.print(text);
            console.print(";");
        }
    }
    for lane in sign.lanes.iter() {
        console.print(if lane.is_usable { "|+" } else { "|-" });
        lane.arrows.iter().for_each(|arrow| console.print(arrow.name()));
    }
    console.print("\n");
    Ok(())
}

#[inline(never)]
fn print_limits(router: &mut Router<'_, File>, console: &mut Console) -> Result<Work, Error> {
    router.empty_cache();
    let (mut limits, mut work, mut at, mut last) =
        (SpeedLimits::new(router), Work::default(), 0, None);
    loop {
        let limit = work.finish(router, |router| limits.step_along(router, at, EDGES_A_STEP))?;
        if limit != core::mem::replace(&mut last, limit) && limit.is_some() {
            console.print_number(at.into(), " ");
            match limit {
                Some(SpeedLimit::KilometresPerHour(speed)) => {
                    console.print_number(speed.into(), " km/h\n")
                }
                Some(SpeedLimit::MilesPerHour(speed)) => {
                    console.print_number(speed.into(), " mph\n")
                }
                _ => console.print("other\n"),
            }
        }
        let Some(end) = limits.known_until() else { return Ok(work) };
        at = end;
    }
}
