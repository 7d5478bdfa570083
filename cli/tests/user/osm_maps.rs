//! Routes on real maps, judged by other routers' answers and by the OSM data itself.

use cairnway_core::Coordinate;
use cairnway_testkit::data_dir;

use crate::osm::device::{PROFILES, image, route};
use crate::osm::survey::Survey;
use crate::osm::{files_in, heading, map_path, metres, middle};

/// Each map, and how many of its 50 random pairs have a route by car, by bike and on foot. In an
/// archipelago most have none.
const ROUTED: [(&str, [usize; 3]); 14] = [
    ("andorra.osm.pbf", [50, 50, 50]),
    ("bahamas.osm.pbf", [5, 5, 5]),
    ("columbus.osm.pbf", [50, 50, 50]),
    ("isle-of-man.osm.pbf", [49, 49, 49]),
    ("kiribati.osm.pbf", [7, 8, 8]),
    ("krems.osm.gz", [50, 50, 50]),
    ("liechtenstein.osm.pbf", [50, 50, 50]),
    ("maldives.osm.pbf", [2, 3, 3]),
    ("malta.osm.pbf", [49, 50, 50]),
    ("milan.osm.pbf", [50, 50, 50]),
    ("monaco.osm.pbf", [50, 50, 50]),
    ("newport.osm.pbf", [50, 50, 50]),
    ("portland-small.osm.pbf", [50, 50, 50]),
    ("porto.osm.pbf", [50, 50, 50]),
];

/// A map, a profile, its pairs, and how many of them docs/profiles.md gives as within 10% of the
/// length that the other routers find.
const AGREEING: [(&str, &str, usize, usize); 10] = [
    ("liechtenstein", "car", 200, 195),
    ("liechtenstein", "bike", 100, 98),
    ("liechtenstein", "foot", 100, 100),
    ("malta", "car", 200, 193),
    ("milan", "car", 200, 197),
    ("newport", "car", 200, 197),
    ("newport", "bike", 100, 95),
    ("newport", "foot", 100, 100),
    ("portland-small", "car", 200, 197),
    ("porto", "car", 200, 196),
];

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_map_builds_and_routes_with_all_three_profiles() {
    // About 2% over the current sizes: of the compact image without its signs, and of the overlay that
    // the full one adds. Places have limits of their own.
    let mut limits = vec![
        ("porto", [4_060_000, 4_060_000]),
        ("milan", [3_960_000, 4_040_000]),
        ("malta", [1_570_000, 1_340_000]),
    ];
    for (file, expected) in ROUTED {
        let path = data_dir().join("osm").join(file);
        let (image, pairs) = (image(&path, &PROFILES), Survey::read(&path).random_pairs(50));
        for (map, bytes) in limits.extract_if(.., |limit| map_path(limit.0) == path) {
            let mut sizes = [0; 2];
            let mut sections = cairnway_host::inspect(image.bytes()).unwrap().sections;
            sections.retain(|it| {
                !["sign", "place", "house"].iter().any(|own| it.name.starts_with(own))
            });
            for section in sections {
                sizes[usize::from(section.name.starts_with("overlay"))] += section.bytes;
            }
            assert!(sizes[0] <= bytes[0] && sizes[1] <= bytes[1], "{map}: {sizes:?} bytes");
        }
        let routed = PROFILES.map(|profile| {
            pairs.iter().filter_map(|&pair| route(&image, profile, pair, None)).count()
        });
        let is_enough = routed.iter().zip(expected).all(|(&routed, least)| routed >= least);
        assert!(is_enough, "{file}: {routed:?} routes, not {expected:?}");
    }
    assert_eq!(limits, []);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_monaco_variant_gives_the_same_routes() {
    let pairs = Survey::read(&map_path("monaco")).random_pairs(50);
    let routes = |path: &std::path::Path| {
        let image = image(path, &PROFILES);
        let trips =
            PROFILES.iter().flat_map(|profile| pairs.iter().map(move |pair| (profile, pair)));
        let found = trips.filter_map(|(profile, &pair)| route(&image, profile, pair, None));
        found.map(|found| (found.route.cost, found.points)).collect::<Vec<_>>()
    };
    let original = routes(&map_path("monaco"));
    let variants = files_in("formats/monaco-variants");
    assert!(
        original.len() == 150 && variants.len() >= 9,
        "{} routes, {variants:?}",
        original.len()
    );
    for path in variants {
        assert!(routes(&path) == original, "{}", path.display());
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn lengths_agree_with_other_routers() {
    let mut worse = Vec::new();
    for (map, profile, expected_pairs, documented) in AGREEING {
        let stem = format!("{map}-{profile}");
        let path = data_dir().join(format!("expected/{stem}.csv"));
        let image = image(&map_path(map), &[profile]);
        let (mut pairs, mut close, mut held_out) = (0, 0, 0);
        for row in csv::Reader::from_path(&path).unwrap().records() {
            let row: Vec<f64> = row.unwrap().iter().map(|cell| cell.parse().unwrap()).collect();
            let pair = [0, 2].map(|at| Coordinate::from_degrees(row[at], row[at + 1]).unwrap());
            let found = route(&image, profile, pair, None);
            let found = found.unwrap_or_else(|| panic!("{stem}: no route: {row:?}"));
            let ratio = found.totals.decimetres as f64 / 10.0 / row[4].midpoint(row[6]);
            let agrees = usize::from((ratio - 1.0).abs() <= 0.1);
            close += agrees;
            // Tune profiles on the first, third and so on, and leave the other pairs to check them.
            held_out += agrees * (pairs % 2);
            pairs += 1;
        }
        println!("{stem}: {close} of {pairs} within 10%, {held_out} of them held out");
        assert_eq!(pairs, expected_pairs, "{stem}");
        // One percentage point of slack.
        worse.extend((close + pairs / 100 < documented).then_some(stem));
    }
    assert!(worse.is_empty(), "fewer pairs agree than is documented: {worse:?}");
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_well_formed_restriction_is_obeyed() {
    let mut broken = Vec::new();
    // Each map, and about 2% fewer restrictions than can be driven on it.
    for (map, least) in [("milan", 1195), ("portland-small", 686), ("newport", 78)] {
        let (image, survey) = (image(&map_path(map), &["car"]), Survey::read(&map_path(map)));
        let mut driven = 0;
        for rule in &survey.restrictions {
            let Some([before, first]) = rule.approach else { continue };
            let &[.., last, after] = &rule.nodes[..] else { unreachable!() };
            // The points of a route that arrives by the from way and ends between `last` and `end`,
            // drawn out to whole steps. Either end snaps elsewhere if its own road takes no cars.
            let drive = |end: Coordinate| {
                let [from, to] = [middle(before, first), middle(last, end)];
                let mut points =
                    route(&image, "car", [from, to], Some(heading(before, first)))?.points;
                let stop = points.len() - 1;
                let is_as_asked = metres(points[0], from).max(metres(points[stop], to)) < 0.9
                    && points[1] == first
                    && points[stop] != last;
                // Of two arms that leave side by side, the route ends on the nearer.
                let off = |arm| {
                    metres(last, points[stop]) + metres(points[stop], arm) - metres(last, arm)
                };
                let end = survey.neighbours(last).min_by(|&a, &b| off(a).total_cmp(&off(b)))?;
                points[0] = before;
                points[stop] = if points[stop - 1] == last { end } else { last };
                is_as_asked.then_some(points)
            };
            // An `only_*` restriction is void if it leads against a one-way, or onto a road that
            // is closed to cars.
            let is_possible = !survey.is_against_a_one_way([last, after])
                && (survey.is_open([last, after]) || drive(after).is_some());
            // An `only_*` restriction is tested by routing to each neighbour of its via node.
            let routes: Vec<_> = match rule.only {
                true => survey.neighbours(last).filter(|_| is_possible).filter_map(drive).collect(),
                false => drive(after).into_iter().collect(),
            };
            driven += usize::from(!routes.is_empty());
            let breaches = routes.into_iter().filter(|points| rule.is_broken_by(points));
            broken.extend(breaches.map(|points| (rule.id, points)));
        }
        println!("{map}: {driven} of {} restrictions driven", survey.restrictions.len());
        assert!(driven >= least, "{map}: only {driven} restrictions driven");
    }
    assert_eq!(broken, []);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn no_route_goes_against_a_one_way_or_turns_round_in_the_middle_of_a_road() {
    // Each map, and about 1% fewer routes than its 1,000 pairs have.
    for (map, least) in [("milan", 990), ("portland-small", 990), ("newport", 990), ("malta", 982)]
    {
        let (image, survey) = (image(&map_path(map), &["car"]), Survey::read(&map_path(map)));
        let pairs = survey.random_pairs(1000).into_iter();
        let routes: Vec<_> = pairs.filter_map(|pair| route(&image, "car", pair, None)).collect();
        assert!(routes.len() >= least, "{map}: {} routes", routes.len());
        // The ends are not nodes, though rounding may put them on one.
        let inner = routes.iter().map(|found| &found.points[1..found.points.len() - 1]);
        for points in inner.flat_map(|points| points.windows(3)) {
            let &[a, b, c] = points else { unreachable!() };
            let is_wrong = [[a, b], [b, c]].iter().any(|&step| survey.is_against_a_one_way(step));
            assert!(!is_wrong, "{map}: the wrong way at {b:?}");
            assert!(a != c || !survey.is_mid_road(a, b), "{map}: a U-turn at {b:?}");
        }
    }
}
