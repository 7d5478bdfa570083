//! Files that another program has open. Unix lets them be replaced and removed; Windows may not.

use std::fs;
use std::io;
use std::path::Path;
use std::time::Duration;

/// Windows' `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION`, `ERROR_LOCK_VIOLATION` and
/// `ERROR_USER_MAPPED_FILE`. Which of them an open file gives depends on how it was opened.
const WINDOWS_CODES: [i32; 4] = [5, 32, 33, 1224];

/// A virus scanner opens each new file for a moment, so a refusal is tried again after these times.
const WAITS_MS: [u64; 4] = [10, 40, 150, 500];

/// Whether `error` may mean that another program has the file at `path` open.
pub(crate) fn is_in_use(error: &io::Error, path: &Path) -> bool {
    // A folder and a read-only file are refused with the first of the same codes.
    let is_writable = |file: fs::Metadata| file.is_file() && !file.permissions().readonly();
    cfg!(windows)
        && error.raw_os_error().is_some_and(|code| WINDOWS_CODES.contains(&code))
        && path.metadata().map_or(true, is_writable)
}

/// Runs `change`, which reads, replaces or removes the file at `path`. If another program keeps it
/// from doing so for longer than a moment, the error is of the kind `ResourceBusy` and says that.
pub fn when_free<T>(path: &Path, mut change: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let mut waits = WAITS_MS.into_iter();
    loop {
        match change() {
            Err(error) if is_in_use(&error, path) => match waits.next() {
                Some(wait) => std::thread::sleep(Duration::from_millis(wait)),
                None => return Err(explain(&error, path)),
            },
            outcome => return outcome,
        }
    }
}

fn explain(error: &io::Error, path: &Path) -> io::Error {
    let name = path.file_name().unwrap_or_default().display();
    let message = format!(
        "another program seems to have {name} open, such as `cairnway view` or another `flash`; \
         close it and try again ({error})"
    );
    io::Error::new(io::ErrorKind::ResourceBusy, message)
}
