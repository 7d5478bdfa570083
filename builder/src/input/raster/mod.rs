//! Rasters of ground heights: SRTM `.hgt` tiles and GeoTIFF files.
//!
//! Opening reads only where each raster lies. Its heights are decoded when a road needs them, into a
//! cache of a fixed size, so memory does not grow with the number of files.

mod cache;
mod directory;
mod geotiff;
mod hgt;
mod layout;
mod sampler;
mod source;

use std::fs;
use std::path::{Path, PathBuf};

use layout::Raster;
pub(crate) use sampler::Sampler;
use source::Source;

use crate::{Error, Result};

/// How many levels of folders are searched. This also ends a loop of links.
const MAX_DEPTH: usize = 8;

const EXPECTED: &str = "give SRTM tiles such as N47E009.hgt, zipped or not, or GeoTIFF files";

/// A set of rasters, whose heights have not been read yet.
#[derive(Debug)]
pub struct Rasters {
    /// The finest first.
    list: Vec<Raster>,
    /// Each file or folder that was given, and the bounds of the rasters in it.
    given: Vec<(PathBuf, Vec<[f64; 4]>)>,
}

impl Rasters {
    /// Opens these files, and the rasters in these folders and in the folders inside them.
    pub fn open(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let (mut list, mut given) = (Vec::<Raster>::new(), Vec::new());
        for path in paths.iter().map(AsRef::as_ref) {
            let before = list.len();
            if path.is_dir() {
                for file in files_in(path, MAX_DEPTH)? {
                    list.extend(open_file(&file)?);
                }
            } else {
                list.extend(open_file(path)?);
            }
            if list.len() == before {
                return Err(Error::input(path, format!("this holds no heights; {EXPECTED}")));
            }
            given.push((path.to_owned(), list[before..].iter().map(Raster::bounds).collect()));
        }
        // Ties go by name, so that the order of the arguments changes nothing.
        let key = |raster: &Raster| (raster.post_metres().round() as u64, raster.source.name());
        list.sort_by_cached_key(key);
        Ok(Self { list, given })
    }

    /// The given files and folders of which no raster touches the box of `west`, `south`, `east` and
    /// `north`, in degrees. If west is greater than east, the box crosses longitude 180.
    pub fn outside(&self, [west, south, east, north]: [f64; 4]) -> impl Iterator<Item = &Path> {
        let east = if east < west { east + 360.0 } else { east };
        let touches = move |own: &[f64; 4]| {
            let is_beside = |turn: &f64| own[0] + turn <= east && west <= own[2] + turn;
            own[1] <= north && south <= own[3] && [-360.0, 0.0, 360.0].iter().any(is_beside)
        };
        let missed = self.given.iter().filter(move |(_, bounds)| !bounds.iter().any(touches));
        missed.map(|(path, _)| path.as_path())
    }
}

/// Whether a file in a folder or in an archive holds heights, going by its name. Some products come
/// with masks and counts in the same format, and macOS adds a hidden file beside each real one.
fn is_raster_name(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let stem = name.strip_suffix(".tif").or(name.strip_suffix(".tiff"));
    let extras = ["_num", "_msk", "_stk", "_edm", "_flm", "_hem", "_wbm"];
    let is_tiff = stem.is_some_and(|stem| !extras.iter().any(|extra| stem.ends_with(extra)));
    !name.starts_with('.') && (is_tiff || name.ends_with(".hgt") || name.ends_with(".hgt.gz"))
}

fn files_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|cause| Error::io(folder, cause))? {
        let entry = entry.map_err(|cause| Error::io(folder, cause))?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        if name.starts_with('.') {
            continue;
        } else if path.is_dir() && depth > 0 {
            files.extend(files_in(&path, depth - 1)?);
        } else if is_raster_name(&name) || name.ends_with(".zip") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The rasters in one file. An archive may have any number.
fn open_file(path: &Path) -> Result<Vec<Raster>> {
    let open = |source: Source| {
        let is_hgt = source.name().to_ascii_lowercase().contains(".hgt");
        match source.is_tiff()? {
            true => geotiff::open(source),
            false if is_hgt => hgt::open(source),
            false => Err(source.error(format!("this is not a raster of heights; {EXPECTED}"))),
        }
    };
    Source::all_in(path, is_raster_name)?.into_iter().map(open).collect()
}
