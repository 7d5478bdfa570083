//! A device's screen, drawn with embedded-graphics from what the core gives.

mod canvas;
mod chart;
mod course;
mod frame;
mod hills;
mod icon;
mod offer;
mod pen;
mod route;
mod search;
mod shaping;
mod signs;
mod text;
mod theme;

pub use canvas::Panel;
pub(crate) use course::{CourseScene, draw as draw_course};
pub use frame::{Animation, Frame};
pub(crate) use hills::Hills;
pub(crate) use offer::{Offer, OfferedLine};
pub(crate) use route::{Scene, draw};
pub use search::{Keypad, SearchScene};
pub use theme::Theme;
