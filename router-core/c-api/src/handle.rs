//! Rust values that live in memory which C provides.
//!
//! A handle starts with a *seal*: a word made from its own address, its kind, its router's address
//! and its router's generation. The seal is written last and tested first, so a handle that is
//! zeroed, moved or mixed up with another is refused. So is one from before its router was last
//! opened, since opening changes the generation. The `unsafe` functions have the same requirements
//! as those of [`pointer`](mod@pointer).

use core::mem::MaybeUninit;

use crate::pointer;
use crate::status::{CW_NOT_READY, Result, Stop};

/// An open map, its stored route, and the conditions that have been set on it.
#[repr(C)]
pub struct cw_router {
    opaque: [u64; 192],
}

/// The bytes of a `cw_router` that its seal and its content may take. Its generation follows them.
pub(crate) const ROUTER_ROOM: usize = size_of::<cw_router>() - size_of::<usize>();

fn generation(router: *const cw_router) -> *mut usize {
    router.wrapping_byte_add(ROUTER_ROOM).cast_mut().cast()
}

/// A number that differs between open routers, and between the openings of each.
pub(crate) unsafe fn identity(router: *const cw_router) -> usize {
    // SAFETY: the caller has passed the router through `opened`.
    router.addr().wrapping_add(unsafe { generation(router).read() })
}

/// Ends every handle that was begun with `router`, which is about to hold the map `build`.
///
/// The library has no variables, so the count goes on from whatever the router's memory holds. Any
/// value will do for a router that was never opened. The step depends on the map, so that even a
/// router that was zeroed in between refuses the handles of another map.
pub(crate) unsafe fn end_handles(router: *mut cw_router, build: u64) {
    let generation = generation(router);
    // SAFETY: the caller has checked the pointer. The read is volatile, so that the compiler
    // assumes nothing about memory that C may never have written.
    unsafe { generation.write(generation.read_volatile().wrapping_add(build as usize | 1)) }
}

/// An opaque struct of the header, which provides the memory for a `Content`.
pub(crate) trait Handle: Sized {
    /// The Rust value in the handle. It is never dropped, so it must own nothing.
    type Content;
    /// A number that differs for each kind of handle. It is odd, so that no seal is zero.
    const KIND: usize;
    /// The bytes that the seal and the content may take.
    const ROOM: usize = size_of::<Self>();
}

#[repr(C)]
struct Sealed<T> {
    seal: MaybeUninit<usize>,
    content: MaybeUninit<T>,
}

/// A handle that is being set up.
pub(crate) struct Blank<'a, T> {
    sealed: &'a mut Sealed<T>,
    seal: usize,
}

impl<'a, T> Blank<'a, T> {
    #[inline(always)]
    pub(crate) fn fill(self, content: T) -> &'a mut T {
        let content = self.sealed.content.write(content);
        self.sealed.seal.write(self.seal);
        content
    }

    /// Fills the handle through a pointer, which keeps copies of a large content off the stack.
    /// `write` must initialise all of it, or fail.
    #[inline(always)]
    pub(crate) unsafe fn fill_in_place(self, write: impl FnOnce(*mut T) -> Result) -> Result {
        write(self.sealed.content.as_mut_ptr())?;
        self.sealed.seal.write(self.seal);
        Ok(())
    }
}

unsafe fn lay<'a, H: Handle>(
    handle: *mut H,
    router: *const cw_router,
) -> Result<Blank<'a, H::Content>> {
    const {
        assert!(size_of::<Sealed<H::Content>>() <= H::ROOM, "this handle needs more room");
        assert!(align_of::<Sealed<H::Content>>() <= align_of::<H>());
    }
    // SAFETY: the caller has passed any router but null through `opened`.
    let router = if router.is_null() { 0 } else { unsafe { identity(router) } };
    let seal = handle.addr() ^ router.wrapping_mul(2) ^ H::KIND;
    // SAFETY: the handle is large enough and aligned, and a `Sealed` may hold anything.
    let sealed = unsafe { &mut *pointer::output(handle)?.as_mut_ptr().cast() };
    Ok(Blank { sealed, seal })
}

/// Clears the seal of `handle`, which is then refused until it has been filled.
pub(crate) unsafe fn blank<'a, H: Handle>(
    handle: *mut H,
    router: *const cw_router,
) -> Result<Blank<'a, H::Content>> {
    // SAFETY: the caller's contract.
    let blank = unsafe { lay(handle, router) }?;
    blank.sealed.seal.write(0);
    Ok(blank)
}

/// The value that `handle` was filled with. Fails unless it was filled for `router`.
pub(crate) unsafe fn content<'a, H: Handle>(
    handle: *mut H,
    router: *const cw_router,
) -> Result<&'a mut H::Content> {
    // SAFETY: the caller promises that the handle is zeroed or has been through `blank`. After
    // that, only `fill` writes a valid seal, and it does so after writing the content.
    unsafe {
        let Blank { sealed, seal } = lay(handle, router)?;
        if sealed.seal.assume_init() != seal {
            return Err(Stop(CW_NOT_READY));
        }
        Ok(sealed.content.assume_init_mut())
    }
}

/// The same as [`content`], for a handle that has no router and is about to be set up. It may hold
/// anything, and `None` means that it has not been filled.
pub(crate) unsafe fn content_if_any<'a, H: Handle>(
    handle: *mut H,
) -> Result<Option<&'a mut H::Content>> {
    // SAFETY: as in `content`. The read is volatile, so that the compiler assumes nothing about
    // memory that C may never have written.
    unsafe {
        let Blank { sealed, seal } = lay(handle, core::ptr::null())?;
        let is_filled = sealed.seal.as_ptr().read_volatile() == seal;
        Ok(is_filled.then(|| sealed.content.assume_init_mut()))
    }
}

/// The same as [`content`], for a handle that has no router and is only read.
pub(crate) unsafe fn view<'a, H: Handle>(handle: *const H) -> Result<&'a H::Content> {
    // SAFETY: as in `content`; `blank` has asserted the size and the alignment.
    unsafe {
        let sealed: &Sealed<H::Content> = &*core::ptr::from_ref(pointer::input(handle)?).cast();
        if sealed.seal.assume_init() != handle.addr() ^ H::KIND {
            return Err(Stop(CW_NOT_READY));
        }
        Ok(sealed.content.assume_init_ref())
    }
}
