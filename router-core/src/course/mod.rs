//! Courses: lines that were planned elsewhere, and that the traveller is led along.
//!
//! | Type | Job |
//! |---|---|
//! | [`Course`] | An open course file, which is read in place like the map |
//! | [`Import`] | Makes a course file from a GPX file, on the device |
//! | `Gunzip` | With the feature `gzip`, unpacks a gzipped GPX file for an import |
//! | [`CourseFollower`] | Takes fixes, and gives the progress, the next turn and what remains. It needs no map. |
//! | [`CourseNavigator`] | A follower that leads back to the course along the map's roads |
//! | [`CoursePoints`], [`Turns`], [`Waypoints`] | Cursors on the line, its heights and its cues |
//!
//! ```no_run
//! use cairnway_core::course::{Course, CourseFollower, CourseStatus, Options};
//! # use cairnway_core::guidance::Fix;
//! # fn ride(file: &[u8], receive: fn() -> Option<Fix>, show: fn(&CourseStatus))
//! # -> Result<(), Box<dyn core::error::Error>> {
//! let mut cache = [0; 2200];
//! let mut course = Course::open(file, &mut cache)?;
//! let mut follower = CourseFollower::new(&course, Options::default());
//! loop {
//!     if let Some(fix) = receive() {
//!         follower.update(&mut course, &fix)?;
//!     }
//!     follower.step(&mut course, 8)?;
//!     show(follower.status());
//! }
//! # }
//! ```
//!
//! All distances and heights are in decimetres. No memory grows with the course, and every call
//! that reads keeps its progress after each page, so it works with a cache of one page even if
//! every read is late.

mod cues;
mod file;
mod follow;
mod gpx;
#[cfg(feature = "gzip")]
mod gunzip;
mod import;
mod navigator;
mod points;
mod roads;
mod turn;
mod waypoint;
mod write;

pub use cues::{Turns, Waypoints};
pub use file::{Course, CourseError, Direction, Label, LabelId, Outline};
pub use follow::{CourseFollower, CourseStage, CourseStatus, Options, Rejoin, Target};
#[doc(hidden)]
pub use gpx::{GpxPoint, GpxReader, PointKind};
#[cfg(feature = "gzip")]
pub use gunzip::Gunzip;
pub use import::{Import, Report, Task};
pub use navigator::CourseNavigator;
pub use points::{CoursePoint, CoursePoints};
pub use turn::Turn;
pub use waypoint::{Waypoint, WaypointKind};
pub use write::ImportError;
#[doc(hidden)]
pub use write::{Fingerprint, Writer};
