//! How near a loop comes to what was asked for, as the commands and the page report it.

use cairnway_core::round_trip::Loop;
use serde::Serialize;

use crate::wording::Units;

/// A loop's figures, for a program.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RoundTripReport {
    /// The length that was asked for.
    pub wanted_m: u32,
    /// The seed that gives this loop.
    pub seed: u32,
    /// How much longer the loop is than was asked for. It is negative for a shorter one.
    pub error_m: f64,
    /// The same as a share of `wanted_m`.
    pub error_share: f64,
    /// The length on roads that the loop has already covered.
    pub repeated_m: f64,
    /// The same as a share of the loop's length.
    pub repeated_share: f64,
    /// The direction from the start to the loop's middle, in degrees.
    pub heading: u16,
    /// Whether it is within 10% of the length, repeats at most 15%, lies towards any heading,
    /// and makes no U-turn.
    pub fits: bool,
    /// How many loops were tried.
    pub trials: u16,
}

impl RoundTripReport {
    /// The figures of `found`.
    pub fn of(found: &Loop) -> Self {
        let (wanted, length) =
            (f64::from(found.request.length.0) * 10.0, f64::from(found.decimetres));
        let repeated = f64::from(found.repeated_decimetres);
        let share = |part: f64, whole: f64| (part / whole.max(1.0) * 1e4).round() / 1e4 + 0.0;
        Self {
            wanted_m: found.request.length.0,
            seed: found.request.seed,
            error_m: (length - wanted) / 10.0,
            error_share: share(length - wanted, wanted),
            repeated_m: repeated / 10.0,
            repeated_share: share(repeated, length),
            heading: found.heading.0,
            fits: found.fits(),
            trials: found.trials,
        }
    }

    /// How far off the length is and how much is covered twice, as a part of a sentence.
    pub fn summary(&self, units: Units) -> String {
        let distance = |metres: f64| units.distance((metres.abs() * 10.0).round() as u64);
        let wanted = distance(self.wanted_m.into());
        let side = if self.error_m < 0.0 { "shorter" } else { "longer" };
        let (error, percent) = (distance(self.error_m), self.error_share.abs() * 100.0);
        let twice = match self.repeated_m {
            0.0 => "covers no road twice".to_owned(),
            metres => {
                format!("covers {} ({:.1}%) twice", distance(metres), self.repeated_share * 100.0)
            }
        };
        format!("{error} ({percent:.1}%) {side} than {wanted}, and {twice}")
    }
}

/// A sentence for each way in which `found` falls short of its request.
pub fn round_trip_notices(found: &Loop, units: Units) -> Vec<String> {
    let mut notices = Vec::new();
    if !(found.is_right_length() && found.is_varied()) {
        let (summary, trials) = (RoundTripReport::of(found).summary(units), found.trials);
        notices.push(format!(
            "No good loop of that length was found from here. The best of {trials} is {summary}."
        ));
    }
    if found.turns_round {
        notices
            .push("No loop without a U-turn was found from here, so this one turns round.".into());
    }
    if let Some(wanted) = found.request.heading.filter(|_| !found.is_on_heading()) {
        let (wanted, found) = (wanted.0, found.heading.0);
        notices.push(format!(
            "No good loop was found towards {wanted}°, so this one lies towards {found}°."
        ));
    }
    if found.is_cramped && !found.fits() {
        notices.push("The buffer was too small to try some loops, so more RAM may help.".into());
    }
    notices
}
