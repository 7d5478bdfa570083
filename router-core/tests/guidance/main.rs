//! Instructions, the navigator, NMEA sentences and the roads to draw.

mod instructions;
mod navigator;
mod nmea;
mod real;
mod scenery;
mod support;
