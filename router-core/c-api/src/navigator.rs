//! Guiding from fixes, and reading them from NMEA.

use core::ptr::null;

use cairnway_core::Metres;
use cairnway_core::guidance::{Fix, Navigator, Nmea, Speed, Stage, Status, Time};

use crate::guidance::cw_instruction;
use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::route::cw_span;
use crate::router::{CW_UNKNOWN, cw_coordinate, cw_place, known, known_heading};
use crate::search::{cw_route, cw_via, with_vias};
use crate::state::{Closed, opened};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

/// Guides to one destination, and finds a new route when the old one is left.
#[repr(C)]
pub struct cw_navigator {
    opaque: [u64; 304],
}

pub(crate) struct Guide {
    navigator: Navigator<Closed>,
    /// Of the closures that it knows.
    revision: u32,
}

impl Handle for cw_navigator {
    type Content = Guide;
    const KIND: usize = 0x6357_E909;
}

/// Turns a receiver's NMEA 0183 bytes into fixes.
#[repr(C)]
pub struct cw_nmea {
    opaque: [u64; 48],
}

impl Handle for cw_nmea {
    type Content = Nmea;
    const KIND: usize = 0x6357_FB0B;
}

/// One position from a receiver. Mark what it does not know: a course of zero is north.
#[repr(C)]
pub struct cw_fix {
    /// The position.
    pub at: cw_coordinate,
    /// Degrees clockwise from north, or CW_UNKNOWN.
    pub course: i32,
    /// Centimetres a second, or CW_UNKNOWN.
    pub speed_cm_s: i32,
    /// The standard error of the position, or CW_UNKNOWN.
    pub accuracy_m: i32,
    /// Milliseconds since 1970 or on any steady clock, or CW_UNKNOWN.
    pub time_ms: i64,
}

impl cw_fix {
    fn checked(&self) -> Result<Fix> {
        let mut fix = Fix::new(self.at.checked()?);
        fix.course = known_heading(self.course)?;
        fix.speed = known(self.speed_cm_s)?.map(Speed);
        fix.accuracy = known(self.accuracy_m)?.map(Metres);
        fix.time = (self.time_ms != CW_UNKNOWN.into()).then_some(Time(self.time_ms));
        Ok(fix)
    }
}

impl From<Fix> for cw_fix {
    fn from(fix: Fix) -> Self {
        Self {
            at: fix.at.into(),
            course: fix.course.map_or(CW_UNKNOWN, |course| course.0.into()),
            speed_cm_s: fix.speed.map_or(CW_UNKNOWN, |speed| speed.0 as i32),
            accuracy_m: fix.accuracy.map_or(CW_UNKNOWN, |accuracy| accuracy.0 as i32),
            time_ms: fix.time.map_or(CW_UNKNOWN.into(), |time| time.0),
        }
    }
}

/// Where the traveller is, in relation to the route.
#[repr(u8)]
pub enum cw_stage {
    /// There is no route, or no fix has yet shown whether the traveller is on it.
    CW_WAITING,
    /// On it.
    CW_ON_ROUTE,
    /// Away from it, or going against it.
    CW_OFF_ROUTE,
    /// At its end.
    CW_ARRIVED,
}

/// What a device shows. Off the route, the figures are those of the last point on it.
#[repr(C)]
pub struct cw_guidance {
    /// Where the traveller is.
    pub stage: cw_stage,
    /// Whether `position` is set.
    pub has_position: bool,
    /// Whether `next` and `to_next_dm` are.
    pub has_next: bool,
    /// How many of the route's via points lie behind.
    pub vias_passed: u16,
    /// The last fix moved onto the route, or else onto the road that best fits it.
    pub position: cw_coordinate,
    /// The direction of travel in degrees, or CW_UNKNOWN.
    pub heading: i32,
    /// The next maneuver, or the one under way.
    pub next: cw_instruction,
    /// The decimetres to it.
    pub to_next_dm: u32,
    /// The route that lies behind.
    pub passed: cw_span,
    /// The route that lies ahead.
    pub remaining: cw_span,
    /// The time of arrival on the fixes' clock, or CW_UNKNOWN.
    pub arrival_ms: i64,
}

impl From<&Status> for cw_guidance {
    fn from(status: &Status) -> Self {
        Self {
            stage: match status.stage {
                Stage::Waiting => cw_stage::CW_WAITING,
                Stage::OnRoute => cw_stage::CW_ON_ROUTE,
                Stage::OffRoute => cw_stage::CW_OFF_ROUTE,
                Stage::Arrived => cw_stage::CW_ARRIVED,
            },
            has_position: status.position.is_some(),
            has_next: status.next.is_some(),
            vias_passed: status.vias_passed,
            position: status.position.unwrap_or_default().into(),
            heading: status.heading.map_or(CW_UNKNOWN, |heading| heading.0.into()),
            next: status.next.map(Into::into).unwrap_or_default(),
            to_next_dm: status.to_next,
            passed: status.passed.into(),
            remaining: status.remaining.into(),
            arrival_ms: status.arrival.map_or(CW_UNKNOWN.into(), |time| time.0),
        }
    }
}

/// Begins guiding through `vias`, which may be null if `via_count` is zero, to `to`.
///
/// A stored route is taken to be the one through these places. To have the first fix start a
/// search, call `cw_clear_route` before this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_begin(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    vias: *const cw_via,
    via_count: usize,
    to: *const cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, vias, &to) = unsafe {
            let (open, blank) = (opened(router)?, handle::blank(navigator, router)?);
            (open, blank, pointer::inputs(vias, via_count)?, pointer::input(to)?)
        };
        let (closed, revision) = (open.changes.closed.clone(), open.changes.revision);
        with_vias(vias, |vias| {
            let navigator = Navigator::new(&open.core, closed, vias, to.into())?;
            blank.fill(Guide { navigator, revision });
            Ok(())
        })
    })
}

/// Takes one fix. With no route, off it, or after a road was closed, it begins a search, which
/// `cw_navigator_step` runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_feed(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    fix: *const cw_fix,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, guide, fix) =
            unsafe { (opened(router)?, handle::content(navigator, router)?, pointer::input(fix)?) };
        let fix = fix.checked()?;
        if core::mem::replace(&mut guide.revision, open.changes.revision) != guide.revision {
            guide.navigator.reroute(open.changes.closed.clone());
        }
        guide.navigator.update(&mut open.core, &fix)?;
        Ok(())
    })
}

/// Scans at most `scans` vertices of the navigator's search. CW_END if it has none, CW_PENDING
/// while it runs, and CW_OK once `route` has replaced the old one. After an error the old route
/// stays, and the search is tried again farther on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_step(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    scans: u32,
    route: *mut cw_route,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, Guide { navigator, .. }, route) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(route)?)
        };
        let found = navigator.step(&mut open.core, scans)?;
        let otherwise = Stop(if navigator.is_searching() { CW_PENDING } else { CW_END });
        route.write(found.ok_or(otherwise)?.into());
        Ok(())
    })
}

/// Gives what the last fix showed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_guidance(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    guidance: *mut cw_guidance,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, guide, guidance) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(guidance)?)
        };
        guidance.write(guide.navigator.status().into());
        Ok(())
    })
}

/// Sets up `nmea`. `router` may be null; otherwise dates before its map's are moved on by 1,024
/// weeks at a time, which undoes the fault of old receivers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_nmea_begin(router: *mut cw_router, nmea: *mut cw_nmea) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe {
            let open = if router.is_null() { None } else { Some(opened(router)?) };
            (open, handle::blank(nmea, null())?)
        };
        blank.fill(Nmea::new(open.and_then(|open| open.core.data_date())));
        Ok(())
    })
}

/// Takes one byte. CW_OK if it completes a fix, and otherwise CW_PENDING. It uses no router, so an
/// interrupt handler can call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_nmea_push(nmea: *mut cw_nmea, byte: u8, fix: *mut cw_fix) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (nmea, fix) = unsafe { (handle::content(nmea, null())?, pointer::output(fix)?) };
        fix.write(nmea.push(byte).ok_or(Stop(CW_PENDING))?.into());
        Ok(())
    })
}
