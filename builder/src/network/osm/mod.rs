//! Makes a [`Network`] from OpenStreetMap files.
//!
//! The files are read twice, first for the ways that are roads and then for those ways' nodes
//! alone, so memory use follows the size of the road network. The ways are cut into *parts* at
//! every node that might become a junction. Turn restrictions are matched to the parts. Finally,
//! consecutive parts that do not differ are joined into edges, and the edges get their costs.

mod entry;
mod fold;
mod interner;
mod junctions;
mod marks;
mod nodes;
mod parts;
mod relation;
mod restrictions;
mod signage;
mod skipped;
mod translations;
mod turning;
mod ways;

use cairnway_formats::Coordinate;

use super::{Network, Source, places};
use crate::input::osm::{ATTRIBUTION, OsmFile};
use crate::profile::ProfileSpec;
use crate::{Error, Options, Progress, Result};
pub use skipped::Skipped;

/// The roads in `files` that any of `profiles` can use, and what was left out.
///
/// `bbox` is the south-west and the north-east corner of the part to keep; a west edge that lies
/// east of the east edge crosses longitude 180. Ids and the order of files and elements affect
/// nothing in the result but the ids that it keeps.
pub fn read(
    files: &[OsmFile],
    profiles: &[ProfileSpec],
    bbox: Option<[Coordinate; 2]>,
    progress: &dyn Progress,
) -> Result<(Network, Skipped)> {
    read_with(files, profiles, bbox, &Options::default(), progress)
}

/// Does what [`read`] does, for an image that will be built with `options`. Their
/// [`language`](Options::language) chooses the names, and their [`kinds`](Options::kinds) the
/// points of interest. For a [`compact`](Options::compact) image it reads no places.
pub fn read_with(
    files: &[OsmFile],
    profiles: &[ProfileSpec],
    bbox: Option<[Coordinate; 2]>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<(Network, Skipped)> {
    options.check()?;
    let (mut network, mut skipped) = read_roads(files, profiles, bbox, options, progress)?;
    if !options.compact {
        let mut junctions: Vec<i64> =
            network.junctions.iter().map(|junction| junction.id).collect();
        junctions.sort_unstable();
        let lost;
        (network.places, lost) = places::find(files, &junctions, bbox, options, progress)?;
        skipped.add(skipped::Reason::NumberWithoutStreet, lost);
    }
    Ok((network, skipped))
}

fn read_roads(
    files: &[OsmFile],
    profiles: &[ProfileSpec],
    bbox: Option<[Coordinate; 2]>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<(Network, Skipped)> {
    ProfileSpec::check_set(profiles)?;
    let Some(first) = files.first() else { return Err(Error::Limit("no input files".into())) };
    let nothing = |cause: &str| {
        let others = if files.len() > 1 { " here or in the other files" } else { "" };
        Error::input(first.path(), format!("no roads{others}: {cause}"))
    };
    let mut skipped = Skipped::default();

    let mut ways = ways::read(files, profiles, options, progress, &mut skipped)?;
    if ways.list.is_empty() {
        let names: Vec<_> = profiles.iter().map(ProfileSpec::name).collect();
        return Err(nothing(&format!(
            "no way is open to {}; use an extract with highway=* ways, or other profiles",
            names.join(" or ")
        )));
    }
    let nodes = nodes::read(files, profiles, &mut ways, progress, &mut skipped)?;

    progress.stage("Joining roads", 3);
    let graph = parts::cut(&mut ways, &nodes, bbox, &mut skipped);
    if graph.parts.is_empty() {
        return Err(nothing(&match (nodes.extent(), bbox) {
            (Some([low, high]), Some([first, second])) => format!(
                "none lies inside the bounding box; the roads span latitude {:.4} to {:.4} and \
                 longitude {:.4} to {:.4}{}",
                low.lat_degrees(),
                high.lat_degrees(),
                low.lon_degrees(),
                high.lon_degrees(),
                if (first.lon <= high.lat && low.lat <= second.lon)
                    && (first.lat <= high.lon && low.lon <= second.lat)
                {
                    "; latitude and longitude seem swapped, for a box is WEST,SOUTH,EAST,NORTH"
                } else {
                    ""
                }
            ),
            _ => "the ways' nodes are missing; export the nodes too (in Overpass, add `(._;>;);`)"
                .to_owned(),
        }));
    }
    progress.advance(1);
    let forbidden = restrictions::find(&ways, &nodes, &graph, profiles.len(), &mut skipped);
    progress.advance(1);
    let draft = fold::fold(&ways, &nodes, &graph, forbidden);
    let mut network = entry::price(draft, profiles);
    progress.advance(1);

    ways.marks.mark(&mut network);
    network.source = Source {
        attribution: ATTRIBUTION.to_owned(),
        data_date: ways.data_date,
        has_coordinates: true,
        lengths_are_weights: false,
    };
    Ok((network, skipped))
}
