//! The forms in which results are printed.

mod alternatives;
pub mod bench;
pub mod contents;
pub mod course;
pub mod film;
pub mod geojson;
pub mod journal;
pub mod json;
pub mod sketch;
pub mod slots;
pub mod text;
pub mod units;
