//! Writes a course file page by page, in constant memory. The device's import and the desktop's
//! command both use it, so they make the same bytes from the same line.

mod error;
mod fingerprint;
mod line;
mod passes;
mod writer;

pub use error::ImportError;
pub use fingerprint::Fingerprint;
pub use writer::Writer;
#[cfg(feature = "gzip")]
pub(super) use writer::crc32_by_bits;
