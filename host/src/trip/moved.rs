//! How far a route's waypoints are from the points that were given for them.

use cairnway_core::guidance::Maneuver;
use cairnway_core::{Error, Metres, Router, Storage};

use super::end::End;
use crate::wording::{Direction, Units};

/// How far each point of a trip was moved to lie on the route. A point that was given as a junction
/// is never moved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moved {
    /// The start.
    pub from: Metres,
    /// Each via point.
    pub vias: Vec<Metres>,
    /// The destination.
    pub to: Metres,
}

impl Moved {
    /// Measures the stored route against `points`: the start, the via points and the destination.
    pub(super) fn measure<S: Storage>(
        router: &mut Router<'_, S>,
        points: impl Iterator<Item = End>,
    ) -> Result<Self, Error> {
        let distance = |(index, point)| match point {
            End::At(given) => router.moved(index, given).map(Option::unwrap_or_default),
            _ => Ok(Metres(0)),
        };
        let all: Vec<Metres> = points.enumerate().map(distance).collect::<Result<_, _>>()?;
        let [from, ref vias @ .., to] = all[..] else { return Ok(Self::default()) };
        Ok(Self { from, vias: vias.to_vec(), to })
    }

    /// The gap that keeps the end of a route of this length from being an arrival, if there is one.
    /// It is the destination's if that has moved far. It is the start's if that has moved far, and
    /// the route is the lesser part of the trip.
    pub fn short_by(&self, decimetres: u64) -> Option<Metres> {
        let from = Some(self.from).filter(|from| u64::from(from.0) * 10 > decimetres);
        [Some(self.to), from].into_iter().flatten().find(|&gap| gap > Metres::FAR)
    }

    /// Marks `direction` if it is for a point that a route of this length misses.
    pub fn mark(&self, direction: &mut Direction, decimetres: u64) {
        direction.falls_short = match direction.instruction.maneuver {
            Maneuver::Via(index) => self.vias.get(usize::from(index)) > Some(&Metres::FAR),
            Maneuver::Arrive => self.short_by(decimetres).is_some(),
            _ => false,
        };
    }

    /// A sentence for each point that has moved far.
    pub fn notices(&self, units: Units) -> Vec<String> {
        let vias = (1..).zip(&self.vias).map(|(n, &gap)| ("passes", gap, format!("via point {n}")));
        let from = ("starts", self.from, "the given start".to_owned());
        let to = ("ends", self.to, "the destination".to_owned());
        let sentence = |(verb, gap, point): (&str, Metres, String)| {
            let gap = units.distance(u64::from(gap.0) * 10);
            format!("The route {verb} {gap} from {point}.")
        };
        let all = [from].into_iter().chain(vias).chain([to]);
        all.filter(|&(_, gap, _)| gap > Metres::FAR).map(sentence).collect()
    }
}
