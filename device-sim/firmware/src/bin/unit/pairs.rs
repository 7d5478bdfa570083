//! Routes between pairs of places, and reports what each route took.

use core::fmt::{self, Write};

use cairnway_core::conditions::Detours;
use cairnway_core::guidance::Instructions;
use cairnway_core::{
    Auto, Coordinate, Error, Heading, Method, Place, Progress, Route, Router, Search, Snap, Storage,
};
use cairnway_firmware::board::{self, Console, File, Stopwatch};

use crate::SCANS_A_STEP;

/// One row, which the input has as five little-endian 64-bit numbers: the flags, the two ends, and
/// the ids of an arc to close.
struct Query {
    flags: i64,
    ends: [i64; 2],
    closed: [i64; 2],
}

impl Query {
    /// The ends are ids. Otherwise each has its latitude in the high 32 bits, and its longitude below.
    const BY_ID: i64 = 1;
    const CLOSES: i64 = 2;
    /// The flags from this bit up hold the heading at the start plus one, or zero for no heading.
    const HEADING_SHIFT: u32 = 8;

    fn new(record: [u8; 40]) -> Self {
        let [flags, from, to, tail, head] =
            core::array::from_fn(|index| i64::from_le_bytes(record.as_chunks().0[index]));
        Self { flags, ends: [from, to], closed: [tail, head] }
    }

    #[inline(never)]
    fn place<S: Storage>(&self, router: &mut Router<'_, S>, index: usize) -> Result<Place, Error> {
        let (end, mut how) = (self.ends[index], Snap::default());
        if self.flags & Self::BY_ID != 0 {
            return router.find_id(end)?.ok_or(Error::NoRoadNearby);
        }
        let heading = ((self.flags >> Self::HEADING_SHIFT) as u16).checked_sub(1);
        how.heading = heading.filter(|_| index == 0).map(Heading);
        router.snap(Coordinate { lat: (end >> 32) as i32, lon: end as i32 }, &how)
    }
}

/// The work of one row, up to its failure if it has one.
#[derive(Default)]
struct Work {
    snapping: u64,
    routing: u64,
    longest_step: u64,
    reads: u32,
}

#[inline(never)]
pub fn answer_all<S: Storage>(
    router: &mut Router<'_, S>,
    input: &File,
    with_geometry: bool,
    out: &mut Console,
) -> fmt::Result {
    for query in input.records().map(Query::new) {
        board::repaint_stack();
        let mut work = Work::default();
        let mut answer = answer(router, &query, &mut work);
        out.print("{");
        if with_geometry && let Ok(route) = answer {
            answer = describe(router, out).map(|()| route);
        }
        report(out, answer, &work, router.usage().ram_bytes)?;
    }
    Ok(())
}

fn answer<S: Storage>(
    router: &mut Router<'_, S>,
    query: &Query,
    work: &mut Work,
) -> Result<Route, Error> {
    router.clear_route();
    router.empty_cache();
    router.reset_usage();
    let stopwatch = Stopwatch::start();
    let ends = [query.place(router, 0)?, query.place(router, 1)?];
    work.snapping = stopwatch.instructions();

    // Start cold again, so that the count has the checksum of every page that the route needs.
    router.empty_cache();
    router.reset_usage();
    let stopwatch = Stopwatch::start();
    let route = if query.flags & Query::CLOSES == 0 {
        search(router, Auto::default(), &ends, work)
    } else {
        search_round(router, query.closed, &ends, work)
    };
    let route = route.and_then(|route| unpack(router).map(|()| route));
    (work.routing, work.reads) = (stopwatch.instructions(), router.usage().reads);
    route
}

#[inline(never)]
fn search<S: Storage>(
    router: &mut Router<'_, S>,
    method: impl Method,
    ends: &[Place; 2],
    work: &mut Work,
) -> Result<Route, Error> {
    let mut search = None;
    let search = begin(router, method, ends, &mut search)?;
    loop {
        let stopwatch = Stopwatch::start();
        let progress = search.step(router, SCANS_A_STEP)?;
        work.longest_step = work.longest_step.max(stopwatch.instructions());
        if let Progress::Found(route) = progress {
            return Ok(route);
        }
    }
}

/// A call of its own, so that the copies made in moving a search are gone before it runs.
#[inline(never)]
fn begin<'a, S: Storage, M: Method>(
    router: &mut Router<'_, S>,
    method: M,
    &[from, to]: &[Place; 2],
    slot: &'a mut Option<Search<M>>,
) -> Result<&'a mut Search<M>, Error> {
    Ok(slot.insert(router.search(method, from, &[], to)?))
}

#[inline(never)]
fn search_round<S: Storage>(
    router: &mut Router<'_, S>,
    closed: [i64; 2],
    ends: &[Place; 2],
    work: &mut Work,
) -> Result<Route, Error> {
    let (mut detours, mut fits) = (Detours::<4>::default(), true);
    router.close_arc(closed, |closure| fits &= detours.closures.push(closure).is_ok())?;
    if fits { search(router, detours.conditions(), ends, work) } else { Err(Error::OutOfMemory) }
}

#[inline(never)]
fn unpack<S: Storage>(router: &mut Router<'_, S>) -> Result<(), Error> {
    router.steps().try_for_each(|step| step.map(|step| _ = core::hint::black_box(step.arrives)))
}

/// Prints the fields that a walk over the route gives. Each list is closed even after an error.
#[inline(never)]
fn describe<S: Storage>(router: &mut Router<'_, S>, out: &mut Console) -> Result<(), Error> {
    let totals = router.totals()?;
    let (metres, seconds) = (totals.decimetres, totals.centiseconds);
    write!(out, r#""distance_m":{metres}e-1,"duration_s":{seconds}e-2,"geometry":["#).ok();
    let walked = router.points().enumerate().try_for_each(|(index, point)| {
        let (Coordinate { lat, lon }, comma) = (point?, if index == 0 { "" } else { "," });
        write!(out, "{comma}[{lon}e-7,{lat}e-7]").ok();
        Ok(())
    });
    out.print(r#"],"instructions":["#);
    let walked = walked.and_then(|()| list_instructions(router, out));
    out.print("],");
    walked
}

#[inline(never)]
fn list_instructions<S: Storage>(
    router: &mut Router<'_, S>,
    out: &mut Console,
) -> Result<(), Error> {
    let (mut instructions, mut comma) = (Instructions::new(router), "");
    while let Some(instruction) = instructions.next(router)? {
        write!(out, "{comma}{{").ok();
        let named = crate::navigate::print_instruction(router, &instruction, out);
        write!(out, r#","distance_m":{}e-1}}"#, instruction.length.decimetres).ok();
        comma = ",";
        named?;
    }
    Ok(())
}

#[inline(never)]
fn report(out: &mut Console, answer: Result<Route, Error>, work: &Work, ram: usize) -> fmt::Result {
    match answer {
        Ok(Route { cost, lower_bound, exact, .. }) => write!(
            out,
            r#""status":"ok","cost":{},"exact":{exact},"lower_bound":{}"#,
            cost.0, lower_bound.0
        ),
        Err(error) => write!(out, r#""status":"{}","cost":null"#, crate::status(error)),
    }?;
    let Work { snapping, routing, longest_step, reads } = work;
    write!(out, r#","instructions_run":{routing},"snap_instructions":{snapping}"#)?;
    write!(out, r#","step_instructions":{longest_step},"reads":{reads},"ram_bytes":{ram}"#)?;
    writeln!(out, r#","stack_bytes":{}}}"#, board::stack_bytes())
}
