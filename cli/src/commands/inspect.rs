//! `cairnway inspect`.

use std::io;
use std::path::PathBuf;

use crate::exit::Outcome;
use crate::output::{contents, json};

/// Show what an image holds, and where its bytes went
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cairnway inspect malta.cwm")]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let ((_, map), mut out) = (super::open_map(&self.map)?, io::stdout().lock());
        if self.json {
            return Ok(json::write_line(&mut out, &map)?);
        }
        contents::write_summary(&mut out, &map)?;
        Ok(contents::write_sections(&mut out, &map)?)
    }
}
