//! Beginning a search for places, and running it in steps.
//!
//! A search is stepped through a function pointer that its `begin` sets, so that a program links only
//! the searches that it begins.

use core::ffi::c_char;
use core::task::Poll;

use cairnway_core::Error;
use cairnway_core::places::{
    AddressSearch, Hit, Kind, KindSearch, LineSearch, NextLetters, Places, TextSearch,
};

use super::kinds::cw_places;
use crate::handle::{self, Handle, cw_router};
use crate::pointer::{self, BAD};
use crate::router::cw_coordinate;
use crate::state::{Core, opened};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

/// The most results of a search.
pub const CW_MAX_RESULTS: usize = 16;
const _: () = assert!(CW_MAX_RESULTS == Hit::MOST);

/// A search for places, and its results.
#[repr(C)]
pub struct cw_find {
    opaque: [u64; 320],
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Question {
    Text(TextSearch),
    Letters(NextLetters),
    Nearest(KindSearch),
    Along(LineSearch),
    Address(AddressSearch),
}

type Step = fn(&mut Question, &mut Core, u32) -> Option<core::result::Result<Poll<()>, Error>>;

pub(crate) struct Finding {
    pub(super) places: Places,
    pub(super) question: Question,
    step: Step,
}

impl Handle for cw_find {
    type Content = Finding;
    const KIND: usize = 0x6357_F1D3;
}

/// Sets `find` up with the search that `make` gives, and lets `start` begin that where it lies. The
/// pointers must meet the header's contract.
#[inline(always)]
pub(super) unsafe fn begin(
    (router, find, places): (*mut cw_router, *mut cw_find, *mut cw_places),
    step: Step,
    make: impl FnOnce(&Places) -> Question,
    start: impl FnOnce(&mut Question) -> Result,
) -> cw_status {
    call(|| {
        // SAFETY: the caller's contract.
        let (_, blank, places) = unsafe {
            (opened(router)?, handle::blank(find, router)?, handle::content(places, router)?)
        };
        // SAFETY: it writes all three fields before anything is read.
        unsafe {
            blank.fill_in_place(|finding| {
                (&raw mut (*finding).places).write(*places);
                (&raw mut (*finding).step).write(step);
                place(&raw mut (*finding).question, || make(places));
                start(&mut (*finding).question)
            })
        }
    })
}

/// Writes what `make` gives to `slot`, which must be valid. It is a call of its own, so that no copy of
/// the search stays on the stack.
#[inline(never)]
unsafe fn place(slot: *mut Question, make: impl FnOnce() -> Question) {
    // SAFETY: the caller's contract.
    unsafe { slot.write(make()) }
}

pub(super) fn checked_count(count: usize) -> Result<usize> {
    (1..=CW_MAX_RESULTS).contains(&count).then_some(count).ok_or(BAD)
}

/// CW_OK once a search is ready, and CW_PENDING before.
pub(super) fn status(progress: Poll<()>) -> Result {
    if progress.is_ready() { Ok(()) } else { Err(Stop(CW_PENDING)) }
}

/// Begins to look for the `count` best matches of `text`, which is UTF-8 and need not outlive the
/// call. Places near `near` are preferred, unless that is null. It returns CW_EMPTY_TEXT for a text
/// with no letter or digit, and CW_TOO_MANY for one of more than 128 letters or 24 words.
///
/// This search works in the free part of the router's buffer, as `cw_search` does. Beginning to step
/// one of them makes the other return CW_STALE. The stored route stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_text_begin(
    router: *mut cw_router,
    find: *mut cw_find,
    places: *mut cw_places,
    text: *const c_char,
    near: *const cw_coordinate,
    count: usize,
) -> cw_status {
    let step: Step = |question, core, pieces| match question {
        Question::Text(search) => Some(search.step(core, pieces)),
        _ => None,
    };
    let start = |question: &mut Question| {
        let Question::Text(search) = question else { return Err(BAD) };
        // SAFETY: the header's contract.
        let (text, near) = unsafe {
            (pointer::text(text)?, (!near.is_null()).then(|| pointer::input(near)).transpose()?)
        };
        search.set_count(checked_count(count)?);
        Ok(search.begin(text, near.map(|near| near.checked()).transpose()?)?)
    };
    // SAFETY: the header's contract.
    unsafe { begin((router, find, places), step, |it| Question::Text(TextSearch::idle(it)), start) }
}

/// Begins to look for the letters that can follow `text`, which may be empty. It uses the buffer as
/// `cw_find_text_begin` does. `cw_find_allows` gives the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_letters_begin(
    router: *mut cw_router,
    find: *mut cw_find,
    places: *mut cw_places,
    text: *const c_char,
) -> cw_status {
    let step: Step = |question, core, pieces| match question {
        Question::Letters(search) => Some(search.step(core, pieces)),
        _ => None,
    };
    let start = |question: &mut Question| {
        let Question::Letters(search) = question else { return Err(BAD) };
        // SAFETY: the header's contract.
        Ok(search.begin(unsafe { pointer::text(text) }?)?)
    };
    // SAFETY: the header's contract.
    unsafe {
        begin((router, find, places), step, |it| Question::Letters(NextLetters::idle(it)), start)
    }
}

/// Begins to look for the `count` places of `kind` that are nearest to `near`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_nearest_begin(
    router: *mut cw_router,
    find: *mut cw_find,
    places: *mut cw_places,
    kind: u8,
    near: cw_coordinate,
    count: usize,
) -> cw_status {
    let step: Step = |question, core, pieces| match question {
        Question::Nearest(search) => Some(search.step(core, pieces)),
        _ => None,
    };
    let at = near.checked();
    let here = at.as_ref().copied().unwrap_or_default();
    let make =
        |places: &Places| Question::Nearest(KindSearch::new(places, Kind(kind), here, count));
    // SAFETY: the header's contract.
    unsafe { begin((router, find, places), step, make, |_| at.and(checked_count(count)).map(drop)) }
}

/// Begins to look for what best says where `at` is: a house close by, or else the nearest street
/// within 1 km, or else the nearest town.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_address_begin(
    router: *mut cw_router,
    find: *mut cw_find,
    places: *mut cw_places,
    at: cw_coordinate,
) -> cw_status {
    let step: Step = |question, core, pieces| match question {
        Question::Address(search) => Some(search.step(core, pieces)),
        _ => None,
    };
    let at = at.checked();
    let here = at.as_ref().copied().unwrap_or_default();
    let make = |places: &Places| Question::Address(AddressSearch::new(places, here));
    // SAFETY: the header's contract.
    unsafe { begin((router, find, places), step, make, |_| at.map(drop)) }
}

/// Does at most `pieces` pieces of work, and at least one. A piece looks at one page. It returns
/// CW_PENDING until the search has its results. A search along a line has step calls of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_step(
    router: *mut cw_router,
    find: *mut cw_find,
    pieces: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, find) = unsafe { (opened(router)?, handle::content(find, router)?) };
        status((find.step)(&mut find.question, &mut open.core, pieces).ok_or(BAD)??)
    })
}

/// Makes a search for text go on for some more pages at its next steps, if it has stopped to save
/// reads. It returns CW_END if there is nowhere left to look.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_further(router: *mut cw_router, find: *mut cw_find) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, find) = unsafe { (opened(router)?, handle::content(find, router)?) };
        match &mut find.question {
            Question::Text(search) if search.has_stopped_early() => search.look_further(),
            _ => return Err(Stop(CW_END)),
        }
        Ok(())
    })
}

/// Says whether the key for the Unicode character `key` is worth pressing, after a search that
/// `cw_find_letters_begin` began. Case and accents do not matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_allows(
    router: *mut cw_router,
    find: *mut cw_find,
    key: u32,
    allows: *mut bool,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, find, allows) =
            unsafe { (opened(router)?, handle::content(find, router)?, pointer::output(allows)?) };
        let Question::Letters(letters) = &find.question else { return Err(BAD) };
        allows.write(letters.allows(char::from_u32(key).ok_or(BAD)?));
        Ok(())
    })
}
