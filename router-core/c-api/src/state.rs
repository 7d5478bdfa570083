//! What the handles of a router and of a search hold.
//!
//! The search under conditions is reached only through a function pointer, which is set together
//! with a condition. The linker therefore drops that search from a program that sets none.

use core::ptr::null;

use cairnway_core::conditions::OwnedConditions;
use cairnway_core::guidance::Linkage;
use cairnway_core::{Auto, Place, Router, Search, Via};

use crate::buffer::Buffer;
use crate::handle::{self, Blank, Handle, cw_router};
use crate::status::Result;
use crate::storage::Medium;

/// The most roads that can be closed at once.
pub const CW_MAX_CLOSURES: usize = 16;

pub(crate) type Core = Router<'static, Medium>;

pub(crate) struct Open {
    pub(crate) core: Core,
    pub(crate) changes: Changes,
    /// The buffer that `core` has divided among its parts.
    pub(crate) buffer: Buffer,
}

impl Handle for cw_router {
    type Content = Open;
    const KIND: usize = 0x6357_A101;
    const ROOM: usize = handle::ROUTER_ROOM;
}

/// The content of `router`. The pointer must meet the header's contract.
pub(crate) unsafe fn opened<'a>(router: *mut cw_router) -> Result<&'a mut Open> {
    // SAFETY: the caller's contract.
    unsafe { handle::content(router, null()) }
}

pub(crate) type Owned = OwnedConditions<'static, CW_MAX_CLOSURES>;
pub(crate) type Linked = &'static Linkage<Owned, Medium>;
pub(crate) type Ends<'a> = (Place, &'a [Via], Place);
pub(crate) type Begin = fn(&mut Open, Ends<'_>, Blank<'_, Running>) -> Result;

/// The conditions that have been set.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) owned: Owned,
    /// Counts the changes, so that a navigator notices them.
    pub(crate) revision: u32,
    /// The function that begins a search under conditions, and those that a navigator needs for
    /// them. They are set while any condition is.
    pub(crate) linked: Option<(Begin, Linked)>,
}

impl Changes {
    pub(crate) fn note(&mut self) {
        self.revision = self.revision.wrapping_add(1);
        self.linked = self.needs_detours().then_some((begin_detour, &Linkage::FULL));
    }

    fn needs_detours(&self) -> bool {
        self.owned.others.allows_unproven || self.owned.conditions().change_anything()
    }

    /// Drops the conditions that were made for the map. Unlike `note`, this links no search.
    pub(crate) fn leave_map(&mut self) {
        self.owned.closures.clear();
        self.owned.others.traffic = None;
        self.linked = self.linked.filter(|_| self.needs_detours());
    }

    pub(crate) fn linkage(&self) -> Linked {
        self.linked.map_or(&Linkage::PLAIN, |(_, linkage)| linkage)
    }
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(crate) enum Running {
    Plain(Search<Auto>),
    Detour(Search<Owned>, Linked),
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
    let search = open.core.search(open.changes.owned.clone(), from, vias, to)?;
    blank.fill(Running::Detour(search, &Linkage::FULL));
    Ok(())
}
