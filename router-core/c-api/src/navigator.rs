//! Guiding from fixes, and reading them from NMEA.

use core::ptr::null;

use cairnway_core::Metres;
use cairnway_core::guidance::{Fix, Navigator, Nmea, Speed, Stage, Status, Time};

use crate::guidance::{cw_detail, cw_instruction};
use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::route::cw_span;
use crate::router::{CW_UNKNOWN, cw_coordinate, cw_place, known, known_heading};
use crate::search::{cw_route, cw_via, with_vias};
use crate::state::{Changes, Linked, Owned, opened};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

/// Guides to one destination, and finds a new route when the old one is left.
#[repr(C)]
pub struct cw_navigator {
    opaque: [u64; 512],
}

pub(crate) struct Guide {
    pub(crate) navigator: Navigator<Owned>,
    /// The revision of the conditions that the navigator knows, and the functions that they need.
    revision: u32,
    linkage: Linked,
}

impl Guide {
    /// Makes the next fix start a search if the conditions have changed.
    pub(crate) fn learn(&mut self, changes: &Changes) {
        if core::mem::replace(&mut self.revision, changes.revision) != self.revision {
            self.navigator.reroute(changes.owned.clone());
            self.linkage = changes.linkage();
        }
    }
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

/// One position from a receiver. Use CW_UNKNOWN for whatever the receiver does not know. In
/// particular, a course of zero means north.
#[repr(C)]
pub struct cw_fix {
    /// The position.
    pub at: cw_coordinate,
    /// The direction of travel in degrees clockwise from north, or CW_UNKNOWN.
    pub course: i32,
    /// The speed in centimetres a second, or CW_UNKNOWN.
    pub speed_cm_s: i32,
    /// The standard error of the position in metres, or CW_UNKNOWN.
    pub accuracy_m: i32,
    /// The time in milliseconds since 1970 or on any steady clock, or CW_UNKNOWN.
    pub time_ms: i64,
}

impl cw_fix {
    pub(crate) fn checked(&self) -> Result<Fix> {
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
    /// The traveller is on the route.
    CW_ON_ROUTE,
    /// The traveller is away from the route, or is going against it.
    CW_OFF_ROUTE,
    /// The traveller has reached the end of the route.
    CW_ARRIVED,
}

/// What a device shows. While the traveller is off the route, the figures are those of the last
/// point at which they were on it.
#[repr(C)]
pub struct cw_guidance {
    /// Where the traveller is.
    pub stage: cw_stage,
    /// Whether `position` is set.
    pub has_position: bool,
    /// Whether `next` and `to_next_dm` are set.
    pub has_next: bool,
    /// How many of the route's via points lie behind.
    pub vias_passed: u16,
    /// The position of the last fix, moved onto the route. Off the route it is moved onto the road
    /// that best fits it.
    pub position: cw_coordinate,
    /// The direction of travel in degrees, or CW_UNKNOWN.
    pub heading: i32,
    /// The next maneuver, or the one under way.
    pub next: cw_instruction,
    /// The distance to that maneuver, in decimetres.
    pub to_next_dm: u32,
    /// The route that lies behind.
    pub passed: cw_span,
    /// The route that lies ahead. Its time counts the delays and the waits of the conditions.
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

/// How the trip as a whole stands.
#[repr(C)]
pub struct cw_trip {
    /// How many via points are still to be reached.
    pub vias_left: u16,
    /// How many via points were left behind on earlier routes. Add it to the `number` of a CW_VIA to
    /// get the point's index in the list that `cw_navigator_begin` was given.
    pub earlier_vias: u16,
    /// How many metres from the destination the route ends, if that is more than CW_FAR_M, and
    /// otherwise 0. If it is not 0, CW_ARRIVED means only that the route has ended.
    pub short_by_m: u32,
    /// The detail of the next maneuver.
    pub next: cw_detail,
    /// The part of the remaining time that traffic, turn costs and waits add, in hundredths of a
    /// second.
    pub delay_cs: u32,
}

/// Begins guiding through `vias` to `to`. `vias` may be null if `via_count` is zero.
///
/// If the router has a stored route, that is taken to be the route through these places. To have
/// the first fix start a search instead, call `cw_clear_route` before this.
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
        let (linkage, revision) = (open.changes.linkage(), open.changes.revision);
        with_vias(vias, |vias| {
            // SAFETY: the pointer is to the handle's content, and unless this fails, every field is
            // written.
            unsafe {
                blank.fill_in_place(|guide| {
                    (&raw mut (*guide).revision).write(revision);
                    (&raw mut (*guide).linkage).write(linkage);
                    let slot = &mut *(&raw mut (*guide).navigator).cast();
                    let method = open.changes.owned.clone();
                    Navigator::new_in(slot, &open.core, method, vias, to.into())?;
                    Ok(())
                })
            }
        })
    })
}

/// Takes one fix. It begins a search if there is no route, if the traveller has left the route, or
/// if the conditions have changed. `cw_navigator_step` runs that search.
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
        guide.learn(&open.changes);
        guide.navigator.update_by(&mut open.core, &fix, guide.linkage)?;
        Ok(())
    })
}

/// Scans at most `scans` vertices of the navigator's search, and looks at up to as many pieces of the
/// route to take up a new one or to match a posted fix. Returns CW_END if there is nothing to do,
/// CW_PENDING while there is, and CW_OK once `route` has replaced the old route. After an error the
/// old route stays, and the search is tried again farther on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_step(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    scans: u32,
    route: *mut cw_route,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, Guide { navigator, linkage, .. }, route) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(route)?)
        };
        let found = navigator.step_by(&mut open.core, scans, linkage)?;
        let otherwise = Stop(if navigator.is_busy() { CW_PENDING } else { CW_END });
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

/// Gives how the trip stands after the last fix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_trip(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    trip: *mut cw_trip,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, Guide { navigator, .. }, trip) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(trip)?)
        };
        let status = navigator.status();
        trip.write(cw_trip {
            vias_left: navigator.vias_left().len() as u16,
            earlier_vias: status.earlier_vias,
            short_by_m: status.short_by.unwrap_or_default().0,
            next: status.next.map(Into::into).unwrap_or_default(),
            delay_cs: status.delay,
        });
        Ok(())
    })
}

/// Gives up the next via point, and makes the next fix start a search for a route without it.
/// Returns CW_END if no via point is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_skip_via(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, guide) = unsafe { (opened(router)?, handle::content(navigator, router)?) };
        guide.navigator.skip_via().then_some(()).ok_or(Stop(CW_END))
    })
}

/// Tells the navigator the point from which its destination was snapped, so that `short_by_m` is
/// measured from there and not from the nearest road.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_set_destination_point(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    point: cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, guide) = unsafe { (opened(router)?, handle::content(navigator, router)?) };
        guide.navigator.set_destination_point(point.checked()?);
        Ok(())
    })
}

/// Tells the navigator that its via points are the shaping points of a loop. It then never announces
/// them, and after a wrong turn it leads on to the first that the traveller has not gone past.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_set_round_trip(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, guide) = unsafe { (opened(router)?, handle::content(navigator, router)?) };
        guide.navigator.set_round_trip();
        Ok(())
    })
}

/// Sets up `nmea`. Old receivers report dates that are a multiple of 1,024 weeks too early, so any
/// date before that of the router's map is corrected. `router` may be null, and dates are then left
/// as they are.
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

/// Takes one byte. Returns CW_OK if the byte completes a fix, and otherwise CW_PENDING. It uses no
/// router, so an interrupt handler can call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_nmea_push(nmea: *mut cw_nmea, byte: u8, fix: *mut cw_fix) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (nmea, fix) = unsafe { (handle::content(nmea, null())?, pointer::output(fix)?) };
        fix.write(nmea.push(byte).ok_or(Stop(CW_PENDING))?.into());
        Ok(())
    })
}
