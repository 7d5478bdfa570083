//! A map in a file on a FAT card, through `embedded-sdmmc`.
//!
//! That crate follows a file's chain of clusters from its start at every backward seek, which on a
//! large map takes hundreds of reads for each page. So this adapter follows the chain once, on
//! opening, and then reads pages straight from the card.

use cairnway_formats::page::SECTOR;
use embedded_sdmmc::fat::Bpb;
use embedded_sdmmc::{
    Block, BlockDevice, BlockIdx, DirEntry, Error, File, Mode, RawDirectory, TimeSource,
    VolumeManager,
};

use crate::storage::{ReadError, Storage};

/// The most fragments of a [`FatFile`] that are read straight from the card. Any later ones are
/// read through the file system, which is slower.
pub const MAX_FRAGMENTS: usize = 16;

/// A volume is FAT32 if it has at least this many clusters. The specification allows no other test.
const FAT32_CLUSTERS: u32 = 65_525;

/// Sectors of the file that lie side by side on the card.
#[derive(Clone, Copy)]
struct Fragment {
    first: u32,
    sectors: u32,
}

type Fragments = heapless::Vec<Fragment, MAX_FRAGMENTS>;

/// The image in a file, which stays open until this is dropped. Other files can be used meanwhile.
pub struct FatFile<'a, D, T, const DIRS: usize, const FILES: usize, const VOLUMES: usize>
where
    D: BlockDevice,
    T: TimeSource,
{
    volumes: &'a VolumeManager<D, T, DIRS, FILES, VOLUMES>,
    file: File<'a, D, T, DIRS, FILES, VOLUMES>,
    size: u32,
    fragments: Fragments,
    blocks: &'a mut [Block],
}

impl<'a, D, T, const DIRS: usize, const FILES: usize, const VOLUMES: usize>
    FatFile<'a, D, T, DIRS, FILES, VOLUMES>
where
    D: BlockDevice,
    T: TimeSource,
{
    /// Opens the file with the 8.3 `name`. Reads pass through `blocks`. One block is enough, but
    /// with as many as a page has, each page takes only one command to the card.
    pub fn open(
        volumes: &'a VolumeManager<D, T, DIRS, FILES, VOLUMES>,
        directory: RawDirectory,
        name: &str,
        blocks: &'a mut [Block],
    ) -> Result<Self, Error<D::Error>> {
        let block = blocks.first_mut().ok_or(Error::NotEnoughSpace)?;
        let entry = volumes.find_directory_entry(directory, name)?;
        let file = volumes.open_file_in_dir(directory, name, Mode::ReadOnly)?.to_file(volumes);
        let fragments =
            volumes.device(|card| Survey { card, block, held: None }.fragments(&entry))?;
        Ok(Self { volumes, file, size: entry.size, fragments, blocks })
    }

    /// Whether the file has so few fragments that no read goes through the file system. To achieve
    /// that, copy the file to a freshly formatted card.
    pub fn is_direct(&self) -> bool {
        self.locate((self.size / SECTOR as u32).saturating_sub(1)).is_some()
    }

    /// The part of a fragment that starts at `sector` of the file, if that is in one of the known
    /// fragments.
    fn locate(&self, mut sector: u32) -> Option<Fragment> {
        for &Fragment { first, sectors } in &self.fragments {
            if sector < sectors {
                return Some(Fragment { first: first + sector, sectors: sectors - sector });
            }
            sector -= sectors;
        }
        None
    }

    #[inline(never)]
    fn read_by_chain(&self, sector: u32, buffer: &mut [u8]) -> Result<(), ReadError> {
        let sought = self.file.seek_from_start(sector * SECTOR as u32);
        match sought.and_then(|()| self.file.read(buffer)) {
            Ok(bytes) if bytes == buffer.len() => Ok(()),
            _ => Err(ReadError),
        }
    }
}

impl<D, T, const DIRS: usize, const FILES: usize, const VOLUMES: usize> Storage
    for FatFile<'_, D, T, DIRS, FILES, VOLUMES>
where
    D: BlockDevice,
    T: TimeSource,
{
    fn size(&self) -> u64 {
        self.size.into()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        if first.saturating_mul(SECTOR as u64).saturating_add(buffer.len() as u64) > self.size() {
            return Err(ReadError);
        }
        let (mut sector, mut unread) = (first as u32, buffer.as_chunks_mut::<SECTOR>().0);
        while !unread.is_empty() {
            let Some(run) = self.locate(sector) else {
                return self.read_by_chain(sector, unread.as_flattened_mut());
            };
            let count = unread.len().min(self.blocks.len()).min(run.sectors as usize);
            let blocks = self.blocks.get_mut(..count).ok_or(ReadError)?;
            let read = self.volumes.device(|card| card.read(blocks, BlockIdx(run.first)));
            read.map_err(|_| ReadError)?;
            let (filled, rest) = unread.split_at_mut_checked(count).ok_or(ReadError)?;
            filled.iter_mut().zip(blocks).for_each(|(to, from)| *to = from.contents);
            (sector, unread) = (sector + count as u32, rest);
        }
        Ok(())
    }
}

/// Reads the card's partition table and FAT directly, since `embedded-sdmmc` does not expose them.
struct Survey<'a, D> {
    card: &'a D,
    block: &'a mut Block,
    held: Option<u32>,
}

impl<D: BlockDevice> Survey<'_, D> {
    const MALFORMED: Error<D::Error> = Error::FormatError("The map's clusters are not on the card");

    /// The first fragments of the file of `entry`.
    fn fragments(&mut self, entry: &DirEntry) -> Result<Fragments, Error<D::Error>> {
        let start = self.partition_of(entry.entry_block.0)?;
        let boot = Bpb::create_from_bytes(self.sector(start)?).map_err(Error::FormatError)?;
        let clusters = boot.total_clusters();
        let is_wide = clusters >= FAT32_CLUSTERS;
        let each = u32::from(boot.blocks_per_cluster()).max(1);
        let table = start.saturating_add(boot.reserved_block_count().into());
        let data = u64::from(table)
            + u64::from(boot.num_fats()) * u64::from(boot.fat_size())
            + u64::from(boot.root_entries_count()).div_ceil(16);

        let (listed, at) = (entry.entry_block.0, entry.entry_offset);
        let high = if is_wide { self.half_word(listed, at + 20)? } else { 0 };
        let mut cluster = high << 16 | self.half_word(listed, at + 26)?;
        let mut fragments = Fragments::new();
        for _ in 0..entry.size.div_ceil(each * SECTOR as u32) {
            // Clusters are numbered from 2, and a chain that ends early has a number past the last.
            let index = cluster.checked_sub(2).filter(|&index| index < clusters);
            let end = index.map(|index| data + u64::from(index + 1) * u64::from(each));
            let first = end.and_then(|end| u32::try_from(end).ok()).ok_or(Self::MALFORMED)? - each;
            if let Some(last) = fragments.last_mut().filter(|it| it.first + it.sectors == first) {
                last.sectors += each;
            } else if fragments.push(Fragment { first, sectors: each }).is_err() {
                break;
            }
            cluster = if is_wide {
                self.word(table, cluster.wrapping_mul(4))? & 0x0FFF_FFFF
            } else {
                self.half_word(table, cluster * 2)?
            };
        }
        Ok(fragments)
    }

    /// The first sector of the partition that has `sector`.
    fn partition_of(&mut self, sector: u32) -> Result<u32, Error<D::Error>> {
        for row in [446, 462, 478, 494] {
            let (first, sectors) = (self.word(0, row + 8)?, self.word(0, row + 12)?);
            if sector.checked_sub(first).is_some_and(|inside| inside < sectors) {
                return Ok(first);
            }
        }
        Err(Self::MALFORMED)
    }

    fn word(&mut self, sector: u32, byte: u32) -> Result<u32, Error<D::Error>> {
        Ok(self.half_word(sector, byte)? | self.half_word(sector, byte + 2)? << 16)
    }

    /// The 16 bits at the even offset `byte` from the start of `sector`. The offset may reach into
    /// a later sector.
    fn half_word(&mut self, sector: u32, byte: u32) -> Result<u32, Error<D::Error>> {
        let bytes = self.sector(sector.saturating_add(byte / SECTOR as u32))?;
        let pair = bytes.as_chunks().0.get(byte as usize % SECTOR / 2).ok_or(Self::MALFORMED)?;
        Ok(u16::from_le_bytes(*pair).into())
    }

    fn sector(&mut self, sector: u32) -> Result<&[u8; SECTOR], Error<D::Error>> {
        if self.held.replace(sector) != Some(sector) {
            let block = core::slice::from_mut(self.block);
            self.card.read(block, BlockIdx(sector)).map_err(Error::DeviceError)?;
        }
        Ok(&self.block.contents)
    }
}
