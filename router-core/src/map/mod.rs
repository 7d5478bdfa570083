//! An open image: its sections, and the profile in use.

mod area;
mod hierarchy;
mod line;
mod overlay_paths;
mod roads;
mod style_cache;
mod styles;

use core::task::Poll;

pub(crate) use area::{Near, Nearby};
use cairnway_formats::Penalty;
use cairnway_formats::header::{Extent, Header, HeaderError, Section, SectionKind};
use cairnway_formats::page::{BuildId, PageSize, SECTOR};
use cairnway_formats::path::MAX_DEPTH;
use cairnway_formats::road_tile::{ArmId, RoadLayout, TileId};
use cairnway_formats::table::{IdIndexRow, IdRow, ProfileRow};
pub(crate) use line::Line;
pub(crate) use roads::Edge;
use style_cache::StyleCache;

use crate::error::{Error, OpenError};
use crate::pages::Pages;
use crate::place::{Place, Stamp};
use crate::storage::{ReadError, Storage};

/// How to open a map.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Settings<'a> {
    /// The name of the profile to use. The default is the image's first profile.
    pub profile: Option<&'a str>,
    /// How many bytes of the buffer cache pages. On sector storage the default is half of the
    /// buffer, and the cache holds from 1 to 256 pages. On mapped storage these bytes only record
    /// which pages have passed their check, and the default is a thirty-second of the buffer.
    pub cache_bytes: Option<usize>,
    /// Whether the router will search under [`Conditions`](crate::conditions::Conditions). Such
    /// searches gain more from room for labels than from cached pages, so on sector storage the
    /// cache then takes five sixteenths of the buffer by default, instead of half.
    pub expects_conditions: bool,
    /// Whether to check each page before trusting it. Without the checks a damaged map can give a
    /// wrong route, though it still cannot cause a panic or a hang. Turn them off only for flash
    /// that has been verified.
    pub check_pages: bool,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self { profile: None, cache_bytes: None, expects_conditions: false, check_pages: true }
    }
}

/// The sections that the profile in use reads. A section that the image lacks has no pages.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sections {
    pub(crate) profiles: Extent,
    pub(crate) roads: Extent,
    pub(crate) shapes: Extent,
    pub(crate) names: Extent,
    pub(crate) index: Extent,
    pub(crate) styles: Extent,
    pub(crate) rules: Extent,
    pub(crate) search: Extent,
    pub(crate) paths: Extent,
    pub(crate) ids: Extent,
    pub(crate) id_index: Extent,
}

/// What is left to unpack of one arc. A walk uses the same stack for the hierarchy's shortcuts.
pub(crate) type PathStack = heapless::Vec<[u32; 2], MAX_DEPTH, u8>;

type OverlayStep<S> =
    fn(&mut Map<'_, S>, &mut PathStack, ArmId) -> Result<Option<[ArmId; 2]>, Error>;

/// The overlay's path stream, and the function that reads it.
pub(crate) struct OverlayPaths<S> {
    section: Extent,
    pub(crate) step: OverlayStep<S>,
}

/// What opening a map finds out: the header, the sections, and the profile with its index.
pub(crate) type Contents = (Header, Sections, ProfileRow, u8);

pub(crate) struct Map<'b, S> {
    pub(crate) pages: Pages<'b, S>,
    pub(crate) header: Header,
    pub(crate) sections: Sections,
    pub(crate) profile: ProfileRow,
    pub(crate) profile_index: u8,
    /// Set once a search has used the overlay.
    pub(crate) overlay_paths: Option<OverlayPaths<S>>,
    styles: StyleCache<'b>,
    /// The road tile whose layout is in `layout`.
    parsed: Option<TileId>,
    layout: RoadLayout,
}

impl<'b, S: Storage> Map<'b, S> {
    /// Opens the map with the front of `buffer`, and returns the rest. It waits for its reads,
    /// since a failure drops the storage.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn open(
        mut storage: S,
        buffer: &'b mut [u32],
        settings: &Settings<'_>,
    ) -> Result<(Self, &'b mut [u32]), OpenError> {
        let header = read_header(&mut storage, bytes_of(buffer), wait)?;
        let (mut map, rest) =
            Self::lay_out(storage, header, buffer, settings).map_err(|(_, error)| error)?;
        map.pages.forget();
        map.pages.set_waiting(true);
        map.load(settings.profile)?;
        map.pages.set_waiting(false);
        Ok((map, rest))
    }

    /// Lays the caches over the front of `buffer` without reading or writing anything, and returns
    /// the rest. The map has no contents yet.
    #[inline]
    pub(crate) fn lay_out(
        storage: S,
        header: Header,
        buffer: &'b mut [u32],
        settings: &Settings<'_>,
    ) -> Result<(Self, &'b mut [u32]), (S, OpenError)> {
        let bytes = size_of_val(buffer);
        let identity = match identity(&storage, &header) {
            Ok(identity) => identity,
            Err(error) => return Err((storage, error)),
        };
        let default_cache = match (storage.mapped(), settings.expects_conditions) {
            (Some(_), _) => bytes / 32,
            (None, true) => bytes / 16 * 5,
            (None, false) => bytes / 2,
        };
        let cache = settings.cache_bytes.unwrap_or(default_cache);
        let (pages, rest) = Pages::new(storage, identity, settings.check_pages, buffer, cache)
            .map_err(|storage| (storage, OpenError::OutOfMemory))?;
        let Some((styles, rest)) = StyleCache::new(rest, bytes / 64) else {
            return Err((pages.storage, OpenError::OutOfMemory));
        };
        let map = Self {
            pages,
            header,
            sections: Sections::default(),
            profile: ProfileRow::default(),
            profile_index: 0,
            overlay_paths: None,
            styles,
            parsed: None,
            layout: RoadLayout::default(),
        };
        Ok((map, rest))
    }

    /// Reads the contents, for the profile `name` or for the first.
    #[inline(always)]
    pub(crate) fn load(&mut self, name: Option<&str>) -> Result<(), OpenError> {
        // The first read was not checked and may have been garbled, so the header is read again
        // from the checked page.
        self.header = self.pages.row(Extent { first: 0, pages: 1, rows: 1 }, 0)?;
        if self.pages.storage.size() < self.header.image_bytes() {
            return Err(OpenError::Truncated);
        }
        self.sections = self.read_directory(0)?;
        self.select(name)
    }

    pub(crate) fn contents(&self) -> Contents {
        (self.header, self.sections, self.profile, self.profile_index)
    }

    pub(crate) fn set_contents(&mut self, contents: Contents) {
        (self.header, self.sections, self.profile, self.profile_index) = contents;
    }

    /// Exchanges the storage for `other`, and opens the map in that with the same caches. A failure
    /// changes nothing but to empty them.
    pub(crate) fn swap(&mut self, other: &mut S, profile: Option<&str>) -> Result<(), OpenError> {
        let (old, old_identity) = (self.contents(), (self.pages.size(), self.header.build()));
        let (storage, scratch) = self.pages.vacate();
        let header = read_header(other, scratch, wait)?;
        let identity = identity(other, &header)?;
        core::mem::swap(storage, other);
        self.pages.set_identity(identity);
        self.pages.set_waiting(true);
        let outcome = self.load(profile);
        if outcome.is_ok() {
            (self.parsed, self.overlay_paths) = (None, None);
        } else {
            core::mem::swap(&mut self.pages.storage, other);
            self.pages.set_identity(old_identity);
            self.set_contents(old);
        }
        self.pages.set_waiting(false);
        outcome
    }

    /// Switches to the profile `name`, or to the first. A failure changes nothing. Inlining it drops
    /// the comparison of names from a program that gives none.
    #[inline(always)]
    pub(crate) fn select(&mut self, name: Option<&str>) -> Result<(), OpenError> {
        for index in 0..self.sections.profiles.rows.min(u8::MAX.into()) {
            let profile: ProfileRow = self.pages.row(self.sections.profiles, index)?;
            if name.is_none_or(|name| name.as_bytes().eq_ignore_ascii_case(profile.name_bytes())) {
                self.sections = self.read_directory(index as u8)?;
                (self.profile, self.profile_index) = (profile, index as u8);
                self.styles.forget();
                return Ok(());
            }
        }
        Err(OpenError::NoSuchProfile)
    }

    fn read_directory(&mut self, profile: u8) -> Result<Sections, OpenError> {
        let (directory, mut found) =
            (self.header.directory(self.pages.size()), Sections::default());
        for row in 0..directory.rows {
            let section: Section = self.pages.row(directory, row)?;
            let extent = section.extent();
            if extent
                .first
                .checked_add(extent.pages)
                .is_none_or(|end| end > self.header.pages.get())
            {
                return Err(OpenError::CorruptMap);
            }
            if section.profile().is_some_and(|served| served != profile) {
                continue;
            }
            *match section.kind() {
                Some(SectionKind::Profiles) => &mut found.profiles,
                Some(SectionKind::RoadTiles) => &mut found.roads,
                Some(SectionKind::Shapes) => &mut found.shapes,
                Some(SectionKind::Names) => &mut found.names,
                Some(SectionKind::Index) => &mut found.index,
                Some(SectionKind::Styles) => &mut found.styles,
                Some(SectionKind::Rules) => &mut found.rules,
                Some(SectionKind::SearchTiles) => &mut found.search,
                Some(SectionKind::Paths) => &mut found.paths,
                Some(SectionKind::Ids) => &mut found.ids,
                Some(SectionKind::IdIndex) => &mut found.id_index,
                _ if section.is_required() => {
                    return Err(OpenError::UnknownSection(section.code()));
                }
                _ => continue,
            } = extent;
        }
        Ok(found)
    }

    /// Looks up the profile's section of `kind` in the directory. This is for the sections that
    /// most searches do not need, and that [`Sections`] therefore leaves out.
    pub(crate) fn optional_section(&mut self, kind: SectionKind) -> Result<Option<Extent>, Error> {
        let directory = self.header.directory(self.pages.size());
        for row in 0..directory.rows {
            let section: Section = self.pages.row(directory, row)?;
            if section.code() == kind as u16
                && section.profile().is_none_or(|served| served == self.profile_index)
            {
                return Ok(Some(section.extent()));
            }
        }
        Ok(None)
    }

    /// Drops all that was read, so that the next query starts cold.
    pub(crate) fn forget(&mut self) {
        self.pages.forget();
        self.styles.forget();
    }

    /// How many bytes of the buffer the caches have.
    pub(crate) fn bytes(&self) -> usize {
        self.pages.bytes() + self.styles.bytes()
    }

    /// How many bytes of the caches hold data.
    pub(crate) fn bytes_in_use(&self) -> usize {
        self.pages.bytes_in_use() + self.styles.bytes()
    }

    #[inline]
    pub(crate) fn u_turn(&self) -> Penalty {
        self.profile.u_turn()
    }

    #[inline]
    pub(crate) fn has_no_turns(&self) -> bool {
        self.profile.flags & ProfileRow::NO_TURNS != 0
    }

    /// The build of the map, and the index of the profile in use.
    pub(crate) fn serves(&self) -> (BuildId, u8) {
        (self.header.build(), self.profile_index)
    }

    /// What the places on this map are stamped with.
    #[inline]
    pub(crate) fn stamp(&self) -> Stamp {
        Stamp::of(self.header.build())
    }

    /// Fails if `place` is from another build of the map.
    pub(crate) fn check(&self, place: &Place) -> Result<(), Error> {
        if place.stamp.allows(self.stamp()) { Ok(()) } else { Err(Error::OtherMap) }
    }

    pub(crate) fn lengths_are_weights(&self) -> bool {
        self.header.flags & Header::LENGTHS_ARE_WEIGHTS != 0
    }

    /// The first arm of the junction with this input id.
    pub(crate) fn find_id(&mut self, id: i64) -> Result<Option<ArmId>, Error> {
        let index = self.sections.id_index;
        let row = self.pages.partition(index, 0..index.rows, |row: IdIndexRow| row.id() < id)?;
        if row == index.rows {
            return Ok(None);
        }
        Ok(Some(self.pages.row::<IdIndexRow>(index, row)?)
            .filter(|row| row.id() == id)
            .map(|row| row.arm()))
    }

    pub(crate) fn input_id(&mut self, arm: ArmId) -> Result<Option<i64>, Error> {
        if self.sections.ids.pages == 0 {
            return Ok(None);
        }
        let row = self.tile_of(arm)?.junction_row(arm);
        Ok(Some(self.pages.row::<IdRow>(self.sections.ids, row)?.get()))
    }
}

pub(crate) fn bytes_of(words: &mut [u32]) -> &mut [u8] {
    bytemuck::try_cast_slice_mut(words).unwrap_or_default()
}

/// A read that is never late.
fn wait<S: Storage>(storage: &mut S, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
    Poll::Ready(storage.read(first, buffer))
}

/// What the cache needs to know in order to read and check the pages of the image with `header`.
fn identity(storage: &impl Storage, header: &Header) -> Result<(PageSize, BuildId), OpenError> {
    let size = header.page_size().ok_or(OpenError::CorruptMap)?;
    let is_whole = storage.size() >= size.bytes() as u64;
    if is_whole { Ok((size, header.build())) } else { Err(OpenError::Truncated) }
}

/// Reads the header without testing its checksum, because only the header says how large the first
/// page is.
pub(crate) fn read_header<S: Storage>(
    storage: &mut S,
    scratch: &mut [u8],
    read: impl FnOnce(&mut S, u64, &mut [u8]) -> Poll<Result<(), ReadError>>,
) -> Result<Header, OpenError> {
    if storage.mapped().is_none() {
        if storage.size() < SECTOR as u64 {
            return Err(OpenError::NotAMap);
        }
        match read(storage, 0, scratch.get_mut(..SECTOR).ok_or(OpenError::OutOfMemory)?) {
            Poll::Ready(outcome) => outcome.map_err(|ReadError| OpenError::Read)?,
            Poll::Pending => return Err(OpenError::WouldBlock),
        }
    }
    Header::parse(storage.mapped().unwrap_or(scratch)).map_err(|error| match error {
        HeaderError::NotAMap => OpenError::NotAMap,
        HeaderError::Truncated => OpenError::Truncated,
        HeaderError::Version(version) => OpenError::Version(version),
    })
}
