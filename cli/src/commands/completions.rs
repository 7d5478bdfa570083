//! `cairnway completions`.

use std::io::{self, Write};

use clap_complete::Shell;

use crate::exit::Outcome;

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway completions bash > ~/.local/share/bash-completion/completions/cairnway
  cairnway completions fish > ~/.config/fish/completions/cairnway.fish")]
pub struct Arguments {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Arguments {
    pub fn run(self, mut command: clap::Command) -> Outcome {
        // The generator panics if a write fails, so it is not given the pipe itself.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "cairnway", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
