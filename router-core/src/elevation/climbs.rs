//! Finds the climbs in an elevation profile, in one pass.
//!
//! A point's *score* is its height above a line that rises at the least grade of a climb. A climb
//! runs from a lowest score to the highest score after it. Flat ground and descents lower the
//! score, so they are left out at both ends, and a climb is over once they have lowered it enough.

use super::sample::Sample;

/// A climb rises by at least 1 in this many.
const RUN_PER_RISE: i64 = 50;

/// A climb is over when its score has fallen by this many decimetres and a tenth of its gain, or by
/// [`LONGEST_BREAK`]. On flat ground, 10 m of score take 500 m.
const SHORTEST_BREAK: u32 = 100;
const LONGEST_BREAK: u32 = 400;

/// A stretch that rises by at least 2% on average. It may have short dips and flat parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Climb {
    /// The decimetres from the start of the profile to the foot of the climb.
    pub start: u32,
    /// The decimetres from its foot to its top.
    pub length: u32,
    /// The height of its foot, in decimetres above sea level.
    pub foot: i32,
    /// The decimetres by which its top is higher than its foot.
    pub gain: u32,
}

impl Climb {
    /// The decimetres from the start of the profile to the top of the climb.
    pub fn end(&self) -> u32 {
        self.start.saturating_add(self.length)
    }

    /// The decimetres to its foot from `position`, or 0 for a traveller who is on it.
    pub fn distance_from(&self, position: u32) -> u32 {
        self.start.saturating_sub(position)
    }

    /// Its mean grade in thousandths, so that 65 is 6.5%.
    pub fn grade_permille(&self) -> u32 {
        let (gain, length) = (self.gain.saturating_mul(1000), self.length.max(1));
        gain.saturating_add(length / 2) / length
    }
}

/// What lies ahead of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Lookahead {
    /// More samples have to be read. Call again.
    Pending,
    /// The traveller is on this climb, or comes to it next.
    Climb(Climb),
    /// No climb is left.
    End,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Point {
    distance: u32,
    height: i32,
}

impl Point {
    fn score(self) -> i64 {
        i64::from(self.height) * RUN_PER_RISE - i64::from(self.distance)
    }
}

/// Finds the climbs of a profile, one after the other. An unknown height ends a climb.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Climbs {
    least_gain: u32,
    /// The foot and the top of what may become a climb.
    open: Option<[Point; 2]>,
    /// The climb that [`Self::step`] found last, and whether its source has ended.
    found: Option<Climb>,
    has_ended: bool,
}

impl Default for Climbs {
    fn default() -> Self {
        Self::new()
    }
}

impl Climbs {
    /// The least gain that [`Self::new`] counts as a climb, in decimetres.
    pub const LEAST_GAIN: u32 = 200;

    /// A finder at the start of a profile.
    pub const fn new() -> Self {
        Self::with_least_gain(Self::LEAST_GAIN)
    }

    /// A finder that skips the climbs which gain fewer than this many decimetres.
    pub const fn with_least_gain(least_gain: u32) -> Self {
        Self { least_gain, open: None, found: None, has_ended: false }
    }

    /// Looks for the first climb whose top is beyond `position`, and takes at most `samples` samples
    /// from `source` to do so. An error loses nothing, so the call can be made again.
    ///
    /// Call this after each fix, with the same source. It takes no samples until the traveller has
    /// passed the top of the climb that it found last, and it never goes back to an earlier one.
    pub fn step<E>(
        &mut self,
        position: u32,
        mut samples: u32,
        mut source: impl FnMut() -> Result<Option<Sample>, E>,
    ) -> Result<Lookahead, E> {
        samples = samples.max(1);
        loop {
            if let Some(climb) = self.found.filter(|climb| climb.end() > position) {
                return Ok(Lookahead::Climb(climb));
            } else if self.has_ended {
                return Ok(Lookahead::End);
            } else if samples == 0 {
                return Ok(Lookahead::Pending);
            }
            samples -= 1;
            (self.found, self.has_ended) = match source()? {
                Some(sample) => (self.add(sample), false),
                None => (self.finish(), true),
            };
        }
    }

    /// Adds the next sample, and returns the climb that is thereby known to be over.
    pub fn add(&mut self, sample: Sample) -> Option<Climb> {
        let Some(height) = sample.height else { return self.finish() };
        let here = Point { distance: sample.distance, height };
        let [foot, top] = self.open.get_or_insert([here; 2]);
        if here.score() > top.score() {
            *top = here;
        }
        let allowed = (SHORTEST_BREAK + top.height.abs_diff(foot.height) / 10).min(LONGEST_BREAK);
        let least = foot.score().max(top.score() - i64::from(allowed) * RUN_PER_RISE);
        if here.score() > least {
            return None;
        }
        let climb = self.finish();
        self.open = Some([here; 2]);
        climb
    }

    /// Ends the profile, and returns the climb that was still open.
    pub fn finish(&mut self) -> Option<Climb> {
        let [foot, top] = self.open.take()?;
        let (length, gain) =
            (top.distance.saturating_sub(foot.distance), top.height.abs_diff(foot.height));
        let climb = Climb { start: foot.distance, length, foot: foot.height, gain };
        (length > 0 && gain >= self.least_gain).then_some(climb)
    }
}
