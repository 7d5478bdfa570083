//! Via points next to junctions, and ends that had to be moved.

use cairnway_core::Metres;
use cairnway_host::Found;
use cairnway_host::wording::Units;
use cairnway_testkit::Drawing;

use crate::support::STREET;
use crate::telling::{found, trip};

fn length(map: &Drawing, profile: &str, marks: &str) -> u64 {
    (found(map, profile, &trip(map, marks)).totals.decimetres + 50) / 100 * 10
}

#[test]
fn a_via_point_just_inside_a_side_road_means_the_junction() {
    let picture =
        ["w---------x---------e", "          1", "          m", "          2", "", "", ""];
    let picture = picture.join("\n") + "\n          3" + &"\n".repeat(93) + "          z";
    let plain = Drawing::new(&picture).scale(4.0).way("wxe", STREET).way("xmz", STREET);
    for map in [plain.clone().node('m', "highway=traffic_signals"), plain] {
        for profile in ["car", "bike"] {
            for marks in ["w1e", "wme", "w2e", "w1!e"] {
                assert_eq!(length(&map, profile, marks), 80, "{marks}");
            }
        }
        // A point that is plainly in the side road is still visited, and so is an address.
        assert_eq!([length(&map, "car", "w3e"), length(&map, "car", "w2!e")], [880, 100]);
    }
}

fn last_words(found: &Found) -> String {
    found.instructions.last().unwrap().text()
}

#[test]
fn an_end_that_moved_far_is_said_in_words_and_is_no_arrival() {
    let map = Drawing::new("a---------------------b  c-------d\n   1\n\n\n\n\n   2");
    let map = map.ways("ab cd", STREET);
    let route = |marks| found(&map, "car", &trip(&map, marks));
    let is_about = |gap: Metres, metres: u32| gap.0.abs_diff(metres) <= 2;

    let near = route("b1");
    assert!(is_about(near.moved.from, 0) && is_about(near.moved.to, 25), "{:?}", near.moved);
    assert!(near.moved.notices(Units::Metric).is_empty());
    assert_eq!(last_words(&near), "Arrive at the destination");

    // The first is far from every road, and the second is on a road that the start does not join.
    for (marks, metres) in [("b2", 150), ("ad", 275)] {
        let far = route(marks);
        assert!(is_about(far.moved.to, metres), "{:?}", far.moved);
        assert_eq!(last_words(&far), "End of the route");
    }
    assert_eq!(
        route("b2").moved.notices(Units::Metric),
        ["The route ends 150 m from the destination."]
    );

    let stranded = route("db");
    assert!(is_about(stranded.moved.from, 275) && stranded.totals.decimetres == 0);
    assert_eq!(last_words(&stranded), "End of the route");
    assert_eq!(last_words(&route("2b")), "Arrive at the destination");
    assert_eq!(
        route("a2b").moved.notices(Units::Metric),
        ["The route passes 150 m from via point 1."]
    );
}
