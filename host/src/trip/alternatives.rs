//! The routes beside the best one, and the words for them.

use cairnway_core::alternatives::Alternative;
use cairnway_core::{Error, RoadClass, Router, Storage};

use super::answer::Found;
use crate::wording::{Units, compass, duration, road_texts};

/// One of a trip's alternatives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OtherRoute {
    /// What sets it apart.
    pub label: RouteLabel,
    /// At most this share of its length, from 0 to 1, is on the routes before it.
    pub shared: f64,
    /// Its totals and its lists. Its `route` has its own cost, but says of the best route whether
    /// that is exact.
    pub found: Found,
}

/// What sets an alternative apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteLabel {
    /// The number of its main road, or else that road's name, such as `A 28`. Where the roads have
    /// no names it describes them, as in `trunk roads to the north`.
    pub name: String,
}

impl RouteLabel {
    /// The labels of `alternatives`, which all differ.
    pub fn all<S: Storage>(
        router: &mut Router<'_, S>,
        alternatives: &[Alternative],
    ) -> Result<Vec<Self>, Error> {
        let mut labels = Vec::<Self>::new();
        for alternative in alternatives {
            let [street, number] = road_texts(router, alternative.road)?;
            let (roads, side) = (roads(alternative.class), compass(alternative.side));
            let described =
                ["", "other ", "yet other "].map(|it| format!("{it}{roads} to the {side}"));
            let is_free =
                |name: &String| !name.is_empty() && labels.iter().all(|it| it.name != *name);
            let name = [number, street].into_iter().chain(described).find(is_free);
            labels.push(Self { name: name.unwrap_or_default() });
        }
        Ok(labels)
    }
}

fn roads(class: RoadClass) -> &'static str {
    match class {
        RoadClass::Motorway => "motorways",
        RoadClass::Trunk => "trunk roads",
        RoadClass::Primary => "primary roads",
        RoadClass::Secondary => "secondary roads",
        RoadClass::Tertiary | RoadClass::Minor => "minor roads",
        RoadClass::Residential | RoadClass::Service => "side streets",
        RoadClass::Track => "tracks",
        RoadClass::Cycleway => "cycleways",
        RoadClass::Path | RoadClass::Steps => "paths",
        RoadClass::Ferry => "a ferry",
        _ => "roads",
    }
}

impl OtherRoute {
    /// What the user has to be told about it that does not hold for the `best` route too.
    pub fn notices(&self, best: &Found, units: Units) -> Vec<String> {
        let told = best.notices(units);
        self.found.notices(units).into_iter().filter(|notice| !told.contains(notice)).collect()
    }

    /// Such as `via A 28: 31.2 km, 26 min`. A map without times gets only the length.
    pub fn summary(&self, units: Units) -> String {
        let totals = self.found.totals;
        let time =
            (totals.centiseconds > 0).then(|| format!(", {}", duration(totals.centiseconds)));
        let length = units.distance(totals.decimetres);
        format!("via {}: {length}{}", self.label.name, time.unwrap_or_default())
    }
}

/// The sentence for a search that was `asked` for more alternatives than it has `found`, if it was.
pub fn shortfall_notice(asked: usize, found: usize, lacked_memory: bool) -> Option<String> {
    let count = match found {
        _ if found >= asked => return None,
        0 => "No alternative was found".into(),
        1 => format!("Only 1 of {asked} alternatives was found"),
        _ => format!("Only {found} of {asked} alternatives were found"),
    };
    let reason = if lacked_memory {
        "part of the search did not fit the buffer, so more RAM may find more"
    } else {
        "the other ways that were tried cost over 25% more, share too much, or make a needless excursion"
    };
    Some(format!("{count}: {reason}."))
}
