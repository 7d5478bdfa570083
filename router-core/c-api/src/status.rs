//! What every call returns.

use core::ffi::c_char;

use cairnway_core::conditions::TrafficError;
use cairnway_core::places::QueryError;
use cairnway_core::saved::SavedError;
use cairnway_core::update::UpdateError;
use cairnway_core::{Error, OpenError};

/// What a call returns: zero or more if it went well, and otherwise one of the negative codes.
pub type cw_status = i32;

/// The call succeeded.
pub const CW_OK: cw_status = 0;
/// The call has to be repeated: a search needs more steps, or a fix or a map needs more bytes.
pub const CW_PENDING: cw_status = 1;
/// There is nothing more: the cursor has passed the destination, or no search is under way.
pub const CW_END: cw_status = 2;
/// A pointer is null or misaligned, or a value is out of its range.
pub const CW_BAD_ARGUMENT: cw_status = -1;
/// A handle has not been set up, has been moved since, or was set up with another router.
pub const CW_NOT_READY: cw_status = -2;
/// No roads that the profile may use join the places.
pub const CW_NO_ROUTE: cw_status = -3;
/// The profile has no road within the radius.
pub const CW_NO_ROAD_NEARBY: cw_status = -4;
/// The router's buffer is too small for this call.
pub const CW_OUT_OF_MEMORY: cw_status = -5;
/// A page that the call needs is damaged. The rest of the map still works.
pub const CW_CORRUPT_MAP: cw_status = -6;
/// The read callback failed.
pub const CW_READ_ERROR: cw_status = -7;
/// The search has ended or another has begun, or the route being walked was replaced.
pub const CW_STALE: cw_status = -8;
/// The storage does not start with a map image.
pub const CW_NOT_A_MAP: cw_status = -9;
/// The image needs a later release of the library.
pub const CW_UNSUPPORTED: cw_status = -10;
/// The storage ends before the image does.
pub const CW_TRUNCATED: cw_status = -11;
/// The image has no profile of that name.
pub const CW_NO_SUCH_PROFILE: cw_status = -12;
/// There are more closures, via points or bytes of text than there is room for.
pub const CW_TOO_MANY: cw_status = -13;
/// The CRC callback does not compute the CRC-32 of zlib and Ethernet.
pub const CW_WRONG_CRC: cw_status = -14;
/// The device, or the slot, has no complete map.
pub const CW_NO_MAP: cw_status = -15;
/// The map was not signed for the key.
pub const CW_BAD_SIGNATURE: cw_status = -16;
/// The map is larger than the flash.
pub const CW_TOO_LARGE: cw_status = -17;
/// The map fits only in place of the current one. `cw_slots_overwrite` allows that.
pub const CW_ROOM_FOR_ONE: cw_status = -18;
/// A part of the map was lost or garbled on its way. Send again from the offset that is wanted.
pub const CW_RESEND: cw_status = -19;
/// The flash cannot erase the blocks of its layout.
pub const CW_WRONG_ERASE_SIZE: cw_status = -20;
/// The erase or the write callback failed.
pub const CW_WRITE_ERROR: cw_status = -21;
/// The traffic file is damaged or cut short, or is not a traffic file.
pub const CW_BAD_TRAFFIC: cw_status = -22;
/// The traffic file was made for another map or another profile.
pub const CW_FOREIGN_TRAFFIC: cw_status = -23;
/// The map in use was chosen while the other could not be read. That one now proves better, and an
/// update would overwrite it. Call `cw_slots_current` again, and change to the map that it gives.
pub const CW_BETTER_MAP: cw_status = -24;
/// The course file is damaged or cut short, or is not a course file.
pub const CW_BAD_COURSE: cw_status = -40;
/// The file is not GPX, is malformed or cut short, or has a point that is not on the globe.
pub const CW_BAD_GPX: cw_status = -41;
/// The GPX file is compressed, and has to be unpacked first.
pub const CW_COMPRESSED: cw_status = -42;
/// The GPX file has no track or route with two points that lie apart.
pub const CW_NO_LINE: cw_status = -43;
/// Conditions are set, and this call would ignore them. Use its form that is `_under_conditions`.
pub const CW_CONDITIONS_SET: cw_status = -50;
/// The image has no places.
pub const CW_NO_PLACES: cw_status = -54;
/// The text has no letter or digit to search for.
pub const CW_EMPTY_TEXT: cw_status = -55;
/// A read is under way. Make the same call again later. A read callback returns this too, and it is
/// far from the other codes so that no driver's own error is taken for it.
pub const CW_WOULD_BLOCK: cw_status = -20_000;
/// The place is from another build of the map. Snap its coordinate again.
pub const CW_OTHER_MAP: cw_status = -30;
/// The memory holds no favourite, or no trip.
pub const CW_NOTHING_SAVED: cw_status = -31;
/// The favourite or the saved trip is damaged.
pub const CW_BAD_RECORD: cw_status = -32;

/// Any status but [`CW_OK`].
pub(crate) struct Stop(pub(crate) cw_status);

pub(crate) type Result<T = ()> = core::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::NoRoute => CW_NO_ROUTE,
            Error::NoRoadNearby => CW_NO_ROAD_NEARBY,
            Error::OutOfMemory => CW_OUT_OF_MEMORY,
            Error::CorruptMap => CW_CORRUPT_MAP,
            Error::Read => CW_READ_ERROR,
            Error::Stale => CW_STALE,
            Error::CorruptCourse => CW_BAD_COURSE,
            Error::WouldBlock => CW_WOULD_BLOCK,
            Error::OtherMap => CW_OTHER_MAP,
            _ => CW_UNSUPPORTED,
        })
    }
}

impl From<OpenError> for Stop {
    fn from(error: OpenError) -> Self {
        Self(match error {
            OpenError::NotAMap => CW_NOT_A_MAP,
            OpenError::Truncated => CW_TRUNCATED,
            OpenError::NoSuchProfile => CW_NO_SUCH_PROFILE,
            OpenError::OutOfMemory => CW_OUT_OF_MEMORY,
            OpenError::CorruptMap => CW_CORRUPT_MAP,
            OpenError::Read => CW_READ_ERROR,
            OpenError::WouldBlock => CW_WOULD_BLOCK,
            OpenError::Query(error) => return error.into(),
            _ => CW_UNSUPPORTED,
        })
    }
}

impl From<TrafficError> for Stop {
    fn from(error: TrafficError) -> Self {
        Self(match error {
            TrafficError::OtherMap(_) | TrafficError::OtherProfile(_) => CW_FOREIGN_TRAFFIC,
            TrafficError::OutOfMemory => CW_OUT_OF_MEMORY,
            TrafficError::Read => CW_READ_ERROR,
            TrafficError::WouldBlock => CW_WOULD_BLOCK,
            _ => CW_BAD_TRAFFIC,
        })
    }
}

impl From<QueryError> for Stop {
    fn from(error: QueryError) -> Self {
        Self(if error == QueryError::Empty { CW_EMPTY_TEXT } else { CW_TOO_MANY })
    }
}

impl From<SavedError> for Stop {
    fn from(error: SavedError) -> Self {
        Self(match error {
            SavedError::Absent => CW_NOTHING_SAVED,
            SavedError::Damaged => CW_BAD_RECORD,
            SavedError::TooLong => CW_TOO_MANY,
            _ => CW_UNSUPPORTED,
        })
    }
}

impl From<UpdateError> for Stop {
    fn from(error: UpdateError) -> Self {
        Self(match error {
            UpdateError::NoMap | UpdateError::Incomplete => CW_NO_MAP,
            UpdateError::NotAMap => CW_NOT_A_MAP,
            UpdateError::Damaged => CW_CORRUPT_MAP,
            UpdateError::Signature => CW_BAD_SIGNATURE,
            UpdateError::TooLarge => CW_TOO_LARGE,
            UpdateError::RoomForOne => CW_ROOM_FOR_ONE,
            UpdateError::Resend => CW_RESEND,
            UpdateError::Geometry => CW_WRONG_ERASE_SIZE,
            UpdateError::Read => CW_READ_ERROR,
            UpdateError::Write => CW_WRITE_ERROR,
            UpdateError::WouldBlock => CW_WOULD_BLOCK,
            UpdateError::Unfinished => CW_PENDING,
            UpdateError::BetterMap => CW_BETTER_MAP,
            _ => CW_UNSUPPORTED,
        })
    }
}

/// Runs the body of a function of the API.
#[inline(always)]
pub(crate) fn call(body: impl FnOnce() -> Result) -> cw_status {
    body().map_or_else(|Stop(status)| status, |()| CW_OK)
}

/// Returns a short English phrase for `status`, for use in logs. The result is never null.
#[unsafe(no_mangle)]
pub extern "C" fn cw_status_text(status: cw_status) -> *const c_char {
    let text = match status {
        CW_OK => c"ok",
        CW_PENDING => c"pending",
        CW_END => c"nothing more",
        CW_BAD_ARGUMENT => c"bad argument",
        CW_NOT_READY => c"handle not set up",
        CW_NO_ROUTE => c"no route",
        CW_NO_ROAD_NEARBY => c"no road nearby",
        CW_OUT_OF_MEMORY => c"buffer too small",
        CW_CORRUPT_MAP => c"map damaged",
        CW_READ_ERROR => c"read failed",
        CW_STALE => c"search or route replaced",
        CW_NOT_A_MAP => c"not a map",
        CW_UNSUPPORTED => c"map needs a later release",
        CW_TRUNCATED => c"map cut short",
        CW_NO_SUCH_PROFILE => c"no such profile",
        CW_TOO_MANY => c"too many",
        CW_WRONG_CRC => c"wrong kind of CRC",
        CW_NO_MAP => c"no map",
        CW_BAD_SIGNATURE => c"not signed for this key",
        CW_TOO_LARGE => c"map too large",
        CW_ROOM_FOR_ONE => c"room for one map only",
        CW_RESEND => c"send again",
        CW_WRONG_ERASE_SIZE => c"wrong erase size",
        CW_WRITE_ERROR => c"write failed",
        CW_BAD_TRAFFIC => c"bad traffic file",
        CW_FOREIGN_TRAFFIC => c"traffic for another map",
        CW_BETTER_MAP => c"other map is better",
        CW_WOULD_BLOCK => c"read under way",
        CW_OTHER_MAP => c"place from another map",
        CW_NOTHING_SAVED => c"nothing saved",
        CW_BAD_RECORD => c"saved record damaged",
        CW_BAD_COURSE => c"bad course file",
        CW_BAD_GPX => c"bad GPX file",
        CW_COMPRESSED => c"file is compressed",
        CW_NO_LINE => c"no track or route",
        CW_CONDITIONS_SET => c"conditions are set",
        CW_NO_PLACES => c"map has no places",
        CW_EMPTY_TEXT => c"nothing to search for",
        _ => c"unknown status",
    };
    text.as_ptr()
}
