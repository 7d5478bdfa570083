//! The size and weight of a vehicle.

use super::schema::{Size, Vehicle};
use super::values::{metres, tonnes};

/// A size or a weight of a vehicle, which a road can limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    /// In metres.
    Height,
    /// In metres.
    Width,
    /// In metres.
    Length,
    /// The actual weight with the load, in tonnes.
    Weight,
    /// The most that the vehicle is permitted to weigh, in tonnes.
    WeightRating,
    /// The weight on the heaviest axle, in tonnes.
    AxleLoad,
}

/// A vehicle that is heavier than a van, and states no axle load, has the usual one. Both are in
/// tonnes.
const HEAVIEST_VAN: f64 = 3.5;
const USUAL_AXLE_LOAD: f64 = 11.5;

/// The keys that limit a dimension.
pub(super) const LIMITS: [(&str, Dimension); 8] = [
    ("maxheight", Dimension::Height),
    ("maxwidth", Dimension::Width),
    ("maxlength", Dimension::Length),
    ("maxweight", Dimension::Weight),
    ("maxgcweight", Dimension::Weight),
    ("maxweightrating", Dimension::WeightRating),
    ("maxgcweightrating", Dimension::WeightRating),
    ("maxaxleload", Dimension::AxleLoad),
];

impl Dimension {
    /// The dimension that a condition such as `weight>7.5` names. Mappers also write `maxweight`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.strip_prefix("max").unwrap_or(name);
        LIMITS.iter().find(|(key, _)| key[3..] == *name).map(|&(_, dimension)| dimension)
    }

    /// An amount of it in metres or tonnes, from text with or without a unit.
    pub(super) fn read(self, text: &str) -> Option<f64> {
        match self {
            Self::Height | Self::Width | Self::Length => metres(text),
            Self::Weight | Self::WeightRating | Self::AxleLoad => tonnes(text),
        }
    }
}

impl Vehicle {
    /// Its size in one dimension, if the profile states it.
    pub(super) fn size(&self, dimension: Dimension) -> Option<f64> {
        let [weight, rating, axle_load] =
            [self.weight, self.weight_rating, self.axle_load].map(|size| size.map(|size| size.0));
        match dimension {
            Dimension::Height => self.height.map(|size| size.0),
            Dimension::Width => self.width.map(|size| size.0),
            Dimension::Length => self.length.map(|size| size.0),
            Dimension::Weight => weight,
            Dimension::WeightRating => rating.into_iter().chain(weight).reduce(f64::max),
            Dimension::AxleLoad => {
                let usual = (weight > Some(HEAVIEST_VAN)).then_some(USUAL_AXLE_LOAD);
                axle_load.or(usual).map(|load| load.min(weight.unwrap_or(load)))
            }
        }
    }

    pub(super) fn set(&mut self, dimension: Dimension, size: Size) {
        *match dimension {
            Dimension::Height => &mut self.height,
            Dimension::Width => &mut self.width,
            Dimension::Length => &mut self.length,
            Dimension::Weight => &mut self.weight,
            Dimension::WeightRating => &mut self.weight_rating,
            Dimension::AxleLoad => &mut self.axle_load,
        } = Some(size);
    }
}
