//! The description of a device, as a TOML file gives it.

use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::screen::Panel;

/// The built-in devices: the name that selects each, and its file.
pub const PRESETS: [(&str, &str); 3] = [
    ("bike-computer", include_str!("../../presets/bike-computer.toml")),
    ("watch", include_str!("../../presets/watch.toml")),
    ("car-unit", include_str!("../../presets/car-unit.toml")),
];

/// A modelled device.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Device {
    /// What reports call it.
    pub name: String,
    /// The size of the core's one buffer.
    #[serde(rename = "ram_kib", deserialize_with = "kib")]
    pub ram_bytes: usize,
    /// Where its map is.
    pub storage: StorageModel,
    /// Its display.
    pub screen: Panel,
}

/// How long a read takes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StorageModel {
    /// Whether the image is in the address space. There are then no reads, and they take no time.
    #[serde(default)]
    pub mapped: bool,
    /// Microseconds before the first byte of each read.
    pub latency_us: f64,
    /// KiB a second from then on.
    pub throughput_kib_s: f64,
}

impl StorageModel {
    /// The modelled milliseconds of `reads` reads that fetch `bytes` in all.
    pub fn milliseconds(&self, reads: u64, bytes: u64) -> f64 {
        reads as f64 * self.latency_us / 1e3 + bytes as f64 / 1.024 / self.throughput_kib_s
    }
}

/// Why a file does not describe a device.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct DeviceError(String);

impl Device {
    /// The built-in device of this name.
    pub fn preset(name: &str) -> Option<Self> {
        let (_, text) = PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name))?;
        Self::from_toml(text).ok()
    }

    /// Reads a device's file that is written exactly as the built-in ones are.
    pub fn from_toml(text: &str) -> Result<Self, DeviceError> {
        let device: Self = toml::from_str(text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
            DeviceError(format!("line {}: {}", before.matches('\n').count() + 1, error.message()))
        })?;
        device.checked()
    }

    /// The device that has just been deserialised, if all its values are in range.
    pub fn checked(mut self) -> Result<Self, DeviceError> {
        self.name = self.name.replace(char::is_control, " ");
        let Self { storage, screen, .. } = &self;
        within("ram_kib", (self.ram_bytes >> 10) as f64, 1.0..=1_048_576.0)?;
        within("storage.latency_us", storage.latency_us, 0.0..=1e6)?;
        within("storage.throughput_kib_s", storage.throughput_kib_s, 1.0..=1e8)?;
        within("screen.width", screen.width.into(), 96.0..=2048.0)?;
        within("screen.height", screen.height.into(), 96.0..=2048.0)?;
        within("screen.metres_per_pixel", screen.metres_per_pixel, 0.1..=100.0)?;
        Ok(self)
    }
}

fn kib<'de, D: serde::Deserializer<'de>>(source: D) -> Result<usize, D::Error> {
    usize::deserialize(source).map(|kib| kib.saturating_mul(1024))
}

fn within(key: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), DeviceError> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(DeviceError(format!("`{key}` is {value}; it must be from {least} to {most}")))
}
