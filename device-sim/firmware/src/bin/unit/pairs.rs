//! Routes between pairs of places, and reports what each route took.

use core::fmt::{self, Write};

use cairnway_core::conditions::{Avoid, Detours};
use cairnway_core::guidance::Instructions;
use cairnway_core::{
    Auto, Coordinate, Error, Heading, Method, Place, Progress, Route, Router, Search, Snap, Storage,
};
use cairnway_firmware::board::{self, Console, File, Stopwatch};

use crate::SCANS_A_STEP;

/// One row, which the input has as six little-endian 64-bit numbers: the flags, the two ends, the
/// ids of an arc to close, and a position to close.
struct Query {
    flags: i64,
    ends: [i64; 2],
    closed_arc: [i64; 2],
    closed_point: i64,
}

/// The position that has its latitude in the high 32 bits of `number`, and its longitude below.
fn position(number: i64) -> Coordinate {
    Coordinate { lat: (number >> 32) as i32, lon: number as i32 }
}

impl Query {
    /// The ends are ids. Otherwise they are positions.
    const BY_ID: i64 = 1;
    const CLOSES_ARC: i64 = 2;
    const CLOSES_POINT: i64 = 4;
    /// The 16 bits from this one up hold the heading at the start plus one, or zero for no heading.
    const HEADING_SHIFT: u32 = 8;
    /// From this bit up, there is one for each of `KINDS` that is to be avoided.
    const AVOID_SHIFT: u32 = 24;
    const KINDS: [Avoid; 5] =
        [Avoid::MOTORWAY, Avoid::TOLL, Avoid::FERRY, Avoid::TUNNEL, Avoid::UNPAVED];

    #[inline(never)]
    fn next(records: &mut impl Iterator<Item = [u8; 48]>) -> Option<Self> {
        let record = records.next()?;
        let [flags, from, to, tail, head, closed_point] =
            core::array::from_fn(|index| i64::from_le_bytes(record.as_chunks().0[index]));
        Some(Self { flags, ends: [from, to], closed_arc: [tail, head], closed_point })
    }

    fn has_conditions(&self) -> bool {
        self.flags & (Self::CLOSES_ARC | Self::CLOSES_POINT) != 0
            || self.flags >> Self::AVOID_SHIFT != 0
    }

    /// Adds what the row closes and avoids to `detours`.
    #[inline(never)]
    fn fill<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        detours: &mut Detours<4>,
    ) -> Result<(), Error> {
        for (bit, kind) in (Self::AVOID_SHIFT..).zip(Self::KINDS) {
            if self.flags >> bit & 1 != 0 {
                detours.avoid = detours.avoid | kind;
            }
        }
        let mut fits = true;
        let mut close = |closure| fits &= detours.closures.push(closure).is_ok();
        if self.flags & Self::CLOSES_POINT != 0 {
            close(router.closure(position(self.closed_point), None)?);
        }
        if self.flags & Self::CLOSES_ARC != 0 {
            router.close_arc(self.closed_arc, close)?;
        }
        if fits { Ok(()) } else { Err(Error::OutOfMemory) }
    }

    #[inline(never)]
    fn place<S: Storage>(&self, router: &mut Router<'_, S>, index: usize) -> Result<Place, Error> {
        let (end, mut how) = (self.ends[index], Snap::default());
        if self.flags & Self::BY_ID != 0 {
            return router.find_id(end)?.ok_or(Error::NoRoadNearby);
        }
        let heading = ((self.flags >> Self::HEADING_SHIFT) as u16).checked_sub(1);
        how.heading = heading.filter(|_| index == 0).map(Heading);
        router.snap(position(end), &how)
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
    let mut records = input.records();
    while let Some(query) = &Query::next(&mut records) {
        board::repaint_stack();
        let mut work = Work::default();
        let mut answer = answer(router, query, &mut work);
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
    let (stopwatch, mut ends) = (Stopwatch::start(), None);
    let ends = snap(router, query, &mut ends)?;
    work.snapping = stopwatch.instructions();

    // Start cold again, so that the count has the checksum of every page that the route needs.
    router.empty_cache();
    router.reset_usage();
    let stopwatch = Stopwatch::start();
    let route = if query.has_conditions() {
        search_round(router, query, ends, work)
    } else {
        search(router, Auto::default(), ends, work)
    };
    let route = route.and_then(|route| unpack(router).map(|()| route));
    (work.routing, work.reads) = (stopwatch.instructions(), router.usage().reads);
    route
}

/// A call of its own, so that the copies made in moving the places are gone before the search.
#[inline(never)]
fn snap<'a, S: Storage>(
    router: &mut Router<'_, S>,
    query: &Query,
    slot: &'a mut Option<[Place; 2]>,
) -> Result<&'a [Place; 2], Error> {
    Ok(slot.insert([query.place(router, 0)?, query.place(router, 1)?]))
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
    query: &Query,
    ends: &[Place; 2],
    work: &mut Work,
) -> Result<Route, Error> {
    let mut detours = Detours::default();
    query.fill(router, &mut detours)?;
    search(router, detours.conditions(), ends, work)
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
        Ok(Route { cost, lower_bound, exact, uses_avoided, .. }) => write!(
            out,
            r#""status":"ok","cost":{},"exact":{exact},"lower_bound":{},"uses_avoided":{uses_avoided}"#,
            cost.0, lower_bound.0
        ),
        Err(error) => write!(out, r#""status":"{}","cost":null"#, crate::status(error)),
    }?;
    let Work { snapping, routing, longest_step, reads } = work;
    write!(out, r#","instructions_run":{routing},"snap_instructions":{snapping}"#)?;
    write!(out, r#","step_instructions":{longest_step},"reads":{reads},"ram_bytes":{ram}"#)?;
    writeln!(out, r#","stack_bytes":{}}}"#, board::stack_bytes())
}
