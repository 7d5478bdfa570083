//! Makes a course file from a GPX file, on the device.

use cairnway_formats::Coordinate;
use cairnway_formats::page::SECTOR;

use super::gpx::{GpxPoint, GpxReader, PointKind};
use super::write::{Fingerprint, ImportError, Writer};
use crate::geo;

/// What the caller has to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Task<'a> {
    /// Read some bytes of the GPX file from this offset on, and give them to [`Import::feed`].
    Read(u64),
    /// Write these bytes at this offset of the course file, and call [`Import::written`].
    Write(u64, &'a [u8; SECTOR]),
    /// Look up the height at this point, and give it to [`Import::set_height`]. An import asks this
    /// only after [`Import::ask_for_heights`].
    Height(Coordinate),
    /// Nothing: the course file is complete.
    Done(Report),
}

/// What an import has made, and what it had to leave out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Report {
    /// The bytes in the course file.
    pub bytes: u64,
    /// How many tracks or routes were joined into its line.
    pub parts: u32,
    /// The decimetres of the longest straight line that joins two tracks or segments.
    pub longest_gap: u32,
    /// The waypoints, and the passes of them, for which the buffer had no room.
    pub waypoints_without_room: u32,
    /// The waypoints that were left out because they are more than 1 km from the line.
    pub waypoints_far_away: u32,
}

/// What the first pass has seen of the tracks, or of the routes.
#[derive(Clone, Copy, Default)]
struct Survey {
    fingerprint: Fingerprint,
    last: Option<Coordinate>,
    is_line: bool,
    has_heights: bool,
    parts: u32,
    longest_gap: u32,
    /// The waypoints that the course has if this is its line.
    waypoints: Fingerprint,
    /// How many of its named points found no room.
    without_room: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Surveying,
    Writing(PointKind),
    Ending,
    Ended,
}

/// Makes a course file from a GPX file, without allocating.
///
/// It does no I/O itself: [`task`](Self::task) says what it needs next. It therefore works with any
/// file system, and the caller decides how much work each call does. It reads the GPX file twice.
/// It writes the course file in order, but for the first page, which comes last so that a file whose
/// import was cut off does not open.
///
/// ```
/// use cairnway_core::course::{Course, Import, Task};
///
/// let gpx = br#"<gpx><trk><trkseg>
///     <trkpt lat="42.50" lon="1.52"/><trkpt lat="42.51" lon="1.52"/>
/// </trkseg></trk></gpx>"#;
/// let (mut waypoints, mut file) = ([0; 2048], [0; 2048]);
/// let mut import = Import::new(&mut waypoints);
/// loop {
///     match import.task() {
///         Task::Read(offset) => import.feed(&gpx[offset as usize..])?,
///         Task::Write(offset, page) => {
///             file[offset as usize..][..page.len()].copy_from_slice(page);
///             import.written()?;
///         }
///         _ => break,
///     }
/// }
/// assert_eq!(Course::open(&file[..], &mut [0; 64])?.outline().length, 11_120);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct Import<'b> {
    reader: GpxReader,
    writer: Writer<'b>,
    pass: Pass,
    offset: u64,
    tracks: Survey,
    routes: Survey,
    asks_heights: bool,
    /// The point whose height has been asked for.
    asked: Option<Coordinate>,
    failure: Option<ImportError>,
}

impl<'b> Import<'b> {
    /// Begins an import that keeps the waypoints in `buffer`. Each takes 54 bytes and its name, so
    /// 4 KiB hold about 60. Those that find no room are left out, and counted.
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self {
            reader: GpxReader::default(),
            writer: Writer::new(buffer),
            pass: Pass::Surveying,
            offset: 0,
            tracks: Survey::default(),
            routes: Survey::default(),
            asks_heights: false,
            asked: None,
            failure: None,
        }
    }

    /// Makes the import ask for the height of each point if the file has no heights of its own, so
    /// that the course can have the map's. Call it before the first bytes.
    pub fn ask_for_heights(&mut self) {
        self.asks_heights = true;
    }

    /// What has to be done next.
    pub fn task(&self) -> Task<'_> {
        if let Some((number, page)) = self.writer.page().filter(|_| self.failure.is_none()) {
            return Task::Write(u64::from(number) * SECTOR as u64, page);
        }
        match self.asked {
            Some(at) => Task::Height(at),
            None if self.pass != Pass::Ended || self.failure.is_some() => Task::Read(self.offset),
            None => Task::Done(self.report()),
        }
    }

    /// Takes bytes of the GPX file from the offset that was asked for. No bytes mean that the file
    /// ends there. It may use only the first of them, and then asks for the rest again.
    ///
    /// An error ends the import, and every later call repeats it.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<(), ImportError> {
        self.attempt(|import| {
            if bytes.is_empty() && import.is_reading() {
                return import.end_pass();
            }
            for &byte in bytes {
                if !import.is_reading() {
                    break;
                }
                import.offset += 1;
                if let Some(point) = import.reader.push(byte)? {
                    import.take(&point)?;
                }
            }
            Ok(())
        })
    }

    /// Goes on after the page of [`Task::Write`] has been written.
    pub fn written(&mut self) -> Result<(), ImportError> {
        self.attempt(|import| {
            import.writer.written()?;
            import.finish_if_due()
        })
    }

    /// Answers [`Task::Height`], in decimetres above sea level.
    pub fn set_height(&mut self, height: Option<i32>) -> Result<(), ImportError> {
        self.attempt(|import| {
            import.asked.take().map_or(Ok(()), |at| import.writer.add_point(at, height))
        })
    }

    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), ImportError>,
    ) -> Result<(), ImportError> {
        if self.failure.is_none() {
            self.failure = work(self).err();
        }
        self.failure.map_or(Ok(()), Err)
    }

    fn is_reading(&self) -> bool {
        let is_open = matches!(self.pass, Pass::Surveying | Pass::Writing(_));
        is_open && self.writer.page().is_none() && self.asked.is_none()
    }

    /// The survey of what becomes the line: the tracks, or the routes in a file that has none.
    fn line(&self) -> &Survey {
        if self.tracks.is_line { &self.tracks } else { &self.routes }
    }

    #[inline(never)]
    fn take(&mut self, point: &GpxPoint) -> Result<(), ImportError> {
        let &GpxPoint { kind, at, height, symbol, .. } = point;
        match (self.pass, kind) {
            (Pass::Surveying, PointKind::Waypoint) => {
                for survey in [&mut self.tracks, &mut self.routes] {
                    survey.waypoints.add_waypoint(at, symbol, self.reader.name());
                }
                self.writer.add_waypoint(at, symbol, self.reader.name());
            }
            (Pass::Surveying, PointKind::Track) => self.tracks.add(point),
            (Pass::Surveying, PointKind::Route) => {
                self.routes.add(point);
                if !self.reader.name().is_empty() {
                    let [before, _] = self.writer.waypoints_left_out();
                    self.routes.waypoints.add_waypoint(at, symbol, self.reader.name());
                    self.writer.add_route_point(at, symbol, self.reader.name());
                    self.routes.without_room += self.writer.waypoints_left_out()[0] - before;
                }
            }
            (pass, _) if pass != Pass::Writing(kind) => {}
            _ if self.line().has_heights => self.writer.add_point(at, height)?,
            _ if self.asks_heights => self.asked = Some(at),
            _ => self.writer.add_point(at, None)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn end_pass(&mut self) -> Result<(), ImportError> {
        self.reader.finish()?;
        if self.pass != Pass::Surveying {
            self.pass = Pass::Ending;
            self.writer.end_line()?;
            return self.finish_if_due();
        }
        let line = *self.line();
        if !line.is_line {
            return Err(ImportError::NoLine);
        }
        if self.tracks.is_line {
            self.writer.drop_route_points(self.routes.without_room);
        }
        let mut id = line.fingerprint;
        id.add(&line.waypoints.get().to_le_bytes());
        id.add(self.reader.title().as_bytes());
        self.writer.set_id(id.get() ^ u64::from(self.asks_heights && !line.has_heights));
        let kind = if self.tracks.is_line { PointKind::Track } else { PointKind::Route };
        (self.pass, self.offset, self.reader) = (Pass::Writing(kind), 0, GpxReader::default());
        Ok(())
    }

    /// Goes on to the cues and the header, once the last page of the line has been written.
    fn finish_if_due(&mut self) -> Result<(), ImportError> {
        if self.pass != Pass::Ending || self.writer.page().is_some() {
            return Ok(());
        }
        self.pass = Pass::Ended;
        self.writer.finish([self.reader.title(), "", ""], 0)
    }

    fn report(&self) -> Report {
        let Survey { parts, longest_gap, .. } = *self.line();
        let [waypoints_without_room, waypoints_far_away] = self.writer.waypoints_left_out();
        let bytes = u64::from(self.writer.pages()) * SECTOR as u64;
        Report { bytes, parts, longest_gap, waypoints_without_room, waypoints_far_away }
    }
}

impl Survey {
    fn add(&mut self, point: &GpxPoint) {
        self.fingerprint.add_point(point.at, point.height);
        // Planners that have no heights write zeros.
        self.has_heights |= point.height.is_some_and(|height| height != 0);
        self.parts = self.parts.saturating_add(point.begins_line.into());
        if let Some(last) = self.last.replace(point.at) {
            self.is_line |= last != point.at;
            if point.begins_segment {
                let gap = geo::decimetres(geo::distance(last, point.at));
                self.longest_gap = self.longest_gap.max(gap);
            }
        }
    }
}
