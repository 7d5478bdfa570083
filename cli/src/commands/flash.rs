//! `cairnway flash`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairnway_host::flash::{Access, FlashError, Plan, Status, Target};

use crate::exit::{Outcome, Stop, tell};
use crate::output::{json, slots, units};
use crate::parse;
use crate::progress::Stages;

/// Put a map on a card or in a chip's image, so that no interruption leaves it without one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway flash malta.cwm --to /media/CARD
  cairnway flash malta.cwm --to chip.img --size 16MiB --erase-size 4KiB
  cairnway flash --to /media/CARD --status
  cairnway flash --to /media/CARD --rollback")]
pub struct Arguments {
    /// The image
    #[arg(required_unless_present_any = ["status", "rollback"])]
    map: Option<PathBuf>,
    /// A mounted card (a folder), a raw card or partition, or the image file of a NOR chip
    #[arg(long, value_name = "TARGET")]
    to: PathBuf,
    /// Check everything, and say what would be done
    #[arg(long)]
    dry_run: bool,
    /// Only check the target's maps, and show them
    #[arg(long, conflicts_with_all = ["rollback", "overwrite", "init"])]
    status: bool,
    /// Only return to the previous map
    #[arg(long, conflicts_with_all = ["overwrite", "init"])]
    rollback: bool,
    /// Replace the current map if there is no room beside it. An interruption then leaves none
    #[arg(long)]
    overwrite: bool,
    /// Take over a raw target that holds something else, and destroy that
    #[arg(long, visible_alias = "initialise", alias = "initialize")]
    init: bool,
    /// Make an image file of this size, if there is none
    #[arg(long, value_parser = parse::size, conflicts_with_all = ["status", "rollback"])]
    size: Option<usize>,
    /// The least that the chip's driver can erase, for a new layout [default: 4KiB; 4MiB on a card]
    #[arg(long, value_parser = parse::size, value_name = "SIZE")]
    erase_size: Option<usize>,
    /// Take only maps that were signed for this key, as the device would
    #[arg(long, value_name = "KEY.pem")]
    key: Option<PathBuf>,
    /// Print what the target then holds as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut access = Access::default();
        access.write = !self.status && !self.dry_run;
        (access.initialise, access.overwrite) = (self.init, self.overwrite);
        access.chip_bytes = self.size.map(|size| size as u64);
        access.erase_bytes = self.erase_size.map(|size| size.try_into().unwrap_or(u32::MAX));
        access.key = self.key.as_deref().map(super::read_key).transpose()?;

        let (status, done) = match &self.map {
            Some(map) if !self.status && !self.rollback => self.install(map, access)?,
            _ => {
                let mut target = Target::open(&self.to, access).map_err(|it| self.stop(it))?;
                let done = if self.rollback { self.roll_back(&mut target)? } else { String::new() };
                (target.status().map_err(|it| self.stop(it))?, done)
            }
        };
        let mut out = io::stdout().lock();
        if self.json {
            return Ok(json::write_line(&mut out, &slots::to_json(&status))?);
        }
        if !done.is_empty() {
            writeln!(out, "{done}")?;
        }
        Ok(slots::write(&mut out, &status)?)
    }

    fn stop(&self, error: FlashError) -> Stop {
        match (&error, &self.map) {
            (FlashError::Source(_), Some(map)) => Stop::file(map, error),
            _ => Stop::file(&self.to, error),
        }
    }

    fn install(&self, path: &Path, access: Access) -> Outcome<(Status, String)> {
        let (file, map) = super::open_verified_map(path)?;
        if self.to.is_file() && path.canonicalize().ok() == self.to.canonicalize().ok() {
            return Err(Stop::usage(format!("{}: the target is the map", path.display())));
        }
        let mut target = Target::open(&self.to, access).map_err(|it| self.stop(it))?;
        let plan = if self.dry_run {
            target.plan(file.bytes())
        } else {
            let stages = Stages::new();
            target.install(file.bytes(), &|name, done, total| stages.show(name, done, total))
        };
        let plan = plan.map_err(|it| self.stop(it))?;

        let status = target.status().map_err(|it| self.stop(it))?;
        if !self.dry_run && status.room_beside < map.bytes {
            tell(
                "warning",
                "there is room for one map of this size only; the next needs --overwrite",
            );
        }
        let (build, size, to) = (&map.build_id, units::bytes(map.bytes), self.to.display());
        let verb = if self.dry_run { "Would flash" } else { "Flashed" };
        let done = match plan {
            Plan::Keep => format!("Build {build} is already current on {to}, and valid"),
            Plan::Overwrite => format!("{verb} build {build}, {size}, over the map on {to}"),
            _ => format!("{verb} build {build}, {size}, to {to}"),
        };
        Ok((status, done))
    }

    fn roll_back(&self, target: &mut Target) -> Outcome<String> {
        let (verb, previous) = if self.dry_run {
            let status = target.status();
            ("Would return", status.and_then(|it| it.previous.map_err(FlashError::NoPrevious)))
        } else {
            ("Returned", target.rollback())
        };
        let build = previous.map_err(|it| self.stop(it))?.map.build;
        Ok(format!("{verb} to build {build:016x} on {}", self.to.display()))
    }
}
