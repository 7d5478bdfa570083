//! Bad links, bad chips and bad maps.

use cairnway_builder::SigningKey;
use cairnway_core::Router;
use cairnway_core::update::files;
use cairnway_formats::header::{Header, Section};
use cairnway_formats::slots::{Record, Slot, SlotId};
use zerocopy::FromBytes;

use super::*;
use crate::images::reseal;

#[test]
fn chunks_of_any_size_give_a_map_that_routes() {
    for (map, chunk) in
        maps().iter().flat_map(|map| [1, 20, 511, 512, 4097, usize::MAX].map(|chunk| (map, chunk)))
    {
        let mut chip = chip_with::<BLOCK>(&[]);
        assert_eq!(run(&mut chip, None, |device| send(device, map, chunk)), Ok(map.len()));
        let (installed, bytes) = boot(&mut chip, Check::Whole).unwrap();
        assert!(bytes == *map);
        let (size, mut buffer) = (chip.bytes.len() as u32, [0; 16 << 10]);
        let mapped = Router::open(installed.on(&chip.bytes[..]), &mut buffer).unwrap().find_id(7);
        let driven = installed.on(NorFlash::new(&mut chip, 0..size).unwrap());
        assert!(mapped.unwrap().is_some());
        assert_eq!(Router::open(driven, &mut buffer).unwrap().find_id(7), mapped);
    }
}

#[test]
fn a_link_that_loses_repeats_and_garbles_chunks_only_costs_time() {
    let (mut rng, mut resends) = (Rng::with_seed(1), 0);
    for map in maps().iter().cycle().take(30) {
        let mut chip = chip_with::<BLOCK>(&[]);
        let transfer = |device: &mut Device<'_, BLOCK>| {
            while let Some(wanted) = device.wanted() {
                let offset = match rng.u8(..10) {
                    0 => (wanted + 300).min(map.len() as u64 - 1),
                    1 => wanted.saturating_sub(100),
                    _ => wanted,
                };
                let mut chunk = map[offset as usize..].chunks(244).next().unwrap().to_vec();
                chunk[0] ^= u8::from(rng.u8(..40) == 0);
                resends += u32::from(device.receive(offset, &chunk).is_err());
            }
            device.commit()
        };
        run(&mut chip, None, transfer).unwrap();
        assert!(boot(&mut chip, Check::Whole).unwrap().1 == *map);
    }
    assert!(resends > 100);
}

#[test]
fn a_sender_that_cannot_seek_resumes_too() {
    let [a, ..] = maps();
    let mut chip = chip_with::<BLOCK>(&[]);
    chip.power = Some(25);
    assert_eq!(install(&mut chip, &a), Err(UpdateError::Write));
    chip.restart();
    let padded = [&a[..], &[0x1A; 100]].concat();
    let stream = |device: &mut Device<'_, BLOCK>| {
        (0..)
            .step_by(128)
            .zip(padded.chunks(128))
            .try_for_each(|(at, it)| device.receive(at, it).map(drop))?;
        device.commit()
    };
    run(&mut chip, None, stream).unwrap();
    assert!(boot(&mut chip, Check::Whole).unwrap().1 == a);
}

#[test]
fn what_is_no_map_or_too_large_changes_nothing() {
    let [a, b, _] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b]);
    let changed = |change: fn(&mut Header)| {
        let mut map = a.clone();
        change(Header::mut_from_prefix(&mut map).unwrap().0);
        reseal(&mut map);
        map
    };
    let before = chip.bytes.clone();
    for (map, error) in [
        (vec![7; 5000], UpdateError::NotAMap),
        (changed(|header| header.pages = 0.into()), UpdateError::NotAMap),
        (changed(|header| header.version = 2.into()), UpdateError::Unsupported),
        (changed(|header| header.pages = u32::MAX.into()), UpdateError::TooLarge),
    ] {
        assert_eq!(install(&mut chip, &map), Err(error));
        assert!(chip.bytes == before);
    }
    let cut_short =
        |device: &mut Device<'_, BLOCK>| device.receive(0, &a[..5000]).and(device.commit());
    assert_eq!(run(&mut chip, None, cut_short), Err(UpdateError::Incomplete));
}

#[test]
fn a_map_that_this_release_cannot_open_does_not_become_current() {
    let [mut later, b, _] = maps();
    let mut chip = chip_with::<BLOCK>(std::slice::from_ref(&b));
    later[512 + size_of::<Section>() + 1] = 9;
    reseal(&mut later);
    assert_eq!(install(&mut chip, &later), Err(UpdateError::Unsupported));
    assert!(boot(&mut chip, Check::Quick).unwrap().1 == b);
}

#[test]
fn a_worn_cell_is_found_before_the_switch() {
    let [a, b, _] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b.clone()]);
    chip.stuck = (2 * BLOCK + 9000..).find(|&byte| a[byte - 2 * BLOCK] & 1 == 0);
    chip.bytes[chip.stuck.unwrap()] |= 1;
    assert_eq!(install(&mut chip, &a), Err(UpdateError::Damaged));
    assert!(boot(&mut chip, Check::Quick).unwrap().1 == b);
}

#[test]
fn one_rotten_or_unreadable_byte_anywhere_leaves_a_whole_map() {
    let [a, b, _] = maps();
    let mut intact = chip_with::<BLOCK>(&[a.clone(), b.clone()]);
    let newer = boot(&mut intact, Check::Whole).unwrap().0.bytes;
    for (byte, is_rot) in
        (0..intact.bytes.len()).step_by(101).flat_map(|it| [(it, true), (it, false)])
    {
        let mut chip = intact.clone();
        if is_rot {
            chip.bytes[byte] ^= 1 << (byte % 8)
        } else {
            chip.unreadable = Some(byte)
        }
        let (map, bytes) = boot(&mut chip, Check::Whole).unwrap();
        assert_eq!((map.is_fallback, map.is_damaged), (newer.contains(&(byte as u64)), false));
        assert!(bytes == *if map.is_fallback { &a } else { &b });
    }
}

#[test]
fn with_both_maps_damaged_the_newer_is_still_used_and_kept() {
    let [a, b, c] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b]);
    let newer = boot(&mut chip, Check::Whole).unwrap().0;
    chip.bytes[newer.bytes.end as usize - 1] ^= 1;
    chip.bytes[2 * BLOCK + a.len() - 1] ^= 1;
    let (map, damaged) = boot(&mut chip, Check::Whole).unwrap();
    assert!(map.is_damaged && map.bytes == newer.bytes);
    assert_eq!(run(&mut chip, None, |device| device.rollback()), Err(UpdateError::Damaged));
    chip.power = Some(10);
    assert!(install(&mut chip, &c).is_err() && boot(&mut chip, Check::Whole).unwrap().1 == damaged);
}

#[test]
fn a_layout_of_small_blocks_is_read_but_not_written_by_a_chip_of_large_ones() {
    let [a, b, _] = maps();
    let mut chip = Chip::<{ 32 << 10 }>::new(0);
    chip.bytes = chip_with::<BLOCK>(std::slice::from_ref(&a)).bytes;
    assert_eq!(install(&mut chip, &b), Err(UpdateError::Geometry));
    assert!(boot(&mut chip, Check::Whole).unwrap().1 == a);
}

#[test]
fn a_device_with_a_key_takes_only_its_makers_maps() {
    let [maker, other] = [(); 2].map(|()| SigningKey::generate());
    let signed = |seed, key: &SigningKey| {
        map_with(seed, |options| (options.key, options.page_bytes) = (Some(key.clone()), 512))
    };
    let (old, new, key) = (signed(1, &maker), signed(2, &maker), Some(Key::new(maker.public())));
    assert!(new == signed(2, &maker));
    let mut chip = chip_with::<BLOCK>(&[]);
    let mut offer = |map: &[u8]| run(&mut chip, key, |device| send(device, map, 700));
    assert_eq!(offer(&old), Ok(old.len()));

    // Forgeries have valid checksums, and the build id of the true map.
    let forgeries =
        (20..new.len() - 448).step_by(499).filter(|byte| byte % 512 < 508).skip(3).map(|byte| {
            let mut forged = new.clone();
            forged[byte] ^= 1;
            reseal(&mut forged);
            forged
        });
    assert!(forgeries.clone().count() > 10);
    for map in [map_with(2, |_| ()), signed(2, &other)].into_iter().chain(forgeries) {
        assert_eq!(offer(&map), Err(UpdateError::Signature));
    }
    assert_eq!(offer(&new), Ok(new.len()));

    // One that was put there behind the updater's back is skipped at start-up.
    install(&mut chip, &old).and(install(&mut chip, &signed(3, &other))).unwrap();
    let map = run(&mut chip, key, |device| device.current(Check::Whole)).unwrap();
    assert!(map.is_fallback && chip.bytes[map.bytes.start as usize..].starts_with(&old));
}

#[test]
fn a_cards_files_come_in_the_order_of_the_newest_whole_record() {
    let (mut record, mut sectors) = (Record::default(), [[0; 512]; 2]);
    let whole = Slot { state: Slot::WHOLE.into(), ..Slot::default() };
    for (id, sector) in [SlotId::A, SlotId::B].into_iter().zip(sectors.iter_mut().rev()) {
        record.set_slot(id, whole);
        record.set_current(id);
        record.advance(sector, cairnway_formats::page::crc32);
    }
    let names = |sectors: [[u8; 512]; 2]| files(sectors.as_flattened()).collect::<Vec<_>>();
    assert_eq!(names(sectors), ["map-b.cwm", "map-a.cwm"]);
    sectors[0][300] = 1;
    assert_eq!(names(sectors), ["map-a.cwm"]);
    sectors[1][300] = 1;
    assert_eq!(names(sectors), ["map-a.cwm", "map-b.cwm"]);
}
