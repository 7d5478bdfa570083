//! Reads the graphs of the 9th DIMACS Implementation Challenge: arcs in a `.gr` file, and the
//! positions of the vertices in a `.co` file.

pub(super) mod records;

use std::path::Path;

use cairnway_formats::{Coordinate, Penalty, Rate, Rule};

use self::records::{Problem, Records};
use super::detect::{self, Syntax};
use super::format::Format;
use super::osm;
use super::stream::Origin;
use crate::network::{Edge, Junction, Network, Profile, Source, Style};
use crate::{Error, Progress, Result};

/// The highest weight. `u32::MAX` is reserved to mean that there is no route.
const MAX_WEIGHT: i64 = u32::MAX as i64 - 1;
/// The most vertices beyond those that the arcs can touch, where there is no coordinate file. Each
/// takes some 700 bytes while the map is built, so this keeps a mistyped count below 50 MiB.
const MAX_BARE_VERTICES: u64 = 1 << 16;

const TWO_WAY: u32 = 0;
const ONE_WAY: u32 = 1;

/// Reads a graph, plain or compressed, as a network with the one profile `car`.
///
/// The junction with index `i` is vertex `i + 1`, and an edge's length is the arc's weight. Loops
/// are dropped and the cheapest of parallel arcs is kept, since no best route uses the others. An
/// arc and a reverse of the same weight become one two-way edge. Starts its own `progress` stage.
pub fn read(graph: &Path, coordinates: Option<&Path>, progress: &dyn Progress) -> Result<Network> {
    let graph = open(graph, Format::DimacsGraph)?;
    let coordinates = coordinates.map(|path| open(path, Format::DimacsCoordinates)).transpose()?;
    progress.stage("Reading the graph", graph.size + coordinates.as_ref().map_or(0, |c| c.size));

    let mut arcs = Records::open(&graph, progress)?;
    let Problem { vertices, records, .. } = arcs.problem;
    let mut from_osm = false;
    // Positions come first, so that the wrong file is refused before the long read.
    let placed = match &coordinates {
        Some(origin) => {
            let mut positions = Records::open(origin, progress)?;
            let junctions = read_positions(&mut positions, vertices, &graph.path)?;
            from_osm = positions.names_osm;
            Some(junctions)
        }
        None if u64::from(vertices) > 2 * u64::from(records) + MAX_BARE_VERTICES => {
            return Err(arcs.fault(format!(
                "{vertices} vertices are announced, but {records} arcs can join only a few of them; \
                 without --coords, the limit is twice the arcs plus {MAX_BARE_VERTICES}"
            )));
        }
        None => None,
    };
    let edges = merge(read_arcs(&mut arcs)?);
    let unplaced = |id| Junction { id, at: Coordinate::default() };

    let rule = Some(Rule { cost: Rate::ONE, time: Rate(0), entry: Penalty::default() });
    let style = |backward| Style { rules: vec![[rule, backward]], ..Style::default() };
    Ok(Network {
        junctions: placed.unwrap_or_else(|| (1..=vertices.into()).map(unplaced).collect()),
        edges,
        styles: vec![style(rule), style(None)],
        profiles: vec![Profile { name: "car".into(), ..Profile::default() }],
        source: Source {
            attribution: if from_osm || arcs.names_osm { osm::ATTRIBUTION } else { "" }.into(),
            data_date: None,
            has_coordinates: coordinates.is_some(),
            lengths_are_weights: true,
        },
        ..Network::default()
    })
}

fn open(path: &Path, expected: Format) -> Result<Origin> {
    let origin = Origin::file(path)?;
    let cause = match detect::identify(&origin)? {
        Syntax::Dimacs(format) if format == expected => return Ok(origin),
        Syntax::Dimacs(Format::DimacsGraph) => {
            "this is a graph (.gr), not coordinates; --coords takes the .co file"
        }
        Syntax::Dimacs(_) => {
            "these are coordinates (.co), not a graph; \
             give the .gr file as the input, and this one with --coords"
        }
        Syntax::Pbf | Syntax::Xml => "this is OpenStreetMap data, not a DIMACS file",
    };
    Err(Error::input(path, cause))
}

/// An arc, arranged so that sorting brings together all those between two vertices: first those
/// that leave the lower one, then those that reach it, each from the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arc {
    low: u32,
    /// Twice the higher vertex, plus one if the arc leaves it.
    high_and_way: u32,
    weight: u32,
}

fn read_arcs(records: &mut Records<'_>) -> Result<Vec<Arc>> {
    let mut arcs = Vec::new();
    while let Some([tail, head, weight]) = records.next()? {
        let (tail, head) = (records.vertex(tail)?, records.vertex(head)?);
        if weight < 0 {
            return Err(records.fault(format!("the weight {weight} is negative")));
        }
        if weight > MAX_WEIGHT {
            return Err(records.fault(format!(
                "the weight {weight} is above the limit of {MAX_WEIGHT}; use a coarser unit"
            )));
        }
        if tail != head {
            let high_and_way = tail.max(head) << 1 | u32::from(tail > head);
            arcs.push(Arc { low: tail.min(head), high_and_way, weight: weight as u32 });
        }
    }
    Ok(arcs)
}

fn merge(mut arcs: Vec<Arc>) -> Vec<Edge> {
    arcs.sort_unstable();
    arcs.dedup_by_key(|arc| (arc.low, arc.high_and_way));
    let two_way = |a: &Arc, b: &Arc| {
        (a.low, a.high_and_way ^ 1, a.weight) == (b.low, b.high_and_way, b.weight)
    };
    let mut edges = Vec::with_capacity(arcs.chunk_by(two_way).count());
    edges.extend(arcs.chunk_by(two_way).map(|same| {
        let Arc { low, high_and_way, weight } = same[0];
        let high = high_and_way >> 1;
        let (tail, head) = if high_and_way & 1 == 0 { (low, high) } else { (high, low) };
        let style = if same.len() == 2 { TWO_WAY } else { ONE_WAY };
        Edge { tail, head, length: weight, style, name: None, shape: 0..0 }
    }));
    edges
}

fn read_positions(records: &mut Records<'_>, vertices: u32, graph: &Path) -> Result<Vec<Junction>> {
    if records.problem.vertices != vertices {
        return Err(records.fault(format!(
            "these are the coordinates of {} vertices, but {} has {vertices}; \
             they belong to another graph",
            records.problem.vertices,
            graph.display()
        )));
    }
    let mut junctions = Vec::new();
    while let Some([id, lon, lat]) = records.next()? {
        records.vertex(id)?;
        if lat.unsigned_abs() > 90_000_000 || lon.unsigned_abs() > 180_000_000 {
            return Err(records.fault(format!(
                "longitude {lon}, latitude {lat} is off the globe; \
                 they are in millionths of a degree, and longitude comes first"
            )));
        }
        let at = Coordinate { lat: lat as i32 * 10, lon: lon as i32 * 10 };
        junctions.push(Junction { id, at });
    }
    junctions.sort_unstable_by_key(|junction| junction.id);
    // There are as many lines as vertices, so one is missing exactly when another is repeated.
    if let Some(pair) = junctions.windows(2).find(|pair| pair[0].id == pair[1].id) {
        let listed = |id: &i64| junctions.binary_search_by_key(id, |junction| junction.id).is_ok();
        let (twice, missing) = (pair[0].id, (1..).take_while(listed).count() + 1);
        let cause = format!("vertex {twice} is listed twice, and vertex {missing} not at all");
        return Err(Error::input(records.path, cause));
    }
    junctions.shrink_to_fit();
    Ok(junctions)
}
