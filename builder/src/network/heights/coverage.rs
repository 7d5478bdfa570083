//! How much of a network has heights, and which tiles would give the rest.

use std::collections::BTreeSet;

use super::ground::is_ferry;
use super::stored::Heights;
use crate::network::Network;

/// How much of a network has heights. Ferries are not counted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The length of the roads.
    pub decimetres: u64,
    /// The length of the edges that have a height all the way along.
    pub covered_decimetres: u64,
    /// The SRTM names, such as `N47E009`, of the square degrees that have a road outside every
    /// raster. Any other road without a height lies in a void that is too large to fill.
    pub missing_tiles: Vec<String>,
}

impl Coverage {
    pub(super) fn new(network: &Network, heights: &Heights, missing: &BTreeSet<[i32; 2]>) -> Self {
        let name = |&[lon, lat]: &[i32; 2]| {
            let (north, east) = (if lat < 0 { 'S' } else { 'N' }, if lon < 0 { 'W' } else { 'E' });
            format!("{north}{:02}{east}{:03}", lat.abs(), lon.abs())
        };
        let mut own = Self { missing_tiles: missing.iter().map(name).collect(), ..Self::default() };
        own.missing_tiles.sort();
        for (index, edge) in network.edges.iter().enumerate().filter(|it| !is_ferry(network, it.1))
        {
            own.decimetres += u64::from(edge.length);
            own.covered_decimetres += heights.samples(index).map_or(0, |_| edge.length.into());
        }
        own
    }

    /// The share of the roads' length that has heights, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.covered_decimetres as f64 / self.decimetres.max(1) as f64
    }
}
