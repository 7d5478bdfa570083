//! Reads OpenStreetMap files.

mod element;
mod file;
pub(super) mod pass;
pub(super) mod pbf;
pub(super) mod xml;

#[doc(hidden)]
pub use element::{Element, Member, MemberKind, Node, Relation, Tags, Way};
pub use file::OsmFile;
#[doc(hidden)]
pub use pass::{Summary, Wanted};

/// The credit that OpenStreetMap's licence asks for.
pub(crate) const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL";
