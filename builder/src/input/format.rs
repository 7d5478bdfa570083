//! The kinds of input file.

/// A kind of file that a build can start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// OpenStreetMap PBF or XML; see [`super::osm::OsmFile`].
    Osm,
    /// The arcs of a DIMACS graph (`.gr`).
    DimacsGraph,
    /// The positions of a DIMACS graph's vertices (`.co`).
    DimacsCoordinates,
}
