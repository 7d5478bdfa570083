//! What kind of road a way is, whoever travels it.

use cairnway_formats::{RoadClass, RoadFlags, RoadKind};

use super::schema::Avoid;
use crate::input::osm::Tags;

/// A way's tags, and what they mean for every profile alike.
pub(crate) struct Road<'a> {
    pub tags: Tags<'a>,
    /// Its key in a profile's `[roads]`.
    pub key: &'a str,
    pub kind: RoadKind,
}

impl<'a> Road<'a> {
    /// `None` for what is no kind of road at all.
    pub fn new(tags: Tags<'a>) -> Option<Self> {
        let key = match (tags.get("route"), tags.get("highway")) {
            (Some(route @ ("ferry" | "shuttle_train")), _) => route,
            (_, Some(highway)) => highway,
            _ if tags.get("man_made") == Some("pier") => "pier",
            _ if tags.get("railway") == Some("platform") => "platform",
            _ => return None,
        };
        let class = match key.trim_end_matches("_link") {
            "motorway" => RoadClass::Motorway,
            "trunk" => RoadClass::Trunk,
            "primary" => RoadClass::Primary,
            "secondary" => RoadClass::Secondary,
            "tertiary" => RoadClass::Tertiary,
            "unclassified" | "road" => RoadClass::Minor,
            "residential" | "living_street" => RoadClass::Residential,
            "service" | "busway" => RoadClass::Service,
            "track" => RoadClass::Track,
            "cycleway" => RoadClass::Cycleway,
            "footway" | "path" | "bridleway" | "pedestrian" | "corridor" | "elevator" | "pier"
            | "platform" => RoadClass::Path,
            "steps" => RoadClass::Steps,
            "ferry" | "shuttle_train" => RoadClass::Ferry,
            _ => RoadClass::Other,
        };
        let set = |key| tags.get(key).is_some_and(|value| value != "no");
        let facts = [
            (RoadFlags::LINK, key.ends_with("_link")),
            (
                RoadFlags::ROUNDABOUT,
                matches!(tags.get("junction"), Some("roundabout" | "circular")),
            ),
            // An archway through a house is not below ground.
            (RoadFlags::TUNNEL, set("tunnel") && tags.get("tunnel") != Some("building_passage")),
            (RoadFlags::BRIDGE, set("bridge")),
            (RoadFlags::UNPAVED, is_unpaved(tags, class)),
        ];
        let flags = facts.iter().filter(|fact| fact.1).fold(RoadFlags(0), |all, fact| all | fact.0);
        Some(Self { tags, key, kind: RoadKind { class, flags } })
    }

    /// Whether it is of the kind `avoided`. A toll depends on the profile, so the caller says.
    pub(super) fn is(&self, avoided: Avoid, has_toll: bool) -> bool {
        let RoadKind { class, flags } = self.kind;
        match avoided {
            Avoid::Motorway => class == RoadClass::Motorway,
            Avoid::Ferry => class == RoadClass::Ferry,
            Avoid::Steps => class == RoadClass::Steps,
            Avoid::Toll => has_toll,
            Avoid::Tunnel => flags.any(RoadFlags::TUNNEL),
            Avoid::Unpaved => flags.any(RoadFlags::UNPAVED),
        }
    }
}

fn is_unpaved(tags: Tags<'_>, class: RoadClass) -> bool {
    const LOOSE: &str = "unpaved compacted fine_gravel gravel pebblestone rock ground dirt earth \
                         grass mud sand woodchips clay snow ice salt";
    match tags.get("surface") {
        Some(surface) => LOOSE.split(' ').any(|loose| surface.split(';').next() == Some(loose)),
        None => class == RoadClass::Track && tags.get("tracktype") != Some("grade1"),
    }
}
