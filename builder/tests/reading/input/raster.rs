//! Rasters of heights, in every form that they come in.

use std::io::Write;

use cairnway_builder::input::raster::Rasters;
use cairnway_builder::network::heights::Coverage;
use cairnway_builder::{Coordinate, Options, Silent};
use cairnway_core::{Router, Snap};
use cairnway_testkit::terrain::{self, GeoTiff};
use cairnway_testkit::{Drawing, images};

type Files<'a> = &'a [(&'a str, &'a [u8])];

/// A road of 1.5 km from west to east.
fn road(lat: f64, lon: f64) -> Drawing {
    Drawing::new("a--1---2---3---b").origin(lat, lon).scale(100.0).way("ab", "highway=path")
}

/// The metres of height at the road's marks, and the report.
fn heights(map: &Drawing, files: Files<'_>) -> ([Option<f64>; 5], Coverage) {
    let mut network = images::read_drawing(map, &["foot"]);
    let coverage = terrain::add(&mut network, files).unwrap();
    let image = cairnway_builder::build(network, &Options::default(), &Silent).unwrap();
    let mut buffer = [0; 8192];
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let height = |mark| {
        let place = router.snap(map.at(mark), &Snap::default()).unwrap();
        router.height(&place).unwrap().map(|decimetres| f64::from(decimetres) / 10.0)
    };
    (['a', '1', '2', '3', 'b'].map(height), coverage)
}

#[track_caller]
fn assert_follows(map: &Drawing, files: Files<'_>, ground: terrain::Ground<'_>) {
    let (found, coverage) = heights(map, files);
    for (height, mark) in found.into_iter().zip("a123b".chars()) {
        let truth = ground(map.at(mark));
        assert!(height.is_some_and(|it| (it - truth).abs() < 0.8), "{height:?} for {truth}");
    }
    assert_eq!((coverage.share(), coverage.missing_tiles.len()), (1.0, 0));
}

/// A plane that rises by 6 m for each 3" to the east and 3 m to the north, near a whole degree.
fn plane(at: Coordinate) -> f64 {
    let beyond = |degrees: f64| (degrees - degrees.round()).clamp(-0.1, 0.1) * 1200.0;
    1500.0 + 6.0 * beyond(at.lon_degrees()) + 3.0 * beyond(at.lat_degrees())
}

#[track_caller]
fn assert_refused(files: Files<'_>, words: &str) {
    let mut network = images::read_drawing(&road(44.99, 9.0), &["foot"]);
    let error = terrain::add(&mut network, files).unwrap_err().to_string();
    assert!(error.contains(words) && error.contains(files[0].0), "{error}");
}

#[test]
fn a_tile_is_interpolated_however_it_is_packed_and_named() {
    let (map, tile) = (road(45.0301, 9.0103), terrain::hgt(&plane, [9, 45], 1201));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&tile).unwrap();
    let members =
        [("__MACOSX/._n45e009.hgt", &b"?"[..]), ("n45e009.num", b"?"), ("L32/n45e009.hgt", &tile)];
    for file in [
        ("N45E009.hgt", &tile),
        ("n45e009.SRTMGL3.HGT.gz", &gzip.finish().unwrap()),
        ("download.zip", &terrain::zip(&members)),
    ] {
        assert_follows(&map, &[(file.0, file.1), ("README.txt", b"?")], &plane);
    }
}

#[test]
fn tiles_of_both_sizes_meet_in_the_south_across_longitude_180() {
    let map = road(-17.01, 179.993);
    let (west, east) =
        (terrain::hgt(&plane, [179, -18], 3601), terrain::hgt(&plane, [-180, -18], 1201));
    assert_follows(&map, &[("S18E179.hgt", &west), ("S18W180.hgt", &east)], &plane);
    let (found, coverage) = heights(&map, &[("S18W180.hgt", &east)]);
    assert_eq!((found[0], coverage.share()), (None, 0.0));
    assert_eq!(coverage.missing_tiles, ["S18E179"]);
}

#[test]
fn a_void_is_filled_from_another_raster_or_from_its_sides_unless_it_is_too_wide() {
    let map = road(45.05, 9.04);
    let centre = map.at('2');
    let holed = |size: i32| {
        move |at: Coordinate| match (at.lat - centre.lat).abs().max((at.lon - centre.lon).abs()) {
            apart if apart < size => f64::NAN,
            _ => plane(at),
        }
    };
    assert_follows(&map, &[("N45E009.hgt", &terrain::hgt(&holed(60_000), [9, 45], 1201))], &plane);
    let wide = terrain::hgt(&holed(300_000), [9, 45], 1201);
    let (found, coverage) = heights(&map, &[("N45E009.hgt", &wide)]);
    assert_eq!((found, coverage.share(), coverage.missing_tiles.len()), ([None; 5], 0.0, 0));

    let mut coarse = GeoTiff::round_drawing();
    (coarse.north_west, coarse.step, coarse.side) = ([9.0, 45.1], 0.002, 50);
    assert_follows(&map, &[("N45E009.hgt", &wide), ("b.tif", &coarse.bytes(&plane))], &plane);
}

#[test]
fn a_geotiff_is_placed_by_its_keys_and_wins_over_a_coarser_one() {
    let (map, mut raster) = (road(44.999, 9.0), GeoTiff::round_drawing());
    (raster.step, raster.side) = (0.002, 30);
    let wrong = GeoTiff { step: 0.004, ..raster.clone() }.bytes(&|_| 5.0);
    for (key, scale) in [([1025, 1], 1.0), ([1025, 2], 1.0), ([4099, 9002], 0.3048)] {
        raster.keys[1] = key;
        let bytes = raster.bytes(&|at| plane(at) / scale);
        assert_follows(&map, &[("a.tif", &wrong), ("b.TIFF", &bytes)], &plane);
        assert_follows(&map, &[("a.zip", &terrain::zip(&[("a_dem.tif", &bytes)]))], &plane);
    }
}

#[test]
fn the_gap_between_two_geotiffs_is_bridged() {
    let (map, mut west) = (road(44.999, 9.0), GeoTiff::round_drawing());
    (west.step, west.side) = (0.002, 10);
    let east = GeoTiff { north_west: [9.01, 45.01], ..west.clone() };
    assert_follows(&map, &[("w.tif", &west.bytes(&plane)), ("e.tif", &east.bytes(&plane))], &plane);
}

#[test]
fn another_projection_is_refused_by_name() {
    let mut raster = GeoTiff::round_drawing();
    (raster.keys, raster.side) = (vec![[1024, 1], [3072, 2056]], 4);
    raster.citation = "CH1903+ / LV95";
    assert_refused(&[("a.tif", &raster.bytes(&plane))], "\"CH1903+ / LV95\" (EPSG:2056)");
    (raster.keys, raster.citation) = (vec![[3072, 32632]], "");
    assert_refused(&[("a.tif", &raster.bytes(&plane))], "UTM zone 32N (EPSG:32632)");
    (raster.keys, raster.citation) = (vec![[1024, 2], [2054, 9105]], "NTF (Paris)");
    assert_refused(&[("a.tif", &raster.bytes(&plane))], "\"NTF (Paris)\" are not degrees");
}

#[test]
fn a_damaged_or_misnamed_file_is_refused_with_its_cause() {
    let (tile, tiff) = (vec![1; 2 * 1201 * 1201], GeoTiff::round_drawing().bytes(&plane));
    let mut archive = terrain::zip(&[("N44E009.hgt", &tile)]);
    assert_refused(&[("N44E009.hgt", &tile[2..])], "this one has 2884800");
    assert_refused(&[("alps.hgt", &tile)], "name it after its south-west corner");
    assert_refused(&[("a.tif", &tiff[..tiff.len() / 2])], "damaged or truncated");
    // The first tag, the width, is made text of 2 GiB.
    let overlong = b"II*\0\x08\0\0\0\x01\0\0\x01\x02\0\0\0\0\x80\0\0\0\0\0\0\0\0";
    assert_refused(&[("a.tif", overlong)], "a tag claims over 64 MiB of text");
    assert_refused(&[("a.tif", b"<html>404</html>")], "not a raster of heights");
    assert_refused(&[("a.zip", &archive[..archive.len() / 2])], "zip archive cannot be read");
    let middle = archive.len() / 2;
    archive[middle] ^= 0x55;
    assert_refused(&[("a.zip", &archive)], "N44E009.hgt: the ");

    let empty = tempfile::tempdir().unwrap();
    assert!(Rasters::open(&[empty.path()]).unwrap_err().to_string().contains("holds no heights"));
}

/// One file is little-endian, in strips. The other is big-endian, in compressed tiles that overhang
/// its edges, with a predictor, a scale and a transformation matrix.
#[test]
fn the_layout_of_a_geotiff_changes_no_height() {
    let map = Drawing::new("a\n b\n  c").origin(1.0033, 0.9979).scale(190.0);
    let [strips, tiles] = ["strips.tif", "tiles.tif"].map(|name| {
        let mut network = images::read_drawing(&map.clone().way("abc", "highway=path"), &["foot"]);
        let path = format!("{}/../fuzz/inputs/raster/{name}", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(terrain::add_from(&mut network, path.as_ref()).unwrap().share(), 1.0);
        network
    });
    assert_eq!(strips, tiles);
}
