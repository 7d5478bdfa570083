//! `cairnway view`.

use std::io::{self, Write};
use std::path::PathBuf;

use cairnway_sim::drive::{Device, PRESETS};
use cairnway_sim::view::{Readers, Server, Site};

use crate::exit::{Code, Outcome, Stop};

/// The port to try first, so that a bookmark usually still works.
const USUAL_PORT: u16 = 7370;

/// Show the map, searches and drives in a web page that is served to this computer only
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cairnway demo -o helsinki.cwm && cairnway view helsinki.cwm")]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// The port on 127.0.0.1; 0 takes any free one [default: 7370, if that is free]
    #[arg(long)]
    port: Option<u16>,
    /// The device to offer first: bike-computer, watch, car-unit, or a TOML file. May be repeated
    #[arg(long, value_name = "NAME|FILE")]
    device: Vec<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (file, map) = super::open_map(&self.map)?;
        if map.bounds.is_none() {
            return Err(Stop::file(&self.map, "it has no coordinates; build it with --coords"));
        }
        let mut devices: Vec<_> = self
            .device
            .iter()
            .map(|name| super::drive::load_device(name))
            .collect::<Outcome<_>>()?;
        self.device
            .iter()
            .zip(&devices)
            .try_for_each(|(name, it)| super::drive::check_ram(name, it))?;
        for preset in PRESETS.iter().filter_map(|(name, _)| Device::preset(name)) {
            devices.extend((!devices.contains(&preset)).then_some(preset));
        }
        let name = self.map.file_name().unwrap_or_default().to_string_lossy();
        let site = Site::new(file.bytes(), &name, devices)
            .map_err(|error| Stop::file(&self.map, error))?
            .with_readers(Readers {
                course: super::course::from_upload,
                coordinate: |text| crate::parse::coordinate(text).ok(),
            });

        let port = self.port.unwrap_or(USUAL_PORT);
        let server = Server::bind(port)
            .or_else(|error| if self.port.is_none() { Server::bind(0) } else { Err(error) })
            .map_err(|cause| Stop::Failed(Code::Input, format!("port {port}: {cause}")))?;
        writeln!(io::stdout(), "Open http://{}/ in a browser. Ctrl+C stops it.", server.address())?;
        server.run(&site)
    }
}
