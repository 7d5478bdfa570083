//! Finds the towns, streets, addresses, postcodes and points of interest in OpenStreetMap files.
//!
//! `elements` reads the files, and `features` says what each element's tags mean. `towns` works out
//! which town a point lies in, `entrances` which way an address belongs to, and `streets` which ways
//! are one street.

mod elements;
mod entrances;
mod features;
mod interpolation;
mod kinds;
mod place;
mod plane;
mod points;
mod streets;
mod towns;

use cairnway_formats::Coordinate;
use cairnway_formats::places::Point;
pub use kinds::Kinds;
pub use place::Places;
pub(crate) use place::{Names, Place};

use super::inside;
use crate::input::osm::OsmFile;
use crate::{Options, Progress, Result};

/// The places in `files`. `junctions` are the sorted ids of the nodes at which roads meet. It
/// also returns how many house numbers were left out, because nothing says which street they are on.
pub(super) fn find(
    files: &[OsmFile],
    junctions: &[i64],
    bbox: Option<[Coordinate; 2]>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<(Places, usize)> {
    let (kinds, language) = (&options.kinds, options.language.as_deref());
    let mut tags = features::Interpreter { kinds, language, texts: Default::default() };
    let elements::Elements { mut features, streets: mut ways, boundaries } =
        elements::read(files, &mut tags, junctions, progress)?;

    progress.stage("Joining places", 3);
    // A town outside the box may still be the one that places inside it belong to.
    let towns = towns::Towns::new(&features, boundaries);
    let is_kept = |at: Point| bbox.is_none_or(|bbox| inside(bbox, at.coordinate()));
    features.retain(|feature| is_kept(feature.at));
    ways.iter_mut().for_each(|way| way.points.retain(|point| is_kept(point.0)));
    ways.retain(|way| !way.points.is_empty());
    let entrances = entrances::find(&features, &ways);
    progress.advance(1);
    let mut list = streets::join(ways, &features, &entrances, &towns);
    progress.advance(1);
    list.extend(towns.places().filter(|town| is_kept(town.at)));
    list.extend(points::of_interest(&features, &entrances, &towns));
    list.extend(points::postcodes(&features, &entrances, &towns));
    list.sort_unstable();
    progress.advance(1);

    let lost =
        features.iter().filter(|it| it.address.number.is_some() && it.address.street.is_none());
    Ok((Places { kinds: kinds.names(), list }, lost.count()))
}
