//! What the programs in `src/bin` need of their board, which QEMU emulates.
//!
//! To port them, replace this library and `memory.x`.

#![no_std]

pub mod board;
mod card_map;

pub use card_map::open_map;
