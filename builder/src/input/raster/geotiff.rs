//! GeoTIFF files whose columns and rows are in degrees.

use std::collections::BTreeMap;

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::directory::has_overlong_text;
use super::layout::{Encoding, Raster, post};
use super::source::{Seekable, Source};
use crate::{Error, Result};

/// The most posts in a strip or a tile, which is decoded whole.
const MAX_CHUNK_POSTS: u64 = 1 << 27;

/// The most bytes in the value of one tag.
const MAX_TAG_BYTES: usize = 64 << 20;

// The GeoTIFF keys that matter here, and their values.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC_CITATION: u16 = 2049;
const ANGULAR_UNIT: u16 = 2054;
const PROJECTION: u16 = 3072;
const PROJECTION_CITATION: u16 = 3073;
const VERTICAL_UNIT: u16 = 4099;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const DEGREES: [u16; 2] = [9102, 9122];
const FEET: [u16; 2] = [9002, 9003];
const USER_DEFINED: u16 = 32767;

/// The tag in which GDAL keeps a band's scale and offset.
const GDAL_METADATA: Tag = Tag::Unknown(42112);

const CONVERT: &str = "convert it with `gdalwarp -t_srs EPSG:4326 -r bilinear IN.tif OUT.tif`";

/// Why a file cannot be used.
enum Refusal {
    Tiff(TiffError),
    Unsuitable(String),
}

impl From<TiffError> for Refusal {
    fn from(error: TiffError) -> Self {
        Self::Tiff(error)
    }
}

impl Refusal {
    fn of(self, source: &Source) -> Error {
        source.error(match self {
            Self::Unsuitable(cause) => cause,
            Self::Tiff(cause @ (TiffError::UnsupportedError(_) | TiffError::LimitsExceeded)) => {
                format!(
                    "this kind of TIFF cannot be read ({cause}); convert it with `gdal_translate \
                     -co COMPRESS=DEFLATE -co TILED=YES IN.tif OUT.tif`"
                )
            }
            Self::Tiff(cause) => {
                format!("the TIFF is damaged or truncated ({cause}); download it again")
            }
        })
    }
}

fn unsuitable<T>(cause: impl Into<String>) -> std::result::Result<T, Refusal> {
    Err(Refusal::Unsuitable(cause.into()))
}

/// An open file.
pub(super) struct Reader {
    decoder: Decoder<Box<dyn Seekable>>,
    /// The stored bytes of each chunk. A sparse file stores none for a chunk that is all void.
    chunk_bytes: Vec<u64>,
}

pub(super) fn open(source: Source) -> Result<Raster> {
    let mut reader = Reader::open(&source)?;
    match reader.describe() {
        Ok((encoding, [origin, step], [size, chunk])) => {
            Ok(Raster { source, encoding, origin, step, size, chunk })
        }
        Err(refusal) => Err(refusal.of(&source)),
    }
}

/// The keys that are numbers, and those that are text.
#[derive(Default)]
struct Keys {
    numbers: BTreeMap<u16, u16>,
    texts: BTreeMap<u16, String>,
}

impl Keys {
    fn is(&self, key: u16, values: &[u16]) -> Option<bool> {
        self.numbers.get(&key).map(|value| values.contains(value))
    }

    /// What the file calls its coordinate system, with the EPSG code if it has one.
    fn system(&self) -> String {
        let citations = [PROJECTION_CITATION, CITATION, GEOGRAPHIC_CITATION];
        let name = citations.iter().find_map(|key| self.texts.get(key));
        let name = name.map(|name| format!("\"{}\"", name.chars().take(80).collect::<String>()));
        let code = self.numbers.get(&PROJECTION).filter(|&&code| code != USER_DEFINED);
        match (name.or_else(|| common_name(*code?)), code) {
            (Some(name), Some(code)) => format!("{name} (EPSG:{code})"),
            (Some(name), None) => name,
            (None, Some(code)) => format!("EPSG:{code}"),
            (None, None) => "that it does not name".into(),
        }
    }
}

/// The names of the projections that files most often give by their code alone.
fn common_name(code: u16) -> Option<String> {
    match code {
        3857 => Some("Web Mercator".into()),
        32601..=32660 => Some(format!("UTM zone {}N", code - 32600)),
        32701..=32760 => Some(format!("UTM zone {}S", code - 32700)),
        _ => None,
    }
}

type Description = (Encoding, [[f64; 2]; 2], [[u32; 2]; 2]);

impl Reader {
    pub fn open(source: &Source) -> Result<Self> {
        let mut limits = Limits::default();
        (limits.ifd_value_size, limits.decoding_buffer_size) = (MAX_TAG_BYTES, 1 << 29);
        let mut file = source.open()?;
        if has_overlong_text(&mut file, MAX_TAG_BYTES as u64).map_err(|it| source.error(it))? {
            let cause = format!("a tag claims over {} MiB of text", MAX_TAG_BYTES >> 20);
            return Err(source.error(format!("the TIFF is damaged ({cause}); download it again")));
        }
        let open = || {
            let mut decoder = Decoder::new(file)?.with_limits(limits);
            let counts = match decoder.get_chunk_type() {
                ChunkType::Strip => Tag::StripByteCounts,
                ChunkType::Tile => Tag::TileByteCounts,
            };
            Ok(Self { chunk_bytes: decoder.get_tag_u64_vec(counts)?, decoder })
        };
        open().map_err(|error| Refusal::Tiff(error).of(source))
    }

    fn describe(&mut self) -> std::result::Result<Description, Refusal> {
        let keys = self.keys()?;
        let is_projected = keys.numbers.contains_key(&PROJECTION);
        if !keys.is(MODEL_TYPE, &[GEOGRAPHIC]).unwrap_or(!is_projected) {
            let system = keys.system();
            return unsuitable(format!(
                "the raster is in the projection {system}, and not in degrees; {CONVERT}"
            ));
        }
        if keys.is(ANGULAR_UNIT, &DEGREES) == Some(false) {
            let system = keys.system();
            return unsuitable(format!(
                "the angles of the system {system} are not degrees; {CONVERT}"
            ));
        }
        let bands = self.decoder.find_tag_unsigned::<u32>(Tag::SamplesPerPixel)?.unwrap_or(1);
        let bits = self.decoder.find_tag_unsigned_vec::<u32>(Tag::BitsPerSample)?;
        if bands != 1 || bits.and_then(|bits| bits.first().copied()).is_none_or(|bits| bits < 16) {
            return unsuitable(
                "this is a picture or a mask; a raster of heights has one band of 16 bits or more",
            );
        }

        let (size, chunk) = (self.decoder.dimensions()?, self.decoder.chunk_dimensions());
        let size = [size.0, size.1];
        let chunk = [chunk.0, chunk.1.min(size[1])];
        if !(1..=MAX_CHUNK_POSTS).contains(&(u64::from(chunk[0]) * u64::from(chunk[1]))) {
            return Err(TiffError::LimitsExceeded.into());
        }
        let [corner, step] = self.placement()?;
        let shift = if keys.is(RASTER_TYPE, &[PIXEL_IS_POINT]) == Some(true) { 0.0 } else { 0.5 };
        let origin = [0, 1].map(|axis| corner[axis] + shift * step[axis]);
        let is_on_earth = |axis: usize, limit: f64| {
            let last = origin[axis] + step[axis] * (f64::from(size[axis]) - 1.0);
            (1e-7..=1.0).contains(&step[axis].abs()) && origin[axis].abs().max(last.abs()) <= limit
        };
        if !(is_on_earth(0, 361.0) && is_on_earth(1, 91.0) && step[0] > 0.0) {
            return unsuitable(format!(
                "the raster starts at {}, {} with steps of {}, {}, which cannot be degrees east \
                 and north; {CONVERT}",
                corner[0], corner[1], step[0], step[1]
            ));
        }
        Ok((self.encoding(&keys)?, [origin, step], [size, chunk]))
    }

    fn text(&mut self, tag: Tag) -> TiffResult<String> {
        self.decoder.find_tag(tag)?.map_or(Ok(String::new()), |value| value.into_string())
    }

    fn numbers(&mut self, tag: Tag) -> TiffResult<Vec<f64>> {
        self.decoder.find_tag(tag)?.map_or(Ok(Vec::new()), |value| value.into_f64_vec())
    }

    fn keys(&mut self) -> TiffResult<Keys> {
        let directory = self.decoder.find_tag_unsigned_vec::<u16>(Tag::GeoKeyDirectoryTag)?;
        // The text only names things, so a file is usable without it.
        let text = self.text(Tag::GeoAsciiParamsTag).unwrap_or_default();
        let mut keys = Keys::default();
        for &[key, tag, count, value] in directory.unwrap_or_default().as_chunks().0.iter().skip(1)
        {
            let part =
                text.get(value.into()..).map(|rest| rest.get(..count.into()).unwrap_or(rest));
            let name = part.and_then(|part| part.split('|').next()).filter(|name| !name.is_empty());
            if tag == 0 {
                keys.numbers.insert(key, value);
            } else if let Some(name) = name.filter(|_| tag == Tag::GeoAsciiParamsTag.to_u16()) {
                keys.texts.insert(key, name.into());
            }
        }
        Ok(keys)
    }

    /// The place of column 0 and row 0, and the steps to the next column and the next row.
    fn placement(&mut self) -> std::result::Result<[[f64; 2]; 2], Refusal> {
        let matrix = self.numbers(Tag::ModelTransformationTag)?;
        let (tie, scale) =
            (self.numbers(Tag::ModelTiepointTag)?, self.numbers(Tag::ModelPixelScaleTag)?);
        match (&tie[..], &scale[..], &matrix[..]) {
            (&[column, row, _, x, y, ..], &[east, south, ..], _) => {
                Ok([[x - column * east, y + row * south], [east, -south]])
            }
            (_, _, &[east, 0.0, _, x, 0.0, north, _, y, ..]) => Ok([[x, y], [east, north]]),
            (_, _, [_, ..]) => unsuitable(format!("the raster is rotated; {CONVERT}")),
            _ => unsuitable("this TIFF does not say where it lies, so it is not a GeoTIFF"),
        }
    }

    fn encoding(&mut self, keys: &Keys) -> TiffResult<Encoding> {
        let metadata = self.text(GDAL_METADATA).unwrap_or_default();
        let item = |role: &str| {
            let (_, rest) = metadata.split_once(&format!("role=\"{role}\""))?;
            Some(rest.split(['>', '<']).nth(1)?.trim().to_ascii_lowercase())
        };
        let number = |role: &str| item(role).and_then(|text| text.parse::<f64>().ok());
        let is_feet = |unit: String| ["ft", "foot", "feet"].iter().any(|word| unit.contains(word));
        let in_feet = keys.is(VERTICAL_UNIT, &FEET).or(item("unittype").map(is_feet));
        let unit = if in_feet == Some(true) { 0.3048 } else { 1.0 };
        Ok(Encoding::Tiff {
            void: self.text(Tag::GdalNodata)?.trim().parse().ok(),
            scale: number("scale").unwrap_or(1.0) * unit,
            offset: number("offset").unwrap_or(0.0) * unit,
        })
    }

    /// The posts of chunk number `index` of `raster`, which is this file, row by row. A chunk at the
    /// raster's edge is cut to it, and one that is all void may have none.
    pub fn decode(&mut self, raster: &Raster, index: u32) -> Result<Vec<f32>> {
        let Encoding::Tiff { void, scale, offset } = raster.encoding else { return Ok(Vec::new()) };
        if self.chunk_bytes.get(index as usize).is_none_or(|&bytes| bytes == 0) {
            return Ok(Vec::new());
        }
        let height = |value: f64| match void {
            // The declared value is text, and may have more digits than the posts.
            Some(void) if void as f32 == value as f32 => f32::NAN,
            _ => post(value * scale + offset),
        };
        fn all<T: Into<f64>>(values: Vec<T>, height: impl Fn(f64) -> f32) -> Vec<f32> {
            values.into_iter().map(|value| height(value.into())).collect()
        }
        let refused = |refusal: Refusal| refusal.of(&raster.source);
        match self.decoder.read_chunk(index).map_err(|error| refused(error.into()))? {
            DecodingResult::I16(values) => Ok(all(values, height)),
            DecodingResult::U16(values) => Ok(all(values, height)),
            DecodingResult::I32(values) => Ok(all(values, height)),
            DecodingResult::U32(values) => Ok(all(values, height)),
            DecodingResult::F16(values) => Ok(all(values, height)),
            DecodingResult::F32(values) => Ok(all(values, height)),
            DecodingResult::F64(values) => Ok(all(values, height)),
            _ => Err(raster.source.error("heights must be floats, or integers of 16 or 32 bits")),
        }
    }
}
