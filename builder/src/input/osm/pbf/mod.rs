//! Reads the PBF format: a sequence of compressed blocks of protocol buffers.
//!
//! The `osmpbf` crate expands only zlib blocks, while osmium also writes lz4 and other tools zstd.
//! So the messages are declared here with `prost`, which needs no `protoc` for that.

mod blob;
mod block;
mod messages;

use std::io::{self, Read};

use prost::Message;

use self::blob::{Blob, Blobs, Kind};
use self::block::Block;
use super::element::Element;
use super::pass::{HISTORY_FILE, Summary, Versions, Wanted};
use crate::input::stream::{TRUNCATED, invalid};
use crate::input::text::quoted;
use crate::parallel;

/// A batch ends at whichever of these it reaches first. Neither depends on the number of threads,
/// so a file with several faults reports the same one everywhere.
const BATCH_BLOBS: usize = 32;
const BATCH_BYTES: usize = 16 << 20;

/// Whether `head` starts as a PBF file does: a short length, then a header that names its type.
pub(in crate::input) fn has_signature(head: &[u8]) -> bool {
    let start = &head[..head.len().min(256)];
    let names = |kind: &[u8]| memchr::memmem::find(start, kind).is_some();
    head.starts_with(&[0, 0]) && (names(b"\x0A\x09OSMHeader") || names(b"\x0A\x07OSMData"))
}

/// Refuses a file whose header shows that it cannot be used.
pub(in crate::input) fn check_header(source: &mut dyn Read) -> io::Result<()> {
    let first = Blobs::new(source).next()?.ok_or_else(|| invalid(TRUNCATED))?;
    if first.kind != Kind::Header {
        return Err(invalid("the PBF header is missing; this may be a part of a larger file"));
    }
    header_date(&first).map(drop)
}

pub(super) fn read(
    source: &mut dyn Read,
    wanted: Wanted,
    visit: &mut dyn FnMut(Element<'_>),
) -> io::Result<Summary> {
    let mut blobs = Blobs::new(source);
    let mut summary = Summary::default();
    let mut versions = Versions::default();
    let mut stated_date = None;
    let mut ready: Vec<io::Result<Block>> = Vec::new();
    loop {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while batch.len() < BATCH_BLOBS
            && bytes < BATCH_BYTES
            && let Some(blob) = blobs.next()?
        {
            match blob.kind {
                // Files joined end to end have a header each.
                Kind::Header => stated_date = stated_date.max(header_date(&blob)?),
                Kind::Data => {
                    bytes += blob.expanded_size();
                    batch.push(blob);
                }
            }
        }
        // The pool decodes this batch while the calling thread visits the one before.
        let mut decoded = Vec::new();
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                decoded = parallel::map(&batch, |blob| Block::decode(blob, wanted));
            });
            ready.drain(..).try_for_each(|block| block?.visit(&mut summary, &mut versions, visit))
        })?;
        if decoded.is_empty() {
            return Ok(Summary { data_date: stated_date.or(summary.data_date), ..summary });
        }
        ready = decoded;
    }
}

/// The replication date in a header, provided that the features it requires are understood.
fn header_date(blob: &Blob) -> io::Result<Option<i64>> {
    let header = messages::HeaderBlock::decode(blob.expand()?)
        .map_err(|cause| blob::damaged(blob.offset, cause))?;
    for feature in &header.required_features {
        match feature.as_str() {
            "OsmSchema-V0.6" | "DenseNodes" | "LocationsOnWays" | "Sort.Type_then_ID" => {}
            "HistoricalInformation" => return Err(invalid(HISTORY_FILE)),
            _ => {
                return Err(invalid(format!(
                    "the file needs the unknown PBF feature {}; write it again without that",
                    quoted(feature)
                )));
            }
        }
    }
    Ok(header.replication_timestamp.filter(|&seconds| seconds > 0))
}
