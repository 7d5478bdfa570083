//! The entry point: a map, a buffer, and the route stored in it.

use cairnway_formats::Coordinate;
use cairnway_formats::header::Extent;
use cairnway_formats::names::{Name, NameId};
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::table::ProfileRow;

use crate::error::{Error, OpenError};
use crate::item::Item;
use crate::map::{Map, Settings};
use crate::place::{Place, Via};
use crate::snap::{Finder, Snap};
use crate::storage::Storage;
use crate::time::Time;

/// The work done since the map was opened, or since [`Router::reset_usage`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Usage {
    /// How many vertices searches have scanned, which means looking at a vertex's arcs.
    pub scans: u32,
    /// How many labels searches have made. A label records the best path to one vertex.
    pub labels: u32,
    /// The most bytes of the buffer in use at once.
    pub ram_bytes: usize,
    /// How many times [`Storage::read`] was called for a page. This is zero on mapped storage.
    pub reads: u32,
    /// How many bytes those calls asked for.
    pub bytes_read: u64,
}

/// The work that searches have done. `bytes` leaves out the caches: they only ever fill, so their
/// peak is their present use.
#[derive(Default)]
pub(crate) struct Counts {
    scans: u32,
    labels: u32,
    bytes: usize,
}

impl Counts {
    pub(crate) fn add(&mut self, scans: u32, labels: u32, bytes: usize) {
        self.scans = self.scans.saturating_add(scans);
        self.labels = self.labels.saturating_add(labels);
        self.bytes = self.bytes.max(bytes);
    }
}

/// The name of one of a map's profiles, such as `car`.
#[derive(Clone, Copy)]
pub struct ProfileName(ProfileRow);

impl ProfileName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    /// The name as UTF-8. Unlike [`as_str`](Self::as_str), this links no code to check it.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.name_bytes()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for ProfileName {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Format::format(self.as_str(), f);
    }
}

impl core::fmt::Debug for ProfileName {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.as_str().fmt(f)
    }
}

/// Finds routes on one map, inside one buffer.
pub struct Router<'b, S> {
    pub(crate) map: Map<'b, S>,
    /// The part of the buffer after the caches. Its first `route_words` words are the stored route.
    pub(crate) words: &'b mut [u32],
    pub(crate) route_words: usize,
    /// The generations go up when the route is replaced, and when a search begins or ends. A walk
    /// or a search that holds an older value is stale.
    pub(crate) route_generation: u32,
    pub(crate) search_generation: u32,
    pub(crate) counts: Counts,
    /// What a read has interrupted of [`Router::snap`], and of one of the longer calls.
    finder: Option<Finder>,
    pub(crate) interrupted: Option<<WholeCalls as Resumable>::State>,
}

/// Calls of the router that go on where they stopped when they are repeated. The layer that has the
/// calls says what the router keeps for them.
pub(crate) trait Resumable {
    type State;
}

/// Stands for [`Router::route`], and for the calls that add up a whole route.
pub(crate) struct WholeCalls;

impl<'b, S: Storage> Router<'b, S> {
    /// Opens the map in `storage` with its first profile. `buffer` is all the memory that the
    /// router will use, and may hold anything.
    ///
    /// This waits for its four or five reads, and a failure drops the storage.
    /// [`try_open`](Self::try_open) does neither.
    pub fn open(storage: S, buffer: &'b mut [u8]) -> Result<Self, OpenError> {
        Self::open_with(storage, buffer, &Settings::default())
    }

    /// Opens the map in `storage` as `settings` say.
    pub fn open_with(
        storage: S,
        buffer: &'b mut [u8],
        settings: &Settings<'_>,
    ) -> Result<Self, OpenError> {
        let (_, words, _) = bytemuck::pod_align_to_mut(buffer);
        let (map, words) = Map::open(storage, words, settings)?;
        Ok(Self::over(map, words))
    }

    #[inline(always)]
    pub(crate) fn over(map: Map<'b, S>, words: &'b mut [u32]) -> Self {
        Self {
            map,
            words,
            route_words: 0,
            route_generation: 0,
            search_generation: 0,
            counts: Counts::default(),
            finder: None,
            interrupted: None,
        }
    }

    /// Stops any late read, and gives the storage back. The loan of the buffer ends too.
    pub fn close(mut self) -> S {
        self.cancel_read();
        self.map.pages.storage
    }

    /// Changes to the map in `storage`, with the profile of that name or else with its first, and
    /// leaves the old storage in `storage`. The buffer stays divided as it was.
    ///
    /// This drops the stored route, and every search and cursor becomes stale. If it fails, the old
    /// map and its route are still there. It waits for its four or five reads.
    pub fn swap_map(&mut self, storage: &mut S, profile: Option<&str>) -> Result<(), OpenError> {
        self.map.swap(storage, profile)?;
        self.start_afresh();
        Ok(())
    }

    /// Stops the late read that is under way, if there is one, so that the firmware can use the bus
    /// or go to sleep. The call that needed the page begins the read again when it is repeated.
    pub fn cancel_read(&mut self) {
        self.map.pages.cancel_read();
    }

    /// Switches to another of the image's profiles, and drops the stored route.
    pub fn select_profile(&mut self, name: &str) -> Result<(), OpenError> {
        self.map.select(Some(name))?;
        self.start_afresh();
        Ok(())
    }

    /// Drops all that belongs to another map or profile.
    fn start_afresh(&mut self) {
        (self.finder, self.interrupted) = (None, None);
        self.clear_route();
    }

    /// The place on the profile's roads that best fits `at`.
    ///
    /// After a late or a failed read, the same call goes on where it stopped, unless another point
    /// was snapped in between. [`Snapping`](crate::Snapping) does the same in bounded steps.
    pub fn snap(&mut self, at: Coordinate, how: &Snap) -> Result<Place, Error> {
        self.with_finder(at, how, Finder::finish)
    }

    /// Runs `find` on a new finder, or on the one that a read has interrupted.
    #[inline]
    pub(crate) fn with_finder<T>(
        &mut self,
        at: Coordinate,
        how: &Snap,
        find: impl FnOnce(&mut Finder, &mut Map<'b, S>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // Mapped storage is never late, and a program that has no other links only this.
        if self.map.pages.is_mapped() {
            return find(&mut Finder::new(at, how), &mut self.map);
        }
        self.finder.take_if(|finder| !finder.is_for(at, how));
        let found = find(self.finder.get_or_insert_with(|| Finder::new(at, how)), &mut self.map);
        self.finder.take_if(|_| !found.as_ref().is_err_and(|error| error.is_retryable()));
        found
    }

    /// Moves a via point that lies next to a junction onto that junction, and returns any other
    /// unchanged. Use it on a via point that a user has chosen.
    ///
    /// No tap or fix is exact, and a route through a point just inside a side road would have to
    /// follow that road until it can turn. A point counts as next to a junction within 20 m along
    /// its road, and a stop within 5 m.
    pub fn via_to_junction(&mut self, via: Via) -> Result<Via, Error> {
        crate::snap::via_to_junction(&mut self.map, via)
    }

    /// Where `place` is.
    pub fn position(&mut self, place: &Place) -> Result<Coordinate, Error> {
        self.map.check(place)?;
        let [nearest, ..] = place.spots;
        self.map.position(nearest)
    }

    /// The street name and the road number that `id` stands for.
    pub fn name(&mut self, id: NameId) -> Result<Name, Error> {
        let page = self.map.pages.get(self.map.sections.names, id.page())?;
        Name::read(page, id).ok_or(Error::CorruptMap)
    }

    /// Drops the stored route, so that the next search has its room. Ends any search under way.
    pub fn clear_route(&mut self) {
        self.store_route(0, 0);
        self.map.pages.end_loan();
        self.search_generation = self.search_generation.wrapping_add(1);
    }

    /// The junction that had this id in the input. Returns `None` if there is none, or if the image
    /// was built without its ids.
    pub fn find_id(&mut self, id: i64) -> Result<Option<Place>, Error> {
        let stamp = self.map.stamp();
        Ok(self.map.find_id(id)?.map(|arm| Place { stamp, ..Place::junction(arm) }))
    }

    /// The input's id for the junction that `arm` is at, if the image was built with its ids.
    pub fn input_id(&mut self, arm: ArmId) -> Result<Option<i64>, Error> {
        self.map.input_id(arm)
    }

    /// The credit that the map's licence asks a device to show.
    pub fn attribution(&mut self) -> Result<&str, Error> {
        let page = self.map.pages.get(Extent { first: 0, pages: 1, rows: 1 }, 0)?;
        self.map.header.attribution(page).ok_or(Error::CorruptMap)
    }

    /// The map's south-west and north-east corners. The first is east of the second if the map
    /// crosses longitude 180.
    pub fn bounds(&self) -> [Coordinate; 2] {
        self.map.header.grid.corners()
    }

    /// The id of the map's build, which is a hash of its contents. Two images with the same id are
    /// the same map.
    pub fn build_id(&self) -> u64 {
        self.map.header.build().0
    }

    /// How many profiles the map has.
    pub fn profile_count(&self) -> usize {
        self.map.sections.profiles.rows as usize
    }

    /// The index of the profile in use.
    pub fn profile_index(&self) -> usize {
        self.map.profile_index.into()
    }

    /// The name of the profile with this index, or `None` if the map has no such profile. The name
    /// of the one in use takes no read.
    pub fn profile_name(&mut self, index: usize) -> Result<Option<ProfileName>, Error> {
        if index >= self.profile_count() {
            return Ok(None);
        }
        if index == self.profile_index() {
            return Ok(Some(ProfileName(self.map.profile)));
        }
        Ok(Some(ProfileName(self.map.pages.row(self.map.sections.profiles, index as u32)?)))
    }

    /// When the map's data was current, if that is known.
    pub fn data_date(&self) -> Option<Time> {
        let seconds = self.map.header.data_date.get();
        (seconds != 0).then_some(Time(seconds.saturating_mul(1000)))
    }

    /// The work done so far.
    pub fn usage(&self) -> Usage {
        let (counts, reads) = (&self.counts, self.map.pages.reads);
        let used = self.map.bytes_in_use() + counts.bytes.max(self.route_words * 4);
        Usage {
            scans: counts.scans,
            labels: counts.labels,
            // Labels that borrowed from the cache would otherwise count its room twice.
            ram_bytes: used.min(self.map.bytes() + size_of_val(self.words)),
            reads,
            bytes_read: u64::from(reads) * self.map.pages.size().bytes() as u64,
        }
    }

    /// Counts [`usage`](Self::usage) from zero again.
    pub fn reset_usage(&mut self) {
        (self.counts, self.map.pages.reads) = (Counts::default(), 0);
    }

    /// Forgets every page, so that each is read and checked again when it is next needed.
    pub fn empty_cache(&mut self) {
        self.map.forget();
    }

    /// Gives access to the storage, for the firmware's own purposes. The image in it must not
    /// change.
    pub fn storage(&mut self) -> &mut S {
        &mut self.map.pages.storage
    }

    /// Replaces the stored route by the `length` words that lie `gap` words after it.
    pub(crate) fn store_route(&mut self, gap: usize, length: usize) {
        let start = self.route_words + gap;
        for target in 0..length {
            if let Some((word, slot)) =
                self.words.get(start + target).copied().zip(self.words.get_mut(target))
            {
                *slot = word;
            }
        }
        self.route_words = length;
        self.route_generation = self.route_generation.wrapping_add(1);
    }

    /// The map and the stored route's items. Fails with [`Error::Stale`] unless the route is still
    /// of this `generation`.
    #[inline]
    pub(crate) fn stored_route(
        &mut self,
        generation: u32,
    ) -> Result<(&mut Map<'b, S>, &[Item]), Error> {
        let words =
            self.words.get(..self.route_words).filter(|_| generation == self.route_generation);
        Ok((&mut self.map, Item::all(words.ok_or(Error::Stale)?)))
    }
}
