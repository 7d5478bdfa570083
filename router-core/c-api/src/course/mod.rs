//! Courses: making them from GPX, reading them, and leading along them.

mod cursors;
mod file;
mod follower;
mod import;
mod navigator;
mod status;

pub(crate) use cursors::cw_course_cursor;
pub(crate) use file::{cw_course, opened};
