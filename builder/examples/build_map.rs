//! Builds an image for a built-in profile and for one that the program defines.
//!
//! ```sh
//! cargo run -p cairnway-builder --example build_map -- cli/sample/helsinki.osm.pbf helsinki.cwm
//! ```

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent, build, network};

const MOPED: &str = r#"
base = "car"
avoid = ["motorway"]
access.keys = ["moped", "motor_vehicle", "vehicle", "access"]
speeds.max = 45
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &arguments[..] else {
        return Err("give INPUT.osm.pbf OUTPUT.cwm".into());
    };

    // No file is read for the moped. The path names the profile, and appears in error messages.
    let profiles = [ProfileSpec::load("bike")?, ProfileSpec::parse(Path::new("moped"), MOPED)?];
    let (roads, skipped) = network::osm::read(&[OsmFile::open(input)?], &profiles, None, &Silent)?;
    for (reason, count) in skipped.iter() {
        println!("skipped {count} {reason}");
    }

    let image = build(roads, &Options::default(), &Silent)?;
    image.save(output)?;
    println!("wrote {} bytes to {}", image.bytes().len(), output.display());
    Ok(())
}
