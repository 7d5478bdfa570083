//! `cairnway build`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::input::raster::Rasters;
use cairnway_builder::input::{Format, dimacs, recognise};
use cairnway_builder::network::heights::{self, Coverage};
use cairnway_builder::network::{Network, osm};
use cairnway_builder::profile::{Dimension, ProfileSpec};
use cairnway_builder::{Kinds, Options, Progress, SigningKey};
use cairnway_core::Coordinate;

use crate::exit::{self, Outcome, Stop};
use crate::output::{contents, units};
use crate::parse;
use crate::progress::Bar;

/// Make a map image from OpenStreetMap or DIMACS files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway build malta.osm.pbf -o malta.cwm --profiles car,bike,foot
  cairnway build andorra.osm.pbf -o andorra.cwm --profiles bike,bike-flat --elevation srtm/
  cairnway build USA-road-t.NY.gr.gz --coords USA-road-d.NY.co.gz --keep-ids -o ny.cwm")]
pub struct Arguments {
    /// OpenStreetMap files (PBF or XML), or one DIMACS graph
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The image to write; an old one stays until the new one is complete
    #[arg(short, long, value_name = "MAP.cwm")]
    output: PathBuf,
    /// The coordinates of a DIMACS graph
    #[arg(long, value_name = "FILE.co")]
    coords: Option<PathBuf>,
    /// Built-in profiles (car, bike, foot, truck; each also as NAME-shortest; bike-flat) or TOML files [default: car]
    #[arg(long, value_delimiter = ',', value_name = "NAME|FILE,...")]
    profiles: Vec<String>,
    /// Keep only the roads inside this box
    #[arg(long, value_parser = parse::bbox, allow_hyphen_values = true, value_name = "WEST,SOUTH,EAST,NORTH")]
    bbox: Option<[Coordinate; 2]>,
    /// Add heights from SRTM .hgt tiles (zipped or not), GeoTIFF files, or a folder of them. May be repeated
    #[arg(long, value_name = "FILE|FOLDER")]
    elevation: Vec<PathBuf>,
    /// Name streets and places in this language where the map can, such as en or zh-Hant [default: the local names]
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
    /// Add a table of the input's node or vertex ids
    #[arg(long)]
    keep_ids: bool,
    /// The kinds of place to search by, as a TOML table [default: water, fuel, food and others]
    #[arg(long, value_name = "FILE.toml", conflicts_with = "compact")]
    kinds: Option<PathBuf>,
    /// Leave out the places, and the data for avoiding and for detours on long trips: the smallest image
    #[arg(long)]
    compact: bool,
    /// Sign the image with this secret key, from `cairnway keygen`
    #[arg(long, value_name = "KEY.pem")]
    sign: Option<PathBuf>,
    /// The size of a tile, and so of a read: 512, 1KiB, 2KiB or 4KiB
    #[arg(long, value_parser = parse::size, default_value_t = Options::default().page_bytes, help_heading = "Tuning")]
    page_size: usize,
    /// The most junctions in a cell: more makes the image smaller and searches larger
    #[arg(long, value_parser = parse::count, default_value_t = Options::default().cell_junctions, help_heading = "Tuning")]
    cell_size: usize,
    /// Landmarks for each profile; with the separators, at most 8
    #[arg(long, default_value_t = Options::default().landmarks, help_heading = "Tuning")]
    landmarks: usize,
    /// Separators for each profile
    #[arg(long, default_value_t = Options::default().separators, help_heading = "Tuning")]
    separators: usize,
    /// Store shortcuts of up to this many bits as turns: more makes the image larger and unpacking quicker
    #[arg(long, value_parser = |text: &str| parse::whole::<u32>(text, 0..=1 << 16), default_value_t = Options::default().listed_turn_bits, help_heading = "Tuning")]
    turn_bits: u32,
    #[command(flatten)]
    truck: Truck,
    #[command(flatten)]
    methods: super::methods::Data,
}

#[derive(clap::Args)]
struct Truck {
    /// The truck's height, in metres or with a unit such as 13'6"
    #[arg(long, value_name = "METRES", help_heading = "Truck")]
    truck_height: Option<String>,
    /// Its width
    #[arg(long, value_name = "METRES", help_heading = "Truck")]
    truck_width: Option<String>,
    /// Its length
    #[arg(long, value_name = "METRES", help_heading = "Truck")]
    truck_length: Option<String>,
    /// Its weight with the load, in tonnes or with a unit such as 80000lbs
    #[arg(long, value_name = "TONNES", help_heading = "Truck")]
    truck_weight: Option<String>,
    /// The most that it is permitted to weigh [default: its weight]
    #[arg(long, value_name = "TONNES", help_heading = "Truck")]
    truck_weight_rating: Option<String>,
    /// The weight on its heaviest axle
    #[arg(long, value_name = "TONNES", help_heading = "Truck")]
    truck_axle_load: Option<String>,
}

impl Truck {
    /// Sets the given sizes in each of `profiles` that is for a truck.
    fn apply(&self, profiles: &mut [ProfileSpec]) -> Outcome {
        for (flag, dimension, amount) in [
            ("--truck-height", Dimension::Height, &self.truck_height),
            ("--truck-width", Dimension::Width, &self.truck_width),
            ("--truck-length", Dimension::Length, &self.truck_length),
            ("--truck-weight", Dimension::Weight, &self.truck_weight),
            ("--truck-weight-rating", Dimension::WeightRating, &self.truck_weight_rating),
            ("--truck-axle-load", Dimension::AxleLoad, &self.truck_axle_load),
        ] {
            let Some(amount) = amount else { continue };
            if !profiles.iter().any(ProfileSpec::is_truck) {
                return Err(Stop::usage(format!(
                    "{flag} needs OpenStreetMap input and --profiles truck"
                )));
            }
            for truck in profiles.iter_mut().filter(|profile| profile.is_truck()) {
                truck
                    .set_size(dimension, amount)
                    .map_err(|error| Stop::usage(format!("{flag}: {error}")))?;
            }
        }
        Ok(())
    }
}

/// Reasons and counts.
type Skipped = Vec<(&'static str, u64)>;
/// How much of the roads has a height, and where those came from.
type Heights = (Coverage, Rasters);

impl Arguments {
    pub fn run(self) -> Outcome {
        let started = Instant::now();
        let mut options = Options::default();
        (options.keep_ids, options.page_bytes) = (self.keep_ids, self.page_size);
        (options.cell_junctions, options.listed_turn_bits) = (self.cell_size, self.turn_bits);
        (options.landmarks, options.separators) = (self.landmarks, self.separators);
        options.compact = self.compact;
        options.language = self.language.clone();
        if let Some(path) = &self.kinds {
            options.kinds = Kinds::read(path)?;
        }
        options.methods = self.methods.options()?;
        options.key = self.sign.as_deref().map(SigningKey::read).transpose()?;
        options.check().map_err(|error| Stop::usage(error.to_string()))?;
        self.check_output()?;
        super::start_threads()?;
        let overlap = self.bbox.map(|[west, east]| west.lon_degrees() - east.lon_degrees());
        if overlap.is_some_and(|degrees| 0.0 < degrees && degrees < 180.0) {
            let effect = "so it goes round the globe and leaves out what lies between them";
            exit::tell("warning", &format!("--bbox has its west beyond its east, {effect}"));
        }

        let bar = Bar::new();
        let (network, skipped, heights) = self.read(&options, &bar)?;
        let (coverage, rasters) = heights.unzip();
        let image = cairnway_builder::build(network, &options, &bar)?;
        image.save(&self.output)?;
        drop(bar);

        let built = cairnway_host::inspect(image.bytes())
            .map_err(|error| Stop::file(&self.output, error))?;
        for profile in built.profiles.iter().filter(|it| !self.compact && it.overlay.is_none()) {
            let cause = "has no overlay, because its graph is too dense for the format";
            let effect = "avoiding and detours work as on a compact image";
            exit::tell("warning", &format!("the profile {} {cause}; {effect}", profile.name));
        }
        for path in rasters.iter().zip(built.bounds).flat_map(|(it, bounds)| it.outside(bounds)) {
            exit::warn_about(path, ["its heights are all outside the map, and are not used"]);
        }
        if coverage.as_ref().is_some_and(|coverage| coverage.covered_decimetres == 0) {
            exit::tell("warning", "no road has a height, because the rasters cover none of them");
        } else if coverage.is_none() && built.profiles.iter().any(|it| it.name == "bike-flat") {
            exit::tell("warning", "without --elevation, bike-flat routes as bike does");
        }
        let (mut out, seconds) = (io::stdout().lock(), started.elapsed().as_secs_f64());
        writeln!(out, "Wrote {} in {seconds:.1} s", self.output.display())?;
        contents::write_summary(&mut out, &built)?;
        if let Some(coverage) = &coverage {
            contents::write_coverage(&mut out, coverage)?;
        }
        for (index, (reason, count)) in skipped.into_iter().enumerate() {
            writeln!(
                out,
                "{:<10} {} {reason}",
                if index == 0 { "Skipped" } else { "" },
                units::count(count)
            )?;
        }
        Ok(())
    }

    fn check_output(&self) -> Outcome {
        let files = self
            .inputs
            .iter()
            .chain(&self.coords)
            .chain(&self.sign)
            .chain(&self.kinds)
            .chain(&self.elevation)
            .chain(&self.methods.separator_file);
        let profiles = self.profiles.iter().map(Path::new);
        super::check_output(&self.output, files.map(PathBuf::as_path).chain(profiles))
    }

    fn read(
        &self,
        options: &Options,
        progress: &dyn Progress,
    ) -> Outcome<(Network, Skipped, Option<Heights>)> {
        for path in &self.inputs {
            let name = path.to_string_lossy().to_lowercase();
            let is_raster = [".hgt", ".tif"].iter().any(|kind| name.contains(kind));
            let format = recognise(path).map_err(|error| match is_raster && path.is_file() {
                true => Stop::file(
                    path,
                    "this is no map; each file of heights needs its own --elevation",
                ),
                false => error.into(),
            });
            match format? {
                Format::Osm => {}
                Format::DimacsGraph if self.inputs.len() == 1 => {
                    return Ok((self.read_dimacs(path, progress)?, Skipped::new(), None));
                }
                Format::DimacsGraph => {
                    return Err(Stop::file(
                        path,
                        "a DIMACS graph is built alone; its coordinates go after --coords",
                    ));
                }
                Format::DimacsCoordinates => {
                    return Err(Stop::file(
                        path,
                        "these are DIMACS coordinates; give the graph, and these after --coords",
                    ));
                }
            }
        }
        if self.coords.is_some() {
            return Err(Stop::usage(
                "--coords is for a DIMACS graph; OpenStreetMap files have their own",
            ));
        }
        let names = if self.profiles.is_empty() { &["car".to_owned()][..] } else { &self.profiles };
        let mut profiles: Vec<_> =
            names.iter().map(|name| ProfileSpec::load(name.trim())).collect::<Result<_, _>>()?;
        self.truck.apply(&mut profiles)?;
        let files: Vec<_> =
            self.inputs.iter().map(|path| OsmFile::open(path)).collect::<Result<_, _>>()?;
        let rasters = Rasters::open(&self.elevation)?;
        let (mut network, skipped) =
            osm::read_with(&files, &profiles, self.bbox, options, progress)?;
        let coverage = (!self.elevation.is_empty())
            .then(|| heights::add(&mut network, &rasters, &profiles, progress))
            .transpose()?;
        Ok((network, skipped.iter().collect(), coverage.map(|coverage| (coverage, rasters))))
    }

    fn read_dimacs(&self, graph: &Path, progress: &dyn Progress) -> Outcome<Network> {
        if !self.elevation.is_empty() {
            return Err(Stop::usage(
                "--elevation is for OpenStreetMap; the edges of a DIMACS graph have no length",
            ));
        }
        if self.language.is_some() {
            return Err(Stop::usage(
                "--language is for OpenStreetMap; a DIMACS graph has no names",
            ));
        }
        if self.bbox.is_some() || self.profiles.iter().any(|name| name != "car") {
            return Err(Stop::usage(
                "--profiles and --bbox are for OpenStreetMap; a DIMACS graph is taken as it is",
            ));
        }
        if self.kinds.is_some() {
            return Err(Stop::usage("--kinds is for OpenStreetMap; a DIMACS graph has no places"));
        }
        self.truck.apply(&mut [])?;
        Ok(dimacs::read(graph, self.coords.as_deref(), progress)?)
    }
}
