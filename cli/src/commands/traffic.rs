//! `cairnway traffic`.

use std::io::{self, Write};
use std::path::PathBuf;

use cairnway_host::{Report, TrafficFile};

use crate::exit::{self, Outcome, Stop};
use crate::output::units::{bytes, count};
use crate::parse::speeds;

/// Make a traffic file from a table of speeds
#[derive(clap::Args)]
#[command(after_help = "\
Each row is from_osm_node,to_osm_node,speed in km/h, unless a header such as speed_mph names another
unit. A fourth cell such as Mo-Fr 08:00 makes it a prediction.

Example:
  cairnway build malta.osm.pbf -o malta.cwm --keep-ids
  cairnway traffic malta.cwm speeds.csv -o malta.cwt
  cairnway route malta.cwm --from 35.899,14.514 --to 35.886,14.403 --traffic malta.cwt")]
pub struct Arguments {
    /// The image, built with --keep-ids
    map: PathBuf,
    /// The speeds
    #[arg(value_name = "SPEEDS.csv", required = true)]
    speeds: Vec<PathBuf>,
    /// The traffic file to write; an old one stays until the new one is complete
    #[arg(short, long, value_name = "FILE.cwt")]
    output: PathBuf,
    /// The profile that meets this traffic [default: the image's first]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        super::check_output(
            &self.output,
            self.speeds.iter().chain([&self.map]).map(PathBuf::as_path),
        )?;
        let ((file, map), profile) = (super::open_map(&self.map)?, self.profile.as_deref());
        if map.dimacs {
            return Err(Stop::file(
                &self.map,
                "a DIMACS graph has no lengths, so speeds mean nothing on it",
            ));
        }
        if !map.has_ids {
            return Err(Stop::file(&self.map, "it has no node ids; build it with --keep-ids"));
        }
        let mut traffic = TrafficFile::new(file.bytes(), profile)
            .map_err(|_| super::no_such_profile(&self.map, &map, profile))?;
        // The line of each report, and how many reports there are up to the end of each file.
        let (mut reports_and_lines, mut ends) = ((Vec::new(), Vec::new()), Vec::new());
        for path in &self.speeds {
            let table = speeds::read(path)?;
            exit::warn_about(path, &table.warnings);
            if table.rows.is_empty() {
                exit::warn_about(path, ["it has a header, but no rows"]);
            }
            reports_and_lines.extend(table.rows);
            ends.push(reports_and_lines.0.len());
        }
        let (reports, lines): (Vec<Report>, Vec<u64>) = reports_and_lines;
        traffic.report(&reports).map_err(|error| Stop::file(&self.map, error))?;
        let (encoded, tally) = traffic.finish();
        if tally.matched == 0 && tally.unmatched > 0 {
            let cause = "no row names two consecutive nodes of a road on the map, in a direction that is open";
            return Err(Stop::file(&self.speeds[0], cause));
        }
        for (first, number, what) in [
            (
                tally.first_unmatched,
                tally.unmatched,
                "name no road of the map in an open direction",
            ),
            (
                tally.first_repeated,
                tally.repeated,
                "repeat a road and a time, and replace the earlier",
            ),
        ] {
            let Some(first) = first else { continue };
            let path = &self.speeds[ends.partition_point(|&end| end <= first)];
            let (number, line) = (count(number), lines[first]);
            exit::warn_about(
                path,
                [format!("speeds that {what}: {number}, the first on line {line}")],
            );
        }
        cairnway_builder::save(&self.output, &encoded)?;

        let mut out = io::stdout().lock();
        writeln!(
            out,
            "Wrote {}: {}, for build {}",
            self.output.display(),
            bytes(encoded.len() as u64),
            map.build_id
        )?;
        let lines = [
            (tally.matched, "speeds matched a road"),
            (tally.unmatched, "skipped: no such road for the profile in that direction"),
            (tally.clamped, "clamped to free flow"),
            (tally.smoothed, "predictions lowered, where waiting for a later one would be quicker"),
        ];
        Ok(lines
            .into_iter()
            .try_for_each(|(number, words)| writeln!(out, "{:>10} {words}", count(number)))?)
    }
}
