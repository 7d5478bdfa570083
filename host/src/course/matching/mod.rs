//! Map matching: finds the roads that a planned line was drawn along.
//!
//! The method is the hidden Markov model of Newson and Krumm. The line is reduced to *samples*.
//! Each sample may lie on any nearby road, or on none, and the Viterbi algorithm finds the likeliest
//! sequence. A choice is likely if the sample is near its road, and if the way along the roads from
//! the sample before is about as long as the straight line.

mod graph;
mod paths;
mod samples;
mod stretch;
mod viterbi;

pub(super) use graph::{Graph, between};
pub(super) use stretch::{Leg, Stretch, stretches};
