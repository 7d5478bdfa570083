//! The storage adapters give back the bytes that were stored. The cards are formatted and written
//! by `fatfs`, which shares no code with the reader.

use std::cell::{Cell, RefCell};
use std::io::{Cursor, Write};

use cairnway_core::adapters::{FatFile, MAX_FRAGMENTS, NorFlash, WithCrc};
use cairnway_core::{Error, ReadError, SECTOR, Storage};
use embedded_sdmmc::{
    Block, BlockCount, BlockDevice, BlockIdx, TimeSource, Timestamp, VolumeIdx, VolumeManager,
};
use embedded_storage::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash, check_read};
use fatfs::FatType;

const CLUSTER: usize = 2 * SECTOR;
const PARTITION: usize = 63;

/// No two of its words are equal.
fn content(sectors: usize) -> Vec<u8> {
    (0..(sectors * SECTOR / 4) as u32).flat_map(u32::to_le_bytes).collect()
}

/// Reads every run of up to eight sectors, backwards, and one past the end.
fn assert_holds(storage: &mut impl Storage, content: &[u8]) {
    let sectors = content.len() / SECTOR;
    assert_eq!(storage.size(), content.len() as u64);
    for first in (0..sectors).rev() {
        for count in 1..=8.min(sectors - first) {
            let mut buffer = vec![0; count * SECTOR];
            storage.read(first as u64, &mut buffer).unwrap();
            assert!(buffer == content[first * SECTOR..][..buffer.len()], "{count} at {first}");
        }
    }
    for first in [sectors as u64 - 1, 1 << 32, u64::MAX] {
        assert_eq!(storage.read(first, &mut [0; 2 * SECTOR]), Err(ReadError));
    }
}

#[derive(Default)]
struct Card {
    bytes: RefCell<Vec<u8>>,
    commands: Cell<u32>,
    is_failing: Cell<bool>,
}

impl Card {
    /// A card whose second partition has `map` in `fragments` pieces, after `filler` clusters.
    fn with(kind: FatType, filler: usize, map: &[u8], fragments: usize) -> Self {
        let sectors = if kind == FatType::Fat32 { 150_000 } else { 20_000 };
        let mut bytes = vec![0; (PARTITION + sectors) * SECTOR];
        for (row, first, count) in [(446, 1, 1), (462, PARTITION as u32, sectors as u32)] {
            bytes[row + 4] = 0x0C;
            bytes[row + 8..][..8]
                .copy_from_slice([first, count].map(u32::to_le_bytes).as_flattened());
        }
        bytes[510..512].copy_from_slice(&[0x55, 0xAA]);

        let volume = &mut bytes[PARTITION * SECTOR..];
        let how =
            fatfs::FormatVolumeOptions::new().fat_type(kind).bytes_per_cluster(CLUSTER as u32);
        fatfs::format_volume(Cursor::new(&mut *volume), how).unwrap();
        {
            let system =
                fatfs::FileSystem::new(Cursor::new(volume), fatfs::FsOptions::new()).unwrap();
            assert_eq!(system.fat_type(), kind);
            let mut other = system.root_dir().create_file("TRACK.LOG").unwrap();
            other.write_all(&vec![0xEE; filler * CLUSTER]).unwrap();
            let mut file = system.root_dir().create_file("MAP.CWM").unwrap();
            for piece in map.chunks(map.len().div_ceil(fragments).next_multiple_of(CLUSTER)) {
                file.write_all(piece).unwrap();
                other.write_all(&[0xEE; CLUSTER]).unwrap();
            }
        }
        Self { bytes: bytes.into(), ..Self::default() }
    }

    fn open<R>(
        &self,
        (name, blocks): (&str, usize),
        then: impl FnOnce(&mut FatFile<'_, &Self, Clock, 4, 4, 1>) -> R,
    ) -> Result<R, embedded_sdmmc::Error<Error>> {
        let volumes = VolumeManager::new(self, Clock);
        let root = volumes.open_root_dir(volumes.open_raw_volume(VolumeIdx(1))?)?;
        let mut blocks = vec![Block::new(); blocks];
        FatFile::open(&volumes, root, name, &mut blocks).map(|mut file| then(&mut file))
    }
}

impl BlockDevice for &Card {
    type Error = Error;

    fn read(&self, blocks: &mut [Block], first: BlockIdx) -> Result<(), Error> {
        self.commands.set(self.commands.get() + 1);
        let bytes = self.bytes.borrow();
        for (block, sector) in blocks.iter_mut().zip(first.0 as usize..) {
            block.contents = *bytes.as_chunks().0.get(sector).ok_or(Error::Read)?;
        }
        if self.is_failing.get() { Err(Error::Read) } else { Ok(()) }
    }

    fn write(&self, _: &[Block], _: BlockIdx) -> Result<(), Error> {
        panic!("reading a map wrote to the card");
    }

    fn num_blocks(&self) -> Result<BlockCount, Error> {
        Ok(BlockCount((self.bytes.borrow().len() / SECTOR) as u32))
    }
}

struct Clock;

impl TimeSource for Clock {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}

#[test]
fn a_fat_file_reads_back_however_it_is_fragmented() {
    let map = content(2 * MAX_FRAGMENTS * (MAX_FRAGMENTS + 1) - 1);
    for kind in [FatType::Fat16, FatType::Fat32] {
        for (fragments, blocks) in [(1, 1), (4, 3), (MAX_FRAGMENTS, 8), (MAX_FRAGMENTS + 1, 4)] {
            let check = Card::with(kind, 3, &map, fragments).open(("map.cwm", blocks), |file| {
                assert_holds(file, &map);
                file.is_direct()
            });
            assert_eq!(check.unwrap(), fragments <= MAX_FRAGMENTS);
        }
    }
}

#[test]
fn a_fat_file_may_start_past_cluster_65535() {
    let map = content(20);
    let card = Card::with(FatType::Fat32, 66_000, &map, 2);
    card.open(("MAP.CWM", 2), |file| assert_holds(file, &map)).unwrap();
}

#[test]
fn a_page_of_a_fat_file_is_one_command_even_going_backwards() {
    let card = Card::with(FatType::Fat32, 0, &content(4000), 1);
    let commands = card.open(("MAP.CWM", 4), |file| {
        card.commands.set(0);
        for first in [3996, 3000, 2000] {
            file.read(first, &mut [0; 4 * SECTOR]).unwrap();
        }
        card.commands.get()
    });
    assert_eq!(commands.unwrap(), 3);
}

#[test]
fn a_failed_read_of_a_card_can_be_made_again() {
    let map = content(80);
    let card = Card::with(FatType::Fat16, 0, &map, 40);
    let opened = card.open(("MAP.CWM", 1), |file| {
        card.is_failing.set(true);
        for first in [0, 79] {
            assert_eq!(file.read(first, &mut [0; SECTOR]), Err(ReadError));
        }
        card.is_failing.set(false);
        assert_holds(file, &map);
    });
    opened.unwrap();
}

#[test]
fn a_missing_file_no_blocks_and_a_broken_chain_are_refused() {
    use embedded_sdmmc::Error::{FormatError, NotEnoughSpace, NotFound};
    let card = Card::with(FatType::Fat16, 0, &content(8), 1);
    assert!(matches!(card.open(("OTHER.CWM", 1), |_| ()), Err(NotFound)));
    assert!(matches!(card.open(("MAP.CWM", 0), |_| ()), Err(NotEnoughSpace)));
    // The table follows the boot sector, and the map's chain starts at its third entry.
    card.bytes.borrow_mut()[(PARTITION + 1) * SECTOR + 6..][..2].fill(0xFF);
    assert!(matches!(card.open(("MAP.CWM", 1), |_| ()), Err(FormatError(_))));
}

struct Chip(Vec<u8>);

impl ErrorType for Chip {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Chip {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        check_read(self, offset, bytes.len())?;
        bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.0.len()
    }
}

#[test]
fn nor_flash_reads_only_its_range() {
    let chip = content(40);
    let mut flash = NorFlash::new(Chip(chip.clone()), 100..100 + 20 * SECTOR as u32).unwrap();
    assert_holds(&mut flash, &chip[100..][..20 * SECTOR]);
}

#[test]
fn nor_flash_refuses_a_range_that_cannot_be_read() {
    for (start, end) in [(2, 514), (0, 1025), (512, 0)] {
        assert!(NorFlash::new(Chip(content(2)), start..end).is_none(), "{start}..{end}");
    }
}

#[test]
fn only_the_crc_of_zlib_is_taken_and_it_is_then_used() {
    let (image, calls) = (content(9), Cell::new(0));
    let software = |bytes: &[u8]| (&*image).crc32(bytes);
    assert!(WithCrc::new(&*image, |bytes| !software(bytes)).is_none());
    let counted = |bytes: &[u8]| {
        calls.set(calls.get() + 1);
        software(bytes)
    };
    let mut storage = WithCrc::new(&*image, counted).unwrap();
    assert_eq!((storage.crc32(b"123456789"), calls.get()), (0xCBF4_3926, 2));
    assert!(storage.mapped().is_some());
    assert_holds(&mut storage, &image);
}
