//! The kinds of storage that are read by sector. A product has only one, and needs no such enum.

use cairnway_core::adapters::{FatFile, NorFlash};
use cairnway_core::{ReadError, Storage};
use cairnway_firmware::board::{self, Card, File, NoClock, SpiFlash, singleton};
use embedded_sdmmc::{Block, VolumeIdx, VolumeManager};

type Volumes = VolumeManager<Card, NoClock, 1, 1, 1>;
type MapFile = FatFile<'static, Card, NoClock, 1, 1, 1>;

pub enum Sectors {
    /// A card that has the image from its first sector on.
    Raw(File),
    Nor(NorFlash<SpiFlash>),
    Fat(&'static mut MapFile),
}

impl Sectors {
    #[inline(never)]
    pub fn open(kind: &[u8], medium: File) -> Self {
        let storage = match kind {
            b"sd" => Some(Self::Raw(medium)),
            b"nor" => {
                let whole = 0..medium.size() as u32;
                NorFlash::new(SpiFlash(medium), whole).map(Self::Nor)
            }
            b"fat" => open_file(mount(Card(medium))).map(Self::Fat),
            _ => None,
        };
        storage.unwrap_or_else(|| board::fail("the storage does not open"))
    }
}

#[inline(never)]
fn mount(card: Card) -> &'static Volumes {
    singleton!(: Volumes = VolumeManager::new_with_limits(card, NoClock, 0)).unwrap()
}

#[inline(never)]
#[allow(clippy::mut_from_ref, reason = "the result is a static of its own")]
fn open_file(volumes: &'static Volumes) -> Option<&'static mut MapFile> {
    let root = volumes.open_root_dir(volumes.open_raw_volume(VolumeIdx(0)).ok()?).ok()?;
    let blocks = singleton!(: [Block; 1] = [Block::new()])?;
    let file = FatFile::open(volumes, root, "MAP.CWM", blocks).ok()?;
    singleton!(: MapFile = file)
}

impl Storage for Sectors {
    fn size(&self) -> u64 {
        match self {
            Self::Raw(card) => card.size(),
            Self::Nor(flash) => flash.size(),
            Self::Fat(file) => file.size(),
        }
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        match self {
            Self::Raw(card) => card.read(first, buffer),
            Self::Nor(flash) => flash.read(first, buffer),
            Self::Fat(file) => file.read(first, buffer),
        }
    }
}
