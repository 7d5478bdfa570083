//! Hands the manual's Rust snippets to rustdoc, which compiles them as documentation tests.
//! `tests/manual.rs` fails if a page that has a snippet is missing here.

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/alternatives.md")]
mod alternatives {}

#[doc = include_str!("../../docs/conditions.md")]
mod conditions {}

#[doc = include_str!("../../docs/courses.md")]
mod courses {}

#[doc = include_str!("../../docs/elevation.md")]
mod elevation {}

#[doc = include_str!("../../docs/firmware.md")]
mod firmware {}

#[doc = include_str!("../../docs/flashing.md")]
mod flashing {}

#[doc = include_str!("../../docs/guidance.md")]
mod guidance {}

#[doc = include_str!("../../docs/late-reads.md")]
mod late_reads {}

#[doc = include_str!("../../docs/ownership.md")]
mod ownership {}

#[doc = include_str!("../../docs/round-trips.md")]
mod round_trips {}

#[doc = include_str!("../../docs/places.md")]
mod places {}

#[doc = include_str!("../../docs/saved.md")]
mod saved {}

#[doc = include_str!("../../docs/signs.md")]
mod signs {}
