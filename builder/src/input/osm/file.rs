//! An OpenStreetMap file in either format.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::element::Element;
use super::pass::{Summary, Wanted};
use super::{pbf, xml};
use crate::input::detect::{Syntax, identify};
use crate::input::stream::{Origin, read_error};
use crate::{Error, Progress, Result};

/// An OpenStreetMap PBF or XML file, plain or compressed with gzip or bzip2.
pub struct OsmFile {
    origin: Origin,
    is_pbf: bool,
}

impl OsmFile {
    /// Recognises the file at `path` by its content.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Origin::file(path)?)
    }

    /// The same for a file in memory, which messages call `name`.
    pub fn from_bytes(name: &Path, bytes: impl Into<Cow<'static, [u8]>>) -> Result<Self> {
        Self::new(Origin::bytes(name, bytes.into()))
    }

    fn new(origin: Origin) -> Result<Self> {
        match identify(&origin)? {
            Syntax::Dimacs(_) => {
                Err(Error::input(&origin.path, "this is a DIMACS file, not OpenStreetMap data"))
            }
            syntax => Ok(Self { origin, is_pbf: syntax == Syntax::Pbf }),
        }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.origin.path
    }

    /// Its length in bytes, as stored.
    pub fn size(&self) -> u64 {
        self.origin.size
    }

    /// Calls `visit` for each wanted element, in file order, holding only a few blocks in memory.
    ///
    /// `progress` advances by [`Self::size`] in all; starting its stage is left to the caller.
    #[doc(hidden)]
    pub fn read(
        &self,
        wanted: Wanted,
        progress: &dyn Progress,
        visit: &mut dyn FnMut(Element<'_>),
    ) -> Result<Summary> {
        let read = if self.is_pbf { pbf::read } else { xml::read };
        self.origin
            .open(progress)
            .and_then(|mut source| read(&mut source, wanted, visit))
            .map_err(|cause| read_error(self.path(), cause))
    }
}

impl fmt::Debug for OsmFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("OsmFile").field(&self.path()).finish()
    }
}
