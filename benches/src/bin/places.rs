//! The tables of `docs/places.md`, as Markdown, and the made-up names for the largest of them.
//!
//! ```text
//! cargo run --release -p cairnway-benches --bin places -- MAP.cwm KIB SEARCHES INPUT.osm...
//! cargo run --release -p cairnway-benches --bin places -- generate ROADS.osm.pbf COUNT > names.osm
//! ```

use std::io::{self, BufWriter};
use std::process::ExitCode;

use cairnway_benches::countries::Result;
use cairnway_benches::places::{Device, Targets, generate, mistyped};
use cairnway_builder::input::osm::OsmFile;

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &[String]) -> Result<()> {
    match arguments {
        [command, map, count] if command == "generate" => {
            let out = BufWriter::new(io::stdout().lock());
            generate::write(&OsmFile::open(map.as_ref())?, count.parse()?, out)
        }
        [map, kib, searches, inputs @ ..] if !inputs.is_empty() => {
            let image = std::fs::read(map).map_err(|error| format!("{map}: {error}"))?;
            let files = inputs.iter().map(|path| Ok(OsmFile::open(path.as_ref())?));
            let targets = Targets::sample(&files.collect::<Result<Vec<_>>>()?, searches.parse()?)?;
            print(&image, kib.parse::<usize>()? << 10, &targets)
        }
        _ => {
            Err("give MAP.cwm, the buffer in KiB, the searches of each kind, and the input".into())
        }
    }
}

/// The table goes to standard output, and the searches that missed to standard error.
fn print(image: &[u8], ram_bytes: usize, Targets { addresses, places }: &Targets) -> Result<()> {
    let mut buffer = vec![0; ram_bytes];
    let mut device = Device::new(image, &mut buffer, places)?;
    let first_letters = |text: &str| text.chars().take(3).collect();
    let rows = [
        ("Addresses", true, device.by_text(addresses, str::to_owned)?),
        ("Named places", true, device.by_text(places, str::to_owned)?),
        ("With a wrong letter", true, device.by_text(places, mistyped)?),
        ("Their first three letters", false, device.by_text(places, first_letters)?),
        ("The next letters", true, device.by_keypad(places)?),
        ("The ten nearest of a kind", false, device.by_kind(places)?),
        ("Where am I, at an address", true, device.by_position(addresses)?),
    ];
    println!(
        "| Search | Searches | Right | Namesakes | Mean reads | Most |\n|---|---|---|---|---|---|"
    );
    for (name, has_answer, figures) in rows {
        let right =
            if has_answer { format!("{:.1}%", figures.first_percent()) } else { String::new() };
        let (reads, most) = (figures.mean_reads(), figures.most_reads);
        println!(
            "| {name} | {} | {right} | {} | {reads:.1} | {most} |",
            figures.searches, figures.namesakes
        );
        figures.misses.iter().filter(|_| has_answer).for_each(|miss| eprintln!("{name}: {miss}"));
    }
    Ok(())
}
