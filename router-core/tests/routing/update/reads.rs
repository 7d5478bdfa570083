//! Reads that fail for a while, reads that are late, and calls in bounded steps.

use cairnway_builder::SigningKey;
use cairnway_core::update::{Checker, Digest, Flash};
use cairnway_testkit::late::Late;

use super::*;

/// Repeats `call` for as long as its reads fail.
fn insist<T>(mut call: impl FnMut() -> Result<T, UpdateError>) -> Result<T, UpdateError> {
    (0..100).map(|_| call()).find(|it| !matches!(it, Err(UpdateError::Read))).unwrap()
}

/// Copies of `chip` on which a run of reads fails, for runs of several lengths that start at each of
/// the reads that `work` makes.
fn outages(chip: &Chip, work: impl Fn(&mut Chip)) -> impl Iterator<Item = Chip> {
    let mut whole = chip.clone();
    work(&mut whole);
    assert!(whole.reads > chip.reads + 5);
    (chip.reads..whole.reads).flat_map(move |first| {
        [1, 3, 4, 6, 7, 9, 12, 13, 40]
            .map(|length| Chip { failing: first..first + length, ..chip.clone() })
    })
}

#[test]
fn no_run_of_failed_reads_passes_over_the_newer_map() {
    let [a, b, _] = maps();
    let mut intact = chip_with::<BLOCK>(&[a, b]);
    let newer = boot(&mut intact, Check::Whole).unwrap().0;
    for check in [Check::Quick, Check::Whole] {
        let start = |chip: &mut Chip| {
            let found = insist(|| run(chip, None, |device| insist(|| device.current(check))));
            assert_eq!(found, Ok(newer.clone()), "{:?}", chip.failing);
        };
        outages(&intact, start).for_each(|mut chip| start(&mut chip));
    }
}

#[test]
fn no_run_of_failed_reads_lets_an_update_overwrite_the_newer_map() {
    let [a, b, c] = maps();
    let intact = chip_with::<BLOCK>(&[a, b.clone()]);
    let begin = |chip: &mut Chip| {
        _ = run(chip, None, |device| insist(|| device.receive(0, &c[..2 * BLOCK])));
    };
    for mut chip in outages(&intact, begin) {
        begin(&mut chip);
        chip.failing = 0..0;
        assert!(boot(&mut chip, Check::Whole).unwrap().1 == b);
    }
}

#[test]
fn a_map_that_can_be_read_again_is_not_overwritten() {
    let [a, b, c] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b.clone()]);
    let newer = boot(&mut chip, Check::Whole).unwrap().0;
    chip.unreadable = Some(newer.bytes.start as usize);
    let before = chip.bytes.clone();
    let recover = |device: &mut Device<'_, BLOCK>| {
        assert!(device.current(Check::Quick)?.is_fallback);
        device.storage().flash().unreadable = None;
        for _ in 0..2 {
            assert_eq!(send(device, &c, 700), Err(UpdateError::BetterMap));
        }
        assert!(device.storage().flash().bytes == before);
        assert_eq!(device.current(Check::Quick)?, newer);
        send(device, &c, 700)?;
        device.previous(Check::Whole)
    };
    assert_eq!(run(&mut chip.clone(), None, recover), Ok(newer));

    // One that stays unreadable does not stand in the way.
    let replace = |device: &mut Device<'_, BLOCK>| {
        let older = device.current(Check::Quick)?;
        send(device, &a, 700)?;
        assert_eq!(device.previous(Check::Whole)?.bytes, older.bytes);
        Ok(())
    };
    assert_eq!(run(&mut chip, None, replace), Ok(()));
}

#[test]
fn an_unreadable_map_is_kept_when_the_newer_is_damaged() {
    let [a, b, c] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b]);
    let newer = boot(&mut chip, Check::Whole).unwrap().0;
    chip.bytes[newer.bytes.start as usize + 100] ^= 1;
    chip.unreadable = Some(2 * BLOCK);
    assert_eq!(boot(&mut chip, Check::Whole).err(), Some(UpdateError::Read));
    run(&mut chip, None, |device| device.receive(0, &c[..2 * BLOCK])).unwrap();
    chip.unreadable = None;
    assert!(boot(&mut chip, Check::Whole).unwrap().1 == a);
}

#[test]
fn commit_and_rollback_can_be_repeated_after_any_failed_read() {
    let [a, b, c] = maps();
    let (intact, repeats) = (chip_with::<BLOCK>(&[a, b.clone()]), std::cell::Cell::new(0));
    let update_and_undo = |chip: &mut Chip| {
        let failing = std::mem::take(&mut chip.failing);
        let work = |device: &mut Device<'_, BLOCK>| {
            assert_eq!(device.receive(0, &c), Ok(None));
            device.storage().flash().failing = failing;
            let new = device.commit().or_else(|_| {
                repeats.set(repeats.get() + 1);
                insist(|| device.commit())
            })?;
            assert_eq!(new.bytes.end - new.bytes.start, c.len() as u64);
            insist(|| device.rollback())
        };
        run(chip, None, work).unwrap();
        chip.failing = 0..0;
    };
    for mut chip in outages(&intact, update_and_undo) {
        update_and_undo(&mut chip);
        assert!(boot(&mut chip, Check::Whole).unwrap().1 == b);
    }
    assert!(repeats.get() > 20);
}

#[test]
fn commit_can_be_repeated_after_an_unreadable_page_and_a_failed_write() {
    let [a, b, _] = maps();
    let mut chip = chip_with::<BLOCK>(&[a]);
    let work = |device: &mut Device<'_, BLOCK>| {
        device.receive(0, &b)?;
        let size = device.storage().flash().bytes.len();
        device.storage().flash().unreadable = Some(size - BLOCK);
        assert_eq!(device.commit(), Err(UpdateError::Read));
        let chip = device.storage().flash();
        (chip.unreadable, chip.power) = (None, Some(1));
        assert_eq!(device.commit(), Err(UpdateError::Write));
        device.storage().flash().restart();
        device.commit()
    };
    run(&mut chip, None, work).unwrap();
    assert!(boot(&mut chip, Check::Whole).unwrap().1 == b);
}

type LateDevice<'a> = Slots<'a, Late<NorFlash<&'a mut Chip>>>;

/// Repeats `call` after each pause, and checks that none of the calls reads more than two pages or
/// waits for more than the sectors of a page and of the record.
fn in_steps<'a, T>(
    device: &mut LateDevice<'a>,
    reads: &dyn Fn() -> u32,
    mut call: impl FnMut(&mut LateDevice<'a>) -> Result<T, UpdateError>,
) -> Result<T, UpdateError> {
    for _ in 0..10_000 {
        let (before, outcome) = (reads(), call(device));
        assert!(reads() - before <= 2 + 8 + 4, "{} reads in one call", reads() - before);
        if !outcome.as_ref().is_err_and(|error| error.is_pause()) {
            return outcome;
        }
    }
    panic!("the call makes no progress");
}

#[test]
fn every_call_ends_in_bounded_steps_with_every_read_late() {
    let maker = SigningKey::generate();
    let [old, new] = [1, 2].map(|seed| {
        map_with(seed, |options| (options.key, options.page_bytes) = (Some(maker.clone()), 512))
    });
    let keys = [None, Some(Key::new(maker.public()))];
    for (key, delay, chunk) in keys.into_iter().flat_map(|it| [(it, 0, 99), (it, 2, 5000)]) {
        // The power fails in the first block of an earlier attempt, or in a later one.
        for power in [12, 25] {
            let mut chip = chip_with::<BLOCK>(std::slice::from_ref(&old));
            chip.power = Some(power);
            assert_eq!(install(&mut chip, &new), Err(UpdateError::Write));
            chip.restart();
            let (size, counter) = (chip.bytes.len() as u32, chip.all_reads.clone());
            let (mut buffer, mut digest, reads) = (Buffer::new(), Digest::new(), || counter.get());
            let mut flash = Late::new(NorFlash::new(&mut chip, 0..size).unwrap());
            (flash.delay, flash.fails_every) = (delay, 7);
            let device = &mut Slots::open(flash, &mut buffer, key).unwrap();
            device.limit_pages(2);
            device.lend_digest(&mut digest);

            // Each of these calls gives up the one before it, with its read.
            assert!(device.current(Check::Whole).unwrap_err().is_pause());
            assert!(device.current(Check::Quick).unwrap_err().is_pause());
            assert!(device.receive(0, &new).unwrap_err().is_pause());
            assert!(in_steps(device, &reads, |it| it.room()).unwrap().beside >= new.len() as u64);
            let first = in_steps(device, &reads, |it| it.current(Check::Whole)).unwrap();
            // This sender cannot seek.
            for (offset, chunk) in (0..).step_by(chunk).zip(new.chunks(chunk)) {
                in_steps(device, &reads, |it| it.receive(offset, chunk)).unwrap();
            }
            let mut most = (0, 0);
            let second = in_steps(device, &reads, |it| {
                most = most.max(it.progress());
                it.commit()
            });
            let pages = new.len() as u32 / 512;
            assert!(most.1 == pages && most.0 >= pages - 2, "{most:?}");
            assert_eq!(in_steps(device, &reads, |it| it.rollback()), Ok(first));
            assert_eq!(in_steps(device, &reads, |it| it.previous(Check::Whole)), second);
            let start = second.unwrap().bytes.start as usize;
            assert!(device.storage().inner.flash().bytes[start..].starts_with(&new));
        }
    }
}

#[test]
fn a_signature_is_checked_on_late_storage_without_a_digest() {
    let maker = SigningKey::generate();
    let mut chip = chip_with::<BLOCK>(&[map_with(1, |it| it.key = Some(maker.clone()))]);
    let (size, mut buffer) = (chip.bytes.len() as u32, Buffer::new());
    let flash = Late::new(NorFlash::new(&mut chip, 0..size).unwrap());
    let mut device = Slots::open(flash, &mut buffer, Some(Key::new(maker.public()))).unwrap();
    let outcome = (0..10).map(|_| device.current(Check::Whole)).find(|it| it.is_ok());
    assert!(!outcome.unwrap().unwrap().is_damaged);
}

#[test]
fn a_checker_gives_in_steps_what_one_call_gives() {
    let [maker, other] = [(); 2].map(|()| SigningKey::generate());
    let signed =
        map_with(1, |options| (options.key, options.page_bytes) = (Some(maker.clone()), 512));
    let mut damaged = signed.clone();
    damaged[signed.len() / 2] ^= 1;
    let [maker, other] = [maker, other].map(|key| Some(Key::new(key.public())));
    for (image, check, key, error) in [
        (&signed, Check::Whole, None, None),
        (&signed, Check::Whole, maker, None),
        (&signed, Check::Whole, other, Some(UpdateError::Signature)),
        (&damaged, Check::Quick, maker, None),
        (&damaged, Check::Whole, maker, Some(UpdateError::Damaged)),
        (&damaged, Check::Whole, None, Some(UpdateError::Damaged)),
    ] {
        let mut buffer = Buffer::new();
        let at_once = cairnway_core::update::check(&mut &image[..], &mut buffer, check, key);
        assert_eq!(at_once.as_ref().err(), error.as_ref());
        for delay in [0, 1] {
            let mut storage = Late::new(&image[..]);
            storage.delay = delay;
            let mut checker = Checker::new(storage, &mut buffer, check, key);
            let steps = (1..1000).map(|steps| (steps, checker.step(3).transpose()));
            let (steps, outcome) = steps
                .filter_map(|(steps, outcome)| Some((steps, outcome?)))
                .find(|(_, outcome)| *outcome != Err(UpdateError::WouldBlock))
                .unwrap();
            let storage = checker.into_storage();
            assert!(outcome == at_once && storage.reads <= 3 * steps && storage.waits == 0);
            assert!(storage.reads as usize <= image.len() / 512 + 4, "a page was read again");
        }
    }
}

/// Passes on only the buffers that a driver for DMA would take.
struct Strict(Vec<u8>);

impl cairnway_core::Storage for Strict {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), cairnway_core::ReadError> {
        assert!(buffer.as_ptr().addr().is_multiple_of(4));
        cairnway_core::Storage::read(&mut &self.0[..], first, buffer)
    }
}

impl Flash for Strict {
    fn erase_bytes(&self) -> u32 {
        BLOCK as u32
    }

    fn erase(&mut self, _: std::ops::Range<u64>) -> Result<(), WriteError> {
        Ok(())
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        assert!(bytes.as_ptr().addr().is_multiple_of(4));
        self.0[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}

#[test]
fn drivers_get_aligned_buffers_wherever_the_firmwares_buffer_lies() {
    use cairnway_core::Storage;

    let mut words = [0u32; BUFFER_BYTES / 4 + 1];
    for (map, askew) in maps().iter().zip(1..) {
        let bytes = &mut zerocopy::IntoBytes::as_mut_bytes(&mut words[..])[askew..];
        let buffer = bytes.first_chunk_mut().unwrap();
        let mut device = Slots::open(Strict(vec![0; 128 << 10]), buffer, None).unwrap();
        // The second transfer resumes the first.
        device.receive(0, &map[..map.len() - BLOCK]).and(device.receive(0, map)).unwrap();
        let start = device.commit().unwrap().bytes.start as usize;
        assert!(device.into_storage().0[start..].starts_with(map));

        // The emulated chip checks the alignment too.
        let mut chip = Chip::<BLOCK>::new(2 * BLOCK);
        let mut flash = NorFlash::new(&mut chip, 0..2 * BLOCK as u32).unwrap();
        buffer.copy_from_slice(&map[..BUFFER_BYTES]);
        flash.erase(0..2 * BLOCK as u64).and(flash.write(1024, buffer)).unwrap();
        buffer.fill(0);
        assert!(flash.read(2, buffer).is_ok() && map.starts_with(buffer));
    }
}
