//! SRTM tiles: a square degree of big-endian metres, row by row from the north, with no header.

use super::layout::{Encoding, Raster, post};
use super::source::Source;
use crate::Result;

/// The posts along a side, at 3 and at 1 arc second.
const SIDES: [u32; 2] = [1201, 3601];

fn bytes(side: u32) -> u64 {
    2 * u64::from(side).pow(2)
}

pub(super) fn open(source: Source) -> Result<Raster> {
    let Some([west, south]) = corner(&source.name()) else {
        return Err(source.error(
            "only its name says where a tile lies; name it after its south-west corner, such as \
             N47E009.hgt",
        ));
    };
    let Some(side) = SIDES.into_iter().find(|&side| bytes(side) == source.size) else {
        // The size that a gzip file states is its last four bytes, so it may mean nothing.
        let own = if source.is_gzipped() { "neither".into() } else { source.size.to_string() };
        let [coarse, fine] = SIDES.map(bytes);
        return Err(source.error(format!(
            "a tile has {coarse} bytes at 3\" or {fine} at 1\", and this one has {own}; it may be \
             truncated, so download it again"
        )));
    };
    let step = 1.0 / f64::from(side - 1);
    Ok(Raster {
        source,
        encoding: Encoding::Hgt,
        origin: [west.into(), (south + 1).into()],
        step: [step, -step],
        size: [side; 2],
        chunk: [side; 2],
    })
}

/// All the posts of `tile`.
pub(super) fn decode(tile: &Raster) -> Result<Vec<f32>> {
    // Asking for one byte more makes an archive reach its checksum.
    let bytes = tile.source.read(tile.source.size + 1)?;
    if bytes.len() as u64 != tile.source.size {
        return Err(tile.source.error("the tile is not as long as it claims; download it again"));
    }
    Ok(bytes.as_chunks().0.iter().map(|&pair| post(i16::from_be_bytes(pair).into())).collect())
}

/// The longitude and the latitude that a name such as `N47E009.SRTMGL1.hgt` gives.
fn corner(name: &str) -> Option<[i32; 2]> {
    let angle = |field: &[u8], [positive, negative]: [u8; 2]| {
        let (&letter, digits) = field.split_first()?;
        let digit = |sum: i32, digit: &u8| Some(sum * 10 + char::from(*digit).to_digit(10)? as i32);
        let degrees = digits.iter().try_fold(0, digit)?;
        (letter == positive).then_some(degrees).or((letter == negative).then_some(-degrees))
    };
    name.to_ascii_uppercase().as_bytes().windows(7).find_map(|field| {
        let (lat, lon) = (angle(&field[..3], *b"NS")?, angle(&field[3..], *b"EW")?);
        ((-90..90).contains(&lat) && (-180..=180).contains(&lon)).then_some([lon, lat])
    })
}
