//! The height of the ground at any point, interpolated between posts and across voids.

use std::collections::HashMap;

use cairnway_formats::Coordinate;

use super::Rasters;
use super::cache::Cache;
use super::layout::Raster;
use crate::Result;

/// A void is filled only from posts on opposite sides of it, at most this many metres apart.
const WIDEST_VOID: f64 = 4000.0;

/// Looks up heights. It is quickest if consecutive points are near each other.
pub(crate) struct Sampler<'a> {
    rasters: &'a [Raster],
    /// For each square degree, the indexes of the rasters that touch it, the finest first.
    squares: HashMap<[i32; 2], Vec<usize>>,
    cache: Cache<'a>,
}

/// A raster that may have a height for a point.
struct Candidate {
    index: usize,
    /// The column and the row nearest to the point, with their fractions.
    place: [f64; 2],
    /// 1 if the point lies between the raster's posts. It falls to 0 at one post beyond them.
    share: f64,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(rasters: &'a Rasters) -> Self {
        let mut squares: HashMap<_, Vec<_>> = HashMap::new();
        for (index, raster) in rasters.list.iter().enumerate() {
            raster.squares().for_each(|square| squares.entry(square).or_default().push(index));
        }
        Self { rasters: &rasters.list, squares, cache: Cache::new(&rasters.list) }
    }

    /// The whole degrees of longitude and latitude at the south-west corner of the square of `at`.
    pub(crate) fn square(at: Coordinate) -> [i32; 2] {
        let [lon, lat] = [at.lon, at.lat].map(|angle| angle.div_euclid(Coordinate::DEGREE));
        [(lon + 180).rem_euclid(360) - 180, lat]
    }

    fn candidates(&self, at: Coordinate) -> Vec<Candidate> {
        let candidate = |&index: &usize| {
            let raster = &self.rasters[index];
            let exact = raster.locate(at);
            let place = [0, 1].map(|axis| exact[axis].clamp(0.0, (raster.size[axis] - 1).into()));
            let [x, y] = [0, 1].map(|axis| (1.0 - (exact[axis] - place[axis]).abs()).max(0.0));
            (x * y > 0.0).then_some(Candidate { index, place, share: x * y })
        };
        self.squares.get(&Self::square(at)).into_iter().flatten().filter_map(candidate).collect()
    }

    /// The metres between the posts of the finest raster that reaches `at`, if any does.
    pub(crate) fn post_metres(&self, at: Coordinate) -> Option<f64> {
        self.candidates(at).first().map(|first| self.rasters[first.index].post_metres())
    }

    /// The height at `at` in metres, or NaN if it is unknown.
    ///
    /// It comes from the finest raster that has no void there, or else from the finest whose void
    /// can be filled. Some products leave a gap of one post between their files. A point in that gap
    /// gets a blend of the edges on both sides.
    pub(crate) fn height(&mut self, at: Coordinate) -> Result<f32> {
        let candidates = self.candidates(at);
        for fills in [false, true] {
            for inside in candidates.iter().filter(|candidate| candidate.share == 1.0) {
                let height = self.interpolate(inside, fills)?;
                if !height.is_nan() {
                    return Ok(height as f32);
                }
            }
        }
        let (mut sum, mut shares) = (0.0, 0.0);
        for beside in candidates.iter().filter(|candidate| candidate.share < 1.0) {
            let height = self.interpolate(beside, true)?;
            if !height.is_nan() {
                (sum, shares) = (sum + height * beside.share, shares + beside.share);
            }
        }
        Ok((sum / shares) as f32)
    }

    /// The bilinear mean of the four posts round a point.
    fn interpolate(
        &mut self,
        &Candidate { index, place, .. }: &Candidate,
        fills: bool,
    ) -> Result<f64> {
        let [columns, rows] =
            place.map(|at| [(at as u32, 1.0 - at.fract()), (at as u32 + 1, at.fract())]);
        let mut sum = 0.0;
        for (row, down) in rows {
            for (column, across) in columns.into_iter().filter(|column| column.1 * down > 0.0) {
                let mut height = f64::from(self.cache.post(index, [column, row])?);
                if height.is_nan() && fills {
                    height = self.fill(index, [column, row])?;
                }
                if height.is_nan() {
                    return Ok(height);
                }
                sum += height * across * down;
            }
        }
        Ok(sum)
    }

    /// The height of a void post. Each of four lines through it is interpolated between the known
    /// posts at its ends, and short lines count most. The edge of the data is never extended.
    fn fill(&mut self, index: usize, post: [u32; 2]) -> Result<f64> {
        let (mut sum, mut weights) = (0.0, 0.0);
        for [x, y] in [[1, 0], [0, 1], [1, 1], [1, -1]] {
            let metres = self.rasters[index].post_metres() * ((x * x + y * y) as f64).sqrt();
            let reach = (WIDEST_VOID / metres) as i64;
            if let Some((near, first)) = self.known_towards(index, post, [x, y], reach)?
                && let Some((far, second)) =
                    self.known_towards(index, post, [-x, -y], reach - near)?
            {
                let (near, far) = (near as f64, far as f64);
                let weight = 1.0 / (near * far * metres * metres);
                sum += weight * (first * far + second * near) / (near + far);
                weights += weight;
            }
        }
        Ok(sum / weights)
    }

    /// The steps to a known post in one direction, and its height. The strides grow with the
    /// distance, so that a large area without data takes little time.
    fn known_towards(
        &mut self,
        index: usize,
        from: [u32; 2],
        direction: [i64; 2],
        reach: i64,
    ) -> Result<Option<(i64, f64)>> {
        let (size, mut steps) = (self.rasters[index].size, 1);
        while steps <= reach {
            let [column, row] = [0, 1].map(|axis| {
                let place = i64::from(from[axis]) + direction[axis] * steps;
                u32::try_from(place).ok().filter(|&place| place < size[axis])
            });
            let Some((column, row)) = column.zip(row) else { break };
            let height = self.cache.post(index, [column, row])?;
            if !height.is_nan() {
                return Ok(Some((steps, height.into())));
            }
            steps += 1 + steps / 8;
        }
        Ok(None)
    }
}
