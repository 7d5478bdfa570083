//! What the handles of a router and of a search hold.
//!
//! The search under conditions is reached only through a function pointer, which is set when a road
//! is closed or avoided. The linker therefore drops that search from a program that does neither.

use core::ptr::null;

use cairnway_core::conditions::Detours;
use cairnway_core::{Auto, Error, Place, Progress, Router, Search, Via};

use crate::handle::{self, Blank, Handle, cw_router};
use crate::status::Result;
use crate::storage::Medium;

/// The most roads that can be closed at once.
pub const CW_MAX_CLOSURES: usize = 16;

pub(crate) type Core = Router<'static, Medium>;

pub(crate) struct Open {
    pub(crate) core: Core,
    pub(crate) changes: Changes,
}

impl Handle for cw_router {
    type Content = Open;
    const KIND: usize = 0x6357_A101;
}

/// The content of `router`. The pointer must meet the header's contract.
pub(crate) unsafe fn opened<'a>(router: *mut cw_router) -> Result<&'a mut Open> {
    // SAFETY: the caller's contract.
    unsafe { handle::content(router, null()) }
}

pub(crate) type Closed = Detours<CW_MAX_CLOSURES>;
type Ends<'a> = (Place, &'a [Via], Place);
type Begin = fn(&mut Open, Ends<'_>, Blank<'_, Running>) -> Result;
type Stepped = core::result::Result<Progress, Error>;

/// What has been closed and avoided.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) closed: Closed,
    /// Counts the changes, so that a navigator notices them.
    pub(crate) revision: u32,
    /// The function that begins a search under conditions. It is set while anything is closed or
    /// avoided.
    pub(crate) begin: Option<Begin>,
}

impl Changes {
    pub(crate) fn note(&mut self) {
        self.revision = self.revision.wrapping_add(1);
        self.begin = self.closed.conditions().change_anything().then_some(begin_detour);
    }
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(crate) enum Running {
    Plain(Search<Auto>),
    Detour(Search<Closed>, fn(&mut Search<Closed>, &mut Core, u32) -> Stepped),
}

#[inline(never)]
pub(crate) fn begin_plain(
    open: &mut Open,
    (from, vias, to): Ends<'_>,
    blank: Blank<'_, Running>,
) -> Result {
    blank.fill(Running::Plain(open.core.search(Auto::default(), from, vias, to)?));
    Ok(())
}

fn begin_detour(open: &mut Open, (from, vias, to): Ends<'_>, blank: Blank<'_, Running>) -> Result {
    let search = open.core.search(open.changes.closed.clone(), from, vias, to)?;
    blank.fill(Running::Detour(search, Search::step));
    Ok(())
}
