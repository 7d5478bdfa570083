//! What the methods' tables are made from.

use cairnway_formats::grid::Grid;
use cairnway_formats::methods::Plane;
use cairnway_formats::search_tile::VertexId;

use crate::preprocess::{Point, Prepared};

/// One profile, and the order in which the image has its junctions.
pub(crate) struct Input<'a> {
    pub(crate) name: &'a str,
    pub(crate) prepared: &'a Prepared<'a>,
    /// The stored id of each vertex of the hierarchy.
    pub(crate) vertices: &'a [VertexId],
    /// The junction of each row, and the row of each junction.
    pub(crate) junctions: &'a [u32],
    pub(crate) rows: &'a [u32],
    /// The position of each junction.
    pub(crate) positions: &'a [Point],
    pub(crate) grid: Grid,
    pub(crate) plane: Plane,
}
