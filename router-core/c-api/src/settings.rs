//! How to open a map.

use core::ffi::c_char;

use cairnway_core::Settings;

use crate::pointer::{self, BAD};
use crate::status::Result;

/// A flag for `cw_open_with`: never check pages, as with `cw_open_verified`.
pub const CW_OPEN_VERIFIED: u32 = 1;
/// A flag for `cw_open_with`: roads will be closed or avoided, or other conditions set. A map that is
/// read by sector then gets a smaller cache, which leaves more of the buffer to such searches.
pub const CW_OPEN_FOR_CONDITIONS: u32 = 2;

/// How to open a map. Zero is the default for every member.
#[repr(C)]
pub struct cw_settings {
    /// The name of the profile to use, or null for the map's first.
    pub profile: *const c_char,
    /// How many bytes of the buffer cache pages. If the map is read by sector, the default is half of
    /// the buffer, and the cache holds from 1 to 256 pages. If it is in the address space, these
    /// bytes only record which pages have passed their check, and the default is a thirty-second.
    pub cache_bytes: usize,
    /// A sum of CW_OPEN flags.
    pub flags: u32,
}

impl cw_settings {
    /// The profile's name must meet the header's contract for as long as the result is used.
    pub(crate) unsafe fn checked<'a>(&self) -> Result<Settings<'a>> {
        if self.flags > CW_OPEN_VERIFIED | CW_OPEN_FOR_CONDITIONS {
            return Err(BAD);
        }
        let mut settings = Settings::default();
        // SAFETY: the caller's contract.
        settings.profile = unsafe { pointer::profile(self.profile) }?;
        settings.cache_bytes = Some(self.cache_bytes).filter(|&bytes| bytes != 0);
        settings.check_pages = self.flags & CW_OPEN_VERIFIED == 0;
        settings.expects_conditions = self.flags & CW_OPEN_FOR_CONDITIONS != 0;
        Ok(settings)
    }
}
