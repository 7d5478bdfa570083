//! Runs the Cairnway core on a desktop, as a device would.
//!
//! A [`MapFile`] gives the core its storage, as either [`Medium`]. [`Trip::answer`] runs one query
//! and measures it, and [`bench`](mod@bench) many.
//! A [`Rig`] adds the traffic of an [`Overlay`].
//! [`inspect`] and [`verify`] look at an image as a whole, and [`flash`] puts it on a device.
//!
//! This is the inside of the `cairnway` command, and has no API of its own: anything here may change
//! in any release.

#![doc(hidden)]

pub mod bench;
mod changes;
pub mod drive;
pub mod flash;
mod ground;
mod inspect;
mod medium;
mod method;
mod overlay;
mod rig;
pub mod screen;
pub mod track;
mod trip;
mod verify;
pub mod view;
pub mod wording;

pub use changes::{Changes, Closing};
pub use inspect::{Contents, ProfileContents, SectionContents, inspect};
pub use medium::{MapFile, Medium, Watch};
pub use method::{Algorithm, Method};
pub use overlay::{Overlay, Report, Tally};
pub use rig::{Rig, RigError};
pub use trip::{Answer, End, Failure, Found, Stats, Trip, Waypoint};
pub use verify::{Fault, verify};
