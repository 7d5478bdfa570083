//! Conditions that own their closures.

use super::{Avoid, Closure, Conditions};

/// Roads to avoid, and up to `N` closures, as a [`Method`](crate::Method) that borrows nothing.
///
/// A [`Navigator`](crate::guidance::Navigator) keeps its method for the whole journey. With
/// [`Conditions`], which borrow their closures, the list could not grow on the way.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Detours<const N: usize> {
    /// The kinds of road to avoid.
    pub avoid: Avoid,
    /// The points that no route may pass.
    pub closures: heapless::Vec<Closure, N>,
}

impl<const N: usize> Detours<N> {
    /// The same roads to avoid and closures, as [`Conditions`].
    pub fn conditions(&self) -> Conditions<'_> {
        Conditions { avoid: self.avoid, closures: &self.closures, ..Conditions::default() }
    }
}
