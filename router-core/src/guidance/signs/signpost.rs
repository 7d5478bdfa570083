//! The words on a signpost.

use cairnway_formats::header::Extent;
use cairnway_formats::names::{Name, NameId};
use cairnway_formats::signs::SEPARATOR;

use crate::error::{Error, Result};
use crate::router::Router;
use crate::storage::Storage;

/// Stands for the words on a signpost, which [`Router::signpost`] reads. It is valid only for the
/// same build of the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SignpostId {
    /// A page of the image, so that reading the words needs no look at the directory.
    page: u32,
    name: NameId,
}

impl SignpostId {
    pub(super) fn new(texts: Extent, name: NameId) -> Result<Self> {
        Ok(Self { page: texts.page(name.page()).ok_or(Error::CorruptMap)?, name })
    }

    /// The id as plain numbers, to pass to C. The first is never zero.
    pub fn to_words(self) -> [u32; 2] {
        [self.page, self.name.0]
    }

    /// The id from which [`to_words`](Self::to_words) made these words. Any other words are safe to
    /// use, but give an error or meaningless text.
    pub fn from_words([page, name]: [u32; 2]) -> Self {
        Self { page, name: NameId(name) }
    }
}

/// What a signpost says. Like a [`Name`], it takes about half a kilobyte.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Signpost(Name);

impl Signpost {
    /// The number of the exit, such as `12A`. It is empty if there is none.
    pub fn exit_number(&self) -> &str {
        self.0.number()
    }

    /// The destinations: first the places, then the streets, and then the road numbers.
    #[allow(clippy::manual_pattern_char_comparison, reason = "a `char` pattern links a searcher")]
    pub fn toward(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.street().split(|c| c == SEPARATOR).filter(|destination| !destination.is_empty())
    }
}

impl<S: Storage> Router<'_, S> {
    /// The exit number and the destinations that `id` stands for.
    pub fn signpost(&mut self, id: SignpostId) -> Result<Signpost> {
        let image = Extent { first: 0, pages: self.map.header.pages.get(), rows: 0 };
        let page = self.map.pages.get(image, id.page)?;
        Name::read(page, id.name).map(Signpost).ok_or(Error::CorruptMap)
    }
}
