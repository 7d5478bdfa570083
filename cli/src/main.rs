//! The `cairnway` command.

mod arguments;
mod commands;
mod exit;
#[cfg(test)]
mod fuzzed;
mod output;
mod parse;
mod progress;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    bench, build, completions, course, demo, drive, export, find, flash, inspect, keygen, route,
    traffic, verify, view,
};

/// Builds road maps for GPS units with very little memory, and routes on them as a device would.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Example:
  cairnway build malta.osm.pbf -o malta.cwm
  cairnway route malta.cwm --from 35.899,14.514 --to 35.886,14.403

Exit codes:
  0 done; 1 unusable input, corrupt map or I/O failure; 2 wrong usage;
  3 no route, no road nearby or no place found; 4 out of memory"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Arguments),
    Build(build::Arguments),
    Route(route::Arguments),
    Find(find::Arguments),
    Course(course::Arguments),
    Drive(drive::Arguments),
    Traffic(traffic::Arguments),
    View(view::Arguments),
    Inspect(inspect::Arguments),
    Verify(verify::Arguments),
    Flash(flash::Arguments),
    Export(export::Arguments),
    Keygen(keygen::Arguments),
    Bench(bench::Arguments),
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    let outcome = match arguments::parse::<Arguments>().command {
        Command::Demo(arguments) => arguments.run(),
        Command::Build(arguments) => arguments.run(),
        Command::Route(arguments) => arguments.run(),
        Command::Find(arguments) => arguments.run(),
        Command::Course(arguments) => arguments.run(),
        Command::Drive(arguments) => arguments.run(),
        Command::Traffic(arguments) => arguments.run(),
        Command::View(arguments) => arguments.run(),
        Command::Inspect(arguments) => arguments.run(),
        Command::Verify(arguments) => arguments.run(),
        Command::Flash(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Keygen(arguments) => arguments.run(),
        Command::Bench(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(Arguments::command()),
    };
    outcome.map_or_else(exit::Stop::report, |()| ExitCode::SUCCESS)
}
