//! An open course file.

use core::fmt;

use cairnway_formats::Coordinate;
use cairnway_formats::course::{
    self, Cue, GROUP, Header, IndexRow, Layout, LinePage, List, MAGIC, PAGE, VERSION,
};
use cairnway_formats::header::Extent;
use cairnway_formats::page::{self, BuildId, SECTOR};
use zerocopy::FromBytes;

use crate::error::{Error, Result};
use crate::geo::{self, Metres};
use crate::pages::Pages;
use crate::storage::Storage;

/// Why a course file does not open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CourseError {
    /// The storage does not start with a course file.
    NotACourse,
    /// The file has this format version, which a later release wrote.
    Version(u16),
    /// The file's header is damaged.
    Corrupt,
    /// The storage ends before the file does.
    Truncated,
    /// The buffer does not hold one page.
    OutOfMemory,
    /// The storage failed.
    Read,
}

impl fmt::Display for CourseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotACourse => f.write_str("not a Cairnway course file"),
            Self::Version(version) => write!(f, "format version {version} needs a later release"),
            Self::Corrupt => Error::CorruptCourse.fmt(f),
            Self::Truncated => f.write_str("the course file is cut short"),
            Self::OutOfMemory => f.write_str("the buffer is too small to open the course"),
            Self::Read => Error::Read.fmt(f),
        }
    }
}

impl core::error::Error for CourseError {}

/// The way in which a course is travelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// From its first point to its last.
    #[default]
    Forward,
    /// From its last point to its first.
    Reverse,
}

impl Direction {
    pub(super) fn is_reversed(self) -> bool {
        self == Self::Reverse
    }

    pub(super) fn opposite(self) -> Self {
        if self.is_reversed() { Self::Forward } else { Self::Reverse }
    }

    /// `pair` in this direction's order, if it is given in the forward order.
    pub(super) fn order<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self.is_reversed() { [second, first] } else { [first, second] }
    }
}

/// The figures of a whole course, for a traveller who goes forwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Outline {
    /// Tells this course from others.
    pub id: u64,
    /// Its length.
    pub length: u32,
    /// The part of that length which was matched to a map's roads, and so has turns.
    pub matched: u32,
    /// Its ascent, unless it has no heights.
    pub ascent: Option<u32>,
    /// Its descent.
    pub descent: Option<u32>,
    /// Its first and its last point.
    pub ends: [Coordinate; 2],
    /// How many points its line has.
    pub points: u32,
    /// How many turns it has.
    pub turns: u32,
    /// How often it passes a waypoint.
    pub waypoints: u32,
}

impl Outline {
    /// Whether it ends where it starts, as a loop or an out-and-back ride does.
    pub fn is_closed(&self) -> bool {
        let gap = geo::distance(self.ends[0], self.ends[1]);
        gap <= Metres::FAR.units() && geo::decimetres(gap) < self.length / 4
    }

    /// Converts a distance from the line's first point to one from the start in `direction`, or
    /// back.
    pub(super) fn along(&self, direction: Direction, offset: u32) -> u32 {
        let offset = offset.min(self.length);
        if direction.is_reversed() { self.length - offset } else { offset }
    }
}

/// Says where the texts of a turn or a waypoint are, for [`Course::label`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LabelId(pub u32);

/// What a turn's road or a waypoint is called. Either part may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Label<'a> {
    /// The name of the street or of the waypoint.
    pub name: &'a str,
    /// The road's number, such as `E 12`.
    pub number: &'a str,
}

/// An open course file. Each page is checked before it is used, and a damaged one gives
/// [`Error::CorruptCourse`].
pub struct Course<'b, S> {
    pages: Pages<'b, S>,
    pub(super) layout: Layout,
    outline: Outline,
}

impl<'b, S: Storage> Course<'b, S> {
    /// Opens the course in `storage`, with one read, which it waits for. `buffer` caches its pages,
    /// each of which takes 520 bytes. One page is enough, and four avoid nearly all repeated reads. On mapped storage,
    /// 64 bytes are enough.
    pub fn open(mut storage: S, buffer: &'b mut [u8]) -> core::result::Result<Self, CourseError> {
        let (_, words, _) = bytemuck::pod_align_to_mut::<u8, u32>(buffer);
        let (layout, outline) = read_header(&mut storage, bytemuck::cast_slice_mut(words))?;
        if storage.size() < u64::from(layout.pages()) * SECTOR as u64 {
            return Err(CourseError::Truncated);
        }
        let bytes = match storage.mapped() {
            Some(_) => size_of_val(words),
            // Each cached page has a tag of 8 bytes beside it.
            None => size_of_val(words) / (SECTOR + 8) * SECTOR,
        };
        let (mut pages, _) = Pages::new(storage, (PAGE, BuildId(outline.id)), true, words, bytes)
            .or(Err(CourseError::OutOfMemory))?;
        pages.forget();
        Ok(Self { pages, layout, outline })
    }

    /// The figures of the whole course.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// The course's name, which may be empty.
    pub fn name(&mut self) -> Result<&str> {
        Ok(course::read_text(&self.header()?.name))
    }

    /// The name of the profile for which the course was matched to a map. It is empty if the course
    /// was not matched.
    pub fn profile(&mut self) -> Result<&str> {
        Ok(course::read_text(&self.header()?.profile))
    }

    /// The credit that the licence of that map asks a device to show.
    pub fn attribution(&mut self) -> Result<&str> {
        Ok(course::read_text(&self.header()?.attribution))
    }

    /// The texts of a turn or a waypoint.
    pub fn label(&mut self, id: LabelId) -> Result<Label<'_>> {
        let page = self.page(id.0 / SECTOR as u32)?;
        let cue = Cue::read(page, id.0 as usize % SECTOR).ok_or(Error::CorruptCourse)?;
        let [name, number] = cue.texts.map(course::read_text);
        Ok(Label { name, number })
    }

    /// How many pages the file has.
    pub fn pages(&self) -> u32 {
        self.layout.pages()
    }

    /// Checks page `number`. Checking each one before a ride finds damage while it can be mended.
    pub fn check(&mut self, number: u32) -> Result<()> {
        self.page(number).map(drop)
    }

    /// How many bytes of the buffer hold data.
    pub fn bytes_in_use(&self) -> usize {
        self.pages.bytes_in_use()
    }

    /// Stops the late read that is under way, if there is one. The call that needed the page begins
    /// the read again when it is repeated.
    pub fn cancel_read(&mut self) {
        self.pages.cancel_read();
    }

    /// Cancels any late read, and gives the storage back.
    pub fn close(mut self) -> S {
        self.cancel_read();
        self.pages.storage
    }

    /// Gives access to the storage, for the firmware's own purposes. The file in it must not change.
    pub fn storage(&mut self) -> &mut S {
        &mut self.pages.storage
    }

    /// Fails unless this is the course that a cursor or a follower was made for.
    pub(super) fn is(&self, id: u64) -> Result<()> {
        if id == self.outline.id { Ok(()) } else { Err(Error::Stale) }
    }

    #[inline(never)]
    pub(super) fn page(&mut self, number: u32) -> Result<&[u8]> {
        // Every call keeps its progress after each page, so none ever has to wait for a read.
        self.pages.set_waiting(false);
        let file = Extent { first: 0, pages: self.layout.pages(), rows: 0 };
        self.pages.get(file, number).map_err(|error| match error {
            Error::CorruptMap => Error::CorruptCourse,
            error => error,
        })
    }

    fn header(&mut self) -> Result<&Header> {
        Ok(Header::ref_from_prefix(self.page(0)?).map_err(|_| Error::CorruptCourse)?.0)
    }

    /// Page `index` of the line.
    pub(super) fn line(&mut self, index: u32) -> Result<LinePage<'_>> {
        let number = Layout::line_page(index.min(self.layout.line - 1));
        LinePage::read(self.page(number)?).ok_or(Error::CorruptCourse)
    }

    /// Where page `index` of the line lies.
    pub(super) fn index_row(&mut self, index: u32) -> Result<IndexRow> {
        let page = self.page(self.layout.index_page(index))?;
        let row = page.get((index % GROUP) as usize * size_of::<IndexRow>()..).unwrap_or_default();
        Ok(IndexRow::read_from_prefix(row).map_err(|_| Error::CorruptCourse)?.0)
    }

    /// The page of the line that a traveller in `direction` meets after `passed` others, or the
    /// other way round.
    pub(super) fn nth_page(&self, direction: Direction, passed: u32) -> u32 {
        if direction.is_reversed() { (self.layout.line - 1).saturating_sub(passed) } else { passed }
    }
}

/// Reads the header where it lies, or else into `buffer`.
fn read_header<S: Storage>(
    storage: &mut S,
    buffer: &mut [u8],
) -> core::result::Result<(Layout, Outline), CourseError> {
    if storage.size() < SECTOR as u64 {
        return Err(CourseError::NotACourse);
    }
    if storage.mapped().is_none() {
        let sector = buffer.get_mut(..SECTOR).ok_or(CourseError::OutOfMemory)?;
        storage.read(0, sector).or(Err(CourseError::Read))?;
    }
    let sector = storage.mapped().unwrap_or(buffer).get(..SECTOR).unwrap_or_default();
    let header = Header::ref_from_prefix(sector).ok().map(|(header, _)| header);
    let header = header.filter(|header| header.magic == MAGIC).ok_or(CourseError::NotACourse)?;
    if header.version != VERSION {
        return Err(CourseError::Version(header.version.get()));
    }
    let id = header.id.get();
    let is_valid = page::is_valid(sector, BuildId(id), 0, |bytes| storage.crc32(bytes));
    let layout = header.layout().filter(|_| is_valid).ok_or(CourseError::Corrupt)?;
    let has_heights = header.flags.get() & Header::HAS_HEIGHTS != 0;
    let [ascent, descent] = header.climbed.map(|amount| has_heights.then_some(amount.get()));
    let count = |list: List| header.lists.get(list.index()).map_or(0, |size| size.cues.get());
    let outline = Outline {
        id,
        length: header.length.get(),
        matched: header.matched.get().min(header.length.get()),
        ascent,
        descent,
        ends: header.ends.map(|end| end.get()),
        points: header.points.get(),
        turns: count(List::Turns { is_reversed: false }),
        waypoints: count(List::Waypoints { is_reversed: false }),
    };
    Ok((layout, outline))
}
