//! The table of long trips in `docs/conditions.md`, or with `first-instruction` the table of reads
//! until the first instruction in `docs/guidance.md`, or with `alternatives` that of
//! `docs/alternatives.md`, as Markdown.
//!
//! ```text
//! cargo run --release -p cairnway-benches --bin countries -- MAP.cwm TRIPS.csv KIB SCENARIO...
//! cargo run --release -p cairnway-benches --bin countries -- MAP.cwm TRIPS.csv KIB first-instruction SCENARIO...
//! cargo run --release -p cairnway-benches --bin countries -- MAP.cwm TRIPS.csv KIB alternatives SCENARIO...
//! ```

use std::process::ExitCode;

use cairnway_benches::countries::alternatives::{self, Offers};
use cairnway_benches::countries::first_instruction::{self, PARTS, Wait};
use cairnway_benches::countries::{Country, Figures, Result};

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &[String]) -> Result<()> {
    let [map, trips, kib, scenarios @ ..] = arguments else {
        return Err(
            "give MAP.cwm, TRIPS.csv, the buffer in KiB, and scenarios such as toll+4".into()
        );
    };
    let image = std::fs::read(map).map_err(|error| format!("{map}: {error}"))?;
    let trips = std::fs::read_to_string(trips).map_err(|error| format!("{trips}: {error}"))?;
    if let [table, scenarios @ ..] = scenarios
        && table == "first-instruction"
    {
        return print_waits(&image, &trips, kib.parse::<usize>()? << 10, scenarios);
    }
    if let [table, scenarios @ ..] = scenarios
        && table == "alternatives"
    {
        return print_offers(&image, &trips, kib.parse::<usize>()? << 10, scenarios);
    }
    let country = Country::new(&image, &trips)?;
    println!("| Scenario | Trips | Answered | Proven | Mean excess | Worst | Reads | Most RAM |");
    println!("|---|---|---|---|---|---|---|---|");
    for name in scenarios {
        let Figures { trips, answered, proven, excess, worst_excess, reads, ram_bytes } =
            country.run(&name.parse()?, kib.parse::<usize>()? << 10)?;
        println!(
            "| {name} | {trips} | {answered} | {proven} | {excess:.2}% | {worst_excess:.1}% | {reads:.0} | {} KiB |",
            ram_bytes.div_ceil(1024)
        );
    }
    Ok(())
}

fn print_waits(image: &[u8], trips: &str, ram_bytes: usize, scenarios: &[String]) -> Result<()> {
    println!("| Scenario | Trips | Reads | Most | {} |", PARTS.map(|part| part.0).join(" | "));
    println!("|{}", "---|".repeat(4 + PARTS.len()));
    for name in scenarios.iter().map(String::as_str).chain(scenarios.is_empty().then_some("plain"))
    {
        let Wait { trips, reads, most_reads, parts } =
            first_instruction::measure(image, trips, name, ram_bytes)?;
        let parts = parts.map(|reads| format!("{reads:.1}")).join(" | ");
        println!("| {name} | {trips} | {reads:.1} | {most_reads} | {parts} |");
    }
    Ok(())
}

fn print_offers(image: &[u8], trips: &str, ram_bytes: usize, scenarios: &[String]) -> Result<()> {
    println!("| Scenario | Trips | One | Two | Three | Search reads | Total reads |");
    println!("|---|---|---|---|---|---|---|");
    for name in scenarios.iter().map(String::as_str).chain(scenarios.is_empty().then_some("plain"))
    {
        let Offers { trips, at_least, search_reads, total_reads } =
            alternatives::measure(image, trips, name, ram_bytes)?;
        let percent = |count| format!("{:.0}%", 100.0 * f64::from(count) / f64::from(trips.max(1)));
        let reads = |[alone, all]: [f64; 2]| format!("{all:.0} ({:.1} ×)", all / alone);
        let (shares, reads) = (at_least.map(percent), [search_reads, total_reads].map(reads));
        println!("| {name} | {trips} | {} | {} |", shares.join(" | "), reads.join(" | "));
    }
    Ok(())
}
