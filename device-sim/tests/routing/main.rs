//! The builder and the core together, against independent answers.

mod conditions;
mod drawn;
mod exact;
mod images;
mod memory;
mod methods;
mod real;
mod snapping;
mod stepping;
mod support;
mod turns;
mod update;
