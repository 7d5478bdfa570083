//! The choice between a trip's best route and its alternatives, before the drive begins.

use cairnway_core::alternatives::Choice;
use cairnway_core::conditions::Conditions;
use cairnway_core::{Error, Place, Points, Route, Router, Storage, Via};
use cairnway_host::{RouteLabel, Trip, shortfall_notice};

use super::report::{Event, OfferedRoute};
use crate::retry::retry;
use crate::screen::{Offer, OfferedLine};

const WORK_A_STEP: u32 = 32;

/// The routes that a device has found for the traveller to choose from.
pub(super) struct Offered {
    /// What keeps the navigator to the chosen route, which is now the stored one.
    pub(super) choice: Choice,
    pub(super) offer: Offer,
    pub(super) events: Vec<Event>,
}

/// Finds the alternatives that `trip` asks for, and takes up the one that it names. If that was not
/// found, the `best` route stays, and a notice says so.
pub(super) fn choose<S: Storage>(
    router: &mut Router<'_, S>,
    (trip, conditions): (&Trip, Conditions<'_>),
    best: Route,
    places: (Place, &[Via], Place),
) -> Result<Option<Offered>, Error> {
    let asked = trip.alternatives.unwrap_or(0).max(trip.choice);
    if asked == 0 || trip.round_trip.is_some() {
        return Ok(None);
    }
    let mut search = router.alternatives(conditions, best, places, asked)?;
    // The search takes so many reads that each step needs its own allowance of failed ones.
    while retry(|| search.step(router, WORK_A_STEP))?.is_pending() {}
    let found = search.found().to_vec();
    let mut names = vec!["the best route".to_owned()];
    names.extend(retry(|| RouteLabel::all(router, &found))?.into_iter().map(|label| label.name));
    let mut totals = vec![retry(|| conditions.totals(router))?.ok_or(Error::CorruptMap)?];
    totals.extend(found.iter().map(|alternative| alternative.totals));

    let mut lines = Vec::new();
    for (number, (name, totals)) in names.into_iter().zip(totals).enumerate() {
        search.select(router, number)?;
        let mut cursor = Points::new(router);
        let points = std::iter::from_fn(|| retry(|| cursor.next(router)).transpose());
        lines.push(OfferedLine { name, totals, points: points.collect::<Result<_, _>>()? });
    }
    let chosen = if trip.choice <= found.len() { trip.choice } else { 0 };
    let choice = search.select(router, chosen)?;

    let routes = lines.iter().skip(1).map(|line| OfferedRoute {
        name: line.name.clone(),
        distance_m: line.totals.decimetres as f64 / 10.0,
        duration_s: line.totals.centiseconds as f64 / 100.0,
    });
    let shortfall = shortfall_notice(asked, found.len(), search.lacked_memory());
    let fallback = (chosen != trip.choice)
        .then(|| format!("There is no alternative {}, so the best route is driven.", trip.choice));
    let mut events = vec![Event::Alternatives { routes: routes.collect(), chosen }];
    events.extend(shortfall.into_iter().chain(fallback).map(|text| Event::Notice { text }));
    Ok(Some(Offered { choice, offer: Offer { lines, chosen }, events }))
}
