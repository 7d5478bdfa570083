//! The logs of real receivers, against what gpsd reads from them.

use std::fs;

use cairnway_core::Coordinate;
use cairnway_testkit::data_dir;

use crate::nmea;

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn positions_agree_with_gpsd() {
    let mut logs = 0;
    for path in fs::read_dir(data_dir().join("gps/nmea")).unwrap().map(|it| it.unwrap().path()) {
        let Ok(decoded) = fs::read(path.with_extension("log.chk")) else { continue };
        // gpsd reports again after each sentence, and marks a simulator's positions with status 8.
        let report = |line: &str| {
            let report: serde_json::Value = serde_json::from_str(line).ok()?;
            let at = Coordinate::from_degrees(report["lat"].as_f64()?, report["lon"].as_f64()?);
            at.filter(|_| report["class"] == "TPV" && report["status"] != 8)
        };
        let theirs: Vec<_> = String::from_utf8_lossy(&decoded).lines().filter_map(report).collect();
        let ours: Vec<_> =
            nmea::read(&fs::read(&path).unwrap(), None).iter().map(|fix| fix.at).collect();
        let is_same =
            |a: &Coordinate, b: &Coordinate| a.lat.abs_diff(b.lat).max(a.lon.abs_diff(b.lon)) <= 1;
        let only = |some: &[Coordinate], others: &[Coordinate]| {
            some.iter().filter(|a| !others.iter().any(|b| is_same(a, b))).count()
        };
        let expected = match path.file_stem().unwrap().to_str().unwrap() {
            // gpsd waits for the last sentence of an instant, and these logs break off before it.
            "bt451" => (2, 0),
            "neo-m8n" => (1, 0),
            // gpsd reports one position that the receiver itself marks as no fix.
            "mtk-3301" => (0, 1),
            _ => (0, 0),
        };
        assert_eq!((only(&ours, &theirs), only(&theirs, &ours)), expected, "{path:?}");
        logs += 1;
    }
    assert!(logs >= 25);
}
