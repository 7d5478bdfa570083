//! Guides to a destination from a receiver's bytes, and prints what a screen would show.

use core::fmt::{self, Write};
use core::mem::MaybeUninit;

use cairnway_core::guidance::{Fix, Instruction, Navigator, Nmea, Stage};
use cairnway_core::{Auto, Coordinate, Error, NameId, Place, Router, Snap, Storage};
use cairnway_firmware::board::{self, Console, File, Stopwatch, singleton};

use crate::SCANS_A_STEP;

#[derive(Default)]
struct Journey {
    fixes: u32,
    routes: u32,
    /// Where the instruction on the screen is along the route.
    shown: Option<u32>,
    instructions: u64,
    longest_fix: u64,
}

#[inline(never)]
pub fn guide<S: Storage>(
    router: &mut Router<'_, S>,
    receiver: &File,
    to: Coordinate,
    out: &mut Console,
) -> fmt::Result {
    let (nmea, navigator) = begin(router, to).unwrap_or_else(|error| crate::stop(&error));
    let mut journey = Journey::default();
    // On a board the bytes come from a UART, and never end.
    let mut bytes = receiver.records();
    while let Some(fix) = bytes.find_map(|[byte]| nmea.push(byte)).or_else(|| nmea.finish()) {
        journey.fixes += 1;
        // No error ends the journey: the old route stays, and the next fix tries again.
        if let Err(error) = journey.take(router, navigator, &fix, out) {
            writeln!(out, r#"{{"event":"error","status":"{}"}}"#, crate::status(error))?;
        }
        if navigator.status().stage == Stage::Arrived {
            break;
        }
    }
    let status = navigator.status();
    let has_arrived = status.stage == Stage::Arrived && status.short_by.is_none();
    journey.report(has_arrived, router.usage().ram_bytes, out)
}

#[inline(never)]
fn begin<S: Storage>(
    router: &mut Router<'_, S>,
    to: Coordinate,
) -> Result<(&'static mut Nmea, &'static mut Navigator), Error> {
    let to = router.snap(to, &Snap::default())?;
    Ok((keep_nmea(Nmea::new(router.data_date())), keep_navigator(router, to)?))
}

fn keep_nmea(nmea: Nmea) -> &'static mut Nmea {
    singleton!(: Nmea = nmea).unwrap()
}

#[inline(never)]
fn keep_navigator<S: Storage>(
    router: &Router<'_, S>,
    to: Place,
) -> Result<&'static mut Navigator, Error> {
    let slot = singleton!(: MaybeUninit<Navigator> = MaybeUninit::uninit()).unwrap();
    Navigator::new_in(slot, router, Auto::default(), &[], to)
}

impl Journey {
    fn take<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        navigator: &mut Navigator,
        fix: &Fix,
        out: &mut Console,
    ) -> Result<(), Error> {
        let (stopwatch, mut found) = (Stopwatch::start(), None);
        navigator.update(router, fix)?;
        while navigator.is_searching() {
            found = navigator.step(router, SCANS_A_STEP)?;
        }
        let instructions = stopwatch.instructions();
        self.instructions += instructions;
        self.longest_fix = self.longest_fix.max(instructions);

        if let Some(route) = found {
            let (cost, reroute) = (route.cost.0, self.routes > 0);
            writeln!(out, r#"{{"event":"route","reroute":{reroute},"cost":{cost}}}"#).ok();
            (self.routes, self.shown) = (self.routes + 1, None);
        }
        let status = navigator.status();
        if let Some(next) = &status.next
            && self.shown.replace(next.start.decimetres) != self.shown
        {
            write!(out, r#"{{"event":"instruction","in_m":{}e-1,"#, status.to_next).ok();
            let named = print_instruction(router, next, out);
            out.print("}\n");
            named?;
        }
        Ok(())
    }

    #[inline(never)]
    fn report(&self, arrived: bool, ram: usize, out: &mut Console) -> fmt::Result {
        let Self { fixes, instructions, longest_fix, .. } = self;
        let reroutes = self.routes.saturating_sub(1);
        write!(out, r#"{{"arrived":{arrived},"fixes":{fixes},"reroutes":{reroutes}"#)?;
        write!(out, r#","instructions_run":{instructions},"fix_instructions":{longest_fix}"#)?;
        writeln!(out, r#","ram_bytes":{ram},"stack_bytes":{}}}"#, board::stack_bytes())
    }
}

/// Prints the maneuver and its street as JSON fields.
#[inline(never)]
pub fn print_instruction<S: Storage>(
    router: &mut Router<'_, S>,
    instruction: &Instruction,
    out: &mut Console,
) -> Result<(), Error> {
    write!(out, r#""maneuver":"{:?}","street":""#, instruction.maneuver).ok();
    let named = instruction.name.map_or(Ok(()), |name| print_street(router, name, out));
    out.print("\"");
    named
}

fn print_street<S: Storage>(
    router: &mut Router<'_, S>,
    name: NameId,
    out: &mut Console,
) -> Result<(), Error> {
    let name = router.name(name);
    let name = name.as_ref().map_err(|error| *error)?;
    for letter in if name.street().is_empty() { name.number() } else { name.street() }.chars() {
        let is_plain = !letter.is_control() && !matches!(letter, '"' | '\\');
        if is_plain { out.write_char(letter) } else { write!(out, "\\u{:04x}", letter as u32) }
            .ok();
    }
    Ok(())
}
