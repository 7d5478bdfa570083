//! The map on the board's card.

use cairnway_core::Router;

use crate::board::{self, File};

/// Opens it with all the free RAM, or ends the program. The router is a static, which is made in a
/// call of its own so that no copy stays on the stack.
#[inline(never)]
pub fn open_map() -> &'static mut Router<'static, File> {
    let opened = File::open(c"map").zip(board::take_buffer());
    let router = opened.and_then(|(card, buffer)| Router::open(card, buffer).ok());
    let kept = router.and_then(|router| board::singleton!(: Router<File> = router));
    kept.unwrap_or_else(|| board::fail("the map does not open"))
}
