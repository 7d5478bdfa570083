//! Opening a course file.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::course::{Course, CourseError, LabelId};

use crate::guidance::{CW_STREET_SIZE, cw_name};
use crate::handle::{self, Handle};
use crate::pointer;
use crate::router::{CW_UNKNOWN, cw_coordinate};
use crate::status::{
    CW_BAD_COURSE, CW_END, CW_OUT_OF_MEMORY, CW_READ_ERROR, CW_UNSUPPORTED, Result, Stop, call,
    cw_status,
};
use crate::storage::{Medium, cw_storage};

/// The size of an array that holds any course's name or credit, including its terminating zero.
pub const CW_COURSE_TEXT_SIZE: usize = 257;
const _: () = assert!(CW_COURSE_TEXT_SIZE > cairnway_formats::course::MAX_CREDIT);

/// An open course file.
#[repr(C)]
pub struct cw_course {
    opaque: [u64; 44],
}

pub(super) type Open = Course<'static, Medium>;

impl Handle for cw_course {
    type Content = Open;
    const KIND: usize = 0x6357_C031;
}

/// The content of `course`. The pointer must meet the header's contract.
pub(crate) unsafe fn opened<'a>(course: *mut cw_course) -> Result<&'a mut Open> {
    // SAFETY: the caller's contract.
    unsafe { handle::content(course, null()) }
}

/// An amount that may be unknown.
pub(super) fn or_unknown(amount: Option<u32>) -> i32 {
    amount.map_or(CW_UNKNOWN, |amount| amount.min(i32::MAX as u32) as i32)
}

/// The figures of a whole course, for a traveller who goes forwards.
#[repr(C)]
pub struct cw_course_figures {
    /// Its length, in decimetres.
    pub length_dm: u32,
    /// The part of that length which was matched to a map's roads, and so has turns.
    pub matched_dm: u32,
    /// Its ascent in decimetres, or CW_UNKNOWN if it has no heights.
    pub ascent_dm: i32,
    /// Its descent in decimetres, or CW_UNKNOWN.
    pub descent_dm: i32,
    /// Its first point.
    pub start: cw_coordinate,
    /// Its last point.
    pub end: cw_coordinate,
    /// How many points its line has.
    pub points: u32,
    /// How many turns it has.
    pub turns: u32,
    /// How often it passes a waypoint.
    pub waypoints: u32,
    /// Whether it ends where it starts.
    pub is_closed: bool,
}

/// Opens the course file in `storage`. It needs no map.
///
/// `buffer` caches its pages, each of which takes 520 bytes. One page is enough, and four avoid
/// nearly all repeated reads. For a file in the address space, 64 bytes are enough. The buffer and
/// the file must outlast the handle, but the struct `storage` need not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_open(
    course: *mut cw_course,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, medium, buffer) = unsafe {
            let (blank, medium) =
                (handle::blank(course, null())?, Medium::new(pointer::input(storage)?)?);
            (blank, medium, pointer::zeroed(buffer.cast(), buffer_size)?)
        };
        blank.fill(Course::open(medium, buffer).map_err(|error| {
            Stop(match error {
                CourseError::Version(_) => CW_UNSUPPORTED,
                CourseError::OutOfMemory => CW_OUT_OF_MEMORY,
                CourseError::Read => CW_READ_ERROR,
                _ => CW_BAD_COURSE,
            })
        })?);
        Ok(())
    })
}

/// Stops any late read of the course, so that its buffer is free. The handle is then not set up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_close(course: *mut cw_course) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe {
            opened(course)?.cancel_read();
            handle::blank(course, null()).map(drop)
        }
    })
}

/// Gives the figures of the whole course.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_outline(
    course: *mut cw_course,
    figures: *mut cw_course_figures,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (course, figures) = unsafe { (opened(course)?, pointer::output(figures)?) };
        let outline = course.outline();
        let [start, end] = outline.ends.map(Into::into);
        figures.write(cw_course_figures {
            length_dm: outline.length,
            matched_dm: outline.matched,
            ascent_dm: or_unknown(outline.ascent),
            descent_dm: or_unknown(outline.descent),
            start,
            end,
            points: outline.points,
            turns: outline.turns,
            waypoints: outline.waypoints,
            is_closed: outline.is_closed(),
        });
        Ok(())
    })
}

/// Copies the course's name, which may be empty, into the `size` bytes of `text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_name(
    course: *mut cw_course,
    text: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (course, text) = unsafe { (opened(course)?, pointer::zeroed(text.cast(), size)?) };
        pointer::copy_text(course.name()?, text)
    })
}

/// Copies the credit of the map that the course was matched to into the `size` bytes of `text`. It
/// is empty if the course was not matched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_attribution(
    course: *mut cw_course,
    text: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (course, text) = unsafe { (opened(course)?, pointer::zeroed(text.cast(), size)?) };
        pointer::copy_text(course.attribution()?, text)
    })
}

/// Reads the `name` of a course's turn or waypoint. A waypoint's name is in `street`. For CW_NO_NAME,
/// and after an error, both parts are empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_label(
    course: *mut cw_course,
    name: u32,
    text: *mut cw_name,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (course, text) =
            unsafe { (opened(course)?, pointer::zeroed(text.cast(), size_of::<cw_name>())?) };
        let Some(id) = name.checked_sub(1) else { return Ok(()) };
        let (street, number) = text.split_at_mut_checked(CW_STREET_SIZE).unwrap_or_default();
        let label = course.label(LabelId(id))?;
        pointer::copy_text(label.name, street)?;
        pointer::copy_text(label.number, number)
    })
}

/// Checks page number `page` of the file, or returns CW_END if it has no such page. Checking each
/// one before a ride finds damage while it can be mended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_check(course: *mut cw_course, page: u32) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let course = unsafe { opened(course) }?;
        if page < course.pages() { Ok(course.check(page)?) } else { Err(Stop(CW_END)) }
    })
}
