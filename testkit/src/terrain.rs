//! Made-up ground, as raster files and as the heights of a network.

use std::io::{Cursor, Write};
use std::path::Path;

use cairnway_builder::Silent;
use cairnway_builder::input::raster::Rasters;
use cairnway_builder::network::Network;
use cairnway_builder::network::heights::{self, Coverage};
use cairnway_builder::profile::ProfileSpec;
use cairnway_formats::Coordinate;
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

/// The height in metres at each place, which is NaN in a void.
pub type Ground<'a> = &'a dyn Fn(Coordinate) -> f64;

fn rows(ground: Ground<'_>, [west, north]: [f64; 2], step: f64, side: u32) -> Vec<f64> {
    let post = |index: u32| {
        let [lon, lat] =
            [west + step * f64::from(index % side), north - step * f64::from(index / side)];
        let lon = if lon > 180.0 { lon - 360.0 } else { lon };
        ground(Coordinate::from_degrees(lat, lon).expect("the raster lies on the globe"))
    };
    (0..side * side).map(post).collect()
}

/// The SRTM tile with this south-west corner, and `side` posts along each side.
pub fn hgt(ground: Ground<'_>, [lon, lat]: [i32; 2], side: u32) -> Vec<u8> {
    let posts = rows(ground, [lon.into(), (lat + 1).into()], 1.0 / f64::from(side - 1), side);
    let value = |height: f64| if height.is_nan() { i16::MIN } else { height.round() as i16 };
    posts.into_iter().flat_map(|height| value(height).to_be_bytes()).collect()
}

/// A zip archive of these files.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(*name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A square GeoTIFF of floats, in strips of five rows.
#[derive(Clone, Debug)]
pub struct GeoTiff {
    /// The longitude and the latitude of its first post.
    pub north_west: [f64; 2],
    /// The degrees between posts.
    pub step: f64,
    /// The posts along a side.
    pub side: u32,
    /// Its GeoTIFF keys that are numbers. Key 1025 says whether its tie point is a post or a corner.
    pub keys: Vec<[u16; 2]>,
    /// The name of its coordinate system.
    pub citation: &'static str,
}

impl GeoTiff {
    /// A raster in degrees with posts about 11 m apart, which reaches 0.01 degree north and west of
    /// the default origin of a [`Drawing`](crate::Drawing), and 0.04 degree south and east.
    pub fn round_drawing() -> Self {
        let keys = vec![[1024, 2], [1025, 1]];
        Self { north_west: [8.99, 45.01], step: 1e-4, side: 501, keys, citation: "WGS 84" }
    }

    /// The file. It marks a void by the value 0, so that a reader has to obey its tag for that.
    pub fn bytes(&self, ground: Ground<'_>) -> Vec<u8> {
        let posts = rows(ground, self.north_west, self.step, self.side).into_iter();
        let posts: Vec<f32> = posts.map(|it| if it.is_nan() { 0.0 } else { it as f32 }).collect();
        let shift = if self.keys.contains(&[1025, 2]) { 0.0 } else { self.step / 2.0 };
        let tie = [0.0, 0.0, 0.0, self.north_west[0] - shift, self.north_west[1] + shift, 0.0];
        let citation = format!("{}|", self.citation);
        let mut keys = vec![1, 1, 0, self.keys.len() as u16 + 1];
        keys.extend(self.keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]));
        keys.extend([1026, 34737, citation.len() as u16, 0]);

        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        let mut image = encoder.new_image::<colortype::Gray32Float>(self.side, self.side).unwrap();
        image.rows_per_strip(5).unwrap();
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.step, self.step, 0.0][..]).unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &tie[..]).unwrap();
        tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
        tags.write_tag(Tag::GeoAsciiParamsTag, &*citation).unwrap();
        tags.write_tag(Tag::GdalNodata, "0").unwrap();
        image.write_data(&posts).unwrap();
        file.into_inner()
    }
}

/// Adds the heights of the rasters at `path` to a network that was read for built-in profiles.
pub fn add_from(network: &mut Network, path: &Path) -> cairnway_builder::Result<Coverage> {
    let profiles = network.profiles.iter().map(|profile| ProfileSpec::load(&profile.name));
    let profiles = profiles.collect::<Result<Vec<_>, _>>()?;
    heights::add(network, &Rasters::open(&[path])?, &profiles, &Silent)
}

/// The same, from a folder that has these files.
pub fn add(network: &mut Network, files: &[(&str, &[u8])]) -> cairnway_builder::Result<Coverage> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    add_from(network, folder.path())
}
