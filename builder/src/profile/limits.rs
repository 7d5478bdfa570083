//! Whether a vehicle is within the limits of size and weight on a way or a node.

use super::resolver::{Resolver, Situation, Unused};
use super::schema::Access;
use super::values::limit;
use super::vehicle::{Dimension, LIMITS};

/// The lowest height, in metres, that countries allow without a sign.
const DEFAULT_HEIGHT: f64 = 4.0;
/// A vehicle up to this height is taken to pass under a clearance of unknown height.
const CAR_HEIGHT: f64 = 2.5;
/// A goods vehicle that is longer than this, in metres, is articulated.
const LONGEST_RIGID: f64 = 12.0;

impl Resolver<'_> {
    /// The access that the limits leave to the vehicle.
    pub fn within_limits(&self, situation: Situation) -> Access {
        if !self.tags.0.iter().any(|tag| tag.0.starts_with("max") || tag.0 == "barrier") {
            return Access::Open;
        }
        let is_truck = self.settings.access.modes().any(|mode| mode == "hgv");
        let is_articulated =
            is_truck && self.settings.vehicle.size(Dimension::Length) > Some(LONGEST_RIGID);
        // Each of these is a limit of its own, which an exception to another does not lift.
        let variants = [
            ("", true),
            ("legal", true),
            ("physical", true),
            ("goods", is_truck),
            ("hgv_articulated", is_articulated),
        ];
        let (mut access, mut has_height) = (Access::Open, false);
        for (variant, _) in variants.into_iter().filter(|&(_, applies)| applies) {
            for (key, dimension) in LIMITS {
                let own = self.access_under((key, variant), dimension, situation);
                has_height |= dimension == Dimension::Height && own.is_some();
                access = access.max(own.unwrap_or_default());
            }
        }
        // A profile does not describe the vehicle's axles or its empty weight.
        let others = ["maxaxles", "maxbogieweight", "maxunladenweight"];
        if is_truck && self.tags.0.iter().any(|tag| others.iter().any(|key| tag.0.starts_with(key)))
        {
            self.notes.add(Unused::Value);
        }
        let is_tall = self.settings.vehicle.size(Dimension::Height) > Some(CAR_HEIGHT);
        match self.tags.get("barrier") {
            // Such a bar is put up to keep lorries out, and its height is often not tagged.
            Some("height_restrictor") if is_tall && !has_height => access.max(Access::Private),
            _ => access,
        }
    }

    /// Whether the road's surface, or the opening in a barrier, is as wide as the vehicle.
    pub fn is_wide_enough(&self, situation: Situation) -> bool {
        let keys = [("width", "carriageway"), ("width", ""), ("est_width", "")];
        let access = |key| self.access_under(key, Dimension::Width, situation);
        keys.into_iter().find_map(access) != Some(Access::Closed)
    }

    /// The access that one limit leaves, if it is tagged and the vehicle has that dimension.
    fn access_under(
        &self,
        key: (&str, &str),
        dimension: Dimension,
        situation: Situation,
    ) -> Option<Access> {
        /// Makes up for the rounding in a conversion of units.
        const TOLERANCE: f64 = 1e-6;
        let size = self.settings.vehicle.size(dimension)?;
        let read = |value: &str| {
            if dimension == Dimension::Height && value.eq_ignore_ascii_case("below_default") {
                let unless_tall = if size > CAR_HEIGHT { Access::Private } else { Access::Open };
                return Some(if size >= DEFAULT_HEIGHT { Access::Closed } else { unless_tall });
            }
            let fits = size <= limit(value, |item| dimension.read(item))? + TOLERANCE;
            Some(if fits { Access::Open } else { Access::Closed })
        };
        Some(self.find_variant(key, situation, read)?.value)
    }
}
