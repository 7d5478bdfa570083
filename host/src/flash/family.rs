//! The families of chips that UF2 knows, and the addresses at which their bootloaders do harm.

use std::ops::Range;

/// The chips that share a UF2 bootloader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Family {
    /// Its name on the command line.
    pub name: &'static str,
    /// The id by which the bootloader knows its own files.
    pub id: u32,
    /// Whether an address is an offset into the application's partition, and not one of the chip.
    pub takes_offsets: bool,
    /// The flash that the chip starts from.
    pub(super) boot: Range<u32>,
    sectors: Sectors,
}

/// What a bootloader erases before it writes.
#[derive(Clone, Copy, Debug)]
enum Sectors {
    /// It reads each sector first, and writes back what the file does not replace.
    Kept,
    /// It erases whole sectors of this size.
    Even(u32),
    /// Each MiB has four sectors of 16 KiB, one of 64 KiB, and seven of 128 KiB.
    Stm32F4,
}

const fn family(name: &'static str, id: u32, boot: Range<u32>, sectors: Sectors) -> Family {
    Family { name, id, takes_offsets: false, boot, sectors }
}

/// TinyUF2 on these chips writes only to the application's partition, which starts with the
/// application's own header.
const fn esp32(name: &'static str, id: u32) -> Family {
    Family { takes_offsets: true, ..family(name, id, 0..0x1000, Sectors::Kept) }
}

/// Every family that has a name. Where the chips of one differ, it has their smallest sector.
pub static FAMILIES: [Family; 10] = [
    // This boot ROM erases a sector at every 16th block of the file, wherever that block lies
    // (erratum RP2040-E14). From any other address, it would erase blocks that it has just written.
    family("rp2040", 0xE48B_FF56, 0x1000_0000..0x1000_1000, Sectors::Even(4 << 10)),
    // The id for blocks at absolute addresses; the others are placed by the partition table.
    family("rp2350", 0xE48B_FF57, 0x1000_0000..0x1000_1000, Sectors::Even(4 << 10)),
    family("nrf52833", 0x621E_937A, 0..0x1000, Sectors::Kept),
    family("nrf52840", 0xADA5_2840, 0..0x1000, Sectors::Kept),
    family("samd51", 0x5511_4460, 0..0x4000, Sectors::Even(8 << 10)),
    family("stm32f4", 0x5775_5A57, 0x0800_0000..0x0800_4000, Sectors::Stm32F4),
    family("stm32h7", 0x6DB6_6082, 0x0800_0000..0x0800_2000, Sectors::Even(4 << 10)),
    family("stm32l4", 0x00FF_6919, 0x0800_0000..0x0800_1000, Sectors::Even(2 << 10)),
    esp32("esp32s2", 0xBFDD_4EEE),
    esp32("esp32s3", 0xC47E_5767),
];

impl Family {
    /// The family with this id, if it is a known one.
    pub fn with_id(id: u32) -> Option<&'static Self> {
        FAMILIES.iter().find(|family| family.id == id)
    }

    /// The size of the sector that the bootloader erases in order to write at `address`, if it does
    /// not keep the rest of that sector.
    pub(super) fn erases(&self, address: u32) -> Option<u32> {
        match self.sectors {
            Sectors::Kept => None,
            Sectors::Even(bytes) => Some(bytes),
            Sectors::Stm32F4 => Some(match address % (1 << 20) {
                ..0x1_0000 => 16 << 10,
                0x1_0000..0x2_0000 => 64 << 10,
                _ => 128 << 10,
            }),
        }
    }
}
