//! The choices that shape an image.

use cairnway_formats::page::PageSize;
use cairnway_formats::search_tile::MAX_LANES;

use crate::network::Network;
use crate::network::places::Kinds;
use crate::{Error, MethodOptions, Result, SigningKey};

/// The choices that shape an image. None of them changes the cost of any route.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to store the input's id for each junction.
    pub keep_ids: bool,
    /// The size of a page, and so of a tile and of a read: 512, 1024, 2048 or 4096.
    pub page_bytes: usize,
    /// The most junctions in a cell. Larger cells make the image smaller, but a search needs more
    /// memory. With 0 there are no cells, and every junction is in the contraction hierarchy.
    pub cell_junctions: usize,
    /// How many landmarks each profile has.
    pub landmarks: usize,
    /// How many separators each profile has. Landmarks and separators together are at most 8.
    pub separators: usize,
    /// The highest code of a stored potential, from 1 to 255. Tests lower it to make the rounding
    /// coarse.
    #[doc(hidden)]
    pub potential_steps: u8,
    /// A shortcut is stored as the list of its turns if that list takes at most this many bits, and
    /// otherwise as two shorter shortcuts. A higher value makes the image larger and unpacking a
    /// route quicker.
    pub listed_turn_bits: u32,
    /// The most junctions or vertices in a tile. Tests lower it to spread a small map over many
    /// tiles.
    #[doc(hidden)]
    pub tile_items: usize,
    /// The data for methods other than the default; none unless asked for.
    pub methods: MethodOptions,
    /// The key to sign the image with.
    pub key: Option<SigningKey>,
    /// Whether to leave out the overlay and the places, for the smallest image. A device then cannot
    /// search for a destination or avoid a kind of road on a long trip, and gets round a closure
    /// there without proving that its way is best.
    pub compact: bool,
    /// The most boundary junctions inside a lowest region of the overlay.
    #[doc(hidden)]
    pub region_junctions: usize,
    /// Whether to store the length and the time of the shortcuts. Without them the image is a little
    /// smaller, but a device has to walk all of a route before it can show the distance and the
    /// arrival time. They are never stored for a DIMACS graph, which has no times.
    pub totals: bool,
    /// A block of the overlay has its totals stored if its arcs have this many edges on average.
    #[doc(hidden)]
    pub long_arc_edges: u32,
    /// The kinds of place, for [`read_with`](crate::network::osm::read_with).
    pub kinds: Kinds,
    /// The language of names and signposts, as a code such as `en` or `zh-Hant`. Without one, they
    /// are the local ones. Names are chosen while the input is read, so give these options to
    /// [`read_with`](crate::network::osm::read_with) too.
    pub language: Option<String>,
    /// Whether to store speed limits, signposts and lanes. Without them the image is a little smaller.
    pub signs: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            keep_ids: false,
            page_bytes: 2048,
            cell_junctions: 64,
            landmarks: 4,
            separators: 4,
            potential_steps: u8::MAX,
            listed_turn_bits: 128,
            tile_items: usize::MAX,
            methods: MethodOptions::default(),
            key: None,
            compact: false,
            region_junctions: 64,
            totals: true,
            long_arc_edges: 32,
            kinds: Kinds::default(),
            language: None,
            signs: true,
        }
    }
}

impl Options {
    /// Whether all the options are in range.
    pub fn check(&self) -> Result<()> {
        self.checked_page_size().map(drop)
    }

    pub(crate) fn stores_totals(&self, network: &Network) -> bool {
        self.totals && !network.source.lengths_are_weights
    }

    pub(crate) fn checked_page_size(&self) -> Result<PageSize> {
        self.methods.check()?;
        self.language.as_deref().map(crate::names::check_language).transpose()?;
        let limits = [
            (
                self.landmarks.saturating_add(self.separators),
                0..=MAX_LANES / 2,
                "landmarks and separators",
            ),
            (self.cell_junctions, 0..=4096, "junctions in a cell"),
            (self.potential_steps.into(), 1..=255, "steps of a potential"),
            (self.listed_turn_bits as usize, 0..=1 << 16, "bits of listed turns"),
            (self.region_junctions, 1..=1024, "junctions in a region"),
            (self.tile_items, 1..=usize::MAX, "items in a tile"),
        ];
        limits
            .into_iter()
            .try_for_each(|(count, range, what)| Error::within(count, range, what))?;
        PageSize::new(self.page_bytes).ok_or_else(|| {
            Error::Limit(format!(
                "a page has 512, 1024, 2048 or 4096 bytes, not {}",
                self.page_bytes
            ))
        })
    }
}
