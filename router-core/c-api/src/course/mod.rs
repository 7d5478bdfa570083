//! Courses: making them from GPX, reading them, and leading along them.

mod cursors;
mod file;
mod follower;
mod import;
mod navigator;
mod status;
