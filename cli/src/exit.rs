//! How a command ends when it cannot do its job.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// The exit codes that scripts rely on.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    /// Unusable input, a corrupt map or an I/O failure.
    Input = 1,
    /// Wrong usage.
    Usage = 2,
    /// No route, or no road nearby.
    NoRoute = 3,
    /// The buffer is too small, or the computer has no room for it.
    OutOfMemory = 4,
}

/// Why a command stops early.
#[derive(Debug)]
pub enum Stop {
    /// It failed, for this reason.
    Failed(Code, String),
    /// Whatever reads its output, such as `head`, has seen enough.
    PipeClosed,
}

/// The result of a command, or of a step of one.
pub type Outcome<T = ()> = Result<T, Stop>;

impl Stop {
    /// The file at `path` is unusable.
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::Failed(Code::Input, format!("{}: {cause}", path.display()))
    }

    /// The arguments make no sense together.
    pub fn usage(cause: impl Into<String>) -> Self {
        Self::Failed(Code::Usage, cause.into())
    }

    /// Tells the user, and gives the exit code.
    pub fn report(self) -> ExitCode {
        let Self::Failed(code, message) = self else { return ExitCode::SUCCESS };
        tell("error", &message);
        ExitCode::from(code as u8)
    }
}

/// Writes a line to standard error. Control characters are replaced, since a file's name may be in it.
pub fn tell(kind: &str, message: &str) {
    let message = message.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}");
    // With standard error gone too, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Writes each of the `warnings`, which are about the file at `path`.
pub fn warn_about(path: &Path, warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        tell("warning", &format!("{}: {warning}", path.display()));
    }
}

impl From<cairnway_builder::Error> for Stop {
    fn from(error: cairnway_builder::Error) -> Self {
        Self::Failed(Code::Input, error.to_string())
    }
}

/// For writes to standard output; errors of other files carry their path.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Self::Failed(Code::Input, format!("standard output: {error}")),
        }
    }
}
