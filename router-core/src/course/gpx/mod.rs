//! Reads the points of a GPX file byte by byte, in constant memory.
//!
//! The XML crates that work without an allocator need the whole document in memory, so this has a
//! small tokenizer of its own.

mod number;
mod reader;
mod text;
mod xml;

pub use reader::{GpxPoint, GpxReader, PointKind};
