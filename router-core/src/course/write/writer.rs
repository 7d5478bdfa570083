//! Puts the line, the index, the cues and the header into pages.

use cairnway_formats::Coordinate;
use cairnway_formats::course::{
    self, Cue, GROUP, Header, IndexRow, List, ListSize, MAGIC, MAX_PAGES, VERSION,
};
use cairnway_formats::names::{MAX_NUMBER, MAX_STREET};
use cairnway_formats::page::{self, BuildId, SECTOR};
use zerocopy::{FromBytes, IntoBytes};

use super::error::ImportError;
use super::line::{LineWriter, put};
use super::passes::Passes;
use crate::course::file::Direction;
use crate::course::turn::Turn;
use crate::course::waypoint::WaypointKind;

type Result<T = ()> = core::result::Result<T, ImportError>;

/// Marks the waypoints that are named points of a route, in the code of their kind.
const OF_ROUTE: u8 = 0x80;

/// What the writer is at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Line,
    LineEnd,
    Turns,
    /// This many passes of the list have been written.
    Waypoints(List, usize),
    Header,
    Done,
}

/// Which of the writer's two buffers holds a finished page.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finished {
    Page,
    Index,
    Header,
}

/// Makes a course file. Give it the waypoints, an id, the points, and then the turns.
///
/// After each call, write every page that [`page`](Self::page) gives, and call
/// [`written`](Self::written) after each. The pages come in order, except that the header is last.
pub struct Writer<'b> {
    id: u64,
    part: Part,
    line: LineWriter,
    passes: Passes<'b>,
    page: [u8; SECTOR],
    /// The open page of the index, and after the line, the header.
    index: [u8; SECTOR],
    finished: Option<Finished>,
    /// The number in the file of the next page.
    number: u32,
    first: Coordinate,
    points: u32,
    line_pages: u32,
    index_rows: u32,
    lists: [ListSize; 4],
    /// The list whose cues are in `page`, and the bytes that they take.
    open_list: Option<(List, usize)>,
}

impl<'b> Writer<'b> {
    /// Makes a writer that keeps the waypoints in `buffer`.
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self {
            id: 0,
            part: Part::Line,
            line: LineWriter::default(),
            passes: Passes::new(buffer),
            page: [0; SECTOR],
            index: [0; SECTOR],
            finished: None,
            number: 1,
            first: Coordinate::default(),
            points: 0,
            line_pages: 0,
            index_rows: 0,
            lists: Default::default(),
            open_list: None,
        }
    }

    /// Adds a waypoint, before the first point.
    pub fn add_waypoint(&mut self, at: Coordinate, kind: WaypointKind, name: &str) {
        self.passes.add(at, kind as u8, name);
    }

    /// Adds a named point of a route, which [`drop_route_points`](Self::drop_route_points) takes
    /// back.
    pub(in crate::course) fn add_route_point(
        &mut self,
        at: Coordinate,
        kind: WaypointKind,
        name: &str,
    ) {
        self.passes.add(at, kind as u8 | OF_ROUTE, name);
    }

    pub(in crate::course) fn drop_route_points(&mut self, without_room: u32) {
        self.passes.retain(|_, kind| kind & OF_ROUTE == 0);
        self.passes.without_room = self.passes.without_room.saturating_sub(without_room);
    }

    /// Sets the file's id, before the first point.
    pub fn set_id(&mut self, id: u64) {
        self.id = id;
    }

    /// Adds the next point of the line.
    pub fn add_point(&mut self, at: Coordinate, height: Option<i32>) -> Result {
        if self.line.aim(at, height) {
            (self.first, self.points) = (self.line.last.unwrap_or_default().at, 1);
        }
        self.advance()
    }

    /// The length of the line so far.
    pub fn length(&self) -> u32 {
        self.line.last.map_or(0, |last| last.offset)
    }

    /// Ends the line.
    pub fn end_line(&mut self) -> Result {
        if self.length() == 0 {
            return Err(ImportError::NoLine);
        }
        self.passes.finish();
        self.part = Part::LineEnd;
        self.advance()
    }

    /// Adds the next turn, with its street and its road number. The forward turns come first.
    /// Returns false if a page has to be written before it can be added.
    pub fn add_turn(
        &mut self,
        direction: Direction,
        turn: &Turn,
        texts: [&str; 2],
    ) -> Result<bool> {
        let texts =
            [course::shortened(texts[0], MAX_STREET), course::shortened(texts[1], MAX_NUMBER)];
        let list = List::Turns { is_reversed: direction.is_reversed() };
        let cue = Cue { row: turn.encode(), texts };
        let start = self.room_in(list).filter(|&start| cue.write(&mut self.page, start).is_some());
        self.count_cue(list, start.map(|start| start + cue.size()))
    }

    /// Ends the file. The texts are its name, and the profile and the credit of the map to which
    /// the length `matched` was matched.
    pub fn finish(&mut self, [name, profile, attribution]: [&str; 3], matched: u32) -> Result {
        if let Ok((header, _)) = Header::mut_from_prefix(&mut self.index) {
            course::write_text(&mut header.name, name);
            course::write_text(&mut header.profile, profile);
            course::write_text(&mut header.attribution, attribution);
            header.matched = matched.into();
        }
        self.part = Part::Waypoints(List::Waypoints { is_reversed: false }, 0);
        self.advance()
    }

    /// The page that has to be written now, and its number in the file.
    pub fn page(&self) -> Option<(u32, &[u8; SECTOR])> {
        Some(match self.finished? {
            Finished::Page => (self.number, &self.page),
            Finished::Index => (self.number, &self.index),
            Finished::Header => (0, &self.index),
        })
    }

    /// Goes on after that page has been written.
    pub fn written(&mut self) -> Result {
        match self.finished.take() {
            None => return Ok(()),
            Some(Finished::Page) => self.page.fill(0),
            Some(Finished::Index) => (self.index, self.index_rows) = ([0; SECTOR], 0),
            Some(Finished::Header) => return Ok(()),
        }
        self.number += 1;
        self.advance()
    }

    /// The pages of the finished file.
    pub fn pages(&self) -> u32 {
        self.number
    }

    /// How many waypoints were left out for lack of room, and how many for being far from the line.
    pub fn waypoints_left_out(&self) -> [u32; 2] {
        [self.passes.without_room, self.passes.far_away]
    }

    /// Works until a page is finished, or until more input is needed.
    fn advance(&mut self) -> Result {
        while self.finished.is_none() {
            match self.part {
                Part::Line | Part::LineEnd if self.index_rows == GROUP => {
                    self.seal(Finished::Index)
                }
                Part::Line if self.line.is_full() => self.end_line_page()?,
                Part::Line => {
                    let Some(ends) = self.line.advance(&mut self.page)? else { break };
                    self.points += 1;
                    self.passes.watch(ends);
                }
                Part::LineEnd if self.line.has_segments() => self.end_line_page()?,
                Part::LineEnd if self.index_rows > 0 => self.seal(Finished::Index),
                Part::LineEnd => self.part = Part::Turns,
                Part::Waypoints(list, passed) => self.add_pass(list, passed)?,
                Part::Header if self.open_list.is_some() => self.end_cue_page()?,
                Part::Header => self.end_header(),
                Part::Turns | Part::Done => break,
            }
        }
        Ok(())
    }

    fn end_line_page(&mut self) -> Result {
        if self.line_pages == MAX_PAGES {
            return Err(ImportError::TooLong);
        }
        let row = self.line.end_page(&mut self.page);
        put(&mut self.index, self.index_rows as usize * size_of::<IndexRow>(), row.as_bytes());
        (self.line_pages, self.index_rows) = (self.line_pages + 1, self.index_rows + 1);
        self.seal(Finished::Page);
        Ok(())
    }

    fn add_pass(&mut self, list: List, passed: usize) -> Result {
        let is_reversed = list == List::Waypoints { is_reversed: true };
        let (start, length) = (self.room_in(list), self.length());
        let Some(cue) = self.passes.cue(passed, is_reversed, length) else {
            let next = Part::Waypoints(List::Waypoints { is_reversed: true }, 0);
            self.part = if is_reversed { Part::Header } else { next };
            return Ok(());
        };
        let start = start.filter(|&start| cue.write(&mut self.page, start).is_some());
        let end = start.map(|start| start + cue.size());
        self.part = Part::Waypoints(list, passed + usize::from(self.count_cue(list, end)?));
        Ok(())
    }

    /// The byte of the open page at which a cue of `list` would go, unless it holds another list.
    fn room_in(&self, list: List) -> Option<usize> {
        self.open_list.map_or(Some(0), |(open, used)| (open == list).then_some(used))
    }

    /// Counts a cue that was written up to byte `end`, or ends the page if it found no room.
    fn count_cue(&mut self, list: List, end: Option<usize>) -> Result<bool> {
        let Some((end, size)) = end.zip(self.lists.get_mut(list.index())) else {
            return self.end_cue_page().map(|()| false);
        };
        size.cues += 1;
        self.open_list = Some((list, end));
        Ok(true)
    }

    fn end_cue_page(&mut self) -> Result {
        let size = self.open_list.take().and_then(|(list, _)| self.lists.get_mut(list.index()));
        size.filter(|size| size.pages < MAX_PAGES).ok_or(ImportError::TooLong)?.pages += 1;
        self.seal(Finished::Page);
        Ok(())
    }

    fn end_header(&mut self) {
        let length = self.length();
        if let Ok((header, _)) = Header::mut_from_prefix(&mut self.index) {
            let flags = if self.line.ascent.has_heights() { Header::HAS_HEIGHTS } else { 0 };
            (header.magic, header.version) = (MAGIC, VERSION.into());
            (header.flags, header.id) = (flags.into(), self.id.into());
            (header.points, header.line_pages) = (self.points.into(), self.line_pages.into());
            (header.length, header.lists) = (length.into(), self.lists);
            header.climbed = self.line.climbed().map(Into::into);
            header.ends = [self.first, self.line.last.unwrap_or_default().at].map(Into::into);
        }
        self.part = Part::Done;
        self.seal(Finished::Header);
    }

    fn seal(&mut self, finished: Finished) {
        let (page, number) = match finished {
            Finished::Page => (&mut self.page, self.number),
            Finished::Index => (&mut self.index, self.number),
            Finished::Header => (&mut self.index, 0),
        };
        page::seal_with(page, BuildId(self.id), number, |bytes| crc32_by_bits(0, bytes));
        self.finished = Some(finished);
    }
}

/// Extends the CRC-32 of zlib by `bytes`, without tables. A writer has no storage to ask for it, and
/// firmware that uses its chip's CRC unit must not link tables for the few pages of a course.
pub(in crate::course) fn crc32_by_bits(before: u32, bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes.iter().fold(!before, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}
