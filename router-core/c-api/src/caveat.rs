//! How a route falls short of what was asked for, and what would help.

use core::ffi::c_char;

use cairnway_core::{Caveat, Remedy};

use crate::pointer::{self, BAD};
use crate::status::{CW_TOO_MANY, Stop, call, cw_status};

/// How a route falls short. A later release may add values.
pub type cw_caveat = u8;

/// The route is all that was asked for.
pub const CW_NO_CAVEAT: cw_caveat = 0;
/// The route uses roads that were to be avoided, and it is proven that there is no sensible way
/// without them.
pub const CW_UNAVOIDABLE: cw_caveat = 1;
/// The route uses roads that were to be avoided, and there may be a way without them.
pub const CW_NOT_AVOIDED: cw_caveat = 2;
/// The route meets every condition, but there may be a cheaper one.
pub const CW_UNPROVEN: cw_caveat = 3;

/// What a search lacked. A later release may add values.
pub type cw_remedy = u8;

/// Nothing is needed, or nothing would help.
pub const CW_NO_REMEDY: cw_remedy = 0;
/// A larger buffer would help.
pub const CW_MORE_RAM: cw_remedy = 1;
/// An image whose profile stores the costs of avoiding these kinds of road would help.
pub const CW_STORED_KINDS: cw_remedy = 2;
/// An image that is neither compact nor from the first release would help.
pub const CW_FULL_IMAGE: cw_remedy = 3;

/// The bytes that any text from `cw_caveat_text` fits in.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_CAVEAT_TEXT_SIZE: usize = 256;

pub(crate) fn codes(caveat: Option<Caveat>) -> (cw_caveat, cw_remedy) {
    let kind = match caveat {
        None => CW_NO_CAVEAT,
        Some(Caveat::Unavoidable) => CW_UNAVOIDABLE,
        Some(Caveat::NotAvoided(_)) => CW_NOT_AVOIDED,
        Some(_) => CW_UNPROVEN,
    };
    let remedy = match caveat.and_then(Caveat::remedy) {
        Some(Remedy::MoreRam) => CW_MORE_RAM,
        Some(Remedy::StoredKinds) => CW_STORED_KINDS,
        Some(Remedy::FullImage) => CW_FULL_IMAGE,
        _ => CW_NO_REMEDY,
    };
    (kind, remedy)
}

/// Copies the English sentences for a route's `caveat` and `remedy` into the `size` bytes at `text`.
/// For CW_NO_CAVEAT the text is empty. If it does not fit, this returns CW_TOO_MANY and leaves
/// `text` empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_caveat_text(
    caveat: cw_caveat,
    remedy: cw_remedy,
    text: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let text = unsafe { pointer::zeroed(text.cast(), size) }?;
        let remedy = match remedy {
            CW_NO_REMEDY => None,
            CW_MORE_RAM => Some(Remedy::MoreRam),
            CW_STORED_KINDS => Some(Remedy::StoredKinds),
            CW_FULL_IMAGE => Some(Remedy::FullImage),
            _ => return Err(BAD),
        };
        let caveat = match caveat {
            CW_NO_CAVEAT => return pointer::copy_text("", text),
            CW_UNAVOIDABLE => Caveat::Unavoidable,
            CW_NOT_AVOIDED => Caveat::NotAvoided(remedy),
            CW_UNPROVEN => Caveat::Unproven(remedy),
            _ => return Err(BAD),
        };
        let (first, second) = (caveat.sentence(), caveat.remedy().map_or("", Remedy::sentence));
        let gap = if second.is_empty() { "" } else { " " };
        if first.len() + gap.len() + second.len() >= text.len() {
            return Err(Stop(CW_TOO_MANY));
        }
        let bytes = first.bytes().chain(gap.bytes()).chain(second.bytes());
        text.iter_mut().zip(bytes).for_each(|(to, from)| *to = from);
        Ok(())
    })
}
