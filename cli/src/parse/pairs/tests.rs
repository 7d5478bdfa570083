use super::*;

fn at(lat: f64, lon: f64) -> End {
    End::At(Coordinate::from_degrees(lat, lon).unwrap())
}

fn saved(bytes: &[u8]) -> Result<Vec<Pair>, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path()).map(|table| table.rows)
}

fn parse(text: &str) -> Result<Vec<Pair>, String> {
    super::parse(text).map(|table| table.rows)
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = "from_lat,from_lon,to_lat,to_lon\n41.5,-8.25,41.75,-8\n";
    let utf16: Vec<u8> =
        clean.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        clean.as_bytes(),
        &utf16,
        b"\xEF\xBB\xBFfrom_lat,from_lon,to_lat,to_lon\r\n41.5,-8.25,41.75,-8",
        b"sep=;\rfrom_lat;from_lon;to_lat;to_lon\r41,5;-8,25;41,75;-8\r;;;\r",
        b"Trips, \"May\n\nFrom Lat,FROM_LONGITUDE,To-Lat,toLng\n\n 41.5, \"-8.25\" ,'41.75,-8,,\n",
        b"name,to_lon,to_lat,from_lon,from_lat\n\"S\xE9, Porto\",-8,\"41,75\",8.25 W,41\xB030'\n",
        b"from_lat|from_lon|to_lat|to_lon\n# May\n41.5|-8.25|41.75|-8\nfrom_lat|from_lon|to_lat|to_lon",
    ] {
        let ends: Vec<_> = saved(bytes).unwrap().iter().map(|pair| (pair.from, pair.to)).collect();
        assert_eq!(ends, [(at(41.5, -8.25), at(41.75, -8.0))], "{}", bytes.escape_ascii());
    }
}

#[test]
fn rows_keep_their_line_closure_and_heading() {
    let text = "Title\nfrom_id,to_id,close_from_id,close_to_id,heading,note\n\
                1,2,3,4,90,\"two\nlines\"\n\n\n-5,6,,\n";
    let first = Pair {
        line: 3,
        from: End::Id(1),
        to: End::Id(2),
        close: Some((3, 4)),
        close_at: None,
        heading: Some(90),
    };
    let second = Pair {
        line: 7,
        from: End::Id(-5),
        to: End::Id(6),
        close: None,
        close_at: None,
        heading: None,
    };
    assert_eq!(parse(text), Ok(vec![first, second]));
}

#[test]
fn a_row_may_close_a_point_or_leave_its_cells_empty() {
    let pairs = parse("from_id,to_id,Close Lat,close_lng\n1,2,41.5,8.25 W\n1,2,,\n1,2\n").unwrap();
    let closed: Vec<_> = pairs.iter().map(|pair| pair.close_at.map(End::At)).collect();
    assert_eq!(closed, [Some(at(41.5, -8.25)), None, None]);
}

#[test]
fn an_id_is_used_only_where_there_is_no_position() {
    let pairs = parse("from_id,from_lat,from_lon,to_id\n1,2,3,4\n5,,,6\n").unwrap();
    assert_eq!([pairs[0].from, pairs[1].from], [at(2.0, 3.0), End::Id(5)]);
}

#[test]
fn a_bad_table_is_refused_with_its_line_and_cause() {
    let table = |row| format!("from_lat,from_lon,to_lat,to_lon,note\n\n{row}\n1,2,3,4\n");
    for (text, cause) in [
        (table("41,5,-8,25,41,75,-8,1"), "line 3: the row has 8 cells"),
        (table("1,2,151.2,-33.9"), "line 3: to_lat, to_lon: latitude 151.2 is beyond 90°"),
        (table("#N/A,2,3,4"), "line 3: from_lat: `#N/A`"),
        (table("1,2,3"), "line 3: to_lon has no value"),
        (table("41.177.215,2,3,4"), "line 3: from_lat: `41.177.215` is not a latitude"),
        (table("1,2,3,4,\"open"), "line 3: a quote is not closed"),
        (table("\u{1B}[2J,2,3,4"), "`\\u{1b}[2J`"),
        ("from_lat;from_lon;to_lat\n".into(), "line 1: the header lacks to_lon"),
        ("from_id,goal\n".into(), "line 1: the header lacks to_id"),
        ("from_id,to_id,From ID\n".into(), "from_id twice"),
        ("from_id,to_id,close_to_id\n".into(), "or neither"),
        ("from_id,to_id,close_from_id,close_to_id\n1,2,3,\n".into(), "line 2: a closed arc"),
        ("from_id,to_id,close_lat\n".into(), "both close_lat and close_lon"),
        ("from_id,to_id,close_lat,close_lon\n1,2,3,\n".into(), "line 2: close_lon has no value"),
        ("1,2,3,4\n".into(), "no header"),
        ("a,b,c,d\n1,2,3,4\n".into(), "line 1: the header `a,b,c,d` has no name that is known"),
        ("from_lat (rad),from_lon,to_lat,to_lon\n".into(), "the header lacks from_lat"),
        ("\n".into(), "empty"),
    ] {
        let message = parse(&text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_workbook_is_named_as_one() {
    assert!(saved(b"PK\x03\x04\x14\0\x06\0").unwrap_err().to_string().contains("workbook"));
}

#[test]
fn the_names_that_other_programs_use_are_known() {
    for text in [
        "start_lat,start_lng,end_lat,end_lng\n1,2,3,4",
        "Origin Latitude (deg),Origin Longitude,dest_lat,dest_long\n1,2,3,4",
        "lat1,lon1,lat2,lon2\n1,2,3,4",
        "from_x,from_y,to_x,to_y\n2,1,4,3",
        "from,to\n\"1,2\",POINT(4 3)",
        "from,to,start_lat,start_lon,end_lat,end_lon\nPorto,Braga,1,2,3,4",
        "start_lat,from_lat,from_lon,to_lat,to_lon\n9,1,2,3,4",
    ] {
        let pair = parse(text).unwrap()[0];
        assert_eq!((pair.from, pair.to), (at(1.0, 2.0), at(3.0, 4.0)), "{text}");
    }
    assert_eq!(parse("source,target\n5,6").unwrap()[0].to, End::Id(6));
}

#[test]
fn columns_and_lines_that_are_not_used_are_reported() {
    let warnings = |text| super::parse(text).unwrap().warnings;
    assert_eq!(warnings("sep=,\n# May\nfrom_id,to_id,\n1,2,"), [""; 0]);
    assert_eq!(
        warnings("1,2\nfrom_id,to_id,via_lat,heading\n1,2,3,4"),
        [
            "line 1 is taken for a title, and skipped: `1,2`",
            "the columns `via_lat`, `heading` are not used"
        ]
    );
}
