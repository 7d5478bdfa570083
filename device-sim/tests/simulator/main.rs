//! Drives, the screen and the page's server.

mod drives;
mod real;
mod support;
mod view;
