//! Instructions, the navigator, tracks, drives, the screen and the page's server.

mod drives;
mod instructions;
mod navigator;
mod nmea;
mod real;
mod scenery;
mod support;
mod tracks;
mod view;
