//! The colours of a screen.

use embedded_graphics::pixelcolor::Rgb888;
use serde::Deserialize;

/// A set of colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    /// For daylight.
    #[default]
    Light,
    /// For night, and for OLED.
    Dark,
    /// Black and white only, as on a memory LCD or on e-paper.
    Mono,
}

#[derive(Clone, Copy)]
pub(super) struct Palette {
    pub(super) land: Rgb888,
    /// Paths, streets, main roads and motorways.
    pub(super) roads: [Rgb888; 4],
    pub(super) route: Rgb888,
    pub(super) route_edge: Rgb888,
    pub(super) banner: Rgb888,
    pub(super) alert: Rgb888,
    pub(super) on_banner: Rgb888,
    pub(super) faint_on_banner: Rgb888,
    pub(super) bar: Rgb888,
    pub(super) ink: Rgb888,
    pub(super) faint_ink: Rgb888,
    pub(super) marker: Rgb888,
    /// A road sign's ground, its rim and its lettering, and the ground of an exit's number.
    pub(super) sign: Rgb888,
    pub(super) sign_rim: Rgb888,
    pub(super) on_sign: Rgb888,
    pub(super) exit: Rgb888,
    /// The elevation profile: behind the traveller, ahead, and on the next climb.
    pub(super) hills: [Rgb888; 3],
}

const fn rgb(hex: u32) -> Rgb888 {
    Rgb888::new((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

impl Theme {
    pub(super) fn palette(self) -> Palette {
        let (black, white) = (rgb(0), rgb(0xFF_FFFF));
        match self {
            Self::Light => Palette {
                land: rgb(0xF4_F1E8),
                roads: [0xD6_D2C4, 0xB4_B8BC, 0xE8_B860, 0xE0_8858].map(rgb),
                route: rgb(0x18_78F0),
                route_edge: rgb(0x08_3888),
                banner: rgb(0x08_5C48),
                alert: rgb(0xB8_4018),
                on_banner: white,
                faint_on_banner: rgb(0x58_9888),
                bar: white,
                ink: rgb(0x18_2028),
                faint_ink: rgb(0x70_7880),
                sign: white,
                sign_rim: rgb(0xD8_2020),
                on_sign: black,
                exit: rgb(0xF8_D848),
                hills: [0xD0_D4D8, 0x88_B8F0, 0xF0_8840].map(rgb),
                marker: white,
            },
            Self::Dark => Palette {
                land: rgb(0x10_1820),
                roads: [0x28_3440, 0x48_5868, 0x88_8068, 0xB0_8050].map(rgb),
                route: rgb(0x38_C8F8),
                route_edge: rgb(0x08_4870),
                banner: rgb(0x08_4C40),
                alert: rgb(0x98_3818),
                on_banner: white,
                faint_on_banner: rgb(0x48_8878),
                bar: black,
                ink: white,
                faint_ink: rgb(0x88_98A8),
                sign: rgb(0xE8_E8E8),
                sign_rim: rgb(0xC8_2020),
                on_sign: black,
                exit: rgb(0xE0_C040),
                hills: [0x30_3C48, 0x20_78A8, 0xE0_8038].map(rgb),
                marker: white,
            },
            Self::Mono => Palette {
                land: white,
                roads: [black; 4],
                route: black,
                route_edge: white,
                banner: black,
                alert: black,
                on_banner: white,
                faint_on_banner: white,
                bar: white,
                ink: black,
                faint_ink: black,
                sign: white,
                sign_rim: black,
                on_sign: black,
                exit: white,
                hills: [white, black, black],
                marker: white,
            },
        }
    }
}
