//! Making a course file from a GPX file.

use core::ffi::c_void;
use core::ptr::null;

use cairnway_core::course::{Import, ImportError, Task};

use crate::handle::{self, Handle};
use crate::pointer;
use crate::router::cw_coordinate;
use crate::status::{CW_BAD_GPX, CW_COMPRESSED, CW_NO_LINE, CW_TOO_MANY, Stop, call, cw_status};

/// Makes a course file from a GPX file. It does no I/O itself, and says what it needs next.
///
/// It reads the GPX file twice. It writes the course file in order, but for the first sector, which
/// comes last so that a file whose import was cut off does not open.
#[repr(C)]
pub struct cw_import {
    opaque: [u64; 264],
}

impl Handle for cw_import {
    type Content = Import<'static>;
    const KIND: usize = 0x6357_C439;
}

/// What an import needs next.
#[derive(Default)]
#[repr(u8)]
pub enum cw_import_need {
    /// Read some bytes of the GPX file from `offset` on, and give them to `cw_import_feed`.
    CW_IMPORT_READ,
    /// Write the CW_SECTOR bytes at `sector` to `offset` of the course file, and call
    /// `cw_import_written`.
    CW_IMPORT_WRITE,
    /// Look up the height at `at`, and give it to `cw_import_height`.
    CW_IMPORT_HEIGHT,
    /// Nothing. The course file is complete, and has `offset` bytes.
    #[default]
    CW_IMPORT_DONE,
}

/// What the caller has to do for an import. Only the fields that its need names are set.
#[repr(C)]
pub struct cw_import_task {
    /// What is needed.
    pub need: cw_import_need,
    /// A place in a file.
    pub offset: u64,
    /// The bytes to write. They last until the import's next call.
    pub sector: *const u8,
    /// The point whose height is wanted.
    pub at: cw_coordinate,
    /// When it is done: how many tracks or routes were joined.
    pub parts: u32,
    /// When it is done: the decimetres of the longest straight line between two of them.
    pub longest_gap_dm: u32,
    /// When it is done: the waypoints, and the passes of them, for which the buffer had no room.
    pub waypoints_without_room: u32,
    /// When it is done: the waypoints that were left out for being over 1 km from the line.
    pub waypoints_far_away: u32,
}

fn refusal(error: ImportError) -> Stop {
    Stop(match error {
        ImportError::Compressed => CW_COMPRESSED,
        ImportError::NoLine => CW_NO_LINE,
        ImportError::TooLong => CW_TOO_MANY,
        _ => CW_BAD_GPX,
    })
}

/// Begins an import that keeps the waypoints in `buffer`, which must outlast it. Each takes 54 bytes
/// and its name. With `asks_heights`, it asks for the height of each point if the file has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_import_begin(
    importer: *mut cw_import,
    buffer: *mut c_void,
    buffer_size: usize,
    asks_heights: bool,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, buffer) = unsafe {
            (handle::blank(importer, null())?, pointer::zeroed(buffer.cast(), buffer_size)?)
        };
        blank.fill(Import::new(buffer));
        if asks_heights {
            // SAFETY: the header's contract.
            unsafe { handle::content(importer, null()) }?.ask_for_heights();
        }
        Ok(())
    })
}

/// Gives what has to be done next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_import_next(
    importer: *mut cw_import,
    task: *mut cw_import_task,
) -> cw_status {
    call(|| {
        use cw_import_need::*;
        // SAFETY: the header's contract.
        let (import, task) =
            unsafe { (handle::content(importer, null())?, pointer::output(task)?) };
        let (mut sector, mut at, mut report) = (null(), Default::default(), Default::default());
        let (need, offset) = match import.task() {
            Task::Read(offset) => (CW_IMPORT_READ, offset),
            Task::Write(offset, page) => {
                sector = page.as_ptr();
                (CW_IMPORT_WRITE, offset)
            }
            Task::Height(point) => {
                at = point.into();
                (CW_IMPORT_HEIGHT, 0)
            }
            Task::Done(done) => {
                report = done;
                (CW_IMPORT_DONE, done.bytes)
            }
        };
        task.write(cw_import_task {
            need,
            offset,
            sector,
            at,
            parts: report.parts,
            longest_gap_dm: report.longest_gap,
            waypoints_without_room: report.waypoints_without_room,
            waypoints_far_away: report.waypoints_far_away,
        });
        Ok(())
    })
}

/// Takes `size` bytes of the GPX file from the offset that was asked for. No bytes mean that the file
/// ends there. It may use only the first of them, and then asks for the rest again. An error ends
/// the import.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_import_feed(
    importer: *mut cw_import,
    bytes: *const u8,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (import, bytes) =
            unsafe { (handle::content(importer, null())?, pointer::inputs(bytes, size)?) };
        import.feed(bytes).map_err(refusal)
    })
}

/// Goes on after the sector of CW_IMPORT_WRITE has been written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_import_written(importer: *mut cw_import) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(importer, null()) }?.written().map_err(refusal))
}

/// Answers CW_IMPORT_HEIGHT, in decimetres above sea level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_import_height(
    importer: *mut cw_import,
    is_known: bool,
    height_dm: i32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let import = unsafe { handle::content(importer, null()) }?;
        import.set_height(is_known.then_some(height_dm)).map_err(refusal)
    })
}
