//! The methods for which there are alternatives.

use crate::conditions::{Conditions, Detours, OwnedConditions};
use crate::search::{Auto, Method};

/// A [`Method`] whose routes can have alternatives: the default one, or any kind of conditions.
/// With [`Auto`], firmware links none of the code for conditions.
pub trait AlternativeMethod: Method {
    /// Whether it can have conditions at all. Code that is not inlined tests this, so that the
    /// compiler drops the cost model for a method that cannot.
    #[doc(hidden)]
    const MAY_CHANGE: bool = true;

    /// Its conditions, if they change any cost.
    #[doc(hidden)]
    fn changes(&self) -> Option<Conditions<'_>>;
}

impl AlternativeMethod for Auto {
    const MAY_CHANGE: bool = false;

    #[inline(always)]
    fn changes(&self) -> Option<Conditions<'_>> {
        None
    }
}

impl AlternativeMethod for Conditions<'_> {
    fn changes(&self) -> Option<Conditions<'_>> {
        Some(*self).filter(Conditions::change_anything)
    }
}

impl<const N: usize> AlternativeMethod for Detours<N> {
    fn changes(&self) -> Option<Conditions<'_>> {
        Some(self.conditions()).filter(Conditions::change_anything)
    }
}

impl<const N: usize> AlternativeMethod for OwnedConditions<'_, N> {
    fn changes(&self) -> Option<Conditions<'_>> {
        Some(self.conditions()).filter(Conditions::change_anything)
    }
}
