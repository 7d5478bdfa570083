//! Reads OpenStreetMap files.

mod element;

pub use element::{Member, MemberKind, Node, Relation, Tags, Way};
