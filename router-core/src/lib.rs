//! An exact road router for microcontrollers.

#![no_std]

pub use cairnway_formats::{Coordinate, Cost};
