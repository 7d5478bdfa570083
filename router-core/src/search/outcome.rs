//! What a search says about the route that it has stored.

use core::fmt;

use cairnway_formats::Cost;

/// What a search has proven about the route that it stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Route {
    /// The sum of the route's weights.
    pub cost: Cost,
    /// No route between the same places costs less than this.
    pub lower_bound: Cost,
    /// Whether the route is proven to be the cheapest.
    pub exact: bool,
    /// Whether any of the route is on a road or in an area that was to be avoided.
    pub uses_avoided: bool,
    /// What would let the search prove its route the cheapest, or find a cheaper one. It is `None`
    /// for an exact route, and where nothing would help.
    pub remedy: Option<Remedy>,
}

/// What a search lacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Remedy {
    /// A larger buffer.
    MoreRam,
    /// An image whose profile stores the costs of avoiding these kinds of road. A much larger buffer
    /// helps too.
    StoredKinds,
    /// An image that has an overlay, so is neither compact nor from the first release. A much larger
    /// buffer helps too.
    FullImage,
}

/// How a route falls short of what was asked for. It displays as a plain sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Caveat {
    /// The route uses something that was to be avoided, and it is proven that there is no sensible
    /// way without.
    Unavoidable,
    /// The route uses something that was to be avoided, and there may be a way without.
    NotAvoided(Option<Remedy>),
    /// The route meets every condition, but there may be a cheaper one.
    Unproven(Option<Remedy>),
}

impl Route {
    /// All that a search for alternatives needs to know of the best route. This is for the C API.
    #[doc(hidden)]
    pub fn with_cost(cost: u64, exact: bool) -> Self {
        let lower_bound = Cost(if exact { cost } else { 0 });
        Self { cost: Cost(cost), lower_bound, exact, uses_avoided: false, remedy: None }
    }

    /// What the user should be told about the route, unless it is all that was asked for.
    pub fn caveat(&self) -> Option<Caveat> {
        match (self.exact, self.uses_avoided) {
            (true, false) => None,
            (true, true) => Some(Caveat::Unavoidable),
            (false, true) => Some(Caveat::NotAvoided(self.remedy)),
            (false, false) => Some(Caveat::Unproven(self.remedy)),
        }
    }
}

impl Caveat {
    /// The sentence that says what is amiss.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Unavoidable => {
                "The route uses roads that were to be avoided, because there is no sensible way without them."
            }
            Self::NotAvoided(_) => {
                "The route uses roads that were to be avoided, and the search could not rule out a way without them."
            }
            Self::Unproven(_) => "The route is not proven to be the best.",
        }
    }

    /// What would help, if anything.
    pub fn remedy(self) -> Option<Remedy> {
        match self {
            Self::Unavoidable => None,
            Self::NotAvoided(remedy) | Self::Unproven(remedy) => remedy,
        }
    }
}

impl Remedy {
    /// The sentence that says what would help.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::MoreRam => "More RAM would help.",
            Self::StoredKinds => {
                "An image that stores the costs of avoiding these roads would help, and so would much more RAM."
            }
            Self::FullImage => {
                "A full image, with the data for detours, would help, and so would much more RAM."
            }
        }
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.sentence())?;
        self.remedy().map_or(Ok(()), |remedy| write!(f, " {}", remedy.sentence()))
    }
}
