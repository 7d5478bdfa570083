//! OSM XML, as programs write it and as people save it.

use super::support::*;

const MAP: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
  <bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/>
  <way id="7"><nd ref="1"/><nd ref="2"/><tag k="name" v="Sé &amp; &#x6771;"/></way>
  <node id="1" lat="41.1" lon="-8.6" timestamp="2020-01-01T00:00:00Z"/>
  <node id="2" lat="1e-7" lon="180"><tag k="barrier" v="gate"/></node>
  <relation id="9"><member type="way" ref="7" role="from"/><member type="node" ref="2"/></relation>
</osm>"#;

const EXPECTED: [&str; 4] = [
    "n1@411000000,-86000000",
    "n2@1,1800000000 barrier=gate",
    "w7 1 2 name=Sé & 東",
    "r9 Way7:from Node2:",
];

fn osm(body: &str) -> String {
    format!("<osm>\n{body}\n</osm>")
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

#[test]
fn a_map_reads_the_same_however_it_was_saved() {
    let (start, end) = MAP.split_at(100);
    for file in [
        MAP.into(),
        gzip(MAP),
        bzip2(MAP),
        [gzip(start), gzip(end)].concat(),
        [bzip2(start), bzip2(end)].concat(),
        format!("\u{FEFF}\r\n{}\r\n", MAP.replace('\n', "\r\n")).into(),
        utf16(&format!("\u{FEFF}{MAP}"), u16::to_le_bytes),
        gzip(utf16(MAP, u16::to_be_bytes)),
        MAP.replace("UTF-8", "UTF-16").into(),
        latin1(&MAP.replace("UTF-8", "latin-1")),
        format!("Porto, in May\n{}", MAP.replace("41.1", "41,1").replace("node", "Node")).into(),
    ] {
        assert_eq!(read_osm(&file).unwrap().0, EXPECTED, "{}", file.escape_ascii());
    }
}

#[test]
fn a_declared_code_page_decodes_names() {
    let text = "<?xml version='1.0' encoding='Shift_JIS'?><osm><way id='1'><tag k='a' v='表参道'/>";
    let file = [&encoding_rs::SHIFT_JIS.encode(text).0[..], b"</way></osm>"].concat();
    assert_eq!(read_osm(file).unwrap().0, ["w1 a=表参道"]);
}

#[test]
fn what_josm_deleted_is_left_out() {
    let (lines, summaries) = read_osm(osm("<node id='-1' action='modify' lat='1' lon='2'/>
        <node id='2' action='delete' lat='1' lon='2'><tag k='a' v='b'/></node>
        <node id='3' visible='false'/> <node id='4'/>
        <way id='5' action='delete'><nd ref='2'/></way> <way id='-6'><nd ref='-1'/></way>"))
    .unwrap();
    assert_eq!(lines, ["n-1@10000000,20000000", "w-6 -1"]);
    assert_eq!(summaries.map(|summary| (summary.deleted, summary.unplaced)), [(2, 1), (1, 0)]);
}

#[test]
fn overpass_geometry_becomes_locations_on_ways() {
    let (lines, summaries) = read_osm(osm("<note>ODbL</note><meta osm_base='1970-01-02T00:00:00Z'/>
        <way id='7' timestamp='2020-01-01T00:00:00Z'>
          <bounds minlat='0'/><nd ref='1' lat='1' lon='2'/><nd ref='2'/></way>
        <relation id='9'><member type='way' ref='7' role='to'><nd lat='1' lon='2'/></member></relation>
        <remark>runtime remark: nothing to worry about</remark>"))
    .unwrap();
    assert_eq!(lines, ["w7 1@10000000,20000000 2", "r9 Way7:to"]);
    assert_eq!(summaries[1].data_date, Some(86_400));
}

#[test]
fn without_a_stated_date_the_newest_element_gives_it() {
    assert_eq!(read_osm(MAP).unwrap().1[0].data_date, Some(1_577_836_800));
}

#[test]
fn an_element_repeated_in_one_version_is_not_history() {
    let way = |version| format!("<way id='1' version='{version}'/>");
    assert_eq!(read_osm(osm(&way(1).repeat(2))).unwrap().0, ["w1", "w1"]);
    assert_refused(read_osm(osm(&(way(1) + &way(2)))), "history file");
}

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    for file in [MAP.into(), gzip(MAP), bzip2(MAP)] {
        for length in 4..file.len() {
            assert_refused(read_osm(&file[..length]), "truncated");
        }
    }
}

#[test]
fn a_fault_is_refused_with_its_line_and_cause() {
    for (body, cause) in [
        ("<remark> runtime error: Query timed out </remark>", "cut this result short"),
        ("<action type='create'/>", "change file"),
        ("<way id='1'><nd lat='1' lon='2'/></way>", "`out geom;`"),
        ("<node id='1' lat='151' lon='33'/>", "may be swapped"),
        ("<node id='1' lat='NaN' lon='33'/>", "off the globe"),
        ("<node id='1' lat='north' lon='33'/>", "`north` is not a number"),
        ("<node id='1' lat='1'/>", "both `lat` and `lon`"),
        ("<node lat='1' lon='2'/>", "has no `id`"),
        ("<way id='99999999999999999999'/>", "64 bits"),
        ("<way id='1' id='2'/>", "given twice"),
        ("<way id='1'><way id='2'/>", "lacks its end"),
        ("<way id='1'></node>", "malformed"),
        ("<way id='1'><tag k='a' v='&bomb;'/></way>", "bomb"),
        ("<way id='1'><tag\u{A0}k='a' v='b'/></way>", "U+00A0"),
        ("<way id='1'><tag k='a'\u{A0}v='b'/></way>", "U+00A0"),
        ("<relation id='1'><member type='area' ref='1'/></relation>", "`area`"),
    ] {
        assert_refused(read_osm(osm(body)), cause);
        assert_refused(read_osm(osm(body)), "map: line 2: ");
    }
    assert_refused(read_osm(latin1(MAP)), "line 4: the text is not valid UTF-8");
    assert_refused(read_osm(MAP.replace("UTF-8", "EBCDIC")), "`EBCDIC` is unknown");
}

#[test]
fn a_decompression_bomb_is_refused() {
    let file = [bzip2("<osm>"), bzip2(vec![b' '; 1 << 20]).repeat(10_000)].concat();
    assert_refused(read_osm(file), "expands more than");
}

#[test]
fn damage_never_panics() {
    for file in [MAP.into(), utf16(MAP, u16::to_le_bytes), gzip(MAP), bzip2(MAP)] {
        assert_clean_refusals(mutants(&file, 1000).map(read_osm));
    }
}
