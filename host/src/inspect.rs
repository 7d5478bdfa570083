//! What an image holds, and where its bytes went.

use cairnway_core::{OpenError, Router};
use cairnway_formats::bits::BitSource;
use cairnway_formats::header::{Extent, Header, Section, SectionKind, SignatureRow};
use cairnway_formats::heights::{DECIMETRES, Summary};
use cairnway_formats::overlay::{Head, KINDS};
use cairnway_formats::page::PageSize;
use cairnway_formats::table::{self, ProfileRow};
use serde::Serialize;
use zerocopy::FromBytes;

use crate::wording::plain;

/// The counts and sizes of an image.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// The version of the format.
    pub format_version: u16,
    /// Sixteen hexadecimal digits that tell this build from any other.
    pub build_id: String,
    /// The length of the image.
    pub bytes: u64,
    /// The size of its pages.
    pub page_bytes: usize,
    /// When the data was current, in seconds since 1970.
    pub data_date: Option<i64>,
    /// The credit for the data.
    pub attribution: String,
    /// The public key that it claims to be signed for, in hexadecimal.
    pub signed_for: Option<String>,
    /// West, south, east and north in degrees, unless the map has no coordinates.
    pub bounds: Option<[f64; 4]>,
    /// Whether costs are a DIMACS file's weights, so that routes have no duration.
    pub dimacs: bool,
    /// Whether it has the input's ids.
    pub has_ids: bool,
    /// Whether it has any speed limits, signposts or lanes.
    pub has_signs: bool,
    /// How many different signposts it has.
    pub signposts: u32,
    /// Its heights, if it was built with any.
    pub heights: Option<HeightContents>,
    /// Its places, unless it has none.
    pub places: Option<PlaceContents>,
    /// Its junctions; for DIMACS, vertices.
    pub junctions: u32,
    /// Its edges, of which a two-way road has one.
    pub edges: u32,
    /// Its profiles, the default one first.
    pub profiles: Vec<ProfileContents>,
    /// Its sections in their stored order. Their bytes add up to `bytes`.
    pub sections: Vec<SectionContents>,
}

/// What an image knows of heights.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HeightContents {
    /// The junctions whose height is known.
    pub junctions: u32,
    /// The lowest and the highest of them, in metres.
    pub range_m: Option<[f64; 2]>,
}

/// What an image has to search for.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlaceContents {
    /// The towns, streets, postcodes and points of interest that have a name.
    pub named: u32,
    /// The points of interest that have only a kind.
    pub unnamed: u32,
    /// The bytes of both, with their index.
    pub bytes: u64,
    /// The house numbers.
    pub house_numbers: u32,
    /// Their bytes.
    pub house_bytes: u64,
}

/// The counts of one profile.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProfileContents {
    /// What `--profile` calls it.
    pub name: String,
    /// The vertices of its contraction hierarchy.
    pub search_vertices: u32,
    /// The arcs of its contraction hierarchy.
    pub shortcuts: u32,
    /// The costs to or from landmarks that each vertex has.
    pub landmark_costs: u8,
    /// The costs to or from separators that each has.
    pub separator_costs: u8,
    /// The step to which those costs are rounded.
    pub quantum: u32,
    /// Its overlay, unless the image is compact or from the first release.
    pub overlay: Option<OverlayContents>,
}

/// What a profile's overlay holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OverlayContents {
    /// The kinds of road that it can avoid from stored costs, in any combination. They include any
    /// kind that the profile never meets on this map.
    pub stored_kinds: Vec<&'static str>,
    /// Its different sets of stored costs, the one that avoids nothing included.
    pub variants: u8,
    /// Its regions, on all levels.
    pub regions: u32,
}

/// The first page of a stream.
struct FirstPage<'a>(&'a [u8]);

impl BitSource for FirstPage<'_> {
    type Error = ();

    fn bits(&mut self, at: u32, width: u32) -> Result<u32, ()> {
        let bytes = self.0.get(at as usize / 8..).and_then(<[u8]>::first_chunk).ok_or(())?;
        Ok((u64::from_le_bytes(*bytes) >> (at % 8) & ((1 << width) - 1)) as u32)
    }
}

/// The size of one section.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SectionContents {
    /// What it holds.
    pub name: String,
    /// The profile that it serves, unless it serves all.
    pub profile: Option<String>,
    /// The byte of the image at which it starts.
    pub offset: u64,
    /// Its length, checksums included.
    pub bytes: u64,
}

/// An image that the core can open, so that its header, directory and profiles are valid.
pub struct Opened<'a> {
    bytes: &'a [u8],
    /// Its header.
    pub header: Header,
    /// The size of its pages.
    pub size: PageSize,
    /// Its directory.
    pub sections: Vec<Section>,
    pub(crate) profiles: Vec<ProfileRow>,
}

impl<'a> Opened<'a> {
    /// Fails as the core does when it cannot open `bytes`.
    pub fn new(bytes: &'a [u8]) -> Result<Self, OpenError> {
        Router::open(bytes, &mut [0; 1024])?;
        Self::unchecked(bytes).ok_or(OpenError::CorruptMap)
    }

    /// Reads the header and the directory without checking them, so that damage can be located.
    pub(crate) fn unchecked(bytes: &'a [u8]) -> Option<Self> {
        let (header, _) = Header::read_from_prefix(bytes).ok()?;
        let size = header.page_size()?;
        let mut image = Self { bytes, header, size, sections: Vec::new(), profiles: Vec::new() };
        image.sections = image.rows(header.directory(size)).collect();
        image.profiles =
            image.rows(image.extent(SectionKind::Profiles, None)).take(u8::MAX.into()).collect();
        Some(image)
    }

    /// Where a section lies. The extent is empty if the image has no such section.
    pub fn extent(&self, kind: SectionKind, profile: Option<u8>) -> Extent {
        let is_it =
            |section: &&Section| section.kind() == Some(kind) && section.profile() == profile;
        self.sections.iter().find(is_it).map(Section::extent).unwrap_or_default()
    }

    /// A page, whose checksum has not been checked.
    pub fn page(&self, number: u32) -> Option<&'a [u8]> {
        self.bytes.chunks_exact(self.size.bytes()).nth(number as usize)
    }

    /// The rows of a section that is a table.
    pub fn rows<T: FromBytes>(&self, section: Extent) -> impl Iterator<Item = T> {
        (0..section.rows).map_while(move |row| {
            let (index, start) = table::locate::<T>(self.size, row);
            Some(T::read_from_prefix(&self.page(section.page(index)?)?[start..]).ok()?.0)
        })
    }

    /// The index of the profile named `name`, or of the first.
    pub(crate) fn profile_index(&self, name: Option<&str>) -> Result<u8, OpenError> {
        let is_it = |row: &ProfileRow| {
            name.is_none_or(|name| name.as_bytes().eq_ignore_ascii_case(row.name_bytes()))
        };
        self.profiles
            .iter()
            .position(is_it)
            .map(|index| index as u8)
            .ok_or(OpenError::NoSuchProfile)
    }

    fn overlay(&self, profile: u8) -> Option<OverlayContents> {
        let page = self.page(self.extent(SectionKind::Overlay, Some(profile)).page(0)?)?;
        let Head { kinds, variants, regions } = Head::read(&mut FirstPage(page)).ok()?;
        let stored = (0..).zip(KINDS).filter(|(bit, _)| kinds >> bit & 1 == 1);
        Some(OverlayContents {
            stored_kinds: stored.map(|kind| kind.1).collect(),
            variants,
            regions,
        })
    }

    fn places(&self) -> Option<PlaceContents> {
        use SectionKind::{Houses, PlaceLegend, PlaceTree, PlaceWords, Places};
        let [legend, places, tree, words, houses] =
            [PlaceLegend, Places, PlaceTree, PlaceWords, Houses]
                .map(|kind| self.extent(kind, None));
        let bytes = |section: Extent| u64::from(section.pages) * self.size.bytes() as u64;
        (places.pages > 0).then(|| PlaceContents {
            named: places.rows,
            unnamed: tree.rows.saturating_sub(places.rows),
            bytes: [legend, places, tree, words].into_iter().map(bytes).sum(),
            house_numbers: houses.rows,
            house_bytes: bytes(houses),
        })
    }

    fn heights(&self) -> Option<HeightContents> {
        let page = self.page(self.extent(SectionKind::Heights, None).page(0)?)?;
        let (summary, _) = Summary::read_from_prefix(page).ok()?;
        let metres = |height: i16| f64::from(i32::from(height) * DECIMETRES) / 10.0;
        let junctions = summary.known_junctions.get();
        let range_m = (junctions > 0).then(|| summary.range.map(|height| metres(height.get())));
        Some(HeightContents { junctions, range_m })
    }

    fn profile_name(&self, index: u8) -> String {
        let name = self.profiles.get(usize::from(index)).map(ProfileRow::name_bytes);
        name.map_or_else(|| format!("profile {index}"), |name| name.escape_ascii().to_string())
    }

    /// Every section, with the header and the directory as the first two.
    pub(crate) fn layout(&self) -> Vec<SectionContents> {
        let contents = |name: String, profile: Option<u8>, extent: Extent| SectionContents {
            name,
            profile: profile.map(|index| self.profile_name(index)),
            offset: u64::from(extent.first) * self.size.bytes() as u64,
            bytes: u64::from(extent.pages) * self.size.bytes() as u64,
        };
        let front = [
            ("header", Extent { first: 0, pages: 1, rows: 1 }),
            ("directory", self.header.directory(self.size)),
        ];
        let listed = self.sections.iter().map(|section| {
            let name = section
                .kind()
                .map_or_else(|| format!("kind {}", section.code()), |kind| kind.name().into());
            contents(name, section.profile(), section.extent())
        });
        front
            .into_iter()
            .map(|(name, extent)| contents(name.into(), None, extent))
            .chain(listed)
            .collect()
    }
}

/// Describes the image in `bytes`, from its first few pages.
pub fn inspect(bytes: &[u8]) -> Result<Contents, OpenError> {
    let image = Opened::new(bytes)?;
    let (header, [south_west, north_east]) = (image.header, image.header.grid.corners());
    let corners =
        [south_west, north_east].map(|corner| [corner.lon_degrees(), corner.lat_degrees()]);
    let [[west, south], [east, north]] = corners;
    let profile = |(index, row): (u8, &ProfileRow)| ProfileContents {
        name: image.profile_name(index),
        search_vertices: image.extent(SectionKind::SearchTiles, Some(index)).rows,
        shortcuts: row.arcs.get(),
        landmark_costs: row.landmark_lanes,
        separator_costs: row.separator_lanes,
        quantum: row.quantum.get(),
        overlay: image.overlay(index),
    };
    Ok(Contents {
        format_version: header.version.get(),
        build_id: format!("{:016x}", header.build().0),
        bytes: header.image_bytes(),
        page_bytes: image.size.bytes(),
        data_date: Some(header.data_date.get()).filter(|&date| date != 0),
        attribution: plain(header.attribution(bytes).ok_or(OpenError::CorruptMap)?),
        signed_for: (image.rows::<SignatureRow>(image.extent(SectionKind::Signature, None)).next())
            .map(|row| row.key.map(|byte| format!("{byte:02x}")).concat()),
        bounds: (header.flags & Header::HAS_COORDINATES != 0).then_some([west, south, east, north]),
        dimacs: header.flags & Header::LENGTHS_ARE_WEIGHTS != 0,
        has_ids: image.extent(SectionKind::IdIndex, None).rows > 0,
        has_signs: image.extent(SectionKind::Signs, None).pages > 0,
        signposts: image.extent(SectionKind::SignTexts, None).rows,
        heights: image.heights(),
        places: image.places(),
        junctions: header.junctions.get(),
        edges: header.edges.get(),
        profiles: (0..u8::MAX).zip(&image.profiles).map(profile).collect(),
        sections: image.layout(),
    })
}
