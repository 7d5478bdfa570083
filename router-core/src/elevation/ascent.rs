//! Adds up the ascent and the descent of an elevation profile, without its noise.

use super::sample::Sample;

/// The ascent and the descent of the samples so far.
///
/// Measured heights are noisy, and adding up every rise would count the noise. So a rise or a dip
/// counts only once it is as large as the *band*, and then it counts in full. The ascent less the
/// descent is always the difference between the last height and the first, unless some heights are
/// unknown: nothing is counted across those.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Ascent {
    band: u32,
    /// The totals up to the start of `run`.
    up: u32,
    down: u32,
    run: Option<Run>,
    last: Option<Sample>,
    has_heights: bool,
    unknown: u32,
}

/// The known heights since the last turning point that has been counted.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Run {
    start: i32,
    /// The heights that may turn out to be the next turning point. Both are open until the first
    /// turning point, and after that only one.
    lowest: Option<i32>,
    highest: Option<i32>,
    now: i32,
}

impl Default for Ascent {
    fn default() -> Self {
        Self::new()
    }
}

impl Ascent {
    /// The band that [`Self::new`] uses, in decimetres.
    pub const BAND: u32 = 50;

    /// No samples yet, and the band that suits a map's heights.
    pub const fn new() -> Self {
        Self::with_band(Self::BAND)
    }

    /// No samples yet, and a band of this many decimetres. With 0, every change counts.
    pub const fn with_band(band: u32) -> Self {
        Self { band, up: 0, down: 0, run: None, last: None, has_heights: false, unknown: 0 }
    }

    /// Adds at most `samples` samples from `source`, and returns whether that has ended. An error
    /// loses nothing, so the call can be made again.
    pub fn step<E>(
        &mut self,
        samples: u32,
        mut source: impl FnMut() -> Result<Option<Sample>, E>,
    ) -> Result<bool, E> {
        for _ in 0..samples.max(1) {
            let Some(sample) = source()? else { return Ok(true) };
            self.add(sample);
        }
        Ok(false)
    }

    /// Adds the next sample.
    pub fn add(&mut self, sample: Sample) {
        if let Some(last) = self.last.replace(sample)
            && last.height.and(sample.height).is_none()
        {
            let gap = sample.distance.saturating_sub(last.distance);
            self.unknown = self.unknown.saturating_add(gap);
        }
        let Some(now) = sample.height else {
            (self.up, self.down, self.run) = (self.up(), self.down(), None);
            return;
        };
        self.has_heights = true;
        let first = Run { start: now, lowest: Some(now), highest: Some(now), now };
        let Run { start, lowest, highest, .. } = self.run.unwrap_or(first);
        let (lowest, highest) = (lowest.map(|it| it.min(now)), highest.map(|it| it.max(now)));
        let is_left = |extreme: &i32| extreme.abs_diff(now) >= self.band.max(1);
        let run = match (lowest.filter(is_left), highest.filter(is_left)) {
            (Some(valley), _) => Run { start: valley, lowest: None, highest: Some(now), now },
            (_, Some(peak)) => Run { start: peak, lowest: Some(now), highest: None, now },
            _ => Run { start, lowest, highest, now },
        };
        self.up = self.up.saturating_add(rise(start, run.start));
        self.down = self.down.saturating_add(rise(run.start, start));
        self.run = Some(run);
    }

    /// The decimetres climbed.
    pub fn up(&self) -> u32 {
        self.up.saturating_add(self.uncounted(rise))
    }

    /// The decimetres descended.
    pub fn down(&self) -> u32 {
        self.down.saturating_add(self.uncounted(|from, to| rise(to, from)))
    }

    /// Whether any sample has had a height. If none has, the ascent is unknown and not zero.
    pub fn has_heights(&self) -> bool {
        self.has_heights
    }

    /// The decimetres of the way on which the height is unknown.
    pub fn unknown_distance(&self) -> u32 {
        self.unknown
    }

    /// The `change` along the open run: to its extreme, and from there to the latest height.
    fn uncounted(&self, change: fn(i32, i32) -> u32) -> u32 {
        self.run.map_or(0, |run| {
            let extreme = run.lowest.xor(run.highest).unwrap_or(run.start);
            change(run.start, extreme).saturating_add(change(extreme, run.now))
        })
    }
}

fn rise(from: i32, to: i32) -> u32 {
    if to > from { to.abs_diff(from) } else { 0 }
}
