//! Gives the roads their heights, and makes the profiles pay for slopes.
//!
//! A raster has the height of the ground, or of the trees and roofs on it, and not that of the road.
//! So the heights go through these stages:
//!
//! 1. `ground` samples the rasters along each edge.
//! 2. `spans` lays bridges, tunnels and ferries straight between their ends.
//! 3. `strokes` smooths the heights along each road, and `spans` straightens its part again.
//! 4. `cuts` divides the long edges whose slope is uneven, and `uphill` turns edges to rise.
//! 5. `stored` keeps as few samples as describe each edge.
//! 6. `slopes` changes the edges' rules by what is stored.

mod coverage;
mod cuts;
mod ground;
mod slopes;
mod spans;
mod stored;
mod strokes;
mod uphill;
mod variants;

pub use coverage::Coverage;
#[doc(hidden)]
pub use stored::Heights;

use super::Network;
use crate::input::raster::Rasters;
use crate::profile::ProfileSpec;
use crate::{Error, Progress, Result};

/// Adds the heights of `rasters` to a `network` that was read for `profiles`, and changes its speeds
/// and costs as their `[slopes]` say. Returns how much of the network now has a height.
pub fn add(
    network: &mut Network,
    rasters: &Rasters,
    profiles: &[ProfileSpec],
    progress: &dyn Progress,
) -> Result<Coverage> {
    let names = network.profiles.iter().map(|profile| &*profile.name);
    if network.source.lengths_are_weights || !names.eq(profiles.iter().map(ProfileSpec::name)) {
        let cause = "heights need OpenStreetMap roads, and the profiles that those were read for";
        return Err(Error::Limit(cause.into()));
    }
    if network.heights.is_some() {
        return Err(Error::Limit("the roads already have their heights".into()));
    }
    let mut lines = ground::sample(network, rasters, progress)?;
    progress.stage("Smoothing heights", 3);
    spans::straighten(network, &mut lines);
    strokes::smooth(network, &mut lines);
    spans::straighten(network, &mut lines);
    progress.advance(1);
    let is_minded = slopes::minded_styles(network, profiles);
    cuts::cut(network, &mut lines, &is_minded);
    let is_minded = slopes::minded_styles(network, profiles);
    uphill::turn(network, &mut lines, &is_minded);
    let heights = Heights::new(network, &lines);
    let coverage = Coverage::new(network, &heights, &lines.missing);
    drop(lines);
    progress.advance(1);
    slopes::price(network, &heights, profiles);
    network.heights = Some(heights);
    progress.advance(1);
    Ok(coverage)
}
