//! Profiles: the TOML files that say where a traveller may go, how fast, and how willingly.
//!
//! `docs/profiles.md` describes the format and each policy.

mod node;
mod schema;
mod spec;
mod timed;
mod values;
mod way;

pub(crate) use node::Crossing;
pub(crate) use schema::Level;
pub use spec::ProfileSpec;
pub(crate) use values::duration_seconds;
pub(crate) use way::{Passage, Road};
