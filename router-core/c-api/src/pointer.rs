//! Turns C's pointers into references, and refuses those that are visibly wrong.
//!
//! Each function here requires that any pointer which it accepts meets the header's contract.

use core::ffi::{CStr, c_char};
use core::mem::MaybeUninit;

use crate::status::{CW_BAD_ARGUMENT, CW_NO_SUCH_PROFILE, CW_TOO_MANY, Result, Stop};

pub(crate) const BAD: Stop = Stop(CW_BAD_ARGUMENT);

/// Whether `count` values could lie at `pointer`.
pub(crate) fn check<T>(pointer: *const T, count: usize) -> Result {
    let bytes = count.checked_mul(size_of::<T>()).filter(|&bytes| bytes <= isize::MAX as usize);
    let fits = bytes.is_some_and(|bytes| pointer.addr().checked_add(bytes).is_some());
    if !pointer.is_null() && pointer.is_aligned() && fits { Ok(()) } else { Err(BAD) }
}

pub(crate) unsafe fn input<'a, T>(pointer: *const T) -> Result<&'a T> {
    // SAFETY: checked, and the caller's contract.
    check(pointer, 1).map(|()| unsafe { &*pointer })
}

/// A place for a result. C's memory may be uninitialised, so it is only ever written.
pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: checked, and the caller's contract.
    check(pointer, 1).map(|()| unsafe { &mut *pointer.cast() })
}

/// A slice of `count` values. If `count` is zero, the pointer may be null.
pub(crate) unsafe fn inputs<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: checked, and the caller's contract.
    check(pointer, count).map(|()| unsafe { core::slice::from_raw_parts(pointer, count) })
}

/// A slice of `size` bytes. They are zeroed first, since Rust may not read memory that was never
/// written.
pub(crate) unsafe fn zeroed<'a>(pointer: *mut u8, size: usize) -> Result<&'a mut [u8]> {
    // SAFETY: checked, and the caller's contract.
    check(pointer, size).map(|()| unsafe {
        pointer.write_bytes(0, size);
        core::slice::from_raw_parts_mut(pointer, size)
    })
}

/// The name of a profile, unless `name` is null.
pub(crate) unsafe fn profile<'a>(name: *const c_char) -> Result<Option<&'a str>> {
    if name.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller's contract.
    unsafe { text(name) }.map(Some).or(Err(Stop(CW_NO_SUCH_PROFILE)))
}

/// Text that is UTF-8.
#[inline(always)]
pub(crate) unsafe fn text<'a>(name: *const c_char) -> Result<&'a str> {
    if name.is_null() {
        return Err(BAD);
    }
    // The length is counted here, because `CStr::from_ptr` calls `strlen`, which firmware may not
    // have.
    // SAFETY: the caller's contract, that the text ends with a zero; nothing after that is read.
    let bytes = unsafe {
        let length = (0..).take_while(|&index| name.add(index).read_volatile() != 0).count();
        core::slice::from_raw_parts(name.cast(), length + 1)
    };
    CStr::from_bytes_until_nul(bytes).ok().and_then(|text| text.to_str().ok()).ok_or(BAD)
}

/// Copies `text` to the start of `zeroed`, if that leaves a zero after it.
pub(crate) fn copy_text(text: &str, zeroed: &mut [u8]) -> Result {
    if text.len() >= zeroed.len() {
        return Err(Stop(CW_TOO_MANY));
    }
    zeroed.iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from);
    Ok(())
}
