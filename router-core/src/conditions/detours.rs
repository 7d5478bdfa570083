//! Conditions that own their closures.

use super::{Avoid, Closure, Conditions};

/// Roads to avoid, and up to `N` closures, as a [`Method`](crate::Method) that borrows nothing.
///
/// A [`Navigator`](crate::guidance::Navigator) keeps its method for the whole journey. With
/// [`Conditions`], which borrow their closures, the list could not grow on the way.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Detours<const N: usize> {
    /// The kinds of road to avoid.
    pub avoid: Avoid,
    /// The points that no route may pass.
    pub closures: heapless::Vec<Closure, N>,
    /// See [`Conditions::closes_timed_openings`].
    pub closes_timed_openings: bool,
}

impl<const N: usize> Detours<N> {
    /// The same roads to avoid and closures, as [`Conditions`].
    pub fn conditions(&self) -> Conditions<'_> {
        let Self { avoid, ref closures, closes_timed_openings } = *self;
        Conditions { avoid, closures, closes_timed_openings, ..Conditions::default() }
    }
}

/// Any [`Conditions`], with a list of up to `N` closures of their own. It is [`Detours`] for a
/// navigator that also needs traffic, a departure time, turn costs or areas.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct OwnedConditions<'a, const N: usize> {
    /// Everything but the closures. Any closures in it are ignored.
    pub others: Conditions<'a>,
    /// The points that no route may pass.
    pub closures: heapless::Vec<Closure, N>,
}

impl<const N: usize> OwnedConditions<'_, N> {
    /// All of it, as [`Conditions`].
    pub fn conditions(&self) -> Conditions<'_> {
        Conditions { closures: &self.closures, ..self.others }
    }
}
