//! The second pass over the files: where the roads' nodes are, and which of them stop or delay a
//! traveller.

use cairnway_formats::Coordinate;

use super::interner::Interner;
use super::skipped::Skipped;
use super::ways::Ways;
use crate::input::osm::{Element, OsmFile, Wanted};
use crate::profile::{Crossing, Notes, ProfileSpec};
use crate::{Error, Progress, Result, parallel};

/// Off the globe, so no real node has it.
const MISSING: Coordinate = Coordinate { lat: i32::MIN, lon: 0 };

/// The nodes of the roads, numbered in the order of their ids.
pub(super) struct Nodes {
    pub ids: Vec<i64>,
    /// [`Ways::node_ids`] as node numbers.
    pub of_ways: Vec<u32>,
    places: Vec<Coordinate>,
    /// Sorted pairs of a node and an index into `crossings`.
    obstacles: Vec<(u32, u32)>,
    crossings: Interner<Vec<Crossing>>,
}

pub(super) fn read(
    files: &[OsmFile],
    profiles: &[ProfileSpec],
    ways: &mut Ways,
    progress: &dyn Progress,
    skipped: &mut Skipped,
) -> Result<Nodes> {
    let of_ways = std::mem::take(&mut ways.node_ids);
    let mut ids = of_ways.clone();
    ids.sort_unstable();
    ids.dedup();
    ids.shrink_to_fit();
    let number = |id: i64| ids.partition_point(|&other| other < id);
    let of_ways = parallel::map(&{ of_ways }, |&id| number(id) as u32);
    let mut places = vec![MISSING; ids.len()];
    for (id, at) in std::mem::take(&mut ways.locations) {
        places[number(id)] = at;
    }

    let mut obstacles = Vec::new();
    let mut crossings = Interner::default();
    progress.stage("Reading nodes", files.iter().map(OsmFile::size).sum());
    for file in files {
        let mut clash = None;
        // The index of the first id that is not below the last one read. In a sorted file it
        // advances by at most one.
        let mut next = 0;
        file.read(Wanted::Nodes, progress, &mut |element| {
            let Element::Node(node) = element else { return };
            if ids.get(next).is_some_and(|&id| id < node.id) {
                next += 1;
            }
            if ids.get(next).is_some_and(|&id| id < node.id) || next > 0 && ids[next - 1] >= node.id
            {
                next = number(node.id);
            }
            if ids.get(next) != Some(&node.id) {
                return;
            }
            ways.marks.note_node(node.id, node.tags);
            ways.posts.note_node(node.id, node.tags);
            let before = std::mem::replace(&mut places[next], node.at);
            if before != MISSING && before != node.at {
                // Extracts of different dates may disagree a little. Either position will do, but
                // the choice must not depend on the order of the files.
                places[next] = before.min(node.at);
                clash = clash.or((node.id < 0).then_some(node.id));
            }
            if !node.tags.0.is_empty() {
                let notes = Notes::default();
                let all: Vec<_> =
                    profiles.iter().map(|spec| spec.crossing(node.tags, &notes)).collect();
                skipped.add_notes(&notes);
                if all.iter().any(|crossing| *crossing != Crossing::default()) {
                    obstacles.push((next as u32, crossings.number(&all)));
                }
            }
        })?;
        if let Some(id) = clash {
            return Err(Error::input(
                file.path(),
                format!(
                    "node {id} is given twice, in different places; an editor numbers the new nodes \
                     of every file from -1, so merge the layers there and save one file"
                ),
            ));
        }
    }
    obstacles.sort_by_key(|&(node, all)| (node, &crossings[all]));
    obstacles.dedup_by_key(|obstacle| obstacle.0);
    Ok(Nodes { ids, of_ways, places, obstacles, crossings })
}

impl Nodes {
    pub fn number(&self, id: i64) -> Option<u32> {
        self.ids.binary_search(&id).ok().map(|number| number as u32)
    }

    pub fn is_present(&self, node: u32) -> bool {
        self.at(node) != MISSING
    }

    /// Meaningful only for a node that is present.
    pub fn at(&self, node: u32) -> Coordinate {
        self.places[node as usize]
    }

    /// What each profile meets at `node`, unless all pass freely.
    pub fn obstacle(&self, node: u32) -> Option<&[Crossing]> {
        let found = self.obstacles.binary_search_by_key(&node, |obstacle| obstacle.0).ok()?;
        Some(&self.crossings[self.obstacles[found].1])
    }

    pub fn obstacles(&self) -> impl Iterator<Item = u32> {
        self.obstacles.iter().map(|obstacle| obstacle.0)
    }

    /// The south-west and north-east corners around the nodes that are present.
    pub fn extent(&self) -> Option<[Coordinate; 2]> {
        let present = self.places.iter().filter(|&&at| at != MISSING);
        present.map(|&at| [at, at]).reduce(|[low, high], [at, _]| {
            [
                Coordinate { lat: low.lat.min(at.lat), lon: low.lon.min(at.lon) },
                Coordinate { lat: high.lat.max(at.lat), lon: high.lon.max(at.lon) },
            ]
        })
    }

    /// The great-circle length of a line through `nodes`, in decimetres.
    pub fn length(&self, nodes: &[u32]) -> f64 {
        const EARTH_RADIUS: f64 = 63_710_088.0;
        // libm gives the same bits on every machine, which the system's functions do not.
        let haversine = |degrees: f64| libm::pow(libm::sin(degrees.to_radians() / 2.0), 2.0);
        let cosine = |at: Coordinate| libm::cos(at.lat_degrees().to_radians());
        let steps = nodes.windows(2).map(|pair| {
            let (a, b) = (self.at(pair[0]), self.at(pair[1]));
            let chord = haversine(b.lat_degrees() - a.lat_degrees())
                + cosine(a) * cosine(b) * haversine(b.lon_degrees() - a.lon_degrees());
            2.0 * EARTH_RADIUS * libm::asin(chord.sqrt().min(1.0))
        });
        steps.sum()
    }
}
