//! What is left of the trip under way.

use core::task::Poll;

use cairnway_formats::saved::{MAX_VIAS, PointRow, Record, TripRow};
use zerocopy::{FromZeros, IntoBytes};

use super::choice;
use super::error::SavedError;
use super::pin::Pin;
use crate::alternatives::Choice;
use crate::conditions::Avoid;
use crate::error::Error;
use crate::place::{Place, SpotKind, Via};
use crate::round_trip::Loop;
use crate::router::Router;
use crate::storage::Storage;

/// What is left of a trip: its destination, the via points still to be reached, the profile and
/// the kinds of road to avoid. It has no start, since the traveller goes on from wherever they are.
///
/// It is saved in two copies, which are written in turn, so that a power cut leaves one of them.
#[derive(Clone, Debug)]
pub struct Trip(TripRow);

#[cfg(feature = "defmt")]
impl defmt::Format for Trip {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (to, vias) = (self.destination_pin(), self.via_pins().count());
        defmt::write!(
            f,
            "Trip({=str}, to {}, {} via points, {})",
            self.profile(),
            to,
            vias,
            self.avoid()
        );
    }
}

impl Trip {
    /// The size of each copy of its record.
    pub const BYTES: usize = size_of::<Record<TripRow>>();

    /// The most via points.
    pub const MAX_VIAS: usize = MAX_VIAS;

    /// A trip to `destination` with the router's profile, with no via points and nothing to avoid.
    pub fn new<S: Storage>(router: &Router<'_, S>, destination: Pin) -> Self {
        let mut row = TripRow::new_zeroed();
        let [last, ..] = &mut row.points;
        *last = destination.row(0);
        (row.count, row.profile) = (1, router.map.profile.name);
        Self(row)
    }

    /// The trip round the loop that the router has `found`. This reads nothing.
    pub fn round_trip<S: Storage>(router: &Router<'_, S>, found: &Loop) -> Result<Self, Error> {
        let mut trip = Self::new(router, Pin::new(router, found.start_at, found.start)?);
        let [last, ..] = &mut trip.0.points;
        last.flags = PointRow::ROUND_TRIP;
        for (at, place) in found.shaping_points() {
            trip.push_via(Pin::new(router, at, place)?, true).or(Err(Error::OutOfMemory))?;
        }
        Ok(trip)
    }

    /// Whether it is the rest of a loop. Its navigator then needs
    /// [`set_round_trip`](crate::guidance::Navigator::set_round_trip).
    pub fn is_round_trip(&self) -> bool {
        let [last, ..] = &self.0.points;
        last.flags & PointRow::ROUND_TRIP != 0
    }

    /// Adds a via point after the others. That makes it another trip, so any choice is dropped.
    pub fn push_via(&mut self, pin: Pin, is_stop: bool) -> Result<(), SavedError> {
        let count = usize::from(self.0.count);
        let mut carried = pin.row(if is_stop { PointRow::STOP } else { 0 });
        for point in self.0.points.get_mut(1..=count).ok_or(SavedError::TooLong)? {
            carried = core::mem::replace(point, carried);
        }
        self.0.count += 1;
        self.0.points.iter_mut().filter(|row| choice::is_choice(row)).for_each(FromZeros::zero);
        Ok(())
    }

    /// Drops all but the last `count` via points, and returns whether it has dropped any. Give it
    /// the number of [`Navigator::vias_left`](crate::guidance::Navigator::vias_left), and save the
    /// trip again if it returns true.
    pub fn keep_vias(&mut self, count: usize) -> bool {
        let has_more = self.via_pins().count() > count;
        if has_more {
            self.0.count = count as u8 + 1;
            let dropped = self.0.points.iter_mut().skip(count + 1);
            dropped.filter(|row| !choice::is_choice(row)).for_each(FromZeros::zero);
        }
        has_more
    }

    /// Keeps the alternative that the traveller has chosen on the router's map. Returns whether that
    /// changes the trip, which should then be saved again. A choice changes twice on the way.
    ///
    /// A trip with [`MAX_VIAS`](Self::MAX_VIAS) via points has no room for a choice, and this then
    /// fails with [`SavedError::TooLong`].
    pub fn set_choice<S: Storage>(
        &mut self,
        router: &Router<'_, S>,
        choice: &Choice,
    ) -> Result<bool, SavedError> {
        if usize::from(self.0.count) == self.0.points.len() {
            return if choice.is_active() { Err(SavedError::TooLong) } else { Ok(false) };
        }
        let new = choice.is_active().then(|| choice::row(&router.map, choice));
        let (new, [.., last]) = (new.unwrap_or_else(PointRow::new_zeroed), &mut self.0.points);
        Ok(core::mem::replace(last, new).as_bytes() != new.as_bytes())
    }

    /// The alternative that the traveller has chosen. On another build of the map, or with another
    /// profile, it is the choice of the best route, which is not [active](Choice::is_active).
    pub fn choice<S: Storage>(&self, router: &Router<'_, S>) -> Choice {
        let [.., last] = &self.0.points;
        choice::read(&router.map, last).unwrap_or_default()
    }

    /// The name of its profile.
    pub fn profile(&self) -> &str {
        let name = self.0.profile.split(|&byte| byte == 0).next();
        name.and_then(|name| str::from_utf8(name).ok()).unwrap_or_default()
    }

    /// The kinds of road to avoid.
    pub fn avoid(&self) -> Avoid {
        Avoid::from_bits(self.0.avoid)
    }

    /// Sets the kinds of road to avoid.
    pub fn set_avoid(&mut self, avoid: Avoid) {
        self.0.avoid = avoid.bits();
    }

    /// Its destination.
    pub fn destination_pin(&self) -> Pin {
        let [last, ..] = &self.0.points;
        Pin::from_row(last)
    }

    /// Its via points in order, each with whether it is a stop.
    pub fn via_pins(&self) -> impl Iterator<Item = (Pin, bool)> {
        let rows = self.0.points.iter().take(self.0.count.into()).skip(1).rev();
        rows.map(|row| (Pin::from_row(row), row.flags & PointRow::STOP != 0))
    }

    /// The place of its destination, on the map that it was made or last [restored](Self::restore) on.
    pub fn destination(&self) -> Place {
        self.destination_pin().place
    }

    /// Its via points on that map.
    pub fn vias(&self) -> heapless::Vec<Via, MAX_VIAS, u8> {
        let mut vias = heapless::Vec::new();
        for (pin, is_stop) in self.via_pins() {
            // There is room for every via point.
            let _ = vias.push(via(pin.place, is_stop));
        }
        vias
    }

    /// Finds its points on the router's map, for the profile that the router has open. On the build
    /// that the trip was made on, this reads nothing. After a late or a failed read it can be
    /// called again.
    ///
    /// If a point no longer has a road nearby, it fails with [`Error::NoRoadNearby`]. The first
    /// pin, from the destination backwards, that [is not for](Pin::is_for) this map is that point.
    pub fn restore<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<(), Error> {
        while self.restore_step(router)?.is_pending() {}
        Ok(())
    }

    /// Does the work of [`restore`](Self::restore) for one point. It is ready once none is left.
    pub fn restore_step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<Poll<()>, Error> {
        // A shaping point that is snapped again loses its direction, and must not become a place to
        // turn round.
        let lost = if self.is_round_trip() { PointRow::STOP } else { 0 };
        for (index, row) in self.0.points.iter_mut().take(self.0.count.into()).enumerate() {
            let mut pin = Pin::from_row(row);
            if !pin.is_for(router) {
                let [old, ..] = pin.place.spots;
                pin.place(router)?;
                let was_moved = index > 0 && old.kind() == SpotKind::Junction;
                *row =
                    pin.row(row.flags & !lost | if was_moved { PointRow::TO_JUNCTION } else { 0 });
            } else if row.flags & PointRow::TO_JUNCTION != 0 {
                let is_stop = row.flags & PointRow::STOP != 0;
                pin.place = router.via_to_junction(via(pin.place, is_stop))?.place();
                *row = pin.row(row.flags & !PointRow::TO_JUNCTION);
            } else {
                continue;
            }
            return Ok(Poll::Pending);
        }
        self.0.profile = router.map.profile.name;
        Ok(Poll::Ready(()))
    }

    /// Makes the record of `trip`, or of there being no trip. `copies` are the bytes that the two
    /// copies hold now. Returns the index of the copy to overwrite, and its new bytes.
    pub fn save(trip: Option<&Self>, copies: [&[u8]; 2]) -> (usize, [u8; Self::BYTES]) {
        let mut row = trip.map_or_else(TripRow::new_zeroed, |trip| trip.0);
        let newer = newer(copies).ok();
        row.sequence = newer.map_or(0, |(_, old)| old.sequence.get().wrapping_add(1)).into();
        (newer.map_or(0, |(index, _)| 1 - index), zerocopy::transmute!(Record::new(row)))
    }

    /// The trip in the newer of two `copies` that is intact. It is `None` if the last trip has
    /// ended, or if none was ever saved. Firmware that keeps one copy passes no bytes as the other.
    pub fn load(copies: [&[u8]; 2]) -> Result<Option<Self>, SavedError> {
        match newer(copies) {
            Ok((_, row)) if usize::from(row.count) > row.points.len() => Err(SavedError::Damaged),
            Ok((_, row)) => Ok((row.count > 0).then_some(Self(row))),
            Err(SavedError::Absent) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn via(place: Place, is_stop: bool) -> Via {
    if is_stop { Via::Stop(place) } else { Via::Through(place) }
}

/// The newer of the copies that are intact, and its index.
fn newer([first, second]: [&[u8]; 2]) -> Result<(usize, TripRow), SavedError> {
    let read = |bytes| Record::<TripRow>::read(bytes).map_err(SavedError::from);
    match (read(first), read(second)) {
        (Ok(first), Ok(second))
            if second.sequence.get().wrapping_sub(first.sequence.get()) as i32 > 0 =>
        {
            Ok((1, second))
        }
        (Ok(first), _) => Ok((0, first)),
        (_, Ok(second)) => Ok((1, second)),
        (Err(SavedError::Absent), Err(error)) | (Err(error), _) => Err(error),
    }
}
