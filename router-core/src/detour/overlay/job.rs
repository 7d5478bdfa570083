//! What one step of the overlay search works with.

use super::stored::Overlay;
use crate::detour::ends::Entrance;
use crate::detour::lessons::Lessons;
use crate::detour::roads::Pricing;
use crate::map::Map;
use crate::router::Counts;
use crate::search::labels::Sides;

pub(in crate::detour) struct OverlayJob<'a, 'b, S> {
    pub(in crate::detour) map: &'a mut Map<'b, S>,
    pub(in crate::detour) overlay: Overlay,
    pub(in crate::detour) entrances: Sides<&'a mut [Entrance]>,
    pub(in crate::detour) lessons: &'a Lessons<'a>,
    pub(in crate::detour) pricing: Pricing<'a>,
    /// If the search only estimates: the share of its stored weight, in 256ths, that is added to
    /// an arc that has not been walked.
    pub(in crate::detour) markup: Option<u32>,
    pub(in crate::detour) counts: &'a mut Counts,
    /// How many words of the buffer are in use elsewhere.
    pub(in crate::detour) held: usize,
    pub(in crate::detour) budget: u32,
}
