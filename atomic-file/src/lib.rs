//! Writes a file atomically: after an error, a crash or a power cut, its path has either the whole
//! of the new content or what it had before.
//!
//! The content goes to a temporary file in the same folder, which is synced and then renamed.
//! The builder and the host tools both need this, and neither depends on the other.
//!
//! This crate is internal to Cairnway: anything here may change in any release.

mod in_use;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub use in_use::when_free;
use tempfile::NamedTempFile;

/// The new content of a path, synced to storage under a temporary name. Dropping it deletes it.
#[derive(Debug)]
pub struct Staged<'a> {
    file: NamedTempFile,
    path: &'a Path,
}

impl<'a> Staged<'a> {
    /// Stages what `write` writes. Nothing at `path` changes yet.
    pub fn new(
        path: &'a Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default. This mode leaves the choice to the user's umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.prefix(".cairnway-").tempfile_in(folder.unwrap_or(Path::new(".")))?;
        let mut out = BufWriter::new(file.as_file());
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        Ok(Self { file, path })
    }

    /// The open file, so that it can be locked before another program can find it by its path.
    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Moves the file to its path, in place of any file that is there.
    ///
    /// Windows may refuse that while another program has the old file open. The new content is
    /// then kept under its temporary name, which the error gives, since it may have taken long to make.
    pub fn replace(self) -> io::Result<File> {
        let refused = match self.file.persist(self.path) {
            Err(refused) if in_use::is_in_use(&refused.error, self.path) => refused,
            outcome => return Ok(outcome?),
        };
        // Unlike `persist`, `rename` replaces an open file where the file system allows it.
        let (file, kept) = refused.file.keep()?;
        when_free(self.path, || fs::rename(&kept, self.path)).map_err(|error| {
            io::Error::new(error.kind(), format!("{error}. The new file is {}", kept.display()))
        })?;
        Ok(file)
    }

    /// Moves the file to its path, or fails if a file is already there.
    pub fn create_new(self) -> io::Result<File> {
        Ok(self.file.persist_noclobber(self.path)?)
    }
}

/// Creates or replaces the file at `path` with what `write` writes.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    Staged::new(path, write)?.replace().map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_complete_write_replaces_the_old_file_and_none_leaves_another_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map");
        let state =
            || (fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count());
        replace(&path, |out| out.write_all(b"old")).unwrap();

        let fails_midway = |out: &mut dyn Write| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        };
        assert_eq!(replace(&path, fails_midway).unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(state(), ("old".into(), 1));

        let staged = Staged::new(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(staged.create_new().unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(state(), ("old".into(), 1));

        replace(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(state(), ("new".into(), 1));
    }

    #[test]
    fn an_open_file_is_replaced_or_the_error_says_why_not_and_where_the_new_one_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map");
        fs::write(&path, "old").unwrap();
        let mut options = File::options();
        // Let others only read it, as most programs for Windows do.
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 1);
        let reader = options.read(true).open(&path).unwrap();

        let outcome = replace(&path, |out| out.write_all(b"new"));
        assert_eq!(io::read_to_string(&reader).unwrap(), "old");
        assert_eq!(outcome.is_err(), cfg!(windows));
        let new = outcome.map_or_else(
            |error| {
                assert_eq!(error.kind(), io::ErrorKind::ResourceBusy);
                let message = error.to_string();
                assert!(message.starts_with("another program seems to have map open"), "{message}");
                message.split_once("The new file is ").unwrap().1.into()
            },
            |()| path.clone(),
        );
        assert_eq!(fs::read_to_string(new).unwrap(), "new");
    }

    #[test]
    fn a_folder_in_the_way_is_not_taken_for_an_open_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map");
        fs::create_dir(&path).unwrap();
        let error = replace(&path, |out| out.write_all(b"new")).unwrap_err();
        assert_ne!(error.kind(), io::ErrorKind::ResourceBusy);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
