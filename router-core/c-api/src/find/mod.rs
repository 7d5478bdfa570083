//! Searching for places.

mod along;
mod kinds;
mod results;
mod search;
