//! The stored route edge by edge, with the road and the points of each.

use cairnway_core::{Mark, Points, Step};

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::road::cw_road;
use crate::route::cw_span;
use crate::router::cw_coordinate;
use crate::state::{Core, opened};
use crate::status::{CW_END, Result, Stop, call, cw_status};

/// A cursor on the stored route's steps. A step is the part of the route on one road, from one
/// junction or waypoint to the next.
#[repr(C)]
pub struct cw_steps {
    opaque: [u64; 56],
}

impl Handle for cw_steps {
    type Content = Steps;
    const KIND: usize = 0x6357_5719;
}

/// One step of the stored route.
#[repr(C)]
pub struct cw_step {
    /// The road that it follows.
    pub road: cw_road,
    /// Its length and its time, which includes the turn into it.
    pub length: cw_span,
    /// Where it starts.
    pub from: cw_coordinate,
    /// How many via points lie behind it.
    pub leg: u16,
}

pub(crate) struct Steps {
    points: Points,
    /// The last point that the cursor has passed.
    at: cw_coordinate,
    /// The step that the cursor has come to, until it has been given.
    reached: Option<Step>,
    is_in_step: bool,
}

impl Steps {
    /// The next point, or `None` at the start of a step and at the end of the route.
    fn advance(&mut self, core: &mut Core) -> Result<Option<cw_coordinate>> {
        if self.reached.is_none() {
            match self.points.next_mark(core)? {
                Some(Mark::Point(point)) => {
                    self.at = point.into();
                    return Ok(Some(self.at));
                }
                Some(Mark::Step(step)) => self.reached = Some(step),
                None => {}
            }
        }
        Ok(None)
    }
}

/// Puts `steps` before the first step of the stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_steps_begin(router: *mut cw_router, steps: *mut cw_steps) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(steps, router)?) };
        let (points, at) = (Points::new(&open.core), cw_coordinate::default());
        blank.fill(Steps { points, at, reached: None, is_in_step: false });
        Ok(())
    })
}

/// Gives the next step, or returns CW_END after the last. The lengths of all the steps add up to
/// what `cw_totals` gives. The points of a step need not be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_steps_next(
    router: *mut cw_router,
    steps: *mut cw_steps,
    step: *mut cw_step,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, steps, step) =
            unsafe { (opened(router)?, handle::content(steps, router)?, pointer::output(step)?) };
        while steps.advance(&mut open.core)?.is_some() {}
        let next = steps.reached.ok_or(Stop(CW_END))?;
        let found = open.core.road(&next)?;
        (steps.reached, steps.is_in_step) = (None, true);
        let road = cw_road::travelled(found.kind, found.name);
        step.write(cw_step { road, length: found.totals.into(), from: steps.at, leg: next.leg });
        Ok(())
    })
}

/// Gives the next point of the step that was given last, or returns CW_END after its last point.
/// The step's `from` is not among them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_steps_next_point(
    router: *mut cw_router,
    steps: *mut cw_steps,
    point: *mut cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, steps, point) =
            unsafe { (opened(router)?, handle::content(steps, router)?, pointer::output(point)?) };
        let next = if steps.is_in_step { steps.advance(&mut open.core)? } else { None };
        point.write(next.ok_or(Stop(CW_END))?);
        Ok(())
    })
}
