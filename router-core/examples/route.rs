//! Finds a route on a map that is in memory, and prints its instructions.
//!
//! ```sh
//! cargo run -- demo -o helsinki.cwm
//! cargo run -p cairnway-core --example route -- helsinki.cwm 60.1652 24.9378 60.1784 24.9505
//! ```

use std::error::Error;
use std::{env, fs};

use cairnway_core::guidance::Instructions;
use cairnway_core::{Coordinate, Router};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [path, from_lat, from_lon, to_lat, to_lon] = &arguments[..] else {
        return Err("give MAP FROM_LAT FROM_LON TO_LAT TO_LON".into());
    };
    let (from, to) = (coordinate(from_lat, from_lon)?, coordinate(to_lat, to_lon)?);

    // On a device, the image is a slice of flash and the buffer is a static.
    let image = fs::read(path).map_err(|cause| format!("{path}: {cause}"))?;
    let mut buffer = [0; 16 * 1024];
    let mut router = Router::open(image.as_slice(), &mut buffer)?;

    let route = router.route(from, to)?;
    let totals = router.totals()?;
    let (metres, seconds) = (totals.decimetres / 10, totals.centiseconds / 100);
    println!("{metres} m in {seconds} s, at a cost of {}", route.cost.0);

    // A cursor borrows nothing, so the router is free to look up names between its steps.
    let mut instructions = Instructions::new(&router);
    while let Some(instruction) = instructions.next(&mut router)? {
        let name = instruction.name.map(|id| router.name(id)).transpose()?;
        let street = name.as_ref().map_or("", |name| name.street());
        println!("{:>6} m  {:?} {street}", instruction.start.decimetres / 10, instruction.maneuver);
    }
    println!("{}", router.attribution()?.replace(char::is_control, " "));
    Ok(())
}

fn coordinate(lat: &str, lon: &str) -> Result<Coordinate, Box<dyn Error>> {
    Ok(Coordinate::from_degrees(lat.parse()?, lon.parse()?).ok_or("that is not on the globe")?)
}
