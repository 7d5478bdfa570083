//! The core's updater, on an emulated chip.

pub mod chip;
mod faults;
mod power;
mod reads;

use cairnway_builder::Options;
use cairnway_core::adapters::NorFlash;
use cairnway_core::update::{
    BUFFER_BYTES, Buffer, Check, Installed, Key, Slots, UpdateError, WriteError,
};
use cairnway_testkit::graph::Graph;
use chip::Chip;
use fastrand::Rng;

use crate::support::build;

const BLOCK: usize = 4096;

type Device<'a, const BLOCK: usize> = Slots<'a, NorFlash<&'a mut Chip<BLOCK>>>;

fn map_with(seed: u64, choose: impl FnOnce(&mut Options)) -> Vec<u8> {
    let mut options = Options::default();
    choose(&mut options);
    build(&Graph::grid(&mut Rng::with_seed(seed), 12).network(), &options).bytes().to_vec()
}

/// Three maps, each with pages of another size.
fn maps() -> [Vec<u8>; 3] {
    [512, 2048, 4096].map(|bytes| map_with(bytes as u64, |options| options.page_bytes = bytes))
}

/// Starts the device, and runs `work`.
fn run<const BLOCK: usize, T>(
    chip: &mut Chip<BLOCK>,
    key: Option<Key>,
    work: impl FnOnce(&mut Device<'_, BLOCK>) -> Result<T, UpdateError>,
) -> Result<T, UpdateError> {
    let (size, mut buffer) = (chip.bytes.len() as u32, [0xA5; BUFFER_BYTES]);
    work(&mut Slots::open(NorFlash::new(chip, 0..size).unwrap(), &mut buffer, key)?)
}

/// Sends what is wanted of `map` in chunks of `chunk` bytes, and commits. Returns the bytes sent.
fn send<const BLOCK: usize>(
    device: &mut Device<'_, BLOCK>,
    map: &[u8],
    chunk: usize,
) -> Result<usize, UpdateError> {
    let (mut wanted, mut sent) = (Some(0), 0);
    while let Some(offset) = wanted {
        let chunk = map[offset as usize..].chunks(chunk).next().unwrap();
        (wanted, sent) = (device.receive(offset, chunk)?, sent + chunk.len());
    }
    device.commit().map(|_| sent)
}

fn install<const BLOCK: usize>(chip: &mut Chip<BLOCK>, map: &[u8]) -> Result<usize, UpdateError> {
    run(chip, None, |device| send(device, map, 700))
}

/// What the device comes up with, and its bytes.
fn boot<const BLOCK: usize>(
    chip: &mut Chip<BLOCK>,
    check: Check,
) -> Result<(Installed, Vec<u8>), UpdateError> {
    chip.restart();
    let before = chip.operations;
    let map = run(chip, None, |device| device.current(check))?;
    assert_eq!(chip.operations, before, "starting up wrote");
    let bytes = chip.bytes[map.bytes.start as usize..map.bytes.end as usize].to_vec();
    Ok((map, bytes))
}

/// A chip with room for any two of `maps`, that has had them all.
fn chip_with<const BLOCK: usize>(maps: &[Vec<u8>]) -> Chip<BLOCK> {
    let mut chip = Chip::new(2 * BLOCK + (128 << 10));
    maps.iter().for_each(|map| assert_eq!(install(&mut chip, map), Ok(map.len())));
    chip
}
