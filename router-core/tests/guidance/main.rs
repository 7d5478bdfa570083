//! Instructions, the navigator, NMEA sentences and the roads to draw.

mod audit;
mod golden;
mod instructions;
mod junctions;
mod names;
mod navigator;
mod nmea;
mod real;
mod real_signs;
mod round_trips;
mod scenery;
mod sign_storage;
mod signs;
mod speed_limits;
mod steps;
mod support;
mod telling;
mod travellers;
mod waypoints;
