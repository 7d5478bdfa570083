//! Drives, the screen and the page's server.

mod conditions;
mod drives;
mod real;
mod support;
mod view;
