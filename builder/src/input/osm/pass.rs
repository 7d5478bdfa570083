//! What the PBF and XML readers share: the request for one pass over a file, and its result.

use super::element::MemberKind;

pub(super) const HISTORY_FILE: &str = "this is a history file, with several versions of an element; keep \
     the latest with `osmium time-filter FILE -o map.osm.pbf`";
pub(in crate::input) const CHANGE_FILE: &str = "this is a change file (osmChange or a diff), not a map; \
     apply it to an extract with `osmium apply-changes EXTRACT FILE -o map.osm.pbf`";

/// The elements that one pass over a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Wanted {
    /// Nodes alone.
    Nodes,
    /// Everything else.
    WaysAndRelations,
}

/// What one pass learnt, besides the elements. It covers the wanted elements only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Summary {
    /// When the data was current, in seconds since 1970: the date that the file states, or else
    /// that of its newest element.
    pub data_date: Option<i64>,
    /// Elements left out because they are marked `action="delete"` or `visible="false"`.
    pub deleted: u64,
    /// Nodes left out because they have no valid position.
    pub unplaced: u64,
}

/// Finds history in a file that is not marked as such. History is sorted, so an element's versions
/// are neighbours; the same version twice is only an overlap.
#[derive(Default)]
pub(super) struct Versions(Option<(MemberKind, i64, i32)>);

impl Versions {
    /// Whether this is another version of the element before. Versions start at 1.
    pub(super) fn repeats(&mut self, kind: MemberKind, id: i64, version: i32) -> bool {
        let before = self.0.replace((kind, id, version));
        before.is_some_and(|(old_kind, old_id, old)| {
            (old_kind, old_id) == (kind, id) && old != version && old.min(version) > 0
        })
    }
}
