//! Snapping, searching, conditions and updates, on images from the builder, against independent
//! answers.

mod alternatives;
mod conditions;
mod drawn;
mod elevation;
mod exact;
mod images;
mod late;
mod memory;
mod methods;
mod places;
mod real;
mod round_trips;
mod saved;
mod snapping;
mod stepping;
mod support;
mod totals;
mod turns;
mod update;
