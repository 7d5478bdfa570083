//! The power fails at every erase and write.

use super::*;

/// The chips that `work` leaves when the power fails at each of its operations, torn in `tears` ways.
fn cuts<const BLOCK: usize>(
    chip: &Chip<BLOCK>,
    tears: u64,
    work: impl Fn(&mut Chip<BLOCK>),
) -> impl Iterator<Item = Chip<BLOCK>> {
    let mut whole = chip.clone();
    work(&mut whole);
    let operations = 0..whole.operations - chip.operations;
    assert!(operations.len() >= 6);
    operations.flat_map(move |left| (0..tears).map(move |tear| (left, tear))).map(
        move |(left, tear)| {
            let mut chip = chip.clone();
            (chip.power, chip.rng) =
                (Some(left), Rng::with_seed(chip.rng.u64(..) ^ (u64::from(left) << 8 | tear)));
            work(&mut chip);
            assert!(chip.is_dead);
            chip.restart();
            chip
        },
    )
}

/// Which of `maps` the device comes up with, now and after weak bits have faded. The quick check must
/// find it too: no check is needed to keep from a half-written map.
fn comes_up_with<const BLOCK: usize>(chip: &Chip<BLOCK>, maps: &[Option<&Vec<u8>>]) -> usize {
    let mut chip = chip.clone();
    let mut found = 0;
    for _ in 0..2 {
        let [quick, whole] = [Check::Quick, Check::Whole].map(|check| boot(&mut chip, check));
        let [of_quick, of_whole] = [&quick, &whole].map(|it| it.as_ref().map(|(map, _)| map));
        assert_eq!(of_quick, of_whole);
        assert!(matches!(of_whole, Ok(_) | Err(UpdateError::NoMap)), "{of_whole:?}");
        found = maps.iter().position(|&map| map == whole.as_ref().ok().map(|it| &it.1)).unwrap();
        chip.age();
    }
    found
}

fn with_ecc<const BLOCK: usize>(mut chip: Chip<BLOCK>) -> Chip<BLOCK> {
    chip.has_ecc = true;
    chip
}

/// `chip` as it is, and with ECC.
fn both_kinds<const BLOCK: usize>(chip: Chip<BLOCK>) -> [Chip<BLOCK>; 2] {
    [chip.clone(), with_ecc(chip)]
}

/// `start` must have had the maps of `history`.
fn survives_two_cuts<const BLOCK: usize>(start: Chip<BLOCK>, history: &[Vec<u8>], new: &Vec<u8>) {
    let update = |chip: &mut Chip<BLOCK>| _ = install(chip, new);
    let (either, mut outcomes) = ([history.last(), Some(new)], [0; 2]);
    let mut torn = 0;
    for chip in cuts(&start, 4, update) {
        torn += usize::from(!chip.torn.is_empty());
        outcomes[comes_up_with(&chip, &either)] += 1;
        for mut chip in cuts(&chip, 1, update) {
            comes_up_with(&chip, &either);
            install(&mut chip, new).unwrap();
            assert_eq!(comes_up_with(&chip, &[None, Some(new)]), 1);
        }
    }
    assert!(outcomes[0] > 50 && outcomes[1] >= 8, "{outcomes:?}");
    assert_eq!(torn > 25, start.has_ecc, "{torn} cuts tore a word");
}

#[test]
fn an_update_and_its_recovery_leave_the_old_map_or_the_new() {
    let [a, b, c] = maps();
    let histories =
        [vec![b.clone()], vec![a.clone(), c.clone()], vec![c.clone(), a.clone(), b.clone()]];
    survives_two_cuts::<BLOCK>(chip_with(&histories[0]), &histories[0], &a);
    survives_two_cuts::<BLOCK>(chip_with(&histories[1]), &histories[1], &b);
    survives_two_cuts::<{ 16 << 10 }>(chip_with(&histories[2]), &histories[2], &c);
}

#[test]
fn an_update_and_its_recovery_survive_words_that_fault() {
    let [a, b, c] = maps();
    let history = [a, c.clone()];
    survives_two_cuts::<BLOCK>(with_ecc(chip_with(&history)), &history, &b);
    survives_two_cuts::<{ 16 << 10 }>(with_ecc(chip_with(&history[..1])), &history[..1], &c);
}

#[test]
fn an_update_can_follow_a_cut_whose_word_has_only_later_begun_to_fault() {
    let [a, b, _] = maps();
    for history in [&[][..], &[a]] {
        let start = with_ecc(chip_with::<BLOCK>(history));
        for mut chip in cuts(&start, 12, |chip| _ = install(chip, &b)) {
            chip.age();
            install(&mut chip, &b).unwrap();
            comes_up_with(&chip, &[Some(&b)]);
        }
    }
}

#[test]
fn a_record_that_was_torn_and_reads_well_is_not_relied_on() {
    let [a, b, c] = maps();
    let roll_back = |chip: &mut Chip| _ = run(chip, None, |device| device.rollback());
    let starts = both_kinds(chip_with::<BLOCK>(&[a.clone(), b.clone()]));
    for chip in starts.iter().flat_map(|start| cuts(start, 40, roll_back)) {
        for chip in cuts(&chip, 2, |chip| _ = install(chip, &c)).take(14) {
            comes_up_with(&chip, &[Some(&a), Some(&b)]);
        }
    }
}

#[test]
fn the_first_map_is_whole_or_absent() {
    let [_, b, c] = maps();
    survives_two_cuts::<256>(chip_with(&[]), &[], &b);
    // A torn erase of so large a block spoils several of the places where a record could be.
    survives_two_cuts::<{ 32 << 10 }>(with_ecc(chip_with(&[])), &[], &c);
}

#[test]
fn another_map_may_follow_an_interrupted_one() {
    let [a, b, c] = maps();
    for chip in cuts(&chip_with::<BLOCK>(std::slice::from_ref(&a)), 2, |chip| _ = install(chip, &b))
    {
        let mut chip = chip;
        for chip in cuts(&chip, 1, |chip| _ = install(chip, &c)) {
            comes_up_with(&chip, &[Some(&a), Some(&b), Some(&c)]);
        }
        install(&mut chip, &c).unwrap();
        assert!(boot(&mut chip, Check::Whole).unwrap().1 == c);
    }
}

#[test]
fn a_rollback_leaves_one_map_or_the_other() {
    let [a, b, _] = maps();
    let (mut chip, mut outcomes) = (chip_with::<BLOCK>(&[a.clone(), b.clone()]), [0; 2]);
    let roll_back = |chip: &mut Chip| _ = run(chip, None, |device| device.rollback());
    cuts(&chip, 20, roll_back)
        .for_each(|chip| outcomes[comes_up_with(&chip, &[Some(&a), Some(&b)])] += 1);
    assert!(outcomes.iter().all(|&count| count >= 20), "{outcomes:?}");
    for expected in [&a, &b] {
        roll_back(&mut chip);
        assert!(boot(&mut chip, Check::Quick).unwrap().1 == *expected);
    }
}

#[test]
fn an_update_after_a_fallback_spares_the_one_good_map() {
    let [a, b, c] = maps();
    let mut chip = chip_with::<BLOCK>(&[a.clone(), b]);
    let newer = boot(&mut chip, Check::Whole).unwrap().0;
    chip.bytes[newer.bytes.end as usize - 100] ^= 4;
    for mut chip in cuts(&chip, 4, |chip| _ = install(chip, &c)) {
        let (_, bytes) = boot(&mut chip, Check::Whole).unwrap();
        assert!(bytes == a || bytes == c);
    }
}

#[test]
fn a_resumed_transfer_repeats_at_most_two_blocks() {
    let [a, b, _] = maps();
    let chip = chip_with::<BLOCK>(&[b]);
    let mut resumed = 0;
    // Six operations for the record, one to erase ahead, and then an erase and eight pages for each block.
    for (operation, mut chip) in cuts(&chip, 1, |chip| _ = install(chip, &a)).enumerate() {
        if boot(&mut chip, Check::Quick).unwrap().1 != a {
            let written = (operation.saturating_sub(7) / 9 * BLOCK).min(a.len());
            assert!(install(&mut chip, &a).unwrap() <= a.len() - written + 2 * BLOCK);
            resumed += 1;
        }
    }
    assert!(resumed > a.len() / BLOCK * 9, "only {resumed} transfers were resumed");
}

#[test]
fn overwriting_never_offers_a_half_written_map() {
    let [a, b, _] = maps();
    let mut chip = Chip::<BLOCK>::new(b.len().next_multiple_of(BLOCK) + 2 * BLOCK);
    install(&mut chip, &a).unwrap();
    let before = chip.bytes.clone();
    assert!(install(&mut chip, &b) == Err(UpdateError::RoomForOne) && chip.bytes == before);
    let overwrite = |chip: &mut Chip| {
        _ = run(chip, None, |device| {
            device.overwrite(true);
            send(device, &b, 700)
        });
    };
    for mut chip in both_kinds(chip).iter().flat_map(|chip| cuts(chip, 4, overwrite)) {
        match boot(&mut chip, Check::Quick) {
            Ok((_, bytes)) => assert!(bytes == a || bytes == b),
            Err(error) => assert_eq!(error, UpdateError::NoMap),
        }
        overwrite(&mut chip);
        assert!(boot(&mut chip, Check::Whole).unwrap().1 == b);
    }
}
