//! How a route falls short of what was asked for, as the commands and the page report it.

use cairnway_core::{Caveat, Remedy, Route, Totals};
use serde::Serialize;

use crate::wording::Units;

/// A route's [`Caveat`], in names for a program and in sentences for a person.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CaveatReport {
    /// `unavoidable`, `not-avoided` or `unproven`.
    pub kind: &'static str,
    /// What would help: `more-ram`, `stored-kinds` or `full-image`.
    pub remedy: Option<&'static str>,
    /// What is amiss, what would help, and the length on roads that were to be avoided.
    pub text: String,
}

impl CaveatReport {
    /// The report for a loop, if it uses avoided roads. A loop is not meant to be the cheapest
    /// route, so the lack of a proof is no caveat.
    pub fn of_loop(route: &Route, totals: &Totals, units: Units) -> Option<Self> {
        Self::of(route, totals, units).filter(|_| route.uses_avoided)
    }

    /// The report for `route`, unless it is all that was asked for.
    pub fn of(route: &Route, totals: &Totals, units: Units) -> Option<Self> {
        let caveat = route.caveat()?;
        let kind = match caveat {
            Caveat::Unavoidable => "unavoidable",
            Caveat::NotAvoided(_) => "not-avoided",
            _ => "unproven",
        };
        let remedy = caveat.remedy().map(|remedy| match remedy {
            Remedy::StoredKinds => "stored-kinds",
            Remedy::FullImage => "full-image",
            _ => "more-ram",
        });
        let length = units.distance(totals.avoided_decimetres);
        let length = route.uses_avoided.then(|| format!("It follows them for {length}."));
        let sentences =
            [Some(caveat.sentence()), length.as_deref(), caveat.remedy().map(Remedy::sentence)];
        Some(Self {
            kind,
            remedy,
            text: sentences.into_iter().flatten().collect::<Vec<_>>().join(" "),
        })
    }
}
