//! What the tests of the readers share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use cairnway_builder::input::osm::{Element, OsmFile, Summary, Wanted};
use cairnway_builder::{Progress, Result, Silent};
use cairnway_formats::Coordinate;
use tempfile::NamedTempFile;

pub fn saved(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::best());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("CAIRNWAY_DATA").expect("CAIRNWAY_DATA is not set")).join(name)
}

/// One line for an element, such as `w7 1 2@5,6 highway=path`.
pub fn describe(element: Element<'_>) -> String {
    let place = |at: &Coordinate| format!("@{},{}", at.lat, at.lon);
    let (mut words, tags) = match element {
        Element::Node(node) => (vec![format!("n{}{}", node.id, place(&node.at))], node.tags),
        Element::Way(way) => {
            assert!(way.locations.is_empty() || way.locations.len() == way.nodes.len());
            let at = |index| way.locations.get(index).and_then(Option::as_ref).map(place);
            let nodes = way.nodes.iter().enumerate();
            let nodes = nodes.map(|(index, id)| format!("{id}{}", at(index).unwrap_or_default()));
            ([format!("w{}", way.id)].into_iter().chain(nodes).collect(), way.tags)
        }
        Element::Relation(relation) => {
            let members =
                relation.members.iter().map(|m| format!("{:?}{}:{}", m.kind, m.id, m.role));
            ([format!("r{}", relation.id)].into_iter().chain(members).collect(), relation.tags)
        }
    };
    words.extend(tags.0.iter().map(|(key, value)| format!("{key}={value}")));
    words.join(" ")
}

/// The nodes, then the ways and relations, and the summary of each pass.
pub fn read_osm(bytes: impl AsRef<[u8]>) -> Result<(Vec<String>, [Summary; 2])> {
    let file = OsmFile::from_bytes(Path::new("map"), bytes.as_ref().to_vec())?;
    let mut lines = Vec::new();
    let mut pass = |wanted| file.read(wanted, &Silent, &mut |item| lines.push(describe(item)));
    let summaries = [pass(Wanted::Nodes)?, pass(Wanted::WaysAndRelations)?];
    Ok((lines, summaries))
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, cause: &str) {
    let Err(error) = outcome else { panic!("accepted, instead of: {cause}") };
    assert!(error.to_string().contains(cause), "`{error}` lacks `{cause}`");
}

/// Copies of `bytes` with a few of them changed.
pub fn mutants(bytes: &[u8], count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(bytes.len() as u64);
    (0..count).map(move |_| {
        let mut mutant = bytes.to_vec();
        for _ in 0..random.usize(1..4) {
            let other = bytes[random.usize(..bytes.len())];
            mutant[random.usize(..bytes.len())] = if random.bool() { other } else { random.u8(..) };
        }
        mutant
    })
}

/// Checks that some damaged files were refused, each with a message fit for a terminal.
pub fn assert_clean_refusals<T>(outcomes: impl Iterator<Item = Result<T>>) {
    let messages: Vec<_> =
        outcomes.filter_map(|outcome| Some(outcome.err()?.to_string())).collect();
    assert!(!messages.is_empty());
    for message in messages {
        assert!(message.len() < 1500 && !message.contains(char::is_control), "{message:?}");
    }
}

/// Adds up the steps.
#[derive(Default)]
pub struct Steps(pub AtomicU64);

impl Progress for Steps {
    fn stage(&self, _: &str, _: u64) {}

    fn advance(&self, steps: u64) {
        self.0.fetch_add(steps, Ordering::Relaxed);
    }
}
