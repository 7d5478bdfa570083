//! What the programs in `src/bin` need of their board, which is QEMU's `mps2-an386`.
//!
//! To port them, replace this library and `memory.x`.

#![no_std]

pub mod board;
