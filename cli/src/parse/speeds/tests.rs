use super::*;

/// The speed and the minute of each report.
fn speeds(text: &str) -> Vec<(f64, Option<u16>)> {
    let rows = parse(text).unwrap_or_else(|cause| panic!("{text}: {cause}")).rows;
    assert!(rows.iter().all(|(report, _)| report.nodes == [7, -8]), "{text}");
    rows.iter().map(|(report, _)| ((report.speed * 10.0).round() / 10.0, report.minute)).collect()
}

#[test]
fn tables_are_read_with_or_without_a_header() {
    for text in [
        "7,-8,1.25e+01\n7,-8,30,Mo 08:00",
        "7,-8,12.5,1e-05\n\n# rush hour\n7,-8,30,Mo 08:00\n",
        "Speeds of 2 March\nsep=;\nFrom_OSM_Node;To_OSM_Node;Speed;Time\n7;-8;12,5;\n7;-8;30 km/h;Mon 8:00\n",
        "time\tspeed\tto_osm_node\tfrom_osm_node\n\t12.5\t-8\t7\nmo 08:00\t30\t-8\t7\n",
        "from,to,speed,day,time\n7,-8,12.5,,\nfrom,to,speed,day,time\n7,-8,30,Monday,08:00",
        "way,source,target,speed_limit,avg_speed,dow,hour\n1,7,-8,50,12.5,,\n1,7,-8,50,30,Mo,8",
        "Speeds in Porto, 2 March, 2026\n7,-8,12.5\n7,-8,30,Mo 08:00",
        "von;nach;Tempo;Zeit\n7;-8;12,5\n7;-8;30;Mo 08:00",
        "| from | to | speed | time |\n|---|---|--:|---|\n| 7 | -8 | 12.5 | |\n| 7 | -8 | 30 | Mo 8am |",
    ] {
        assert_eq!(speeds(text), [(12.5, None), (30.0, Some(480))], "{text}");
    }
}

#[test]
fn a_unit_is_converted_wherever_it_is_named() {
    for text in [
        "from,to,speed_mph\n7,-8,20",
        "from,to,Speed (mph)\n7,-8,20",
        "from,to,speedMPH\n7,-8,20",
        "from,to,speed_mph_p85\n7,-8,20",
        "from,to,speed [m/s]\n7,-8,8.94",
        "from,to,speed in knots\n7,-8,17.38",
        "a,b,mph\n7,-8,20",
        "from,to,speed,unit\n7,-8,20,MPH",
        "from,to,speed_mph\n7,-8,32.2 km/h",
        "7,-8,20 mph",
    ] {
        assert_eq!(speeds(text), [(32.2, None)], "{text}");
    }
}

#[test]
fn what_is_not_used_is_reported() {
    assert_eq!(parse("# May\nfrom,to,speed,time\n1,2,3,\n").unwrap().warnings, [""; 0]);
    for (text, words) in [
        ("from,to,speed,lanes,Date\n1,2,3,4,5", "the columns `lanes`, `Date` are not used"),
        ("from,to,speed,day\n1,2,3,Mo", "the column `day` is not used"),
        ("from,to,speed,time (UTC)\n1,2,3,08:00", "the zone of `time (UTC)` is ignored"),
        ("from,to,speed_furlongs\n1,2,3", "`speed_furlongs` is read as km/h"),
        ("a,b,c\n1,2,3", "`a`, `b`, `c` are read as from node"),
        ("1,2,3\n1,2,12,5", "not used; the first is on line 2"),
        ("# in mph\n1,2,3", "the title mentions mph"),
        ("1 2 x\n1,2,3", "line 1 is taken for a title"),
    ] {
        let warnings = parse(text).unwrap().warnings;
        assert!(warnings.iter().any(|it| it.contains(words)), "{text}: {warnings:?}");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("1,2,30\n1,2,-5", "line 2: `-5` is not a speed"),
        ("1,2,30\n\n1,x,5", "line 3: `x` is not an id"),
        ("1,2,30 bar", "line 1: `bar` is not a unit of speed"),
        ("1,2,0,Mo 08:00", "line 1: a predicted speed"),
        ("1,2,5,noon", "line 1: `noon` is not a time"),
        ("1,2\n1,2,3", "line 1: expected from_osm_node"),
        ("from,to,speed\n1,2,12,5", "line 2: it has more cells"),
        ("from,to,travel_time\n1,2,12", "line 1: the column `travel_time` is not a speed"),
        ("from,to,speed (%)\n1,2,12", "line 1: the column `speed (%)` is not a speed"),
        ("speed,a,b\n1,2,3", "line 1: the header needs the columns"),
        ("way,a,b,speed\n1,2,3,4", "line 1: the header needs the columns"),
        ("from,to,speed,day,hour\n1,2,3,1,8", "line 2: `1` is not a day"),
        ("from,to,speed,day,hour\n1,2,3,Mo,", "line 2: `Mo` is not a time"),
        ("", "there is no row"),
    ] {
        let cause = parse(text).err().unwrap_or_default();
        assert!(cause.starts_with(message), "{text}: {cause}");
    }
}
