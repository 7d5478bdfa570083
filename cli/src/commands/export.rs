//! `cairnway export`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use cairnway_host::MapFile;
use cairnway_host::flash;
use cairnway_host::flash::export::{self, FAMILIES, Family};
use clap::ValueEnum;

use crate::exit::{Outcome, Stop};
use crate::output::units;
use crate::parse;

/// Write a map, or the image of a chip, as UF2, Intel HEX or raw binary
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway export malta.cwm -o malta.uf2 --address 0x10100000 --family rp2040
  cairnway export chip.img -o chip.hex --address 0x90000000")]
pub struct Arguments {
    /// A map, or an image file that `cairnway flash` made
    map: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE.uf2|FILE.hex|FILE.bin")]
    output: PathBuf,
    /// Where the first byte goes, such as 0x10100000. Raw binary does not record it
    #[arg(long, value_parser = parse::address)]
    address: Option<u32>,
    /// By default, what the output's name ends in
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// The chips whose UF2 bootloader is to take it: rp2040, rp2350, nrf52833, nrf52840, samd51,
    /// stm32f4, stm32h7, stm32l4, esp32s2, esp32s3, or an id such as 0xe48bff56
    #[arg(long, value_parser = family)]
    family: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Uf2,
    #[value(alias = "ihex")]
    Hex,
    #[value(alias = "raw")]
    Bin,
}

fn family(text: &str) -> Result<u32, String> {
    let name = text.trim().replace(['-', '_'], "").to_ascii_lowercase();
    let known = FAMILIES.iter().find(|family| family.name == name).map(|family| family.id);
    known.or_else(|| u32::from_str_radix(name.strip_prefix("0x")?, 16).ok()).ok_or_else(|| {
        let names = FAMILIES.each_ref().map(|family| family.name).join(", ");
        format!("give an id such as 0xe48bff56, or one of {names}")
    })
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let named = || Format::from_str(self.output.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(named).ok_or_else(|| {
            Stop::usage("end the output's name in .uf2, .hex or .bin, or give --format")
        })?;
        let address = self.address.or((format == Format::Bin).then_some(0)).ok_or_else(|| {
            Stop::usage("give the --address of the first byte, such as 0x10100000")
        })?;
        if self.family.is_some() && format != Format::Uf2 {
            return Err(Stop::usage("--family is for UF2"));
        }
        super::check_output(&self.output, [self.map.as_path()].into_iter())?;
        let (file, map) = super::open_verified_map(&self.map)?;
        let chip = MapFile::whole(&self.map).ok().filter(|chip| flash::is_layout(chip.bytes()));
        let bytes = chip.as_ref().unwrap_or(&file).bytes();

        let content = match format {
            Format::Uf2 => export::uf2(bytes, address, self.family).map(Cow::from),
            Format::Hex => export::hex(bytes, address).map(Cow::from),
            Format::Bin => export::check(bytes, address).map(|()| bytes.into()),
        };
        let content = content.map_err(|error| Stop::usage(format!("{address:#010x}: {error}")))?;
        cairnway_builder::save(&self.output, &content)?;

        if format == Format::Uf2 && self.family.is_none() {
            crate::exit::tell("warning", "most bootloaders ignore a UF2 file that has no --family");
        }
        match self.family.map(Family::with_id) {
            Some(Some(family)) if family.takes_offsets => crate::exit::tell(
                "warning",
                "this chip's bootloader counts the address from the start of the application's \
                 partition; to fill another partition, export raw binary and use esptool.py",
            ),
            Some(None) => crate::exit::tell(
                "warning",
                "this --family is not a known one, so check that the address is the start of a \
                 sector of the chip",
            ),
            _ => {}
        }
        let (name, size) = (self.output.display(), units::count(bytes.len() as u64));
        let last = u64::from(address) + bytes.len() as u64 - 1;
        let place = self.address.map(|first| format!(" for {first:#010x} to {last:#010x}"));
        let (place, build) = (place.unwrap_or_default(), map.build_id);
        Ok(writeln!(io::stdout(), "Wrote {name}: {size} bytes{place}, build {build}")?)
    }
}
