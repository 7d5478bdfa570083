//! PBF files, written field by field so that the tests share nothing with the reader's messages.

use std::io::Write;
use std::path::Path;

use super::support::*;
use cairnway_builder::input::osm::{OsmFile, Wanted};

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 0x7F {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn zigzag(value: i64) -> i64 {
    value << 1 ^ value >> 63
}

fn int(field: u64, value: i64) -> Vec<u8> {
    [varint(field << 3), varint(value as u64)].concat()
}

fn bytes(field: u64, content: impl AsRef<[u8]>) -> Vec<u8> {
    let content = content.as_ref();
    [&varint(field << 3 | 2), &varint(content.len() as u64), content].concat()
}

fn message(field: u64, fields: &[Vec<u8>]) -> Vec<u8> {
    bytes(field, fields.concat())
}

fn list(field: u64, values: &[i64]) -> Vec<u8> {
    bytes(field, values.iter().flat_map(|&value| varint(value as u64)).collect::<Vec<_>>())
}

fn deltas(field: u64, values: &[i64]) -> Vec<u8> {
    let steps = values.iter().zip([0].iter().chain(values)).map(|(a, b)| zigzag(a - b));
    list(field, &steps.collect::<Vec<_>>())
}

type Codec = fn(&[u8]) -> Vec<u8>;

const RAW: Codec = |data| bytes(1, data);
const ZLIB: Codec = |data| {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    bytes(3, encoder.finish().unwrap())
};
const LZ4: Codec = |data| bytes(6, lz4_flex::compress(data));
const ZSTD: Codec = |data| {
    bytes(7, ruzstd::encoding::compress_to_vec(data, ruzstd::encoding::CompressionLevel::Fastest))
};

fn framed(kind: &str, blob: &[u8]) -> Vec<u8> {
    let header = [bytes(1, kind), int(3, blob.len() as i64)].concat();
    [&(header.len() as u32).to_be_bytes(), &header[..], blob].concat()
}

fn blob(kind: &str, codec: Codec, fields: &[Vec<u8>]) -> Vec<u8> {
    let data = fields.concat();
    framed(kind, &[int(2, data.len() as i64), codec(&data)].concat())
}

fn header(fields: &[Vec<u8>]) -> Vec<u8> {
    blob("OSMHeader", RAW, &[bytes(4, "OsmSchema-V0.6"), fields.concat()])
}

/// A block with one group for each item, and `extra` fields of its own.
fn block(codec: Codec, items: &[Vec<u8>], extra: &[Vec<u8>]) -> Vec<u8> {
    let strings = ["", "highway", "path", "name", "Sé", "from"].map(|text| bytes(1, text));
    let groups = items.iter().flat_map(|item| bytes(2, item)).collect();
    blob("OSMData", codec, &[message(1, &strings), groups, extra.concat()])
}

fn file(items: &[Vec<u8>]) -> Vec<u8> {
    [header(&[]), block(RAW, items, &[])].concat()
}

fn node(id: i64, lat: i64, lon: i64, extra: &[Vec<u8>]) -> Vec<u8> {
    message(1, &[int(1, zigzag(id)), int(8, zigzag(lat)), int(9, zigzag(lon)), extra.concat()])
}

const HUGE: i64 = 3_600_000_000_000_000;
const EXPECTED: [&str; 5] = [
    "n-1@411000000,-86000000",
    "n3600000000000000@-5,1800000000 name=Sé",
    "n2@1,2 highway=path",
    "w-7 -1 3600000000000000 2 highway=path",
    "r9 Way-7:from Node2: Relation9: name=Sé",
];

fn sample(codec: Codec) -> Vec<u8> {
    let dense = [
        deltas(1, &[-1, HUGE]),
        message(5, &[deltas(2, &[2000, 1000])]),
        deltas(8, &[411_000_000, -5]),
        deltas(9, &[-86_000_000, 1_800_000_000]),
        list(10, &[0, 3, 4, 0]),
    ];
    let way = [int(1, -7), list(2, &[1]), list(3, &[2]), deltas(8, &[-1, HUGE, 2])];
    let members = [list(8, &[5, 0, 0]), deltas(9, &[-7, 2, 9]), list(10, &[1, 0, 2])];
    let relation = [int(1, 9), list(2, &[3]), list(3, &[4]), members.concat()];
    let plain = node(2, 1, 2, &[list(2, &[1]), list(3, &[2])]);
    let items = [message(2, &dense), message(3, &way), plain, message(4, &relation)];
    [header(&[]), block(codec, &items, &[])].concat()
}

#[test]
fn every_compression_gives_the_same_elements() {
    for file in [sample(RAW), sample(ZLIB), sample(LZ4), sample(ZSTD), gzip(sample(RAW))] {
        assert_eq!(read_osm(file).unwrap().0, EXPECTED);
    }
}

#[test]
fn the_date_is_the_headers_or_else_the_newest_elements() {
    let dates = |file| read_osm(file).unwrap().1.map(|summary| summary.data_date);
    assert_eq!(dates(sample(RAW)), [Some(2000), None]);
    assert_eq!(dates([header(&[int(32, 1500)]), sample(RAW)].concat()), [Some(1500); 2]);
}

#[test]
fn positions_follow_the_blocks_granularity_and_offset() {
    let scale = [int(17, 1000), int(19, 1_000_000_000), int(20, -260)];
    let file = [header(&[]), block(RAW, &[node(1, 7, 0, &[])], &scale)].concat();
    assert_eq!(read_osm(file).unwrap().0, ["n1@10000070,-3"]);
}

#[test]
fn locations_on_ways_leave_out_the_nodes_that_were_missing() {
    let missing = i32::MAX.into();
    let way = [int(1, 7), deltas(8, &[1, 2]), deltas(9, &[5, missing]), deltas(10, &[6, missing])];
    assert_eq!(read_osm(file(&[message(3, &way)])).unwrap().0, ["w7 1@5,6 2"]);
}

#[test]
fn deleted_and_unplaced_nodes_are_counted_and_left_out() {
    let deleted = node(1, 0, 0, &[message(4, &[int(6, 0)])]);
    let nodes = [deleted, node(2, 900_000_001, 0, &[]), node(3, i64::MIN, 0, &[])];
    let (lines, [summary, _]) = read_osm(file(&nodes)).unwrap();
    assert_eq!((lines.len(), summary.deleted, summary.unplaced), (0, 1, 2));
}

#[test]
fn many_blocks_come_in_file_order_and_progress_reaches_the_size() {
    let blocks = (0..200).flat_map(|id| block(ZLIB, &[node(id, 0, 0, &[])], &[]));
    let bytes = [header(&[]), framed("Index", b"skipped"), blocks.collect()].concat();
    let file = OsmFile::from_bytes(Path::new("map"), bytes).unwrap();
    let (steps, mut lines) = (Steps::default(), Vec::new());
    file.read(Wanted::Nodes, &steps, &mut |element| lines.push(describe(element))).unwrap();
    assert_eq!(lines, (0..200).map(|id| format!("n{id}@0,0")).collect::<Vec<_>>());
    assert_eq!(steps.0.into_inner(), file.size());
}

#[test]
fn a_file_cut_inside_any_block_is_called_truncated() {
    let file = sample(ZLIB);
    for length in (3..file.len()).filter(|&length| length != header(&[]).len()) {
        assert_refused(read_osm(&file[..length]), "truncated");
    }
    assert_refused(read_osm([file, vec![0; 100]].concat()), "blank");
}

#[test]
fn an_unusable_file_is_refused_with_its_cause() {
    let data = |blob: &[Vec<u8>]| [header(&[]), framed("OSMData", &blob.concat())].concat();
    let zeros = vec![0; 1 << 16];
    for (file, cause) in [
        (header(&[bytes(4, "HistoricalInformation")]), "history file"),
        (file(&[1, 2].map(|version| node(1, 0, 0, &[message(4, &[int(1, version)])]))), "history"),
        (header(&[bytes(4, "Teleports")]), "`Teleports`"),
        (block(RAW, &[], &[]), "header is missing"),
        (data(&[bytes(4, "x")]), "lzma"),
        (data(&[int(2, 1 << 30), LZ4(&zeros)]), "the limit is"),
        (data(&[int(2, 10), ZLIB(&zeros)]), "stated size"),
        (data(&[int(2, 10), ZSTD(&zeros)]), "damaged"),
        (data(&[int(2, 10), LZ4(&zeros)]), "damaged"),
        (file(&[node(1, 0, 0, &[list(2, &[1]), list(3, &[99])])]), "a string is missing"),
        (file(&[message(2, &[deltas(1, &[1, 2]), deltas(8, &[1])])]), "differ in length"),
    ] {
        assert_refused(read_osm(file), cause);
    }
}

#[test]
fn damage_never_panics() {
    for codec in [RAW, ZLIB, LZ4, ZSTD] {
        assert_clean_refusals(mutants(&sample(codec), 1500).map(read_osm));
    }
}
