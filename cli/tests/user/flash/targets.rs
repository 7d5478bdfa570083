use super::*;

/// A desk whose `chip.img` is erased.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("chip.img", vec![0xFF; 128 << 10]);
    desk
}

/// Flips a bit in the last page of the current map.
fn damage(desk: &Desk, target: &str) {
    let current = &desk.status(target)["current"];
    let file = current["file"].as_str().map_or(target.into(), |file| format!("{target}/{file}"));
    let [offset, length] =
        ["offset", "bytes"].map(|field| current[field].as_u64().unwrap() as usize);
    let mut bytes = desk.read(&file);
    bytes[offset + length - 9] ^= 1;
    desk.write(&file, bytes);
}

#[test]
fn each_map_goes_beside_the_last_and_can_be_rolled_back() {
    let desk = desk();
    for target in ["card", "chip.img"] {
        assert_eq!(desk.status(target)["current"]["state"], "none");
        for number in 1..=3 {
            desk.ok(&format!("flash {number}.cwm --to {target}"));
            assert_eq!(desk.current(target), number);
            if number == 1 {
                desk.fails(&format!("flash --to {target} --rollback"), 1, "no previous map");
            }
        }
        let before = desk.content(target);
        assert!(desk.ok(&format!("flash 3.cwm --to {target}")).contains("already current"));
        assert!(
            desk.ok(&format!("flash 1.cwm --to {target} --dry-run")).starts_with("Would flash")
        );
        assert!(
            desk.ok(&format!("flash --to {target} --rollback --dry-run"))
                .starts_with("Would return")
        );
        assert!(desk.content(target) == before);
        for number in [2, 3] {
            desk.ok(&format!("flash --to {target} --rollback"));
            assert_eq!(desk.current(target), number);
        }
    }
    assert!(desk.read("card/map-a.cwm") == desk.read("3.cwm") && desk.content("card").len() == 3);
}

#[test]
fn a_damaged_map_gives_way_to_the_previous_which_the_next_flash_spares() {
    let desk = desk();
    for target in ["card", "chip.img"] {
        (1..=2).for_each(|number| drop(desk.ok(&format!("flash {number}.cwm --to {target}"))));
        damage(&desk, target);
        let status = desk.status(target);
        assert_eq!(
            [&status["current"]["state"], &status["previous"]["state"]],
            ["fallback", "unusable"]
        );
        assert_eq!(desk.current(target), 1);
        desk.ok(&format!("flash 2.cwm --to {target}"));
        assert_eq!(desk.current(target), 2);
        desk.ok(&format!("flash --to {target} --rollback"));
        assert_eq!(desk.current(target), 1);
    }
}

#[test]
fn a_card_that_has_lost_its_record_keeps_its_map() {
    let desk = desk();
    desk.ok("flash 1.cwm --to card");
    desk.write("card/maps.rec", "rubbish");
    assert_eq!(desk.current("card"), 1);
    desk.ok("flash 2.cwm --to card");
    desk.ok("flash --to card --rollback");
    assert_eq!(desk.current("card"), 1);
}

#[test]
fn a_bad_map_is_refused_before_anything_is_written() {
    let desk = desk();
    let mut map = desk.read("1.cwm");
    desk.write("short.cwm", &map[..7000]);
    map[7000] ^= 1;
    desk.write("bad.cwm", map);
    desk.fails("flash bad.cwm --to card", 1, "bad.cwm: road tiles");
    desk.fails("flash short.cwm --to new.img --size 1MiB", 1, "cut short");
    desk.fails("flash 1.cwm --to 1.cwm --init", 2, "the target is the map");
    desk.fails("flash --to card", 2, "MAP");
    desk.ok("flash 1.cwm --to card --dry-run");
    desk.ok("flash 1.cwm --to new.img --size 1MiB --dry-run");
    assert!(desk.content("card").is_empty() && !desk.at("new.img").exists());
}

#[test]
fn room_for_one_map_needs_a_flag() {
    let desk = desk();
    desk.fails("flash 1.cwm --to small.img", 1, "--size");
    desk.fails("flash 1.cwm --to small.img --size 16KiB", 1, "there is room for 8192");
    let (code, _, errors) = run_in(desk.0.path(), "flash 1.cwm --to small.img --size 32KiB");
    assert!(code == 0 && errors.contains("room for one map"), "{errors}");
    desk.fails("flash 2.cwm --to small.img", 1, "--overwrite");
    assert_eq!(desk.current("small.img"), 1);
    desk.ok("flash 2.cwm --to small.img --overwrite");
    assert_eq!(desk.current("small.img"), 2);
}

#[test]
fn a_raw_target_with_anything_else_on_it_needs_initialising() {
    let desk = desk();
    desk.ok("flash 1.cwm --to chip.img");
    // Formatting leaves the second copy of the record behind.
    let mut formatted = desk.read("chip.img");
    formatted[..11].copy_from_slice(b"\xEB\x3C\x90mkfs.fat");
    let late = [vec![0; 300 << 10], b"a superblock".to_vec()].concat();
    for content in [formatted, late, [desk.read("3.cwm"), vec![0xFF; 99_999]].concat()] {
        desk.write("other.img", &content);
        desk.fails("flash 2.cwm --to other.img", 1, "--init");
        assert!(desk.read("other.img") == content);
        desk.ok("flash 2.cwm --to other.img --init");
        assert_eq!(desk.current("other.img"), 2);
    }
}

#[test]
fn a_layout_keeps_its_erase_block() {
    let desk = desk();
    desk.fails("flash 1.cwm --to chip.img --erase-size 5000", 1, "power of two");
    desk.fails("flash 1.cwm --to chip.img --size 1MiB", 1, "it has 131072 bytes");
    desk.ok("flash 1.cwm --to chip.img --erase-size 32KiB");
    desk.ok("flash 2.cwm --to chip.img");
    let status = desk.status("chip.img");
    assert_eq!([&status["previous"]["offset"], &status["current"]["offset"]], [64 << 10, 96 << 10]);
    desk.fails("flash 3.cwm --to chip.img --erase-size 64KiB", 1, "at most 32768");
}

#[test]
fn a_target_that_is_being_flashed_is_refused() {
    let desk = desk();
    for (target, locked) in [("card", "card/maps.rec"), ("chip.img", "chip.img")] {
        desk.ok(&format!("flash 1.cwm --to {target}"));
        let file = fs::File::open(desk.at(locked)).unwrap();
        file.lock().unwrap();
        desk.fails(&format!("flash 2.cwm --to {target}"), 1, "in use");
    }
}

#[test]
fn a_signed_map_passes_only_with_its_makers_key() {
    let desk = desk();
    let printed = desk.ok("keygen -o maker.pem").replace("0x", "").replace([' ', ',', '\n'], "");
    desk.ok("keygen -o other.pem");
    desk.fails("keygen -o maker.pem", 1, "never replaced");
    desk.fails("build 1.gr -o s.cwm --sign maker.pub.pem", 1, "the public key");
    desk.fails("build 1.gr -o s.cwm --sign 2.gr", 1, "not an Ed25519 key");
    desk.ok("build 1.gr --keep-ids -o s.cwm --sign maker.pem");
    let map: Value = serde_json::from_str(&desk.ok("inspect s.cwm --json")).unwrap();
    assert!(printed.ends_with(map["signed_for"].as_str().unwrap()));

    desk.ok("verify s.cwm --key maker.pem");
    desk.fails("verify s.cwm --key other.pub.pem", 1, "not signed for this key");
    desk.fails("flash 1.cwm --to card --key maker.pub.pem", 1, "1.cwm: the map was not signed");
    desk.ok("flash s.cwm --to chip.img --key maker.pub.pem");
    assert_eq!(desk.current("chip.img"), 1);
}
