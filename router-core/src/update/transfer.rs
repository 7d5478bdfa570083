//! How far the transfer of a new map has come. It is kept only in RAM.

use cairnway_formats::page::PageSize;
use cairnway_formats::slots::{Slot, SlotId};

#[derive(Clone, Copy, Default)]
pub(super) struct Transfer {
    /// How many bytes of the image are in the slot or in the buffer. This is also the offset that
    /// is wanted next.
    pub(super) wanted: u64,
    /// How many of them are in the buffer.
    pub(super) held: u16,
    /// The offset in the image up to which the slot has been erased.
    pub(super) erased: u64,
    /// While it is being found out how far an earlier attempt came: how many pages at the start of
    /// the slot are known to be valid. It is zero otherwise.
    pub(super) valid: u32,
    /// Whether the page after those has proved not to be.
    pub(super) is_scanned: bool,
    /// Where the map goes. It is known once the first page has been accepted.
    pub(super) target: Option<Target>,
}

#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) id: SlotId,
    pub(super) slot: Slot,
    pub(super) size: PageSize,
    pub(super) block: u32,
}
