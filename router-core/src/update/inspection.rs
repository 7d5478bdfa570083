//! The check of one stored image, which can pause at any read.

use cairnway_formats::header::{Header, Section, SectionKind};
use cairnway_formats::page::{PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::{FromBytes, FromZeros};

use super::error::UpdateError;
use super::image::{Image, identify};
use super::installed::Installed;
use super::reader::Halt;
use super::signature::{Digest, Key};
use crate::time::Time;

/// How much of a map to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Check {
    /// Checks only the few pages that opening the map needs. The router checks every other page
    /// when it first uses it.
    Quick,
    /// Checks every page. If there is a key, it checks the signature too.
    Whole,
}

/// What is read next. The stages before `Rest` show whether this release could open the image.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    FirstSector,
    Header,
    Directory,
    Profiles,
    Rest,
    Passed,
}

/// How far the check of an image has come.
pub(super) struct Inspection {
    stage: Stage,
    /// How many pages of this stage have been read.
    done: u32,
    header: Header,
    size: PageSize,
    /// The first page of profiles, or zero until the directory has given it.
    profiles: u32,
}

impl Inspection {
    pub(super) fn new() -> Self {
        let (header, size) = (Header::new_zeroed(), PageSize::SMALLEST);
        Self { stage: Stage::FirstSector, done: 0, header, size, profiles: 0 }
    }

    /// How many pages have passed, and how many the image has. Both are zero until the check has
    /// come to the bulk of the image.
    pub(super) fn progress(&self) -> (u32, u32) {
        let pages = self.header.pages.get();
        match self.stage {
            Stage::Rest => (self.done, pages),
            Stage::Passed => (pages, pages),
            _ => (0, 0),
        }
    }

    /// Goes on with the check. Every call must have the same image, `check` and `key`.
    pub(super) fn run(
        &mut self,
        image: &mut Image<'_>,
        check: Check,
        (key, mut digest): (Option<Key>, Option<&mut Digest>),
    ) -> Result<Installed, Halt> {
        while self.stage != Stage::Passed {
            let identity = (self.size, self.header.build());
            let next = match (self.stage, key) {
                (Stage::FirstSector, _) => {
                    (self.header, self.size) = identify(image.read(0, SECTOR)?)?;
                    Stage::Header
                }
                (Stage::Header, _) => {
                    self.check_header(image)?;
                    Stage::Directory
                }
                (Stage::Directory, _) => {
                    self.check_directory(image)?;
                    Stage::Profiles
                }
                (Stage::Profiles, _) => {
                    image.page(identity, self.profiles)?;
                    if check == Check::Whole { Stage::Rest } else { Stage::Passed }
                }
                (_, Some(key)) => {
                    key.check(image, (&self.header, self.size), &mut self.done, digest.take())?;
                    Stage::Passed
                }
                (_, None) => {
                    while self.done < self.header.pages.get() {
                        image.page(identity, self.done)?;
                        self.done += 1;
                    }
                    Stage::Passed
                }
            };
            (self.stage, self.done) = (next, 0);
        }
        let seconds = self.header.data_date.get();
        Ok(Installed {
            bytes: image.start..image.start + self.header.image_bytes(),
            build: self.header.build().0,
            data_date: (seconds != 0).then_some(Time(seconds.saturating_mul(1000))),
            is_fallback: false,
            is_damaged: false,
        })
    }

    /// The first sector was not checked and may have been garbled, so the header is read again from
    /// the checked page.
    fn check_header(&mut self, image: &mut Image<'_>) -> Result<(), Halt> {
        let page = image.page((self.size, self.header.build()), 0)?;
        let checked = identify(page).ok().filter(|&(_, size)| size == self.size);
        (self.header, _) = checked.ok_or(UpdateError::Damaged)?;
        let is_whole =
            image.start.saturating_add(self.header.image_bytes()) <= image.storage.size();
        if is_whole { Ok(()) } else { Err(UpdateError::Damaged.into()) }
    }

    fn check_directory(&mut self, image: &mut Image<'_>) -> Result<(), Halt> {
        let directory = self.header.directory(self.size);
        let each = table::rows_per_page::<Section>(self.size);
        while self.done < directory.pages {
            let rows = directory.rows.saturating_sub(self.done * each).min(each) as usize;
            let page = image.page((self.size, self.header.build()), directory.first + self.done)?;
            let (sections, _) = <[Section]>::ref_from_prefix_with_elems(page, rows)
                .map_err(|_| UpdateError::Damaged)?;
            for section in sections {
                match section.kind() {
                    Some(SectionKind::Profiles) => {
                        self.profiles = section.extent().page(0).unwrap_or(0);
                    }
                    None if section.is_required() => return Err(UpdateError::Unsupported.into()),
                    _ => {}
                }
            }
            self.done += 1;
        }
        if self.profiles == 0 { Err(UpdateError::Damaged.into()) } else { Ok(()) }
    }
}
