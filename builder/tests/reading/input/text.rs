//! Decoding text, and telling what a file is.

use super::support::*;
use cairnway_builder::input::text::{quoted, read_text};
use cairnway_builder::input::{Format, recognise};

fn decoded(bytes: impl AsRef<[u8]>) -> String {
    read_text(saved(bytes).path(), 1 << 20).unwrap()
}

#[test]
fn encodings_and_line_ends_are_undone() {
    let text = "name = \"Sé €\"\n\nend\n";
    for bytes in [
        text.into(),
        format!("\u{FEFF}\u{FEFF}{}\u{1A}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        b"name = \"S\xE9 \x80\"\n\nend\n".to_vec(),
    ] {
        assert_eq!(decoded(&bytes), text, "{}", bytes.escape_ascii());
    }
    assert_eq!(decoded(b"caf\xC3\xA9 caf\xE9"), "café café");
}

#[test]
fn characters_and_line_ends_survive_any_boundary_between_reads() {
    for padding in 0..9 {
        let text = " ".repeat(padding) + &"a é😀\r\n".repeat(20_000);
        for bytes in [text.clone().into(), utf16(&text, u16::to_le_bytes)] {
            assert!(decoded(bytes) == text.replace('\r', ""), "padding {padding}");
        }
    }
}

#[test]
fn what_is_not_text_of_a_fair_size_is_refused() {
    assert_eq!(read_text(saved("12345").path(), 5).unwrap(), "12345");
    assert_refused(read_text(saved("123456").path(), 5), "limit of 5 bytes");
    assert_eq!(read_text(saved(gzip(b"S\xE9\r\n")).path(), 99).unwrap(), "Sé\n");
    assert_refused(
        read_text(saved(gzip([b'a'; 100])).path(), 99),
        "unpacks to more than the limit",
    );
    assert_refused(read_text(saved(b"\xFD7zXZ\0").path(), 99), "an xz file; unpack it");
    assert_refused(read_text(saved(b"some text, and then a \0").path(), 99), "binary");
    assert_refused(read_text(saved(b"\xFF\xFE\0\0a\0\0\0").path(), 99), "UTF-32");
    assert_refused(read_text(tempfile::tempdir().unwrap().path(), 99), "folder");
}

#[test]
fn quoted_text_is_short_and_cannot_steer_a_terminal() {
    assert_eq!(quoted("Sé \"x\"\u{1B}[2J\n"), "`Sé \"x\"\\u{1b}[2J\\n`");
    assert_eq!(quoted(&"é".repeat(5000)), format!("`{}...`", "é".repeat(100)));
}

#[test]
fn a_format_is_told_from_content() {
    for (text, format) in [
        ("<?xml version='1.0'?>\n<!-- <html> -->\n<osm/>", Format::Osm),
        ("c see <html>\np sp 1 0\n", Format::DimacsGraph),
        ("A list of roads\nP SP 1 0\n", Format::DimacsGraph),
        ("p aux sp co 1\nv 1 0 0\n", Format::DimacsCoordinates),
    ] {
        for bytes in [text.into(), gzip(text), bzip2(text), utf16(text, u16::to_le_bytes)] {
            assert_eq!(recognise(saved(bytes).path()).unwrap(), format, "{text}");
        }
    }
}

#[test]
fn any_other_file_is_called_what_it_is() {
    let cases: [(&[u8], &str); 18] = [
        (b"", "empty"),
        (b"<osm><node id='1' version='1'/><node id='1' version='2'/></osm>", "history"),
        (b"CAIRNWAY\x01\0", "Cairnway map image"),
        (b"<?xml version='1.0'?><osmChange version='0.6'/>", "apply-changes"),
        (b"\xFF\xE0\x04o5m2", "o5m"),
        (b"n1 v1 x8.5 y47.1\n", "OPL"),
        (b"PK\x03\x04", "zip"),
        (b"\xFD7zXZ\0", "xz"),
        (b"<!DOCTYPE html><HTML><body>404", "HTML"),
        (b"{\"type\": \"FeatureCollection\"}", "GeoJSON"),
        (b"{\"version\": 0.6, \"elements\": []}", "[out:xml]"),
        (b"<gpx/>", "GPX"),
        (b"<svg/>", "`svg`"),
        (b"version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        (b"a 1 2 3\np sp 2 1\n", "`p sp VERTICES ARCS`"),
        (b"Not Found\n", "`Not Found`"),
        (&[0; 5000], "unfinished download"),
        (&gzip(gzip("<osm/>")), "compressed twice"),
    ];
    for (bytes, cause) in cases {
        assert_refused(recognise(saved(bytes).path()), cause);
    }
    let folder = tempfile::tempdir().unwrap();
    assert_refused(recognise(folder.path()), "folder");
    assert_refused(recognise(&folder.path().join("absent.pbf")), "absent.pbf");
}

#[test]
fn a_settings_file_keeps_the_case_of_its_name_alone() {
    use cairnway_builder::input::settings::SettingsFile;
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Unit {
        name: String,
        theme: String,
        width: u32,
    }
    let read = |text| SettingsFile::new("unit.toml".as_ref(), text).parse::<Unit>();
    let unit = |name: &str| Unit { name: name.into(), theme: "mono".into(), width: 96 };
    assert_eq!(read("NAME = 'My “Unit”'\nTheme = 'MONO'\nwidth = 96").unwrap(), unit("My “Unit”"));
    assert_eq!(read("name = “My Unit”\ntheme\u{A0}= ‘mono’\nwidth = 96").unwrap(), unit("My Unit"));
    assert_refused(read("\nwidth = '96'"), "line 2: invalid type: string");
    assert_refused(read("width = '96'"), "a whole number from 0 up, without quotes");
}

#[test]
fn too_much_text_before_the_data_is_refused_with_the_limit() {
    let xml = format!("<?xml version='1.0'?><!--{}--><osm/>", "x".repeat(1 << 18));
    for text in [xml, "c comment\n".repeat(30_000) + "p sp 2 1\na 1 2 3\n"] {
        assert_refused(cairnway_builder::input::recognise(saved(text).path()), "first 256 KiB");
    }
}
