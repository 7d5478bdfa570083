//! A course file: a planned line, with its heights, its turns and its waypoints. It refers to no map.
//!
//! Its pages are like an image's. After the header comes the *line*, in groups of [`GROUP`] pages,
//! and after each group a page of the *index*, which says where the group's pages lie on the ground.
//! Four lists of *cues* follow. The file can thus be written in one pass and in constant memory.
//!
//! Distances and heights are in decimetres.

use zerocopy::little_endian::{I16, I32, U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::Coordinate;
use crate::grid::wrap_longitude;
use crate::page::PageSize;

/// The first bytes of every course file.
pub const MAGIC: [u8; 8] = *b"CWCOURSE";
/// The format that this release reads and writes.
pub const VERSION: u16 = 1;
/// The size of its pages.
pub const PAGE: PageSize = PageSize::SMALLEST;

/// The line's points lie on a grid with lines this many 10⁻⁷ degree apart.
pub const GRID: i32 = 10;
/// The most segments on one page of the line.
pub const SEGMENTS: usize = (PAGE.payload() - size_of::<LineHead>()) / size_of::<SegmentRow>();
/// The pages of the line that one page of the index covers.
pub const GROUP: u32 = (PAGE.payload() / size_of::<IndexRow>()) as u32;
/// The most pages in the line, or in one list of cues.
pub const MAX_PAGES: u32 = 1 << 17;
/// The greatest length, which is 50,000 km.
pub const MAX_LENGTH: u32 = 500_000_000;
/// The most bytes in the name of a course or of a waypoint.
pub const MAX_NAME: usize = 96;
/// The most bytes in the credit of a map.
pub const MAX_CREDIT: usize = 256;

/// A position, in 10⁻⁷ degree.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Position {
    lat: I32,
    lon: I32,
}

impl From<Coordinate> for Position {
    fn from(at: Coordinate) -> Self {
        Self { lat: at.lat.into(), lon: at.lon.into() }
    }
}

impl Position {
    /// The position, brought onto the globe if it is malformed.
    pub fn get(self) -> Coordinate {
        on_globe(self.lat.get().into(), self.lon.get().into())
    }
}

fn on_globe(lat: i64, lon: i64) -> Coordinate {
    const POLE: i64 = 90 * Coordinate::DEGREE as i64;
    Coordinate { lat: lat.clamp(-POLE, POLE) as i32, lon: wrap_longitude(lon) }
}

/// A height in steps of 2 decimetres above −1,000 m, or all ones if it is unknown.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Height(U16);

impl Height {
    const LOWEST: i32 = -10_000;
    const UNKNOWN: u16 = u16::MAX;

    /// The nearest height that can be stored. One that no place on Earth has is unknown.
    pub fn new(decimetres: Option<i32>) -> Self {
        let steps = decimetres.map(|height| height.saturating_sub(Self::LOWEST - 1).div_euclid(2));
        Self(steps.and_then(|steps| u16::try_from(steps).ok()).unwrap_or(Self::UNKNOWN).into())
    }

    /// The decimetres above sea level.
    pub fn get(self) -> Option<i32> {
        (self.0 != Self::UNKNOWN).then(|| i32::from(self.0.get()) * 2 + Self::LOWEST)
    }
}

/// The lists of cues, in the order in which they are stored. Each kind is stored once for each
/// direction, in the order in which a traveller meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum List {
    /// The turns, for a traveller who goes forwards or in reverse.
    Turns {
        /// Whether the traveller starts at the line's last point.
        is_reversed: bool,
    },
    /// The waypoints.
    Waypoints {
        /// Whether the traveller starts at the line's last point.
        is_reversed: bool,
    },
}

impl List {
    /// Its place in [`Header::lists`].
    pub fn index(self) -> usize {
        match self {
            Self::Turns { is_reversed } => usize::from(is_reversed),
            Self::Waypoints { is_reversed } => 2 + usize::from(is_reversed),
        }
    }
}

/// The size of one list of cues.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct ListSize {
    /// Its pages.
    pub pages: U32,
    /// Its cues.
    pub cues: U32,
}

/// The start of page 0.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`].
    pub magic: [u8; 8],
    /// [`VERSION`].
    pub version: U16,
    /// [`Self::HAS_HEIGHTS`], or zero.
    pub flags: U16,
    /// The id of this file, which its pages' checksums are mixed with.
    pub id: U64,
    /// How many points the line has.
    pub points: U32,
    /// How many pages it takes, without those of the index.
    pub line_pages: U32,
    /// Its length.
    pub length: U32,
    /// The part of that length which was matched to a map's roads.
    pub matched: U32,
    /// Its ascent and its descent.
    pub climbed: [U32; 2],
    /// Its first and its last point.
    pub ends: [Position; 2],
    /// The size of each [`List`].
    pub lists: [ListSize; 4],
    /// The course's name, followed by zeros.
    pub name: [u8; MAX_NAME],
    /// The name of the profile that it was matched for.
    pub profile: [u8; 32],
    /// The credit of the map that it was matched to.
    pub attribution: [u8; MAX_CREDIT],
}

impl Header {
    /// Some of the line's points have heights.
    pub const HAS_HEIGHTS: u16 = 1;

    /// The counts that say where each page is, unless they are malformed.
    pub fn layout(&self) -> Option<Layout> {
        let (line, lists) = (self.line_pages.get(), self.lists.map(|list| list.pages.get()));
        let is_valid = (1..=MAX_PAGES).contains(&line)
            && (1..=MAX_LENGTH).contains(&self.length.get())
            && lists.iter().all(|&pages| pages <= MAX_PAGES);
        is_valid.then_some(Layout { line, lists })
    }
}

/// Where the pages of a course file are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// The pages of the line.
    pub line: u32,
    lists: [u32; 4],
}

impl Layout {
    /// The number in the file of page `index` of the line.
    pub fn line_page(index: u32) -> u32 {
        1 + index + index / GROUP
    }

    /// The number in the file of the index page that covers page `index` of the line.
    pub fn index_page(&self, index: u32) -> u32 {
        let last = (index / GROUP * GROUP + GROUP).min(self.line).saturating_sub(1);
        Self::line_page(last) + 1
    }

    /// The numbers in the file of the pages of `list`.
    pub fn list(&self, list: List) -> core::ops::Range<u32> {
        let after = |lists: usize| self.lists.iter().take(lists).sum::<u32>();
        let first = self.index_page(self.line) + 1;
        first + after(list.index())..first + after(list.index() + 1)
    }

    /// The pages in the whole file.
    pub fn pages(&self) -> u32 {
        self.list(List::Waypoints { is_reversed: true }).end
    }
}

/// The start of a page of the line. Its first point is the last point of the page before.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct LineHead {
    /// The length of the line before the page's first point.
    pub start: U32,
    /// That point.
    pub first: Position,
    /// Its height.
    pub height: Height,
    /// How many rows follow.
    pub segments: U16,
    /// The ascent and the descent before the page's first point.
    pub climbed_before: [U32; 2],
    /// The same before its last point.
    pub climbed_after: [U32; 2],
}

/// The way from one point of the line to the next.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct SegmentRow {
    /// The steps of the [`GRID`] to the north.
    pub north: I16,
    /// The steps to the east.
    pub east: I16,
    /// The length.
    pub length: U16,
    /// The height of the point that it leads to.
    pub height: Height,
}

/// A point of the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinePoint {
    /// Where it is.
    pub at: Coordinate,
    /// The length of the line before it.
    pub offset: u32,
    /// Its height.
    pub height: Option<i32>,
}

impl SegmentRow {
    /// The point that this segment leads to from `point`.
    #[inline]
    pub fn after(&self, point: LinePoint) -> LinePoint {
        let moved = |from: i32, steps: I16| i64::from(from) + i64::from(i32::from(steps) * GRID);
        LinePoint {
            at: on_globe(moved(point.at.lat, self.north), moved(point.at.lon, self.east)),
            offset: point.offset.saturating_add(self.length.into()).min(MAX_LENGTH),
            height: self.height.get(),
        }
    }
}

/// A page of the line.
#[derive(Clone, Copy)]
pub struct LinePage<'a> {
    /// Its head.
    pub head: &'a LineHead,
    /// Its segments, of which there is at least one.
    pub segments: &'a [SegmentRow],
}

impl<'a> LinePage<'a> {
    /// Returns `None` if the page is malformed.
    pub fn read(page: &'a [u8]) -> Option<Self> {
        let (head, rest) = LineHead::ref_from_prefix(page).ok()?;
        let count = Some(usize::from(head.segments)).filter(|it| (1..=SEGMENTS).contains(it))?;
        let (segments, _) = <[SegmentRow]>::ref_from_prefix_with_elems(rest, count).ok()?;
        Some(Self { head, segments })
    }

    /// Its first point.
    pub fn first(&self) -> LinePoint {
        let offset = self.head.start.get().min(MAX_LENGTH);
        LinePoint { at: self.head.first.get(), offset, height: self.head.height.get() }
    }

    /// The two ends of each segment, in the stored direction.
    pub fn ends(&self) -> impl Iterator<Item = [LinePoint; 2]> + use<'a> {
        let mut here = self.first();
        self.segments.iter().map(move |row| {
            let next = row.after(here);
            [core::mem::replace(&mut here, next), next]
        })
    }

    /// The point after this many segments, or else its last point.
    pub fn point(&self, segments: usize) -> LinePoint {
        self.segments.iter().take(segments).fold(self.first(), |point, row| row.after(point))
    }
}

/// Where one page of the line lies.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct IndexRow {
    /// The page's first point.
    pub first: Position,
    /// The distance from there to the farthest of its points.
    pub reach: U32,
    /// The page's length.
    pub length: U32,
}

/// A turn or a waypoint. Its two texts follow it, and then the next cue.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct CueRow {
    /// For a turn, its maneuver, and for a waypoint, its kind. Both count from 1, and a zero ends
    /// the page.
    pub kind: u8,
    /// The bytes of the street's or the waypoint's name, and of the road's number.
    pub texts: [u8; 2],
    /// The distance from the start, in the direction of the cue's list.
    pub along: U32,
    /// Where it is.
    pub at: Position,
    /// The distance to the next turn. For a waypoint, its distance from the line.
    pub length: U32,
    /// The part of `length` that the maneuver takes.
    pub within: U16,
    /// The direction after the turn, in degrees.
    pub heading: U16,
    /// The change of direction, positive to the right.
    pub angle: I16,
    /// The exit of a roundabout, or zero.
    pub exit: u8,
    /// The maneuver that goes with boarding or leaving a ferry, or zero.
    pub turn: u8,
    /// From the lowest bit: two each for the notice, the kind of roundabout and the stagger, and one
    /// each for pushing and for leaving the roads.
    pub details: u8,
    /// The class of the road after the turn.
    pub class: u8,
    /// Its flags.
    pub flags: U16,
}

/// A cue and its texts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cue<'a> {
    /// The fixed part.
    pub row: CueRow,
    /// The name and the number, in UTF-8.
    pub texts: [&'a [u8]; 2],
}

impl<'a> Cue<'a> {
    /// The cue at byte `start` of `page`, or `None` if the page has no more.
    pub fn read(page: &'a [u8], start: usize) -> Option<Self> {
        let (row, rest) = CueRow::read_from_prefix(page.get(start..PAGE.payload())?).ok()?;
        let (name, rest) = rest.split_at_checked(row.texts[0].into())?;
        let texts = [name, rest.get(..row.texts[1].into())?];
        (row.kind != 0).then_some(Self { row, texts })
    }

    /// The bytes that it takes.
    pub fn size(&self) -> usize {
        size_of::<CueRow>() + self.texts[0].len() + self.texts[1].len()
    }

    /// Writes it at byte `start` of `page`, or returns `None` if it does not fit.
    pub fn write(&self, page: &mut [u8], start: usize) -> Option<()> {
        let room = page.get_mut(start..PAGE.payload())?.get_mut(..self.size())?;
        let [name, number] = self.texts;
        let texts = [u8::try_from(name.len()).ok()?, u8::try_from(number.len()).ok()?];
        let row = CueRow { texts, ..self.row };
        let bytes = row.as_bytes().iter().chain(name).chain(number);
        room.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        Some(())
    }
}

/// The text at the start of `bytes`, up to a zero. Malformed text is empty.
pub fn read_text(bytes: &[u8]) -> &str {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    core::str::from_utf8(text).unwrap_or("")
}

/// The bytes of as many whole characters of `text` as fit in `most`.
pub fn shortened(text: &str, most: usize) -> &[u8] {
    let end = (0..=most.min(text.len())).rfind(|&end| text.is_char_boundary(end));
    text.as_bytes().get(..end.unwrap_or(0)).unwrap_or_default()
}

/// Fills `field` with as much of `text` as fits, and then with zeros.
pub fn write_text(field: &mut [u8], text: &str) {
    let bytes = shortened(text, field.len()).iter().chain(core::iter::repeat(&0));
    field.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
}

const _: () = assert!(size_of::<Header>() <= PAGE.payload());
