//! Samples the rasters along every edge.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use cairnway_formats::grid::wrap_longitude;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, flat};

use crate::input::raster::{Rasters, Sampler};
use crate::network::{Edge, Network};
use crate::{Progress, Result};

/// The metres between the posts of SRTM at 3".
pub(super) const COARSE_POST: f32 = 92.0;

/// The least and the most metres between two samples. In between, there are two to a post.
const SPACING: [f32; 2] = [15.0, 30.0];

/// Heights in metres along the edges. NaN is unknown.
pub(super) struct Lines {
    pub junctions: Vec<f32>,
    /// The heights inside the edges, at equal distances along each; see [`Self::inside`].
    pub samples: Vec<f32>,
    starts: Vec<usize>,
    /// For each edge, the metres between the posts of its raster.
    pub posts: Vec<f32>,
    /// The square degrees in which some road lies outside every raster.
    pub missing: BTreeSet<[i32; 2]>,
}

impl Lines {
    /// The part of `samples` that belongs to `edge`, from tail to head.
    pub fn inside(&self, edge: usize) -> Range<usize> {
        self.starts[edge]..self.starts[edge + 1]
    }

    /// The heights of `edge`, which has this index, with those of its two ends.
    pub fn line(&self, index: usize, edge: &Edge) -> Vec<f32> {
        let [tail, head] = [edge.tail, edge.head].map(|end| [self.junctions[end as usize]]);
        [&tail[..], &self.samples[self.inside(index)], &head].concat()
    }

    /// Gives some edges fewer samples than they had, and appends edges with their samples and posts.
    pub fn replace(&mut self, changed: &HashMap<usize, Vec<f32>>, added: Vec<(Vec<f32>, f32)>) {
        let mut end = 0;
        for edge in 0..self.posts.len() {
            let (old, new) = (self.inside(edge), changed.get(&edge));
            self.starts[edge] = end;
            end += new.map_or(old.len(), Vec::len);
            match new {
                Some(new) => self.samples[self.starts[edge]..end].copy_from_slice(new),
                None => self.samples.copy_within(old, self.starts[edge]),
            }
        }
        self.samples.truncate(end);
        self.starts[self.posts.len()] = end;
        for (samples, post) in added {
            self.samples.extend(samples);
            self.starts.push(self.samples.len());
            self.posts.push(post);
        }
    }
}

/// The height at `share` of the way along `line`, whose points are equally spaced.
pub(super) fn height_at(line: &[f32], share: f32) -> f32 {
    let place = share * (line.len() - 1) as f32;
    let index = (place as usize).min(line.len() - 2);
    line[index] + (line[index + 1] - line[index]) * (place - index as f32)
}

pub(super) fn is_ferry(network: &Network, edge: &Edge) -> bool {
    network.styles[edge.style as usize].kind.class == RoadClass::Ferry
}

/// Whether `edge` is a track or a path.
pub(super) fn is_rough(network: &Network, edge: &Edge) -> bool {
    let class = network.styles[edge.style as usize].kind.class;
    matches!(class, RoadClass::Track | RoadClass::Path | RoadClass::Steps)
}

/// Whether `edge` is a *span*: a bridge, a tunnel or a ferry, which does not follow the ground.
pub(super) fn is_span(network: &Network, edge: &Edge) -> bool {
    let flags = network.styles[edge.style as usize].kind.flags;
    flags.any(RoadFlags::BRIDGE | RoadFlags::TUNNEL) || is_ferry(network, edge)
}

/// The ground's height at every junction, and along every edge that is not a span.
pub(super) fn sample(
    network: &Network,
    rasters: &Rasters,
    progress: &dyn Progress,
) -> Result<Lines> {
    let mut sampler = Sampler::new(rasters);
    let at = |junction: u32| network.junctions[junction as usize].at;
    let mut lines = Lines {
        junctions: vec![f32::NAN; network.junctions.len()],
        samples: Vec::new(),
        starts: vec![0],
        posts: Vec::with_capacity(network.edges.len()),
        missing: BTreeSet::new(),
    };
    let mut count = 0;
    for edge in &network.edges {
        let post = sampler.post_metres(at(edge.tail)).map_or(COARSE_POST, |post| post as f32);
        let parts = (edge.length as f32 / 10.0 / (post / 2.0).clamp(SPACING[0], SPACING[1])).ceil();
        count += if is_ferry(network, edge) { 0 } else { (parts as usize).saturating_sub(1) };
        lines.starts.push(count);
        lines.posts.push(post);
    }
    lines.samples = vec![f32::NAN; count];

    // Square by square, and from south to north in each, the cache has what the next edge needs.
    let place =
        |(index, edge): (u32, &Edge)| (Sampler::square(at(edge.tail)), at(edge.tail).lat, index);
    let mut order: Vec<_> = (0..).zip(&network.edges).map(place).collect();
    order.sort_unstable();
    let mut is_sampled = vec![false; network.junctions.len()];
    progress.stage("Reading heights", order.len() as u64);
    for batch in order.chunks(4096) {
        for index in batch.iter().map(|place| place.2 as usize) {
            let (edge, inside) = (&network.edges[index], lines.inside(index));
            let is_on_ground = !is_span(network, edge);
            let mut height = |point: Coordinate| {
                let height = sampler.height(point)?;
                if height.is_nan() && is_on_ground && sampler.post_metres(point).is_none() {
                    lines.missing.insert(Sampler::square(point));
                }
                Result::Ok(height)
            };
            for end in [edge.tail, edge.head] {
                if !is_sampled[end as usize] {
                    lines.junctions[end as usize] = height(at(end))?;
                    is_sampled[end as usize] = is_on_ground;
                }
            }
            if is_on_ground && !inside.is_empty() {
                let line = [&[at(edge.tail)], network.shape(edge), &[at(edge.head)]].concat();
                for (slot, point) in inside.clone().zip(spaced(&line, inside.len())) {
                    lines.samples[slot] = height(point)?;
                }
            }
        }
        progress.advance(batch.len() as u64);
    }
    Ok(lines)
}

/// The `count` points that divide `line` into equal parts.
fn spaced(line: &[Coordinate], count: usize) -> impl Iterator<Item = Coordinate> {
    let lengths: Vec<f64> = line.windows(2).map(|ends| flat::distance(ends[0], ends[1])).collect();
    let part = lengths.iter().sum::<f64>() / (count + 1) as f64;
    let (mut segment, mut passed) = (0, 0.0);
    (1..=count).map(move |index| {
        let along = part * index as f64;
        while segment + 1 < lengths.len() && passed + lengths[segment] < along {
            passed += lengths[segment];
            segment += 1;
        }
        let (from, to) = (line[segment], line[segment + 1]);
        let share =
            |span: i32| (f64::from(span) * (along - passed) / lengths[segment].max(1.0)) as i64;
        let east = wrap_longitude(i64::from(to.lon) - i64::from(from.lon));
        Coordinate {
            lat: from.lat + share(to.lat - from.lat) as i32,
            lon: wrap_longitude(i64::from(from.lon) + share(east)),
        }
    })
}
