//! What kind of loop is wanted.

use crate::geo::Metres;
use crate::snap::Heading;

/// The request for a loop. The same request from the same start on the same map gives the same loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct RoundTrip {
    /// How long the loop should be. A length outside [`SHORTEST`](Self::SHORTEST) to
    /// [`LONGEST`](Self::LONGEST) counts as the nearer of those.
    pub length: Metres,
    /// Another seed gives another loop, where the roads allow one. The default is 1.
    pub seed: u32,
    /// The direction from the start in which the loop should lie. Without it, the seed chooses.
    pub heading: Option<Heading>,
    /// The most loops to try, which limits the time and the reads. The search stops sooner once it
    /// has a good one.
    pub trials: u16,
}

impl RoundTrip {
    /// The shortest loop that can be asked for.
    pub const SHORTEST: Metres = Metres(100);
    /// The longest loop that can be asked for.
    pub const LONGEST: Metres = Metres(2_000_000);
    /// The default of [`trials`](Self::trials).
    pub const TRIALS: u16 = 200;

    /// The request for a loop of this length, in any direction.
    pub fn new(length: Metres) -> Self {
        Self { length, seed: 1, heading: None, trials: Self::TRIALS }
    }

    /// The length to aim for.
    pub(super) fn decimetres(&self) -> u32 {
        self.length.clamp(Self::SHORTEST, Self::LONGEST).0 * 10
    }

    /// The same in the units of [`geo`](crate::geo).
    pub(super) fn units(&self) -> u32 {
        Metres(self.decimetres() / 10).units()
    }
}
