//! Exit numbers, destinations and lanes, on drawn maps.

use cairnway_core::Router;
use cairnway_host::wording::{Direction, Signage};
use cairnway_host::{Found, Medium};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::{build, drawn_options, read_drawing};

use crate::telling::{found, trip, words};

pub const MOTORWAY: &str = "highway=motorway, ref=A 1";
pub const RAMP: &str = "highway=motorway_link, oneway=yes";
const MAIN: &str = "highway=primary, name=Main";
const SIDE: &str = "highway=secondary, name=Side";

/// The lanes as they are tagged, with those to use in brackets.
pub fn picture(signage: &Signage) -> String {
    let lanes = signage.lanes.iter().map(|lane| {
        let arrows = lane.arrows.iter().map(|it| it.name()).collect::<Vec<_>>().join(";");
        if lane.is_usable { format!("[{arrows}]") } else { arrows }
    });
    lanes.collect::<Vec<_>>().join("|")
}

fn maneuvers(found: &Found) -> &[Direction] {
    &found.instructions[1..found.instructions.len() - 1]
}

/// The lanes of each maneuver. They must be the same whether or not the image has the paths too.
fn lanes(map: &Drawing, marks: &str) -> Vec<String> {
    let [alone, with_paths] = ["car", "car,foot"].map(|profiles| {
        let found = found(map, profiles, &trip(map, marks));
        maneuvers(&found).iter().map(|it| picture(&it.signage)).collect::<Vec<_>>()
    });
    assert_eq!(alone, with_paths);
    alone
}

/// The exit number and the destinations of each maneuver.
fn posts(map: &Drawing, marks: &str) -> Vec<String> {
    let line =
        |it: &Direction| format!("{}: {}", it.signage.exit_number, it.signage.toward.join(", "));
    maneuvers(&found(map, "car", &trip(map, marks))).iter().map(line).collect()
}

/// A motorway from a to c, with a ramp from b to e that leaves it at 7°.
fn exit(before: &str, ramp: [&str; 2]) -> Drawing {
    let picture = "
        a-------b---------------c
                        d
                                e";
    Drawing::new(picture)
        .way("ab", &format!("{MOTORWAY}, {before}"))
        .way("bc", MOTORWAY)
        .way("bd", &format!("{RAMP}, {}", ramp[0]))
        .way("de", &format!("{RAMP}, {}", ramp[1]))
}

#[test]
fn an_exit_has_its_number_its_destinations_and_its_lanes() {
    let ramp = "destination=Lisboa; Gaia, destination:ref=A 20, destination:street=Via Norte";
    let map = exit("turn:lanes=none|through;right|right", [ramp, ""])
        .node('b', "highway=motorway_junction, ref=12A");
    let text =
        "Take exit 12A on the right toward Lisboa / Gaia / Via Norte / A 20; use the 2 right lanes";
    assert_eq!(words(&map, "car", "ae"), [text]);
    assert_eq!(lanes(&map, "ae"), ["|[through;right]|[right]"]);
    assert!(posts(&map, "ac").is_empty());
}

#[test]
fn the_words_may_be_on_the_node_the_ramp_or_a_later_part_of_it() {
    let node = "highway=motorway_junction, ref=3;4, exit_to=Old";
    assert_eq!(posts(&exit("", ["", ""]).node('b', node), "ae"), ["3/4: Old"]);
    let own = "junction:ref=5, destination=New";
    assert_eq!(posts(&exit("", [own, ""]).node('b', node), "ae"), ["5: New"]);
    assert_eq!(posts(&exit("", ["", own]), "ae"), ["5: New"]);
    assert_eq!(posts(&exit("", ["destination:lanes=X;Y|Y|Z", ""]), "ae"), [": X, Y, Z"]);
    assert_eq!(posts(&exit("", ["", ""]), "ae"), [": "]);
}

#[test]
fn the_signs_above_the_lanes_serve_where_the_ramp_has_none() {
    let shared = "turn:lanes=through|through;slight_right, destination:lanes=Braga|Braga;Maia";
    assert_eq!(posts(&exit(shared, ["", ""]), "ae"), [": Maia"]);
    assert_eq!(posts(&exit(shared, ["destination=Airport", ""]), "ae"), [": Airport"]);
}

#[test]
fn each_branch_of_a_fork_has_its_own_number() {
    let picture = "
                        l
        a-------b
                        r";
    let map = Drawing::new(picture)
        .way(
            "ab",
            &format!("{MOTORWAY}, turn:lanes=slight_left|slight_left;slight_right|slight_right"),
        )
        .way("bl", "highway=motorway, ref=A 2")
        .way("br", "highway=motorway, ref=A 3")
        .node('b', "highway=motorway_junction, ref=7, ref:left=7A, ref:right=7B");
    assert_eq!([posts(&map, "al"), posts(&map, "ar")], [["7A: "], ["7B: "]]);
    assert_eq!(words(&map, "car", "al"), ["Keep left at exit 7A onto A 2; use the 2 left lanes"]);
    let alike = Drawing::new(picture).way("ab", &format!("{MOTORWAY}, turn:lanes=through|through"));
    let alike = alike.way("bl", "highway=motorway, ref=A 2").way("br", "highway=motorway, ref=A 3");
    assert_eq!([lanes(&alike, "al"), lanes(&alike, "ar")], [[""], [""]]);
}

/// A crossroads at x, with the way from the west left to the test.
fn crossroads() -> Drawing {
    let picture = "
                    n

        w---u------vx---e

                    s";
    Drawing::new(picture).scale(20.0).way("xe", MAIN).ways("xn sx", SIDE)
}

#[test]
fn destinations_hold_only_in_their_direction() {
    let map = |tags: &str| crossroads().way("wx", &format!("{MAIN}, {tags}"));
    assert_eq!(
        posts(&map("destination:backward=West, destination:forward=East"), "nw"),
        [": West"]
    );
    assert_eq!(posts(&map("destination:forward=East"), "nw"), [": "]);
    assert_eq!(posts(&map("destination=Either"), "nw"), [": "]);
    assert_eq!(posts(&map("destination=West, oneway=-1"), "nw"), [": West"]);
}

#[test]
fn a_destination_sign_holds_for_its_own_turn() {
    let members = [("from", "wx"), ("intersection", "x"), ("to", "xn")];
    let map = (crossroads().way("wx", MAIN))
        .relation(&members, "type=destination_sign, destination=Vaduz")
        .relation(&[members[0], members[2]], "type=destination_sign, destination=Chur")
        .relation(&members, "type=destination_sign, destination=Hut, hiking=yes");
    assert_eq!([posts(&map, "wn"), posts(&map, "en")], [[": Chur, Vaduz"], [": "]]);
}

#[test]
fn lanes_are_read_for_the_direction_of_travel() {
    for (nodes, tags, expected) in [
        ("wx", "oneway=yes, turn:lanes=left|through|right", "[left]|through|right"),
        ("wx", "oneway=yes, turn:lanes:forward=left|left;through", "[left]|[left;through]"),
        ("xw", "oneway=-1, turn:lanes=sharp_left||merge_to_left", "[sharp_left]||merge_to_left"),
        ("xw", "turn:lanes:backward=Left | none, turn:lanes:forward=|right", "[left]|"),
        ("wx", "turn:lanes:forward=|right", "[]|right"),
        ("wx", "turn:lanes:forward=left|left|, bus:lanes:forward=|designated|", "[left]|left|"),
        ("wx", "turn:lanes:backward=left|through", ""),
        ("wx", "turn:lanes=left|through", ""),
        ("wx", "oneway=yes, turn:lanes=through|right", ""),
        ("wx", "oneway=yes, turn:lanes=left|thru", ""),
        ("wx", "oneway=yes, turn:lanes=none|merge_to_left", ""),
        ("wx", "oneway=yes, turn:lanes=left||||||||||||||||", ""),
    ] {
        let map = crossroads().way(nodes, &format!("{MAIN}, {tags}"));
        assert_eq!(lanes(&map, "wn"), [expected], "{tags}");
    }
}

#[test]
fn lanes_are_shown_only_at_the_junction_at_the_end_of_their_way() {
    let marked = &format!("{MAIN}, turn:lanes:forward=left|through");
    assert_eq!(lanes(&crossroads().way("wu", marked).way("ux", MAIN), "wn"), [""]);
    let stop_line = crossroads().way("wv", marked).way("vx", MAIN);
    assert_eq!(lanes(&stop_line, "wn"), ["[left]|through"]);
    assert_eq!(lanes(&stop_line.node('v', "highway=traffic_signals"), "wn"), ["[left]|through"]);

    let picture = "
            m       n

        w---u-------x---e";
    let streets = Drawing::new(picture).way("xe", MAIN).ways("um xn", SIDE);
    let long = streets.clone().way("wux", marked);
    assert_eq!([lanes(&long, "wm"), lanes(&long, "wn")], [[""], ["[left]|through"]]);
    let short = streets.way("wu", marked).way("ux", MAIN);
    assert_eq!([lanes(&short, "wm"), lanes(&short, "wn")], [["[left]|through"], [""]]);
}

/// Two divided roads that cross. The traffic keeps right, or left in the mirrored picture.
fn divided(keeps_left: bool, arrows: &str) -> Drawing {
    let rows =
        ["      m n", "", "", "", "v-----a-b-----f", "w-----c-d-----e", "", "", "", "      s t"];
    let mut rows = rows.to_vec();
    if keeps_left {
        rows.reverse();
    }
    let [main, side] = [MAIN, SIDE].map(|tags| format!("{tags}, oneway=yes"));
    Drawing::new(&rows.join("\n"))
        .scale(15.0)
        .way("wc", &format!("{main}, turn:lanes={arrows}"))
        .ways("cd de fbav", &main)
        .ways("macs tdbn", &side)
}

#[test]
fn an_arrow_for_the_far_half_of_a_divided_road_is_shown_there() {
    let map = divided(false, "reverse|left|through|right");
    assert_eq!(lanes(&map, "wn"), ["reverse|[left]|through|right"]);
    assert_eq!(lanes(&map, "ws"), ["reverse|left|through|[right]"]);
    assert_eq!(lanes(&map, "wv"), ["[reverse]|left|through|right"]);
    let map = divided(true, "left|through|right|reverse");
    assert_eq!(lanes(&map, "wn"), ["left|through|[right]|reverse"]);
    assert_eq!(lanes(&map, "wv"), ["left|through|right|[reverse]"]);
    assert_eq!(lanes(&divided(true, "through|right"), "wv"), ["through|[right]"]);
}

#[test]
fn at_a_roundabout_the_exit_chooses_the_lane_and_has_the_signpost() {
    let picture = "
                n

                b
        w------a c----e
                d

                s";
    let map = |ring: &str, arrows: &str| {
        Drawing::new(picture)
            .way(ring, "highway=primary, junction=roundabout")
            .way("wa", &format!("{MAIN}, turn:lanes:forward={arrows}"))
            .way("bn", &format!("{SIDE}, destination:forward=North"))
            .way("ce", MAIN)
            .way("ds", &format!("{SIDE}, destination:forward=South"))
    };
    for ring in ["adcba", "abcda"] {
        let map = map(ring, "left|through;right");
        assert_eq!(lanes(&map, "wn"), ["[left]|through;right"]);
        assert_eq!(lanes(&map, "we"), ["left|[through;right]"]);
        assert_eq!([posts(&map, "wn"), posts(&map, "we")], [[": North"], [": "]]);
    }
    assert_eq!(lanes(&map("adcba", "right|right"), "ws"), [""]);
}

#[test]
fn signs_survive_the_copies_of_a_restriction_and_a_via_point_at_the_junction() {
    let picture = "
            m   n

        w---u---x---e

                s";
    let map = Drawing::new(picture)
        .way("wu", MAIN)
        .way("ux", &format!("{MAIN}, turn:lanes:forward=left|through;right"))
        .way("xn", &format!("{SIDE}, destination:forward=North"))
        .way("xe", MAIN)
        .ways("um xs", SIDE)
        .restriction("wu", "ux", "xs", "restriction=no_right_turn");
    assert_eq!(lanes(&map, "wn"), ["[left]|through;right"]);
    assert_eq!(posts(&map, "wn"), [": North"]);
    let found = found(&map, "car", &trip(&map, "wxn"));
    let signed = found.instructions.iter().filter(|it| it.signage != Signage::default());
    assert!(signed.map(Direction::kind).all(|kind| kind == "turn-left"));
}

#[test]
fn a_walker_gets_no_lanes_and_no_limit() {
    let map =
        crossroads().way("wx", &format!("{MAIN}, turn:lanes:forward=left|through, maxspeed=50"));
    let found = found(&map, "foot,car", &trip(&map, "wn"));
    assert!(maneuvers(&found)[0].signage.lanes.is_empty() && found.speed_limits.is_empty());
}

#[test]
fn a_long_signpost_loses_whole_destinations_and_none_turns_the_text_round() {
    let all: Vec<_> = (0..30).map(|number| format!("Vila Nova {number}")).collect();
    let map = exit("", [&format!("destination=\u{202e}{}", all.join(";")), ""]);
    let found = found(&map, "car", &trip(&map, "ae"));
    assert_eq!(maneuvers(&found)[0].signage.toward, all[..16]);
}

#[test]
fn signs_change_no_other_section_and_an_image_without_them_says_so() {
    let map = exit("maxspeed=100, turn:lanes=|right", ["destination=Maia", "maxspeed=40"]);
    let (network, mut options) = (read_drawing(&map, &["car"]), drawn_options());
    let [with, without] = [true, false].map(|signs| {
        options.signs = signs;
        let (image, mut buffer) = (build(&network, &options), [0; 8192]);
        let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
        assert_eq!(router.has_signs(), Ok(signs));
        let found = trip(&map, "ae").answer(&mut router).outcome.unwrap();
        assert_eq!(found.speed_limits.is_empty(), !signs);
        assert_eq!(maneuvers(&found)[0].signage == Signage::default(), !signs);
        let sections = cairnway_host::inspect(image.bytes()).unwrap().sections;
        let others = sections.iter().filter(|it| !it.name.starts_with("sign")).skip(2);
        // Each page of these sections ends with a checksum that depends on its place.
        let payloads = others
            .map(|it| image.bytes()[it.offset as usize..][..2044.min(it.bytes as usize)].to_vec());
        (found.steps, payloads.collect::<Vec<_>>())
    });
    assert!(with == without);
}
