//! Finds where a line passes each waypoint, while the line goes by once.
//!
//! The caller's buffer holds the waypoints from its front, and the passes that have been found from
//! its back. A *pass* is a point of the line that is nearer to a waypoint than the line before and
//! after it. A course of three laps passes each of its waypoints three times.

use cairnway_formats::Coordinate;
use cairnway_formats::course::{self, Cue, CueRow, LinePoint, MAX_NAME, Position};
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::line::put;
use crate::course::waypoint::WaypointKind;
use crate::geo::{self, Plane};
use crate::snap::{SHARE_PLACES, nearest_on};

/// A waypoint farther than this from the line is left out.
const FARTHEST: u32 = 10_000;
/// A pass counts if it is at most this much farther from its waypoint than the nearest pass is.
const AS_NEAR: u32 = 150;
/// A pass is over when the line has gone this much farther away again.
const GONE: u32 = 500;
const NONE: u32 = u32::MAX;

/// A waypoint in the buffer. Its name follows it.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Entry {
    at: Position,
    kind: u8,
    name_bytes: u8,
    /// The least distance to the line so far.
    nearest: U32,
    /// The pass under way. Its distance is [`NONE`] if there is none.
    open: Pass,
    /// The line cannot come near enough before this offset.
    due: U32,
}

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Pass {
    offset: U32,
    distance: U32,
    /// The byte of the buffer at which its waypoint is.
    entry: U32,
}

pub(super) struct Passes<'b> {
    buffer: &'b mut [u8],
    /// The bytes in use at the front, and the passes at the back.
    used: usize,
    passes: usize,
    waypoints: usize,
    /// The earliest `due` of all the waypoints.
    due: u32,
    /// The waypoints and the passes that found no room.
    pub(super) without_room: u32,
    /// The waypoints that the line never comes near.
    pub(super) far_away: u32,
}

impl<'b> Passes<'b> {
    pub(super) fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, used: 0, passes: 0, waypoints: 0, due: 0, without_room: 0, far_away: 0 }
    }

    /// Forgets the waypoints for which `is_kept` is false. The line must not have begun.
    pub(super) fn retain(&mut self, mut is_kept: impl FnMut(Coordinate, u8) -> bool) {
        let (mut start, end) = (0, core::mem::take(&mut self.used));
        self.waypoints = 0;
        while let Some((entry, _)) = entry(self.buffer, start).filter(|_| start < end) {
            let size = size_of::<Entry>() + usize::from(entry.name_bytes);
            if is_kept(entry.at.get(), entry.kind) {
                entry.open.entry = (self.used as u32).into();
                for byte in 0..size {
                    let value = self.buffer.get(start + byte).copied().unwrap_or(0);
                    put(self.buffer, self.used + byte, &[value]);
                }
                (self.used, self.waypoints) = (self.used + size, self.waypoints + 1);
            }
            start += size;
        }
    }

    /// Adds a waypoint, if that leaves room for each one to be passed twice. `kind` is the code of
    /// a [`WaypointKind`], and its top bit is the caller's own.
    pub(super) fn add(&mut self, at: Coordinate, kind: u8, name: &str) {
        let name = course::shortened(name, MAX_NAME);
        let end = self.used + size_of::<Entry>() + name.len();
        if end + (self.waypoints + 1) * 2 * size_of::<Pass>() > self.buffer.len() {
            self.without_room += 1;
            return;
        }
        let (nearest, zero, name_bytes) = (NONE.into(), U32::ZERO, name.len() as u8);
        let open = Pass { offset: zero, distance: nearest, entry: (self.used as u32).into() };
        let entry = Entry { at: at.into(), kind, name_bytes, nearest, open, due: zero };
        put(self.buffer, self.used, entry.as_bytes());
        put(self.buffer, self.used + size_of::<Entry>(), name);
        (self.used, self.waypoints) = (end, self.waypoints + 1);
    }

    /// Takes the next segment of the line.
    pub(super) fn watch(&mut self, ends: [LinePoint; 2]) {
        if ends[1].offset < self.due {
            return;
        }
        let (mut start, mut due) = (0, NONE);
        while let Some((entry, _)) = entry(self.buffer, start).filter(|_| start < self.used) {
            start += size_of::<Entry>() + usize::from(entry.name_bytes);
            let over = if ends[1].offset >= entry.due.get() { entry.watch(ends) } else { None };
            due = due.min(entry.due.get());
            over.into_iter().for_each(|pass| self.keep(pass));
        }
        self.due = due;
    }

    /// Ends the line, and puts the passes in order.
    pub(super) fn finish(&mut self) {
        let mut start = 0;
        while let Some((entry, _)) = entry(self.buffer, start).filter(|_| start < self.used) {
            start += size_of::<Entry>() + usize::from(entry.name_bytes);
            let open = entry.open;
            self.far_away += u32::from(entry.nearest == NONE);
            if open.distance != NONE {
                self.keep(open);
            }
        }
        self.drop_outdone();
        // The passes are nearly in order already, which suits a sort by insertion.
        let passes = self.found();
        for end in 1..passes.len() {
            let mut unsorted = passes.get_mut(..=end).unwrap_or_default();
            while let [.., earlier, later] = unsorted
                && (earlier.offset, earlier.entry) < (later.offset, later.entry)
            {
                core::mem::swap(earlier, later);
                unsorted = unsorted.split_last_mut().map(|(_, rest)| rest).unwrap_or_default();
            }
        }
    }

    /// The pass that a traveller meets after `passed` others, on a line of this `length`.
    pub(super) fn cue(&mut self, passed: usize, is_reversed: bool, length: u32) -> Option<Cue<'_>> {
        let index = if is_reversed { passed } else { self.passes.checked_sub(passed + 1)? };
        let pass = *self.found().get(index)?;
        let (entry, name) = entry(self.buffer, pass.entry.get() as usize)?;
        let offset = pass.offset.get();
        let row = CueRow {
            kind: (entry.kind & 0x7F).max(WaypointKind::Other as u8),
            along: if is_reversed { length.saturating_sub(offset) } else { offset }.into(),
            at: entry.at,
            length: pass.distance,
            ..CueRow::default()
        };
        Some(Cue { row, texts: [name, &[]] })
    }

    /// The passes, with the latest first.
    fn found(&mut self) -> &mut [Pass] {
        let found = <[Pass]>::mut_from_suffix_with_elems(self.buffer, self.passes);
        found.map(|(_, passes)| passes).unwrap_or_default()
    }

    fn has_room(&self) -> bool {
        self.used + (self.passes + 1) * size_of::<Pass>() <= self.buffer.len()
    }

    fn keep(&mut self, pass: Pass) {
        if !self.has_room() && self.without_room == 0 {
            self.drop_outdone();
        }
        if !self.has_room() {
            self.without_room = self.without_room.saturating_add(1);
            return;
        }
        self.passes += 1;
        self.found().first_mut().into_iter().for_each(|slot| *slot = pass);
    }

    /// Drops each pass whose waypoint the line has come much nearer to.
    fn drop_outdone(&mut self) {
        let (count, mut kept) = (self.passes, 0);
        for index in (0..count).rev() {
            let Some(&pass) = self.found().get(index) else { continue };
            let nearest =
                entry(self.buffer, pass.entry.get() as usize).map(|it| it.0.nearest.get());
            if nearest.is_some_and(|it| pass.distance.get() <= it.saturating_add(AS_NEAR)) {
                kept += 1;
                self.found().get_mut(count - kept).into_iter().for_each(|slot| *slot = pass);
            }
        }
        self.passes = kept;
    }
}

/// The waypoint at byte `start` of `buffer`, and its name.
fn entry(buffer: &mut [u8], start: usize) -> Option<(&mut Entry, &[u8])> {
    let (entry, rest) = Entry::mut_from_prefix(buffer.get_mut(start..)?).ok()?;
    let name = rest.get(..entry.name_bytes.into())?;
    Some((entry, name))
}

impl Entry {
    /// Takes a segment, and returns the pass that is thereby over.
    fn watch(&mut self, [from, to]: [LinePoint; 2]) -> Option<Pass> {
        let plane = Plane::at(self.at.get());
        let ends = [from, to].map(|end| plane.offset(end.at));
        let wanted = self.nearest.get().saturating_add(AS_NEAR).min(FARTHEST);
        if let Some((distance, share)) = nearest_on(ends[0], ends[1], wanted * 9)
            && let distance = geo::decimetres(distance)
            && distance < self.open.distance.get()
        {
            let part = (u64::from(to.offset - from.offset) * u64::from(share)) >> SHARE_PLACES;
            (self.open.offset, self.open.distance) =
                ((from.offset + part as u32).into(), distance.into());
            self.nearest = self.nearest.min(distance.into());
        }
        let (away, open) = (geo::decimetres(ends[1].length()), self.open);
        if open.distance != NONE && away <= open.distance.get() + GONE {
            return None;
        }
        // The flat map overstates great distances, so only half of the gap is counted on.
        self.due = to.offset.saturating_add(away.saturating_sub(wanted) / 2).into();
        self.open.distance = NONE.into();
        (open.distance != NONE).then_some(open)
    }
}
