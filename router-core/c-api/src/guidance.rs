//! Instructions, and the names of their streets.

use core::ffi::c_char;

use cairnway_core::guidance::{
    Instruction, Instructions, Maneuver, Notice, Ring, Sharpness, Side, Span,
};
use cairnway_core::{NameId, RoadClass};
use cairnway_formats::names::{MAX_NUMBER, MAX_STREET};

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::road::{cw_road, name_code};
use crate::route::cw_span;
use crate::router::cw_coordinate;
use crate::state::opened;
use crate::status::{CW_END, Stop, call, cw_status};

/// The size of an array that holds any street name, including its terminating zero.
pub const CW_STREET_SIZE: usize = 201;
/// The size of an array that holds any road number, including its terminating zero.
pub const CW_NUMBER_SIZE: usize = 56;
const _: () = assert!(CW_STREET_SIZE > MAX_STREET && CW_NUMBER_SIZE > MAX_NUMBER);

/// A cursor on the stored route's instructions.
#[repr(C)]
pub struct cw_instructions {
    opaque: [u64; 52],
}

impl Handle for cw_instructions {
    type Content = Instructions;
    const KIND: usize = 0x6357_D707;
}

/// What the traveller has to do.
#[derive(Default)]
#[repr(u8)]
pub enum cw_maneuver {
    /// Set off, towards the instruction's heading.
    #[default]
    CW_DEPART,
    /// Go straight on where the road turns away, or take the middle of a fork.
    CW_STRAIGHT,
    /// Turn by under 50 degrees.
    CW_TURN_SLIGHT,
    /// Turn by 50 to 129 degrees.
    CW_TURN,
    /// Turn by 130 degrees or more.
    CW_TURN_SHARP,
    /// Take one branch of a fork.
    CW_KEEP,
    /// Take the ramp to a motorway or a trunk road.
    CW_ON_RAMP,
    /// Leave a motorway or a trunk road by its ramp.
    CW_OFF_RAMP,
    /// Enter a roundabout.
    CW_ROUNDABOUT,
    /// Board a ferry.
    CW_FERRY,
    /// Leave a ferry.
    CW_LEAVE_FERRY,
    /// Turn round.
    CW_U_TURN,
    /// Reach a via point.
    CW_VIA,
    /// Reach the destination.
    CW_ARRIVE,
}

/// One maneuver, and the stretch of route from it to the next.
#[derive(Default)]
#[repr(C)]
pub struct cw_instruction {
    /// What to do.
    pub maneuver: cw_maneuver,
    /// For a turn, a fork or a ramp, this is -1 for left and 1 for right. For a roundabout with an
    /// exit, it is -1 if the route goes round clockwise and 1 if not. Otherwise it is 0.
    pub side: i8,
    /// For a roundabout, this is the exit counted from 1, or 0 if the route ends on the roundabout.
    /// For a via point, it is the point's index counted from 0.
    pub number: u16,
    /// The direction of travel after the maneuver, in degrees clockwise from north.
    pub heading: u16,
    /// The change of direction in degrees, positive to the right.
    pub angle: i16,
    /// Where the maneuver is.
    pub at: cw_coordinate,
    /// The name of the road after the maneuver. Read it with `cw_road_name`.
    pub name: u32,
    /// Whether that road is a motorway.
    pub is_motorway: bool,
    /// The length and the duration of the route before the maneuver.
    pub start: cw_span,
    /// The length and the duration from this maneuver to the next. Over all the instructions, these
    /// add up to the whole route.
    pub length: cw_span,
}

impl From<Span> for cw_span {
    fn from(Span { decimetres, centiseconds }: Span) -> Self {
        Self { decimetres, centiseconds }
    }
}

impl From<Instruction> for cw_instruction {
    fn from(instruction: Instruction) -> Self {
        let (maneuver, side, number) = parts(instruction.maneuver);
        Self {
            maneuver,
            side: sign(side),
            number,
            heading: instruction.heading.0,
            angle: instruction.angle,
            at: instruction.at.into(),
            name: name_code(instruction.name),
            is_motorway: instruction.road.class == RoadClass::Motorway,
            start: instruction.start.into(),
            length: instruction.length.into(),
        }
    }
}

/// The maneuver's kind, side and number.
fn parts(maneuver: Maneuver) -> (cw_maneuver, Option<Side>, u16) {
    use cw_maneuver::*;
    match maneuver {
        Maneuver::Depart => (CW_DEPART, None, 0),
        Maneuver::Straight => (CW_STRAIGHT, None, 0),
        Maneuver::Turn(side, Sharpness::Slight) => (CW_TURN_SLIGHT, Some(side), 0),
        Maneuver::Turn(side, Sharpness::Normal) => (CW_TURN, Some(side), 0),
        Maneuver::Turn(side, Sharpness::Sharp) => (CW_TURN_SHARP, Some(side), 0),
        Maneuver::Keep(side) => (CW_KEEP, Some(side), 0),
        Maneuver::OnRamp(side) => (CW_ON_RAMP, Some(side), 0),
        Maneuver::OffRamp(side) => (CW_OFF_RAMP, Some(side), 0),
        Maneuver::Roundabout { exit, clockwise } => {
            let side = if clockwise { Side::Left } else { Side::Right };
            (CW_ROUNDABOUT, exit.and(Some(side)), exit.unwrap_or(0).into())
        }
        Maneuver::Ferry => (CW_FERRY, None, 0),
        Maneuver::LeaveFerry => (CW_LEAVE_FERRY, None, 0),
        Maneuver::UTurn => (CW_U_TURN, None, 0),
        Maneuver::Via(index) => (CW_VIA, None, index),
        Maneuver::Arrive => (CW_ARRIVE, None, 0),
    }
}

fn sign(side: Option<Side>) -> i8 {
    side.map_or(0, |side| if side == Side::Left { -1 } else { 1 })
}

/// A change in how the traveller gets along. Later releases may add values.
#[derive(Default)]
#[repr(u8)]
pub enum cw_notice {
    /// Nothing changes.
    #[default]
    CW_NO_NOTICE,
    /// Steps begin.
    CW_STEPS,
    /// A stretch begins along which the bike is pushed.
    CW_PUSH,
    /// The bike may be ridden again.
    CW_RIDE,
}

/// What there is to say about an instruction, beyond its `cw_instruction`.
#[derive(Default)]
#[repr(C)]
pub struct cw_detail {
    /// What begins here, apart from the maneuver.
    pub notice: cw_notice,
    /// Whether the bike is pushed after the maneuver.
    pub is_pushed: bool,
    /// Whether the roundabout is a mini-roundabout.
    pub is_mini_roundabout: bool,
    /// Whether the traveller may go round the roundabout either way, and so has to be told which.
    pub is_two_way_roundabout: bool,
    /// Whether there is a turn or a fork where a ferry is boarded or left.
    pub has_turn: bool,
    /// That turn or fork.
    pub turn: cw_maneuver,
    /// Its side: -1 for left, 1 for right, or 0.
    pub turn_side: i8,
    /// At a staggered junction, the side to which the way on is offset by a few metres: -1 for left
    /// and 1 for right. Otherwise it is 0.
    pub stagger: i8,
}

impl From<Instruction> for cw_detail {
    fn from(instruction: Instruction) -> Self {
        let (turn, side, _) = instruction.turn.map(parts).unwrap_or_default();
        Self {
            notice: match instruction.notice {
                Some(Notice::Steps) => cw_notice::CW_STEPS,
                Some(Notice::Push) => cw_notice::CW_PUSH,
                Some(Notice::Ride) => cw_notice::CW_RIDE,
                _ => cw_notice::CW_NO_NOTICE,
            },
            is_pushed: instruction.is_pushed,
            is_mini_roundabout: instruction.ring == Some(Ring::Mini),
            is_two_way_roundabout: instruction.ring == Some(Ring::TwoWay),
            has_turn: instruction.turn.is_some(),
            turn,
            turn_side: sign(side),
            stagger: sign(instruction.stagger),
        }
    }
}

/// What a road is called, in UTF-8. Either part may be empty.
#[repr(C)]
pub struct cw_name {
    /// The street name, such as `Mannerheimintie`.
    pub street: [c_char; CW_STREET_SIZE],
    /// The road number, such as `E 12`.
    pub number: [c_char; CW_NUMBER_SIZE],
}

/// Puts `instructions` at the start of the stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_begin(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(instructions, router)?) };
        blank.fill(Instructions::new(&open.core));
        Ok(())
    })
}

/// Gives the next instruction, or returns CW_END after the arrival.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_next(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
    instruction: *mut cw_instruction,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, cursor, instruction) = unsafe {
            (opened(router)?, handle::content(instructions, router)?, pointer::output(instruction)?)
        };
        instruction.write(cursor.next(&mut open.core)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}

/// Does what `cw_instructions_next` does, and gives the instruction's `detail` too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_next_in_detail(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
    instruction: *mut cw_instruction,
    detail: *mut cw_detail,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, cursor, instruction, detail) = unsafe {
            let (open, cursor) = (opened(router)?, handle::content(instructions, router)?);
            (open, cursor, pointer::output(instruction)?, pointer::output(detail)?)
        };
        let next = cursor.next(&mut open.core)?.ok_or(Stop(CW_END))?;
        instruction.write(next.into());
        detail.write(next.into());
        Ok(())
    })
}

/// Does what `cw_instructions_next_in_detail` does, and also gives the `road` that the maneuver leads
/// onto.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_instructions_next_with_road(
    router: *mut cw_router,
    instructions: *mut cw_instructions,
    instruction: *mut cw_instruction,
    detail: *mut cw_detail,
    road: *mut cw_road,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, cursor, instruction, detail, road) = unsafe {
            let (open, cursor) = (opened(router)?, handle::content(instructions, router)?);
            let (instruction, detail) = (pointer::output(instruction)?, pointer::output(detail)?);
            (open, cursor, instruction, detail, pointer::output(road)?)
        };
        let next = cursor.next(&mut open.core)?.ok_or(Stop(CW_END))?;
        instruction.write(next.into());
        detail.write(next.into());
        road.write(cw_road::travelled(next.road, next.name));
        Ok(())
    })
}

/// Reads the `name` of an instruction or a road. For CW_NO_NAME, and after an error, both parts are empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_road_name(
    router: *mut cw_router,
    name: u32,
    text: *mut cw_name,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, text) =
            unsafe { (opened(router)?, pointer::zeroed(text.cast(), size_of::<cw_name>())?) };
        let Some(id) = name.checked_sub(1) else { return Ok(()) };
        let (street, number) = text.split_at_mut_checked(CW_STREET_SIZE).unwrap_or_default();
        let name = open.core.name(NameId(id));
        let name = name.as_ref().map_err(|error| *error)?;
        pointer::copy_text(name.street(), street)?;
        pointer::copy_text(name.number(), number)
    })
}
