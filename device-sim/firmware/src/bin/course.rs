//! A bike computer with no screen: it follows a course from a receiver's bytes, and prints JSON lines.
//!
//! ```text
//! PROFILE
//! ```
//!
//! The host's files stand for a card. `map` is the map, `input` has the receiver's bytes, and `plan`
//! is a course file or a GPX file. A GPX file is first imported into the file `made`. The profile `-`
//! is the map's first.

#![no_std]
#![no_main]

use core::ffi::CStr;
use core::fmt::{self, Write};

use cairnway_core::course::{
    Course, CourseError, CourseNavigator, CourseStage, Import, ImportError, Options, Task,
};
use cairnway_core::guidance::{Fix, Nmea};
use cairnway_core::{Auto, Error, Router, SECTOR, Settings, Storage};
use cairnway_firmware::board::{self, Arguments, Console, File, Stopwatch, singleton};

const SCANS_A_STEP: u32 = 32;
/// The part of the buffer that caches the course, which is four pages.
const CACHE_BYTES: usize = 4 * (SECTOR + 8);

/// Whatever lasts as long as the program is a static, so that the linker accounts for it. Each is
/// made in a call of its own, so that no copy stays on the stack.
struct Unit {
    course: &'static mut Course<'static, File>,
    router: &'static mut Router<'static, File>,
    navigator: &'static mut CourseNavigator,
}

#[derive(Default)]
struct Journey {
    stage: CourseStage,
    fixes: u32,
    alarms: u32,
    routes: u32,
    turns: u32,
    waypoints: u32,
    /// Where the turn on the screen is along the course.
    shown: Option<u32>,
    import_instructions: u64,
    instructions: u64,
    longest_call: u64,
}

/// Imports the course if need be, and follows it.
#[board::entry]
fn main() -> ! {
    let (cache, buffer) = board::take_buffer().unwrap().split_at_mut(CACHE_BYTES);
    let (mut journey, mut name) = (Journey::default(), c"plan");
    if is_gpx(cache) {
        // The router is not open yet, so the import can keep its waypoints in the router's buffer.
        journey.import_instructions = import(buffer).unwrap_or_else(|error| stop(&error));
        name = c"made";
    }
    let (course, router) = (open_course(name, cache), open_router(buffer));
    let mut unit = Unit { navigator: keep_navigator(course), course, router };
    let (nmea, receiver, out) = (keep_nmea(), open(c"input"), &mut Console::output());
    let mut bytes = receiver.records();
    while let Some(fix) = bytes.find_map(|[byte]| nmea.push(byte)).or_else(|| nmea.finish()) {
        // No error ends the ride: the next fix tries again.
        if let Err(error) =
            journey.take(&mut unit, &fix).and_then(|()| journey.show(&mut unit, out))
        {
            writeln!(out, r#"{{"event":"error","reason":"{error}"}}"#).ok();
        }
    }
    board::exit(journey.report(&unit, out).is_err().into())
}

fn stop(error: &dyn fmt::Display) -> ! {
    writeln!(Console::errors(), "error: {error}").ok();
    board::exit(1)
}

fn open(name: &CStr) -> File {
    File::open(name).unwrap_or_else(|| board::fail("a file is missing"))
}

#[inline(never)]
fn is_gpx(cache: &mut [u8]) -> bool {
    Course::open(open(c"plan"), cache).err() == Some(CourseError::NotACourse)
}

/// Makes the file `made` from the file `plan`, and returns the instructions that this took.
#[inline(never)]
fn import(buffer: &mut [u8]) -> Result<u64, ImportError> {
    let (gpx, (chunk, waypoints)) = (open(c"plan"), buffer.split_at_mut(SECTOR));
    let made = File::create(c"made").unwrap_or_else(|| board::fail("the card is not writable"));
    let (mut import, mut instructions) = (Import::new(waypoints), 0);
    loop {
        let stopwatch = Stopwatch::start();
        match import.task() {
            Task::Read(offset) => {
                let chunk = &mut chunk[..(gpx.size() - offset).min(SECTOR as u64) as usize];
                gpx.read_at(offset, chunk).unwrap_or_else(|_| board::fail("the card failed"));
                import.feed(chunk)?;
            }
            Task::Write(offset, page) if made.write_at(offset as u32, page) => import.written()?,
            Task::Write(..) => board::fail("the card is full"),
            Task::Height(_) => import.set_height(None)?,
            Task::Done(_) => return Ok(instructions),
        }
        instructions += stopwatch.instructions();
    }
}

#[inline(never)]
fn open_course(name: &CStr, cache: &'static mut [u8]) -> &'static mut Course<'static, File> {
    let course = Course::open(open(name), cache).unwrap_or_else(|error| stop(&error));
    singleton!(: Course<File> = course).unwrap()
}

#[inline(never)]
fn open_router(buffer: &'static mut [u8]) -> &'static mut Router<'static, File> {
    let (arguments, mut settings) = (Arguments::get(), Settings::default());
    settings.profile = str::from_utf8(arguments.word(0)).ok().filter(|&name| name != "-");
    let router = Router::open_with(open(c"map"), buffer, &settings);
    singleton!(: Router<File> = router.unwrap_or_else(|error| stop(&error))).unwrap()
}

#[inline(never)]
fn keep_navigator(course: &Course<'_, File>) -> &'static mut CourseNavigator {
    singleton!(: CourseNavigator = CourseNavigator::new(course, Auto::default(), Options::default())).unwrap()
}

#[inline(never)]
fn keep_nmea() -> &'static mut Nmea {
    singleton!(: Nmea = Nmea::new(None)).unwrap()
}

impl Journey {
    #[inline(never)]
    fn take(
        &mut self,
        Unit { course, router, navigator }: &mut Unit,
        fix: &Fix,
    ) -> Result<(), Error> {
        self.fixes += 1;
        let stopwatch = Stopwatch::start();
        navigator.update(course, router, fix)?;
        self.count(&stopwatch);
        while navigator.is_busy() {
            let stopwatch = Stopwatch::start();
            self.routes += u32::from(navigator.step(course, router, SCANS_A_STEP)?.is_some());
            self.count(&stopwatch);
        }
        Ok(())
    }

    fn count(&mut self, stopwatch: &Stopwatch) {
        let instructions = stopwatch.instructions();
        self.instructions += instructions;
        self.longest_call = self.longest_call.max(instructions);
    }

    /// Prints what a screen would newly show.
    #[inline(never)]
    fn show(
        &mut self,
        Unit { course, navigator, .. }: &mut Unit,
        out: &mut Console,
    ) -> Result<(), Error> {
        while let Some(waypoint) = navigator.reached(course)? {
            self.waypoints += 1;
            out.print(r#"{"event":"waypoint""#);
            print_name(course.label(waypoint.label).map_or("", |label| label.name), out);
        }
        let status = navigator.status();
        if core::mem::replace(&mut self.stage, status.stage) != status.stage {
            self.alarms += u32::from(status.stage == CourseStage::OffCourse);
            let (stage, along) = (status.stage, status.passed);
            writeln!(out, r#"{{"event":"stage","stage":"{stage:?}","along_m":{along}e-1}}"#).ok();
        }
        if let Some(next) = status.next.as_ref().filter(|_| status.stage == CourseStage::OnCourse)
            && self.shown.replace(next.instruction.start.decimetres) != self.shown
        {
            self.turns += 1;
            let (distance, maneuver) = (status.to_next, next.instruction.maneuver);
            write!(
                out,
                r#"{{"event":"instruction","in_m":{distance}e-1,"maneuver":"{maneuver:?}""#
            )
            .ok();
            let label = next.label.and_then(|label| course.label(label).ok());
            print_name(label.unwrap_or_default().name, out);
        }
        Ok(())
    }

    #[inline(never)]
    fn report(&self, unit: &Unit, out: &mut Console) -> fmt::Result {
        let Self { fixes, alarms, routes, turns, waypoints, instructions, longest_call, .. } = self;
        let (arrived, import) = (unit.navigator.status().laps > 0, self.import_instructions);
        let ram = unit.router.usage().ram_bytes + unit.course.bytes_in_use();
        write!(out, r#"{{"arrived":{arrived},"fixes":{fixes},"off_course_alarms":{alarms}"#)?;
        write!(out, r#","reroutes":{routes},"turns":{turns},"waypoints":{waypoints}"#)?;
        write!(out, r#","import_instructions":{import},"instructions_run":{instructions}"#)?;
        write!(out, r#","step_instructions":{longest_call},"ram_bytes":{ram}"#)?;
        writeln!(out, r#","stack_bytes":{}}}"#, board::stack_bytes())
    }
}

/// Ends a JSON line with the field `name`.
fn print_name(name: &str, out: &mut Console) {
    out.print(r#","name":""#);
    for letter in name.chars() {
        let is_plain = !letter.is_control() && !matches!(letter, '"' | '\\');
        if is_plain { out.write_char(letter) } else { write!(out, "\\u{:04x}", letter as u32) }
            .ok();
    }
    out.print("\"}\n");
}
