//! `cairnway demo`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::osm;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent};
use cairnway_core::{Coordinate, Router};
use cairnway_host::wording::Units;
use cairnway_host::{End, Medium, Trip};

use crate::exit::{Outcome, Stop};
use crate::output::{contents, sketch, text, units};

const SAMPLE: &[u8] = include_bytes!("../../sample/helsinki.osm.pbf");
const PLACES: &[u8] = include_bytes!("../../sample/helsinki-places.osm.pbf");
const SAMPLE_NAME: &str = "helsinki.osm.pbf";
const FROM: Coordinate = Coordinate { lat: 601_652_000, lon: 249_378_000 };
const TO: Coordinate = Coordinate { lat: 601_784_000, lon: 249_505_000 };
const RAM: usize = 64 << 10;

/// Build the embedded map of central Helsinki, and route across it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cairnway demo -o helsinki.cwm")]
pub struct Arguments {
    /// Also save the image, to try the other commands on
    #[arg(short, long, value_name = "MAP.cwm")]
    output: Option<PathBuf>,
    /// The lengths in the instructions
    #[arg(long, default_value = "metric", value_parser = units::system(), ignore_case = true)]
    units: Units,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        super::start_threads()?;
        let name = Path::new(SAMPLE_NAME);
        let profiles: Vec<_> =
            ["car", "bike", "foot"].into_iter().map(ProfileSpec::load).collect::<Result<_, _>>()?;
        let (network, _) = osm::read(
            &[OsmFile::from_bytes(name, SAMPLE)?, OsmFile::from_bytes(name, PLACES)?],
            &profiles,
            None,
            &Silent,
        )?;
        let image = cairnway_builder::build(network, &Options::default(), &Silent)?;
        self.output.iter().try_for_each(|path| image.save(path))?;

        let map = cairnway_host::inspect(image.bytes()).map_err(|error| Stop::file(name, error))?;
        let mut buffer = vec![0; RAM];
        let router = Router::open(Medium::Sectors(image.bytes()), &mut buffer);
        let mut trip = Trip::new(End::At(FROM), End::At(TO));
        trip.detailed = true;
        let answer = trip.answer(&mut router.map_err(|error| Stop::file(name, error))?);
        let found = answer.outcome.map_err(|failure| Stop::file(name, failure.error))?;

        let mut out = io::stdout().lock();
        writeln!(out, "Built central Helsinki")?;
        contents::write_summary(&mut out, &map)?;
        writeln!(out, "\nBy car from A to B, reading the image as a device reads its card\n")?;
        sketch::write(&mut out, &found.points)?;
        writeln!(out)?;
        Ok(text::write(&mut out, &found, &answer.stats, &map, RAM, self.units)?)
    }
}
