//! Tracks and routes in the files that GPS software exchanges.

mod export;

pub use export::write_gpx;
