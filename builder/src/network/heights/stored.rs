//! The heights that an image stores: one for each junction, and a few inside the edges that need them.

use cairnway_formats::heights::{DECIMETRES, MAX_SAMPLES};

use super::ground::{COARSE_POST, Lines, height_at, is_rough};
use crate::network::Network;
use crate::parallel;

/// The metres in one unit of a stored height.
pub(super) const METRES: f32 = DECIMETRES as f32 / 10.0;

/// The metres by which the stored heights may miss the smoothed ones on a fine raster.
const FINE_TOLERANCE: f32 = 1.0;

/// The same where posts are [`COARSE_POST`] apart, on a road and on a track or a path. Those cross
/// steep ground, where such a raster's own error is larger still.
const COARSE_TOLERANCE: [f32; 2] = [3.0, 7.0];

/// The heights of a network, in the units of [`cairnway_formats::heights`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heights {
    /// For each junction.
    pub(crate) junctions: Vec<Option<i16>>,
    samples: Vec<i16>,
    /// For each edge, where its samples end, and whether its inside is known.
    edges: Vec<(usize, bool)>,
}

impl Heights {
    pub(super) fn new(network: &Network, lines: &Lines) -> Self {
        let units = |metres: f32| (metres / METRES).round() as i16;
        let junctions = lines.junctions.iter().map(|&it| (!it.is_nan()).then(|| units(it)));
        let mut heights = Self { junctions: junctions.collect(), ..Self::default() };
        let thinned = |index: usize| {
            let line = lines.line(index, &network.edges[index]);
            let coarseness = (lines.posts[index] / COARSE_POST).min(1.0);
            let coarse = COARSE_TOLERANCE[usize::from(is_rough(network, &network.edges[index]))];
            let tolerance = FINE_TOLERANCE + coarseness * coarseness * (coarse - FINE_TOLERANCE);
            (!line.iter().any(|height| height.is_nan())).then(|| thin(&line, tolerance))
        };
        for samples in parallel::make(network.edges.len(), thinned) {
            heights.samples.extend(samples.iter().flatten().map(|&metres| units(metres)));
            heights.edges.push((heights.samples.len(), samples.is_some()));
        }
        heights
    }

    /// The samples inside `edge` from tail to head, unless some of the edge is unknown. An edge that
    /// was added later has none.
    pub(crate) fn samples(&self, edge: usize) -> Option<&[i16]> {
        let Some(&(end, is_known)) = self.edges.get(edge) else { return Some(&[]) };
        let start = edge.checked_sub(1).map_or(0, |before| self.edges[before].0);
        is_known.then(|| &self.samples[start..end])
    }
}

/// About the fewest equally spaced heights, between the ends of `line`, that miss none of its own by
/// more than `tolerance`.
fn thin(line: &[f32], tolerance: f32) -> Vec<f32> {
    let (all, mut parts) = (line.len() - 1, 1);
    let most = all.min(MAX_SAMPLES as usize + 1);
    loop {
        let thinned: Vec<_> =
            (0..=parts).map(|at| height_at(line, at as f32 / parts as f32)).collect();
        let fits = |(at, own): (usize, &f32)| {
            (height_at(&thinned, at as f32 / all as f32) - own).abs() <= tolerance
        };
        if parts == most || line.iter().enumerate().all(fits) {
            return thinned[1..parts].to_vec();
        }
        parts = most.min(parts + 1 + parts / 6);
    }
}
