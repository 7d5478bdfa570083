//! `cairnway keygen`.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::PathBuf;

use cairnway_builder::SigningKey;

use crate::exit::{Outcome, Stop};

/// Make a key for `build --sign`, and print the public half for the firmware
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cairnway keygen -o maker.pem")]
pub struct Arguments {
    /// The secret key. The public one goes beside it, as NAME.pub.pem. Neither is ever replaced
    #[arg(short, long, value_name = "NAME.pem")]
    output: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let paths = [self.output.clone(), self.output.with_extension("pub.pem")];
        if let Some(path) = paths.iter().find(|path| path.exists()) {
            return Err(Stop::file(path, "it exists, and a key is never replaced"));
        }
        let key = SigningKey::generate();
        for ((path, text), is_secret) in paths.iter().zip(key.to_pem()).zip([true, false]) {
            let mut options = OpenOptions::new();
            if is_secret {
                #[cfg(unix)]
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            }
            let file = options.write(true).create_new(true).open(path);
            file.and_then(|mut file| {
                file.write_all(text.as_bytes()).and_then(|()| file.sync_all())
            })
            .map_err(|cause| Stop::file(path, cause))?;
        }
        let ([secret, public], mut out) = (&paths, io::stdout().lock());
        writeln!(
            out,
            "Wrote the secret key {} and the public key {}",
            secret.display(),
            public.display()
        )?;
        writeln!(out, "Its bytes, for `Key::new` or `cw_key_begin`:")?;
        for line in key.public().chunks(16) {
            let bytes: Vec<_> = line.iter().map(|byte| format!("{byte:#04x},")).collect();
            writeln!(out, "    {}", bytes.join(" "))?;
        }
        Ok(())
    }
}
