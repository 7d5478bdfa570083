//! The stored totals of the golden image still give what a walk gives.

use cairnway_builder::SectionKind;
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::{Measure, Router, Snap, Totals};
use cairnway_host::Opened;
use cairnway_testkit::{golden, grid};

#[test]
fn the_golden_totals_add_up_to_the_walked_route() {
    let (image, map) = (std::fs::read(golden::folder(1).join("totals.cwm")).unwrap(), grid());
    for kind in [SectionKind::ShortcutTotals, SectionKind::OverlayTotals] {
        assert!(Opened::new(&image).unwrap().extent(kind, Some(0)).pages > 0, "{kind:?}");
    }
    let mut buffer = vec![0; 64 << 10];
    let mut router = Router::open(&image[..], &mut buffer).unwrap();
    let mut lengths = Vec::new();
    for (ends, avoid) in [(['a', 'y'], Avoid::default()), (['k', 'o'], Avoid::TOLL)] {
        let [from, to] = ends.map(|end| router.snap(map.at(end), &Snap::default()).unwrap());
        let mut conditions = Conditions::default();
        conditions.avoid = avoid;
        router.search(conditions, from, &[], to).unwrap().finish(&mut router).unwrap();
        let mut walked = Totals::default();
        for step in router.steps().collect::<Vec<_>>() {
            walked += router.road(&step.unwrap()).unwrap().totals;
        }
        let measured = Measure::without_cost(&router).finish(&mut router).unwrap();
        assert_eq!(measured.decimetres, walked.decimetres);
        assert_eq!(measured.centiseconds, walked.centiseconds);
        lengths.push((measured.decimetres + 50) / 100);
    }
    assert_eq!(lengths, [80, 60], "in tens of metres");
}
