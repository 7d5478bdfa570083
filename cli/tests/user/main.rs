//! The product as a user meets it: the commands, and routes on real maps.

mod alternatives;
mod commands;
mod conditions;
mod course;
mod drive;
mod elevation;
mod find;
mod flash;
mod golden;
mod input;
mod methods;
mod osm;
mod osm_maps;
mod round_trips;
mod signs;
