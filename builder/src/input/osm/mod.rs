//! Reads OpenStreetMap files.

mod element;
pub(super) mod pbf;
pub(super) mod xml;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

#[doc(hidden)]
pub use element::{Element, Member, MemberKind, Node, Relation, Tags, Way};

use super::format::{Syntax, identify};
use super::stream::{Origin, blame};
use crate::{Error, Progress, Result};

/// The credit that OpenStreetMap's licence asks for.
pub(crate) const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL";

const HISTORY_FILE: &str = "this is a history file, with several versions of an element; keep \
     the latest with `osmium time-filter FILE -o map.osm.pbf`";
pub(super) const CHANGE_FILE: &str = "this is a change file (osmChange or a diff), not a map; \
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
struct Versions(Option<(MemberKind, i64, i32)>);

impl Versions {
    /// Whether this is another version of the element before. Versions start at 1.
    fn repeats(&mut self, kind: MemberKind, id: i64, version: i32) -> bool {
        let before = self.0.replace((kind, id, version));
        before.is_some_and(|(old_kind, old_id, old)| {
            (old_kind, old_id) == (kind, id) && old != version && old.min(version) > 0
        })
    }
}

/// An OpenStreetMap PBF or XML file, plain or compressed with gzip or bzip2.
pub struct OsmFile {
    origin: Origin,
    is_pbf: bool,
}

impl OsmFile {
    /// Recognises the file at `path` by its content.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Origin::file(path)?)
    }

    /// The same for a file in memory, which messages call `name`.
    pub fn from_bytes(name: &Path, bytes: impl Into<Cow<'static, [u8]>>) -> Result<Self> {
        Self::new(Origin::bytes(name, bytes.into()))
    }

    fn new(origin: Origin) -> Result<Self> {
        match identify(&origin)? {
            Syntax::Dimacs(_) => {
                Err(Error::input(&origin.path, "this is a DIMACS file, not OpenStreetMap data"))
            }
            syntax => Ok(Self { origin, is_pbf: syntax == Syntax::Pbf }),
        }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.origin.path
    }

    /// Its length in bytes, as stored.
    pub fn size(&self) -> u64 {
        self.origin.size
    }

    /// Calls `visit` for each wanted element, in file order, holding only a few blocks in memory.
    ///
    /// `progress` advances by [`Self::size`] in all; starting its stage is left to the caller.
    #[doc(hidden)]
    pub fn read(
        &self,
        wanted: Wanted,
        progress: &dyn Progress,
        visit: &mut dyn FnMut(Element<'_>),
    ) -> Result<Summary> {
        let read = if self.is_pbf { pbf::read } else { xml::read };
        self.origin
            .open(progress)
            .and_then(|mut source| read(&mut source, wanted, visit))
            .map_err(|cause| blame(self.path(), cause))
    }
}

impl fmt::Debug for OsmFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("OsmFile").field(&self.path()).finish()
    }
}
