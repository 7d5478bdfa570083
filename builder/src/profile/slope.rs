//! What a slope does to a profile's speed and cost.

use cairnway_formats::{Rate, Rule};

use super::ProfileSpec;
use super::schema::{Goal, Slopes};

/// The ascent and the descent of an edge in one direction, each in percent of its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slope {
    pub up: u8,
    pub down: u8,
}

impl Slope {
    pub(crate) fn reversed(self) -> Self {
        Self { up: self.down, down: self.up }
    }
}

/// The rate of one second for each metre.
const SECOND_A_METRE: f64 = 10.0 * Rate::ONE.0 as f64;

impl ProfileSpec {
    /// Whether a slope can change any of its rules.
    fn minds_slopes(&self) -> bool {
        self.settings.slopes != Slopes::default()
    }

    /// The rule on `slope` for a road whose rule on the flat is `flat`.
    ///
    /// An edge that both rises and falls is taken to do so at one grade, the sum of the two.
    pub(crate) fn rule_on_slope(&self, flat: Rule, slope: Slope, is_pushed: bool) -> Rule {
        if slope == Slope::default() || !self.minds_slopes() {
            return flat;
        }
        let keys = &self.settings.slopes;
        let (up, down) = (f64::from(slope.up) / 100.0, f64::from(slope.down) / 100.0);
        let grade = up + down;
        let steep_share = |from: f64| (1.0 - from / 100.0 / grade).max(0.0);
        let (steep_up, steep_down) =
            (up * steep_share(keys.steep_climb.0), down * steep_share(keys.steep_descent.0));

        // All times are in seconds for each metre of road.
        let level = f64::from(flat.time.0) / SECOND_A_METRE;
        let speedup = if is_pushed { 1.0 } else { keys.descent_speedup.0.max(1.0) };
        let saved =
            (down * keys.descent_saving.0).min(down / grade * level * (1.0 - 1.0 / speedup));
        let time =
            level - saved + up * keys.climb_delay.0 + steep_down * keys.steep_descent_delay.0;
        let penalty = up * keys.climb_penalty.0 + steep_up * keys.steep_climb_penalty.0;

        // The road's factor applies to all the time that is spent on it.
        let factor = f64::from(flat.cost.0) / f64::from(flat.time.0.max(1));
        let rate = |seconds: f64| Rate(((seconds * SECOND_A_METRE).round() as u32).max(1));
        let cost = match self.settings.goal {
            Goal::Fastest => rate(time * factor + penalty),
            Goal::Shortest => flat.cost,
        };
        Rule { cost, time: rate(time), ..flat }
    }
}
