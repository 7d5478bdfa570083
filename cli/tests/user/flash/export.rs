use super::*;

/// A desk whose `chip.img` is longer than the 64 KiB that one address record of Intel HEX covers.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.ok("flash 1.cwm --to chip.img --size 256KiB");
    desk
}

#[test]
fn uf2_reads_back_by_the_uf2_decode_crate() {
    let desk = desk();
    for source in ["1.cwm", "chip.img"] {
        desk.ok(&format!("export {source} -o out.uf2 --address 0x1010_0000 --family RP2040"));
        let (bytes, families) = uf2_decode::convert_from_uf2(&desk.read("out.uf2")).unwrap();
        assert!(bytes == desk.read(source));
        assert_eq!(families, [(0xE48B_FF56, 0x1010_0000)].into());
    }
    // A bootloader restarts once it has counted every block.
    let word = |block: &[u8], at: usize| u32::from_le_bytes(block[at..at + 4].try_into().unwrap());
    for (number, block) in (0..).zip(desk.read("out.uf2").chunks(512)) {
        assert_eq!([20, 24, 508].map(|at| word(block, at)), [number, 1024, 0x0AB1_6F30]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn hex_reads_back_by_objcopy() {
    let desk = desk();
    let objcopy = |format: &str| {
        let mut command = std::process::Command::new("objcopy");
        command.args(["-I", "ihex", "-O", format, "out.hex", "back"]).current_dir(desk.at(""));
        assert!(command.status().unwrap().success());
        desk.read("back")
    };
    for source in ["1.cwm", "chip.img"] {
        desk.ok(&format!("export {source} -o out.hex --address 0x0800F000"));
        assert!(objcopy("binary") == desk.read(source));
        assert!(objcopy("verilog").starts_with(b"@0800F000"));
    }
}

#[test]
fn raw_binary_is_the_map_and_a_malformed_address_is_refused() {
    let desk = desk();
    desk.ok("export 1.cwm -o out.bin --address 0x110000");
    assert!(desk.read("out.bin") == desk.read("1.cwm"));
    for (arguments, words) in [
        ("-o out.hex", "--address"),
        ("-o out.txt --address 0", "--format"),
        ("-o out.hex --address 10100000", "hexadecimal"),
        ("-o out.hex --address 0x1001", "multiple of 256"),
        ("-o out.uf2 --address 0xFFFFFF00", "beyond 4 GiB"),
        ("-o out.uf2 --address 0 --family z80", "rp2040"),
        ("-o 1.cwm --format bin", "replace an input"),
    ] {
        desk.fails(&format!("export 1.cwm {arguments}"), 2, words);
    }
}

#[test]
fn an_address_at_which_the_bootloader_or_an_update_would_do_harm_is_refused() {
    let desk = desk();
    desk.ok("flash 1.cwm --to large.img --size 1MiB --erase-size 128KiB");
    for (arguments, harmful, words, harmless) in [
        ("1.cwm -o out.uf2 --family rp2040", "0x10100100", "have 0x1000 bytes", "0x10101000"),
        ("1.cwm -o out.uf2 --family 0xe48bff57", "0x10100800", "have 0x1000 bytes", "0x10100000"),
        ("1.cwm -o out.uf2 --family rp2040", "0x10000000", "below 0x10001000", "0x10040000"),
        ("1.cwm -o out.uf2 --family samd51", "0x41000", "have 0x2000 bytes", "0x42000"),
        ("1.cwm -o out.uf2 --family stm32f4", "0x08030000", "have 0x20000 bytes", "0x08010000"),
        ("1.cwm -o out.uf2 --family nrf52840", "0x100", "below 0x00001000", "0x80100"),
        ("1.cwm -o out.uf2 --family esp32s3", "0x3C100000", "an offset into", "0x100000"),
        ("chip.img -o out.hex", "0x0800FF00", "blocks of 0x1000 bytes", "0x08010000"),
        ("large.img -o out.hex", "0x08101000", "blocks of 0x20000 bytes", "0x08120000"),
        ("large.img -o out.bin", "0x08101000", "blocks of 0x20000 bytes", "0x08120000"),
        ("large.img -o out.uf2", "0x08101000", "blocks of 0x20000 bytes", "0x08120000"),
    ] {
        let output = desk.at(arguments.split(' ').nth(2).unwrap());
        desk.fails(&format!("export {arguments} --address {harmful}"), 2, words);
        assert!(!output.exists());
        desk.ok(&format!("export {arguments} --address {harmless}"));
        std::fs::remove_file(output).unwrap();
    }
}
