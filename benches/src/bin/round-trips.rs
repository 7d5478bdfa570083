//! The tables in `docs/round-trips.md`, as Markdown.
//!
//! ```text
//! cargo run --release -p cairnway-benches --bin round-trips -- PROFILES KIB KILOMETRES COUNT MAP.cwm...
//! cargo run --release -p cairnway-benches --bin round-trips -- bike,foot 64 5,10,20,50 25 porto.cwm
//! ```

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use cairnway_benches::round_trips::{self, COLUMNS};
use cairnway_core::Metres;

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &[String]) -> Result<(), Box<dyn Error>> {
    let [profiles, kib, lengths, count, maps @ ..] = arguments else {
        return Err("give the profiles, the buffer in KiB, the lengths in km, the loops of each length, and the maps".into());
    };
    let length = |km: &str| km.parse().map(|km: u16| Metres(u32::from(km) * 1000));
    let lengths = lengths.split(',').map(length).collect::<Result<Vec<_>, _>>()?;
    let (ram_bytes, count) = (kib.parse::<usize>()? << 10, count.parse()?);
    println!("| Map | Profile | {} | Reversals |", COLUMNS.join(" | "));
    println!("|{}", "---|".repeat(3 + COLUMNS.len()));
    for map in maps {
        let image = std::fs::read(map).map_err(|error| format!("{map}: {error}"))?;
        let name = Path::new(map).file_stem().unwrap_or_default().display();
        for profile in profiles.split(',') {
            let samples = round_trips::run((&image, profile), ram_bytes, &lengths, count)?;
            let reversals: u32 = samples.iter().filter_map(|it| Some(it.outline?.reversals)).sum();
            println!(
                "| {name} | {profile} | {} | {reversals} |",
                round_trips::row(&samples).join(" | ")
            );
        }
    }
    Ok(())
}
