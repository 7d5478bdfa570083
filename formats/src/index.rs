//! The spatial index: a packed R-tree over the road tiles, with no pointers.
//!
//! Level 0 has one rectangle for each tile, which encloses the tile's junctions and every edge that
//! it owns. Each rectangle of a higher level encloses 16 consecutive ones of the level below. The
//! levels are stored one after the other, up to the first that has a single rectangle.

#[cfg(feature = "alloc")]
use crate::grid::Rect;
use crate::road_tile::TileId;

const FAN_BITS: u32 = 4;

/// Moves `tile` on to the first of `tiles` road tiles whose rectangle meets some area, and returns
/// whether there is one. `meets` tests a row of the index against that area.
///
/// The tile number is the whole state of the traversal, so listing an area needs no stack, and a
/// failed read loses nothing.
pub fn next_tile<E>(
    tiles: u32,
    TileId(tile): &mut TileId,
    mut meets: impl FnMut(u32) -> Result<bool, E>,
) -> Result<bool, E> {
    let tiles = tiles.min(TileId::LIMIT);
    let top = crate::bits::index_width(tiles).div_ceil(FAN_BITS);
    let rows_of = |level: u32| ((tiles - 1) >> (level * FAN_BITS)) + 1;
    'tiles: while *tile < tiles {
        // Only the rectangles that start at this tile need testing. The others that enclose it have
        // already been found to meet the area.
        for level in (0..=top.min(tile.trailing_zeros() / FAN_BITS)).rev() {
            let first_row: u32 = (0..level).map(rows_of).sum();
            if !meets(first_row + (*tile >> (level * FAN_BITS)))? {
                *tile += 1 << (level * FAN_BITS);
                continue 'tiles;
            }
        }
        return Ok(true);
    }
    Ok(false)
}

/// All the rows of the index over tiles with these rectangles.
#[cfg(feature = "alloc")]
pub fn encode(mut level: alloc::vec::Vec<Rect>) -> alloc::vec::Vec<Rect> {
    let mut rows = level.clone();
    while level.len() > 1 {
        let groups = level.chunks(1 << FAN_BITS);
        level = groups.filter_map(|group| group.iter().copied().reduce(Rect::union)).collect();
        rows.extend(&level);
    }
    rows
}
