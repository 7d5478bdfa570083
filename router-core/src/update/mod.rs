//! Replaces a device's map in such a way that a power cut at any moment leaves either the old map
//! or the new one complete.
//!
//! ```text
//! | record | record | slot A →          free          ← slot B |
//! ```
//!
//! The two slots grow from opposite ends of the storage, and a new map is written to the slot that
//! the current one is not in. Once it has been read back and checked, a change to the commit record
//! makes it current. Starting up writes nothing.
//!
//! ```no_run
//! use cairnway_core::update::{Buffer, Flash, Slots, UpdateError};
//!
//! # fn update(flash: impl Flash, link: fn(u64) -> &'static [u8]) -> Result<(), UpdateError> {
//! let mut buffer = Buffer::new();
//! let mut slots = Slots::open(flash, &mut buffer, None)?;
//! let mut wanted = Some(0);
//! while let Some(offset) = wanted {
//!     // After an interruption, the offset jumps to where the last attempt got.
//!     wanted = slots.receive(offset, link(offset))?;
//! }
//! let map = slots.commit()?;
//! let storage = map.on(slots.into_storage());
//! # Ok(()) }
//! ```
//!
//! On a card with a file system the slots are files: see [`files`].

mod check;
mod choice;
mod error;
mod image;
mod inspection;
mod installed;
mod reader;
mod receive;
mod record;
mod signature;
mod slots;
mod transfer;

pub use cairnway_formats::slots::RECORD_FILE;
pub use check::{Checker, check};
pub use choice::files;
#[doc(hidden)]
pub use choice::{NoChoice, choose};
pub use error::UpdateError;
pub use image::{BUFFER_BYTES, Buffer};
pub use inspection::Check;
pub use installed::{Installed, Window};
pub use receive::Room;
pub use signature::{Digest, Key};
pub use slots::Slots;

pub use crate::storage::{Flash, WriteError};
