//! Routes as firmware with a card does: it reads the map by sector, and searches in short steps.
//!
//! ```sh
//! cargo run -- demo -o helsinki.cwm
//! cargo run -p cairnway-core --example card -- helsinki.cwm 60.1652 24.9378 60.1784 24.9505
//! ```

use std::env;
use std::error::Error;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use cairnway_core::{Auto, Coordinate, Progress, ReadError, Router, SECTOR, Snap, Storage};

/// A file stands in for the card's driver.
struct Card {
    file: File,
    size: u64,
}

impl Storage for Card {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.file.seek(SeekFrom::Start(first * SECTOR as u64)).map_err(|_| ReadError)?;
        self.file.read_exact(buffer).map_err(|_| ReadError)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [path, from_lat, from_lon, to_lat, to_lon] = &arguments[..] else {
        return Err("give MAP FROM_LAT FROM_LON TO_LAT TO_LON".into());
    };
    let file = File::open(path).map_err(|cause| format!("{path}: {cause}"))?;
    let card = Card { size: file.metadata()?.len(), file };

    // Half of the buffer caches pages, and the rest holds the search and the route.
    let mut buffer = [0; 64 * 1024];
    let mut router = Router::open(card, &mut buffer)?;
    let from = router.snap(coordinate(from_lat, from_lon)?, &Snap::default())?;
    let to = router.snap(coordinate(to_lat, to_lon)?, &Snap::default())?;

    let mut search = router.search(Auto::default(), from, &[], to)?;
    let route = loop {
        match search.step(&mut router, 32)? {
            Progress::Found(route) => break route,
            // Firmware would feed its watchdog or redraw its screen here.
            Progress::Searching => println!("{} scans so far", router.usage().scans),
        }
    };

    let usage = router.usage();
    println!("cost {}, after {} reads, in {} bytes", route.cost.0, usage.reads, usage.ram_bytes);
    Ok(())
}

fn coordinate(lat: &str, lon: &str) -> Result<Coordinate, Box<dyn Error>> {
    Ok(Coordinate::from_degrees(lat.parse()?, lon.parse()?).ok_or("that is not on the globe")?)
}
