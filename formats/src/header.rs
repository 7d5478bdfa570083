//! The first page of an image, and the directory of sections that follows it.

use zerocopy::little_endian::{I64, U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::grid::Grid;
use crate::page::{BuildId, PageSize};

/// The first bytes of every image.
pub const MAGIC: [u8; 8] = *b"CAIRNWAY";

/// The format that this release reads and writes.
pub const VERSION: u16 = 1;

/// The most bytes of attribution.
pub const MAX_ATTRIBUTION: usize = 255;

/// The most profiles in an image.
pub const MAX_PROFILES: usize = 8;

/// The start of page 0. The attribution follows it.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`].
    pub magic: [u8; 8],
    /// [`VERSION`].
    pub version: U16,
    /// The bytes in a page.
    pub page_bytes: U16,
    /// The pages in the image, this one included.
    pub pages: U32,
    /// See [`BuildId`].
    pub build_id: U64,
    /// When the data was current, in seconds since 1970, or zero if that is unknown.
    pub data_date: I64,
    /// The bounds and resolution of the coordinates.
    pub grid: Grid,
    /// The rows of the directory, which is a table that starts on page 1.
    pub sections: U16,
    /// [`Self::HAS_COORDINATES`], [`Self::LENGTHS_ARE_WEIGHTS`] and [`Self::SIGNED`].
    pub flags: u8,
    /// The bytes of attribution.
    pub attribution_bytes: u8,
    /// The junctions in the road tiles.
    pub junctions: U32,
    /// The edges in the road tiles.
    pub edges: U32,
}

/// Why [`Header::parse`] refuses some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum HeaderError {
    /// The bytes do not start with [`MAGIC`].
    NotAMap,
    /// The bytes end before the header does.
    Truncated,
    /// The image has this format version, which is not [`VERSION`].
    Version(u16),
}

impl Header {
    /// Junctions have positions.
    pub const HAS_COORDINATES: u8 = 1;
    /// An edge's length is a weight from a DIMACS file, not decimetres.
    pub const LENGTHS_ARE_WEIGHTS: u8 = 2;
    /// The last page is a [`SignatureRow`].
    pub const SIGNED: u8 = 4;

    /// Reads the header at the start of `bytes`, if that is an image which this release can read.
    ///
    /// This does not test the checksum, because only the header says how large the first page is.
    #[inline]
    pub fn parse(bytes: &[u8]) -> Result<Self, HeaderError> {
        if !bytes.starts_with(&MAGIC) {
            return Err(HeaderError::NotAMap);
        }
        match Self::read_from_prefix(bytes) {
            Ok((header, _)) if header.version == VERSION => Ok(header),
            Ok((header, _)) => Err(HeaderError::Version(header.version.get())),
            Err(_) => Err(HeaderError::Truncated),
        }
    }

    /// The size of the pages, if it is a possible one.
    pub fn page_size(&self) -> Option<PageSize> {
        PageSize::new(self.page_bytes.get().into())
    }

    /// The id of the build.
    pub fn build(&self) -> BuildId {
        BuildId(self.build_id.get())
    }

    /// The length of the image.
    pub fn image_bytes(&self) -> u64 {
        u64::from(self.pages.get()) * u64::from(self.page_bytes.get())
    }

    /// The credit for the map's data. `page` is the page that starts with this header.
    pub fn attribution<'a>(&self, page: &'a [u8]) -> Option<&'a str> {
        let text = page.get(size_of::<Self>()..)?.get(..self.attribution_bytes.into())?;
        core::str::from_utf8(text).ok()
    }

    /// The number of the page that has the signature, if there is one.
    pub fn signature_page(&self) -> Option<u32> {
        self.pages.get().checked_sub(1).filter(|_| self.flags & Self::SIGNED != 0)
    }

    /// Where the directory lies.
    pub fn directory(&self, size: PageSize) -> Extent {
        let rows = u32::from(self.sections.get());
        let pages = rows.div_ceil(crate::table::rows_per_page::<Section>(size));
        Extent { first: 1, pages, rows }
    }
}

/// The last page of a signed image.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct SignatureRow {
    /// The Ed25519 signature of all the pages before, their checksums included.
    pub signature: [u8; 64],
    /// The public key that the image claims to be signed for. A device ignores this, and trusts
    /// only its own key.
    pub key: [u8; 32],
}

/// What a section holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(u16)]
#[non_exhaustive]
pub enum SectionKind {
    /// A table of [`ProfileRow`](crate::table::ProfileRow).
    Profiles = 1,
    /// One [road tile](crate::road_tile) a page.
    RoadTiles,
    /// A stream of [shapes](crate::shape).
    Shapes,
    /// Pages of [names](crate::names).
    Names,
    /// A table of rectangles: the [index](crate::index).
    Index,
    /// For one profile, a table of [`StyleRow`](crate::table::StyleRow).
    Styles,
    /// For one profile, a table of [`RuleRow`](crate::table::RuleRow).
    Rules,
    /// For one profile, one [search tile](crate::search_tile) a page.
    SearchTiles,
    /// For one profile, a stream of [paths](crate::path).
    Paths,
    /// Optional: a table of each junction's [`IdRow`](crate::table::IdRow).
    Ids,
    /// Optional: a table of [`IdIndexRow`](crate::table::IdIndexRow).
    IdIndex,
    /// Optional, for one profile's [methods](crate::methods): the costs to and from landmarks.
    Landmarks,
    /// Optional, for one profile's [methods](crate::methods): the FastMap embedding.
    FastMap,
    /// Optional, for one profile's [methods](crate::methods): the costs to and from chosen separators.
    Separators,
    /// Optional, for one profile's [methods](crate::methods): the costs to and from equally spaced
    /// separators.
    GlobalSeparators,
    /// Optional, for one profile's [methods](crate::methods): the costs to and from two trees of
    /// separators.
    LocalSeparators,
    /// Optional, for one profile's [methods](crate::methods): radii that lose no best route.
    Radii,
    /// Optional, for one profile's [methods](crate::methods): radii from a sample of routes.
    SampledRadii,
    /// Optional, for one profile's [methods](crate::methods): where each junction's rows start in
    /// [`Self::Exits`].
    ExitIndex,
    /// Optional, for one profile's [methods](crate::methods): the costs from each junction to the
    /// boundary junctions of its cell.
    Exits,
    /// Optional, for one profile: the timed restrictions, as a table of
    /// [`TimedRestrictionRow`](crate::timed::TimedRestrictionRow).
    TimedBans,
    /// Optional: a table of [`SegmentRow`](crate::table::SegmentRow).
    Segments,
    /// Optional, and the last page: a [`SignatureRow`].
    Signature,
    /// Optional, for one profile: the stream of the [overlay](crate::overlay)'s regions and blocks.
    Overlay,
    /// Optional, for one profile: the stream of the overlay's [paths](crate::overlay::path).
    OverlayPaths,
    /// Optional: a table of each road tile's [`HeightRow`](crate::heights::HeightRow).
    HeightIndex,
    /// Optional: the stream of [heights](crate::heights).
    Heights,
    /// Optional, for one profile: the [totals](crate::totals) of the arcs of its search tiles.
    ShortcutTotals,
    /// Optional, for one profile: the [totals](crate::totals) of the overlay's long arcs.
    OverlayTotals,
    /// Optional: the stream of speed limits, signposts and lanes; see [`signs`](crate::signs).
    Signs,
    /// Optional: the words on the signposts, as pages of [names](crate::names).
    SignTexts,
    /// Optional: the [legend](crate::places::legend) of the places.
    PlaceLegend,
    /// Optional: [pages of places](crate::places::page). Its rows are the places that have a name.
    Places,
    /// Optional: the [tree](crate::places::tree) over those pages. Its rows are all the places.
    PlaceTree,
    /// Optional: the places' [words](crate::places::words).
    PlaceWords,
    /// Optional: the streets' [houses](crate::places::houses).
    Houses,
}

impl SectionKind {
    const ALL: [(Self, &'static str); 36] = [
        (Self::Profiles, "profiles"),
        (Self::RoadTiles, "road tiles"),
        (Self::Shapes, "shapes"),
        (Self::Names, "names"),
        (Self::Index, "spatial index"),
        (Self::Styles, "styles"),
        (Self::Rules, "rules"),
        (Self::SearchTiles, "search tiles"),
        (Self::Paths, "shortcut paths"),
        (Self::Ids, "ids"),
        (Self::IdIndex, "id index"),
        (Self::Landmarks, "landmarks"),
        (Self::FastMap, "FastMap"),
        (Self::Separators, "separators"),
        (Self::GlobalSeparators, "global separators"),
        (Self::LocalSeparators, "local separators"),
        (Self::Radii, "radii"),
        (Self::SampledRadii, "sampled radii"),
        (Self::ExitIndex, "exit index"),
        (Self::Exits, "exits"),
        (Self::TimedBans, "timed bans"),
        (Self::Segments, "id pairs"),
        (Self::Signature, "signature"),
        (Self::Overlay, "overlay"),
        (Self::OverlayPaths, "overlay paths"),
        (Self::HeightIndex, "height index"),
        (Self::Heights, "heights"),
        (Self::ShortcutTotals, "shortcut totals"),
        (Self::OverlayTotals, "overlay totals"),
        (Self::Signs, "signs"),
        (Self::SignTexts, "sign texts"),
        (Self::PlaceLegend, "place legend"),
        (Self::Places, "places"),
        (Self::PlaceTree, "place tree"),
        (Self::PlaceWords, "place words"),
        (Self::Houses, "house numbers"),
    ];

    /// The name that reports use for this kind.
    pub fn name(self) -> &'static str {
        Self::ALL.get(self as usize - 1).map_or("", |&(_, name)| name)
    }

    /// Whether a reader that does not know this kind must refuse the image.
    pub fn is_required(self) -> bool {
        (self as u16) < Self::Ids as u16
    }
}

/// A row of the directory.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Section {
    code: U16,
    profile: u8,
    flags: u8,
    first: U32,
    pages: U32,
    rows: U32,
}

impl Section {
    const REQUIRED: u8 = 1;
    const SHARED: u8 = u8::MAX;

    /// The row for a section of one profile, or of all.
    pub fn new(kind: SectionKind, profile: Option<u8>, extent: Extent) -> Self {
        Self {
            code: U16::new(kind as u16),
            profile: profile.unwrap_or(Self::SHARED),
            flags: if kind.is_required() { Self::REQUIRED } else { 0 },
            first: extent.first.into(),
            pages: extent.pages.into(),
            rows: extent.rows.into(),
        }
    }

    /// What it holds, unless that is something from a later release.
    pub fn kind(&self) -> Option<SectionKind> {
        SectionKind::ALL.get(usize::from(self.code()).wrapping_sub(1)).map(|&(kind, _)| kind)
    }

    /// The stored number of its kind.
    pub fn code(&self) -> u16 {
        self.code.get()
    }

    /// Whether a reader that does not know its kind must refuse the image.
    pub fn is_required(&self) -> bool {
        self.flags & Self::REQUIRED != 0
    }

    /// The index of the profile that it serves, unless it serves all.
    pub fn profile(&self) -> Option<u8> {
        (self.profile != Self::SHARED).then_some(self.profile)
    }

    /// Where it lies.
    pub fn extent(&self) -> Extent {
        Extent { first: self.first.get(), pages: self.pages.get(), rows: self.rows.get() }
    }
}

/// The pages of a section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// The number of its first page.
    pub first: u32,
    /// How many pages it has.
    pub pages: u32,
    /// How many rows, junctions, vertices, names or records it has.
    pub rows: u32,
}

impl Extent {
    /// The image's number for page `index` of the section, if it has one.
    #[inline]
    pub fn page(&self, index: u32) -> Option<u32> {
        (index < self.pages).then(|| self.first.wrapping_add(index))
    }
}
