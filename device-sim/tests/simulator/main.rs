//! Drives, the screen and the page's server.

mod alternatives;
mod conditions;
mod courses;
mod drives;
mod real;
mod round_trips;
mod signs;
mod support;
mod view;
