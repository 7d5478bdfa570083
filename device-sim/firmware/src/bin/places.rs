//! Searches for places on a card, with a route stored, in each of the five ways.
//!
//! Its arguments are the two ends of the route, as four numbers in 10⁻⁷ degree, then the name of a
//! kind, and a text with `+` between its words. For each search it prints a line for each result, and
//! then one that starts with `#` and has the reads and the instructions. The last line has the bytes
//! of stack that the program took.

#![no_std]
#![no_main]

use core::task::Poll;

use cairnway_core::places::{
    AddressSearch, Corridor, Hit, Kind, KindSearch, LineSearch, NextLetters, Places, TextSearch,
};
use cairnway_core::{AnyError, Coordinate, Error, Points, Router};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch};
use cairnway_firmware::open_map;

/// The pages in one step. Between steps, firmware draws and feeds its watchdog.
const PIECES: u32 = 2;

type Core = Router<'static, File>;

/// A search is a static, which is made in a call of its own so that no copy stays on the stack.
macro_rules! keep {
    ($kind:ty, $search:expr) => {{
        let kept = apart(|| board::singleton!(: $kind = $search));
        kept.unwrap_or_else(|| board::fail("a search is made twice"))
    }};
}

#[inline(never)]
fn apart<T>(make: impl FnOnce() -> T) -> T {
    make()
}

/// Stores the route, and runs the searches.
#[board::entry]
fn main() -> ! {
    let router = open_map();
    let Ok(_) = apart(|| router.route(position(0), position(2))) else {
        board::fail("there is no route")
    };
    let Ok(()) = search(router) else { board::fail("a search has failed") };
    Console::output().print_number(board::stack_bytes() as i64, "\n");
    board::exit(0)
}

#[inline(never)]
fn position(index: usize) -> Coordinate {
    let arguments = Arguments::get();
    Coordinate { lat: arguments.number(index), lon: arguments.number(index + 1) }
}

fn with_word<T>(index: usize, then: impl FnOnce(&str) -> T) -> T {
    then(core::str::from_utf8(Arguments::get().word(index)).unwrap_or_default())
}

#[inline(never)]
fn search(router: &mut Core) -> Result<(), AnyError> {
    let (places, here) = (Places::open(router)?, position(0));
    let kind = with_word(4, |name| places.kind(router, name))?.unwrap_or(Kind::STREET);

    let text = keep!(TextSearch, TextSearch::idle(&places));
    with_word(5, |typed| text.begin(typed, Some(here)))?;
    let work = run(router, &mut |router| text.step(router, PIECES))?;
    print(router, &places, text.hits(), work)?;

    let nearest = keep!(KindSearch, KindSearch::new(&places, kind, here, 10));
    let work = run(router, &mut |router| nearest.step(router, PIECES))?;
    print(router, &places, nearest.hits(), work)?;

    let along = keep!(LineSearch, LineSearch::new(&places, kind, &Corridor::default(), 10));
    let points = keep!(Points, Points::new(router));
    let work = run(router, &mut |router| along.step(router, PIECES, |it| points.next(it)))?;
    print(router, &places, along.hits(), work)?;

    let address = keep!(AddressSearch, AddressSearch::new(&places, here));
    let work = run(router, &mut |router| address.step(router, PIECES))?;
    print(router, &places, address.hits(), work)?;

    let letters = keep!(NextLetters, NextLetters::idle(&places));
    with_word(5, |typed| letters.begin(typed.get(..3).unwrap_or(typed)))?;
    let work = run(router, &mut |router| letters.step(router, PIECES))?;
    for key in ('a'..='z').filter(|&key| letters.allows(key)) {
        Console::output().print(key.encode_utf8(&mut [0; 4]));
    }
    Console::output().print("\n");
    Ok(print(router, &places, &[], work)?)
}

/// Runs a search from an empty cache. Returns its reads, its instructions, and the most of one step.
fn run(
    router: &mut Core,
    step: &mut dyn FnMut(&mut Core) -> Result<Poll<()>, Error>,
) -> Result<[u64; 3], Error> {
    router.empty_cache();
    router.reset_usage();
    let (mut total, mut most) = (0, 0);
    loop {
        let stopwatch = Stopwatch::start();
        let (progress, instructions) = (step(router)?, stopwatch.instructions());
        (total, most) = (total + instructions, most.max(instructions));
        if progress.is_ready() {
            return Ok([router.usage().reads.into(), total, most]);
        }
    }
}

#[inline(never)]
fn print(router: &mut Core, places: &Places, hits: &[Hit], work: [u64; 3]) -> Result<(), Error> {
    let mut console = Console::output();
    for hit in hits {
        let place = places.describe(router, hit)?;
        let (Coordinate { lat, lon }, distances) = (place.entrance, [hit.distance, hit.ahead]);
        [lat, lon].into_iter().for_each(|degrees| console.print_number(degrees.into(), " "));
        distances.into_iter().for_each(|metres| console.print_number(metres.0.into(), " "));
        for text in [place.name(), "|", place.number(), "|", place.town(), "\n"] {
            console.print(text);
        }
    }
    console.print("# ");
    work.into_iter().for_each(|figure| console.print_number(figure as i64, " "));
    console.print("\n");
    Ok(())
}
