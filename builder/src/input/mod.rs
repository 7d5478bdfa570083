//! Reads the files that a build starts from.

pub mod osm;
