//! Exit numbers, destinations, lanes and speed limits.

use core::ffi::c_char;
use core::task::Poll;

use cairnway_core::guidance::{
    Arrow, Arrows, Instruction, Lanes, Sign, SignpostId, Signs, SpeedLimit, SpeedLimits,
};

use crate::guidance::{CW_NUMBER_SIZE, CW_STREET_SIZE, cw_detail, cw_instruction, cw_instructions};
use crate::handle::{self, Handle, cw_router};
use crate::navigator::cw_navigator;
use crate::pointer;
use crate::router::{cw_coordinate, known_heading};
use crate::state::opened;
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

/// The most lanes in one direction of a road.
pub const CW_MAX_LANES: usize = 16;
const _: () = assert!(CW_MAX_LANES == Lanes::MAX);

/// An arrow on a lane: straight on.
pub const CW_ARROW_THROUGH: u16 = 1;
/// A turn to the left.
pub const CW_ARROW_LEFT: u16 = 2;
/// A turn to the right.
pub const CW_ARROW_RIGHT: u16 = 4;
/// A slight turn to the left.
pub const CW_ARROW_SLIGHT_LEFT: u16 = 8;
/// A slight turn to the right.
pub const CW_ARROW_SLIGHT_RIGHT: u16 = 16;
/// A sharp turn to the left.
pub const CW_ARROW_SHARP_LEFT: u16 = 32;
/// A sharp turn to the right.
pub const CW_ARROW_SHARP_RIGHT: u16 = 64;
/// A U-turn.
pub const CW_ARROW_REVERSE: u16 = 128;
/// The lane ends, and its traffic moves to the left.
pub const CW_ARROW_MERGE_TO_LEFT: u16 = 256;
/// The lane ends, and its traffic moves to the right.
pub const CW_ARROW_MERGE_TO_RIGHT: u16 = 512;
const _: () = {
    assert!(CW_ARROW_THROUGH == 1 << Arrow::Through as u16);
    assert!(CW_ARROW_LEFT == 1 << Arrow::Left as u16);
    assert!(CW_ARROW_RIGHT == 1 << Arrow::Right as u16);
    assert!(CW_ARROW_SLIGHT_LEFT == 1 << Arrow::SlightLeft as u16);
    assert!(CW_ARROW_SLIGHT_RIGHT == 1 << Arrow::SlightRight as u16);
    assert!(CW_ARROW_SHARP_LEFT == 1 << Arrow::SharpLeft as u16);
    assert!(CW_ARROW_SHARP_RIGHT == 1 << Arrow::SharpRight as u16);
    assert!(CW_ARROW_REVERSE == 1 << Arrow::Reverse as u16);
    assert!(CW_ARROW_MERGE_TO_LEFT == 1 << Arrow::MergeToLeft as u16);
    assert!(CW_ARROW_MERGE_TO_RIGHT == 1 << Arrow::MergeToRight as u16);
};

/// A cursor that finds the signs of the stored route's maneuvers. It takes up a new route by itself.
#[repr(C)]
pub struct cw_signs {
    opaque: [u64; 64],
}

pub(crate) struct SignCursor {
    signs: Signs,
    /// An instruction that has been taken from its cursor, until it has been given with its sign.
    held: Option<Instruction>,
}

impl Handle for cw_signs {
    type Content = SignCursor;
    const KIND: usize = 0x6357_5161;
}

/// A cursor that finds the speed limit where the traveller is. It takes up a new route by itself.
#[repr(C)]
pub struct cw_speed_limits {
    opaque: [u64; 88],
}

impl Handle for cw_speed_limits {
    type Content = SpeedLimits;
    const KIND: usize = 0x6357_5163;
}

/// One lane before a junction.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct cw_lane {
    /// The CW_ARROW bits of the arrows that are painted on it. An unmarked lane has none.
    pub arrows: u16,
    /// Whether it is one to take for the maneuver.
    pub is_usable: bool,
}

/// What the signs say at a maneuver.
#[repr(C)]
pub struct cw_sign {
    /// Stands for the words on the signpost, which `cw_sign_words` reads. The first number is zero if
    /// there are none.
    pub signpost: [u32; 2],
    /// The CW_ARROW bit that stands for the maneuver, to be drawn more boldly in the usable lanes.
    pub arrow: u16,
    /// How many of `lanes` are set. It is zero where the map has none.
    pub lane_count: u8,
    /// The lanes, from left to right.
    pub lanes: [cw_lane; CW_MAX_LANES],
}

impl From<Sign> for cw_sign {
    fn from(sign: Sign) -> Self {
        let mut lanes = [cw_lane::default(); CW_MAX_LANES];
        for (to, lane) in lanes.iter_mut().zip(sign.lanes.iter()) {
            *to = cw_lane { arrows: lane.arrows.bits(), is_usable: lane.is_usable };
        }
        Self {
            signpost: sign.signpost.map_or([0; 2], SignpostId::to_words),
            arrow: Arrows::from_iter(sign.lanes.arrow()).bits(),
            lane_count: sign.lanes.iter().len() as u8,
            lanes,
        }
    }
}

/// The words on a signpost, in UTF-8.
#[repr(C)]
pub struct cw_signpost {
    /// The number of the exit, such as `12A`. It is empty if there is none.
    pub exit_number: [c_char; CW_NUMBER_SIZE],
    /// The destinations one after the other, each with its terminating zero. As a string it is thus
    /// the first of them.
    pub toward: [c_char; CW_STREET_SIZE],
    /// How many destinations there are.
    pub toward_count: u8,
}

/// What kind of speed limit a road has. Later releases may add values.
#[repr(u8)]
pub enum cw_limit_kind {
    /// The map states no limit. That does not mean that the road has none.
    CW_LIMIT_UNKNOWN,
    /// So many kilometres an hour.
    CW_LIMIT_KMH,
    /// So many miles an hour.
    CW_LIMIT_MPH,
    /// So many knots.
    CW_LIMIT_KNOTS,
    /// The road is known to have no limit.
    CW_LIMIT_UNLIMITED,
    /// Walking pace.
    CW_LIMIT_WALK,
    /// The limit changes, and signals beside the road show it.
    CW_LIMIT_SIGNALS,
}

/// A speed limit, in the unit of its sign.
#[repr(C)]
pub struct cw_speed_limit {
    /// Its kind, which is also its unit.
    pub kind: cw_limit_kind,
    /// The number on the sign, or 0 if the kind has none.
    pub value: u16,
}

impl From<Option<SpeedLimit>> for cw_speed_limit {
    fn from(limit: Option<SpeedLimit>) -> Self {
        use cw_limit_kind::*;
        let (kind, value) = match limit {
            Some(SpeedLimit::KilometresPerHour(speed)) => (CW_LIMIT_KMH, speed),
            Some(SpeedLimit::MilesPerHour(speed)) => (CW_LIMIT_MPH, speed),
            Some(SpeedLimit::Knots(speed)) => (CW_LIMIT_KNOTS, speed),
            Some(SpeedLimit::Unlimited) => (CW_LIMIT_UNLIMITED, 0),
            Some(SpeedLimit::Walk) => (CW_LIMIT_WALK, 0),
            Some(SpeedLimit::Signals) => (CW_LIMIT_SIGNALS, 0),
            _ => (CW_LIMIT_UNKNOWN, 0),
        };
        Self { kind, value }
    }
}

fn ready<T>(poll: Poll<T>) -> Result<T> {
    if let Poll::Ready(answer) = poll { Ok(answer) } else { Err(Stop(CW_PENDING)) }
}

/// Says whether the map has any speed limits, signposts or lanes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_has_signs(router: *mut cw_router, has: *mut bool) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, has) = unsafe { (opened(router)?, pointer::output(has)?) };
        has.write(open.core.has_signs()?);
        Ok(())
    })
}

/// Sets up `signs`. The router need not have a route yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_signs_begin(router: *mut cw_router, signs: *mut cw_signs) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(signs, router)?) };
        blank.fill(SignCursor { signs: Signs::new(&open.core), held: None });
        Ok(())
    })
}

/// Gives the sign of the navigator's next maneuver, or returns CW_END if there is no such maneuver. It
/// walks at most `edges` edges of the route, and returns CW_PENDING if it needs more. Call it after
/// each fix: it reads nothing until the maneuver changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_sign(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    signs: *mut cw_signs,
    edges: u32,
    sign: *mut cw_sign,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, guide, cursor, sign) = unsafe {
            let (open, guide) = (opened(router)?, handle::content(navigator, router)?);
            (open, guide, handle::content(signs, router)?, pointer::output(sign)?)
        };
        let next = guide.navigator.status().next.as_ref().ok_or(Stop(CW_END))?;
        sign.write(ready(cursor.signs.step(&mut open.core, next, edges)?)?.into());
        Ok(())
    })
}

/// Does what `cw_instructions_step` does, and gives the instruction's `sign` too. Begin `signs`
/// whenever you begin `instructions`, and take every instruction by this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_step_with_sign(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
    signs: *mut cw_signs,
    edges: u32,
    instruction: *mut cw_instruction,
    detail: *mut cw_detail,
    sign: *mut cw_sign,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, instructions, SignCursor { signs, held }, instruction, detail, sign) = unsafe {
            let (open, instructions) = (opened(router)?, handle::content(instructions, router)?);
            let (instruction, detail) = (pointer::output(instruction)?, pointer::output(detail)?);
            let cursor = handle::content(signs, router)?;
            (open, instructions, cursor, instruction, detail, pointer::output(sign)?)
        };
        if held.is_none() {
            *held = ready(instructions.step(&mut open.core, edges)?)?;
        }
        let next = held.as_ref().ok_or(Stop(CW_END))?;
        sign.write(ready(signs.step(&mut open.core, next, edges)?)?.into());
        instruction.write((*next).into());
        detail.write((*next).into());
        *held = None;
        Ok(())
    })
}

/// Reads the words on the signpost of `sign`. If it has none, and after an error, they are empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_sign_words(
    router: *mut cw_router,
    sign: *const cw_sign,
    words: *mut cw_signpost,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, id, words) = unsafe {
            let (open, id) = (opened(router)?, pointer::input(sign)?.signpost);
            (open, id, pointer::zeroed(words.cast(), size_of::<cw_signpost>())?)
        };
        let Some((count, texts)) = words.split_last_mut().filter(|_| id[0] != 0) else {
            return Ok(());
        };
        let (number, mut rest) = texts.split_at_mut_checked(CW_NUMBER_SIZE).unwrap_or_default();
        let signpost = open.core.signpost(SignpostId::from_words(id));
        let signpost = signpost.as_ref().map_err(|error| *error)?;
        pointer::copy_text(signpost.exit_number(), number)?;
        for destination in signpost.toward() {
            pointer::copy_text(destination, rest)?;
            rest = rest.get_mut(destination.len() + 1..).unwrap_or_default();
            *count += 1;
        }
        Ok(())
    })
}

/// Sets up `limits`. The router need not have a route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_speed_limits_begin(
    router: *mut cw_router,
    limits: *mut cw_speed_limits,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(limits, router)?) };
        blank.fill(SpeedLimits::new(&open.core));
        Ok(())
    })
}

/// Gives the speed limit where the navigator's last fix was, on the route or off it. It does at most
/// `pieces` pieces of work, and returns CW_PENDING if it needs more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_speed_limit(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    limits: *mut cw_speed_limits,
    pieces: u32,
    limit: *mut cw_speed_limit,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, guide, limits, limit) = unsafe {
            let (open, guide) = (opened(router)?, handle::content(navigator, router)?);
            (open, guide, handle::content(limits, router)?, pointer::output(limit)?)
        };
        limit.write(ready(limits.step(&mut open.core, guide.navigator.status(), pieces)?)?.into());
        Ok(())
    })
}

/// Gives the speed limit after `position_dm` of the stored route, in the same steps. The limit holds
/// at least up to `until_dm`. Returns CW_END beyond the end of the route, and if the map or the
/// profile has no limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_speed_limit_along(
    router: *mut cw_router,
    limits: *mut cw_speed_limits,
    position_dm: u32,
    pieces: u32,
    limit: *mut cw_speed_limit,
    until_dm: *mut u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, limits, limit, until) = unsafe {
            let (open, limits) = (opened(router)?, handle::content(limits, router)?);
            (open, limits, pointer::output(limit)?, pointer::output(until_dm)?)
        };
        let found = ready(limits.step_along(&mut open.core, position_dm, pieces)?)?;
        until.write(limits.known_until().ok_or(Stop(CW_END))?);
        limit.write(found.into());
        Ok(())
    })
}

/// Gives the speed limit for a traveller who passes `at` towards `heading`, in the same steps. Use it
/// while following a course. The limit is unknown if the heading is CW_UNKNOWN, or unless a road runs
/// that way within 12 m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_speed_limit_near(
    router: *mut cw_router,
    limits: *mut cw_speed_limits,
    at: cw_coordinate,
    heading: i32,
    pieces: u32,
    limit: *mut cw_speed_limit,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, limits, limit) =
            unsafe { (opened(router)?, handle::content(limits, router)?, pointer::output(limit)?) };
        let found = match (at.checked()?, known_heading(heading)?) {
            (at, Some(heading)) => ready(limits.step_near(&mut open.core, at, heading, pieces)?)?,
            (_, None) => None,
        };
        limit.write(found.into());
        Ok(())
    })
}
