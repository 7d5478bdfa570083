//! The updater, with any calls in any order, malformed maps and records, and power cuts.

use std::ops::Range;

use cairnway_core::update::{BUFFER_BYTES, Check, Flash, Key, Slots, WriteError, files};
use cairnway_core::{ReadError, SECTOR, Storage};
use cairnway_formats::header::Header;
use cairnway_formats::page::BuildId;
use cairnway_testkit::golden::{self, V1};
use zerocopy::FromBytes;

use super::script::{Script, reseal};

const BLOCK: usize = 4096;

/// It panics at any access outside itself, and at a write to what is not erased.
struct Chip<'a> {
    bytes: &'a mut [u8],
    /// The erases and writes that are left before the power fails.
    power: u8,
}

impl Chip<'_> {
    fn change(&mut self, range: Range<usize>, new: impl Fn(usize) -> u8) -> Result<(), WriteError> {
        let done = [0, range.len() / 2].get(usize::from(self.power)).copied();
        let bytes = self.bytes[range].iter_mut().take(done.unwrap_or(usize::MAX));
        bytes.enumerate().for_each(|(index, byte)| *byte = new(index));
        self.power = self.power.saturating_sub(1);
        done.map_or(Ok(()), |_| Err(WriteError))
    }
}

impl Storage for Chip<'_> {
    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        buffer.copy_from_slice(&self.bytes[first as usize * SECTOR..][..buffer.len()]);
        Ok(())
    }
}

impl Flash for Chip<'_> {
    fn erase_bytes(&self) -> u32 {
        BLOCK as u32
    }

    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError> {
        let range = bytes.start as usize..bytes.end as usize;
        assert!(range.start.is_multiple_of(BLOCK) && range.end.is_multiple_of(BLOCK));
        self.change(range, |_| 0xFF)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        let range = offset as usize..offset as usize + bytes.len();
        assert!(self.bytes[range.clone()].iter().all(|&byte| byte == 0xFF));
        self.change(range, |index| bytes[index])
    }
}

/// Runs the device from start-up until its power fails. True if it changed maps.
fn live(chip: &mut [u8], script: &mut Script<'_>) -> bool {
    let (power, key) = (!script.byte(), (script.byte() == 77).then_some(Key::new(golden::KEY)));
    let (patches, chunk, step) = (script.below(3), script.below(5000) + 64, script.below(3));
    let mut map = script.patched(V1.small_map, patches);
    let build = Header::read_from_prefix(&map).map_or(BuildId(0), |(header, _)| header.build());
    if !script.flag() {
        reseal(&mut map, build);
    }

    let mut buffer = [0xA5; BUFFER_BYTES];
    let Ok(mut slots) = Slots::open(Chip { bytes: chip, power }, &mut buffer, key) else {
        return false;
    };
    let kept = slots.current(if script.flag() { Check::Quick } else { Check::Whole }).ok();
    let kept = kept.map(|map| map.bytes.start as usize..map.bytes.end as usize);
    let (before, may_overwrite) = (slots.storage().bytes.to_vec(), script.flag());
    slots.overwrite(may_overwrite);

    let mut offset = 0;
    for _ in 0..2 * map.len() / chunk {
        let Some(bytes) = map.get(offset..).and_then(|rest| rest.chunks(chunk).next()) else {
            break;
        };
        let _ = slots.receive(offset as u64, bytes);
        offset = match (step, slots.wanted()) {
            (0, Some(wanted)) => wanted as usize,
            (0, None) => break,
            (1, _) => offset + chunk,
            _ => script.below(map.len()),
        };
    }
    let committed = if script.flag() { slots.rollback() } else { slots.commit() };
    if let Some(kept) = kept.filter(|_| !may_overwrite) {
        assert!(slots.storage().bytes[kept.clone()] == before[kept], "the map in use was touched");
    }
    committed.inspect(|map| assert_eq!(slots.current(Check::Whole).as_ref(), Ok(map))).is_ok()
}

/// Starts the golden chip up to four times, whose records may be malformed.
pub fn update(input: &[u8]) -> bool {
    let mut script = Script(input);
    let _ = files(input).count();
    let mut chip = V1.chip[..V1.chip.len() - script.below(16) * 1536].to_vec();
    for start in [0, BLOCK] {
        let (patches, record) = (script.below(4), &mut chip[start..start + SECTOR]);
        record.copy_from_slice(&script.patched(record, patches));
        reseal(record, BuildId(0));
    }
    (0..=script.below(4)).filter(|_| live(&mut chip, &mut script)).count() > 0
}
