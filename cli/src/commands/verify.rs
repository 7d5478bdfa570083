//! `cairnway verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use cairnway_core::update::{self, BUFFER_BYTES, Check};

use crate::exit::{Outcome, Stop};
use crate::output::units;

/// Check every byte of an image
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway verify malta.cwm
  cairnway verify malta.cwm --key maker.pub.pem")]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// Also check that it was signed for this key
    #[arg(long, value_name = "KEY.pem")]
    key: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let key = self.key.as_deref().map(super::read_key).transpose()?;
        let (file, map) = super::open_verified_map(&self.map)?;
        if key.is_some() {
            update::check(&mut file.bytes(), &mut [0; BUFFER_BYTES], Check::Whole, key)
                .map_err(|error| Stop::file(&self.map, error))?;
        }
        let (name, bytes, build) = (self.map.display(), units::count(map.bytes), map.build_id);
        let signed = if key.is_some() { " and signed for this key" } else { "" };
        Ok(writeln!(io::stdout(), "{name}: all {bytes} bytes are valid{signed} (build {build})")?)
    }
}
