//! Profiles: the TOML files that say where a traveller may go, how fast, and how willingly.
//!
//! `docs/profiles.md` describes the format and each policy.

mod access;
mod calendar;
mod condition;
mod lanes;
mod limits;
mod node;
mod one_way;
mod resolver;
mod road;
mod schema;
mod slope;
mod spec;
mod turn;
mod values;
mod vehicle;
mod way;

pub(crate) use access::Manner;
pub(crate) use node::Crossing;
pub(crate) use resolver::{Notes, Unused};
pub(crate) use road::Road;
pub(crate) use schema::Level;
pub(crate) use slope::Slope;
pub use spec::ProfileSpec;
pub(crate) use values::duration_seconds;
pub use vehicle::Dimension;
pub(crate) use way::Passage;
