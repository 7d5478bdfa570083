//! What a user may type, and what is found, on maps drawn in text.

use cairnway_builder::{Kinds, Options};
use cairnway_core::guidance::{Fix, Navigator};
use cairnway_core::places::{Places, QueryError, TextSearch};
use cairnway_core::{Auto, Coordinate, Error, Router, Snap};
use cairnway_host::find::{self, FindError, Listing, Request, Wanted};
use cairnway_host::wording::Direction;
use cairnway_testkit::golden::V1;
use cairnway_testkit::{Drawing, grid};

use super::{finish, image_of};

struct Map(Vec<u8>);

impl Map {
    fn new(drawing: &Drawing) -> Self {
        Self(image_of(drawing.xml(), &Options::default()))
    }

    fn ask(&self, wanted: Wanted) -> Result<Vec<Listing>, FindError> {
        let mut buffer = vec![0; 16 << 10];
        let mut router = Router::open(&self.0[..], &mut buffer).unwrap();
        Ok(Request::new(wanted).answer(&mut router)?.results)
    }

    fn find(&self, text: &str, near: Option<Coordinate>) -> Vec<Listing> {
        self.ask(Wanted::Text(text.into(), near)).unwrap()
    }

    fn labels(&self, text: &str, near: Option<Coordinate>) -> Vec<String> {
        self.find(text, near).iter().map(Listing::label).collect()
    }

    fn first(&self, text: &str) -> Listing {
        self.find(text, None).into_iter().next().unwrap_or_else(|| panic!("nothing matches {text}"))
    }
}

fn is_near(place: &Listing, at: Coordinate) -> bool {
    (place.lat - at.lat_degrees()).abs().max((place.lon - at.lon_degrees()).abs()) < 0.000_04
}

/// A street for each of `names`, and a town to their north.
fn streets(names: &[&str]) -> Map {
    let letters = ('a'..='z').chain('A'..='X').collect::<Vec<_>>();
    let rows: Vec<String> =
        letters.chunks(2).map(|pair| format!("{}---{}", pair[0], pair[1])).collect();
    let mut drawing =
        Drawing::new(&format!("Z\n{}", rows.join("\n"))).node('Z', "place=town, name=Oakham");
    for (name, pair) in names.iter().zip(letters.chunks(2)) {
        drawing =
            drawing.way(&String::from_iter(pair), &format!("highway=residential, name={name}"));
    }
    Map::new(&drawing)
}

#[test]
fn a_name_is_found_however_it_is_typed() {
    let cases: [(&str, &[&str]); 14] = [
        (
            "Rue de l'Église",
            &[
                "RUE DE L'EGLISE",
                "egl",
                "eglise rue",
                "leglise",
                "r de l’église",
                "rue e\u{301}glise",
            ],
        ),
        ("Hauptstraße", &["hauptstrasse", "Hauptstr.", "HAUPTS", "hauptstr oakham"]),
        ("Bahnhofstr.", &["bahnhofstrasse"]),
        (
            "St Mary's Road",
            &["saint marys rd", "st. mary's road", "mary s road", "road mary", "sai"],
        ),
        ("Mill Street", &["mill st", "mill str", "st mill", "oak mill"]),
        ("Triq Ħal Għargħur", &["hal gharghur", "ĦAL"]),
        ("Đường Nguyễn Huệ", &["duong nguyen hue"]),
        ("Улица Королёва", &["КОРОЛЕВА", "улиц кор"]),
        ("Οδός Αθηνάς", &["ΟΔΟΣ ΑΘΗΝΑΣ", "αθην"]),
        ("明治神宮外苑通り", &["神宮", "外苑通り", "苑", "明治神宮外苑通り", "通り 明治"]),
        ("グランド坂", &["ぐらんど", "ク\u{3099}ラン"]),
        ("ถนนสุขุมวิท", &["สุขุมวิท"]),
        ("Co-op Lane", &["coop", "co op ln", "op"]),
        ("Route 66", &["66", "route ６６", "66 rte"]),
    ];
    let map = streets(&cases.map(|case| case.0));
    for (name, texts) in cases {
        for text in texts {
            let first = map.first(text);
            assert_eq!(
                (&*first.name, &*first.town, first.notices),
                (name, "Oakham", vec![]),
                "{text}"
            );
        }
    }
    assert!(map.find("mill road", None).is_empty());
}

#[test]
fn one_wrong_letter_is_forgiven_only_when_nothing_matches() {
    let map = streets(&["Station Road", "Stanton Road", "Church Lane", "明治神宮外苑通り"]);
    for text in ["xhurch lane", "chruch", "chuurch ln", "churh lane", "church lame", "hurch"] {
        let first = map.first(text);
        assert_eq!(
            (&*first.name, &*first.notices),
            ("Church Lane", &["it matches with one letter changed"][..]),
            "{text}"
        );
    }
    assert_eq!(map.first("明治神官外苑").name, "明治神宮外苑通り");
    assert_eq!(map.labels("stanton", None), ["Stanton Road, Oakham"]);
    assert!(map.find("chxrxh", None).is_empty() && map.find("chxrch lxne", None).is_empty());
}

#[test]
fn an_empty_or_overlong_text_is_refused_and_a_compact_image_has_no_places() {
    let map = streets(&["Mill Street"]);
    let refusal = |text: String| map.ask(Wanted::Text(text, None)).unwrap_err();
    for text in ["", "  ", "?!-\u{202e}\0", "🙂"] {
        assert_eq!(refusal(text.into()), QueryError::Empty.into());
    }
    for text in ["a".repeat(129), "a ".repeat(25), " ".repeat(1 << 20)] {
        assert_eq!(refusal(text), QueryError::TooLong.into());
    }
    assert!(map.find(&"mill".repeat(32), None).is_empty());

    let mut options = Options::default();
    options.compact = true;
    let compact = Map(image_of(grid().xml(), &options));
    assert_eq!(compact.ask(Wanted::Text("abcde".into(), None)), Err(FindError::NoPlaces));
}

fn addresses() -> Drawing {
    Drawing::new(
        "
        Z
        a---------b-----------c
          h  i  m | p-1-2-q
          k  j   x|
                  |  r  s
                  |
                  d      T",
    )
    .scale(10.0)
    .node('Z', "place=village, name=Oakham")
    .way("ab", "highway=residential, name=High Street")
    .way("bc", "highway=residential, name=High Street, alt_name=Market Row")
    .way("bd", "highway=residential, name=Mill Lane")
    .way(
        "hijkh",
        "building=yes, addr:housenumber=3, addr:street=High Street, addr:postcode=NP20 4AB",
    )
    .node('m', "addr:housenumber=12a, addr:street=High Street")
    .node('x', "addr:housenumber=7;9, addr:street=High Street")
    .node('p', "addr:housenumber=20")
    .node('q', "addr:housenumber=26")
    .way("pq", "addr:interpolation=even, addr:street=High Street")
    .node('r', "addr:housenumber=5")
    .relation(&[("street", "bd"), ("house", "r")], "type=associatedStreet")
    .node('s', "addr:housenumber=Unit 2, addr:street=Mill Lane")
    .node('T', "addr:housenumber=1, addr:place=Home Farm")
}

#[test]
fn house_numbers_are_found_on_nodes_buildings_interpolations_and_relations() {
    let (drawing, map) = (addresses(), Map::new(&addresses()));
    for (text, number, mark) in [
        ("12a high street", "12a", 'm'),
        ("high st 12 A", "12a", 'm'),
        ("12 high street", "12a", 'm'),
        ("9 high", "9", 'x'),
        ("20 high street", "20", 'p'),
        ("22 high street oakham", "22", '1'),
        ("market row 24", "24", '2'),
        ("mill lane 5", "5", 'r'),
        ("unit 2 mill lane", "Unit 2", 's'),
        ("home farm 1", "1", 'T'),
    ] {
        let first = map.first(text);
        assert_eq!(
            (&*first.kind, &*first.number, &*first.town),
            ("address", number, "Oakham"),
            "{text}"
        );
        assert!(is_near(&first, drawing.at(mark)), "{text}: {first:?}");
    }
    let ([low, high], building) = ([drawing.at('k'), drawing.at('i')], map.first("3 high street"));
    assert!(is_near(
        &building,
        Coordinate { lat: low.lat.midpoint(high.lat), lon: low.lon.midpoint(high.lon) }
    ));

    let lacking = map.first("2 high street");
    assert_eq!(
        (&*lacking.kind, &*lacking.notices),
        ("street", &["the street has no such house number on the map"][..])
    );
    let with_postcode = map.first("3 high street np20 4ab");
    assert_eq!((&*with_postcode.number, with_postcode.notices.len()), ("3", 1));
    for text in ["np20 4ab", "NP204AB", "np2"] {
        assert_eq!(map.first(text).label(), "NP20 4AB, Oakham");
    }
}

#[test]
fn a_route_to_an_address_arrives_on_its_own_street() {
    let (drawing, map, mut buffer) = (addresses(), Map::new(&addresses()), vec![0; 16 << 10]);
    let mut router = Router::open(&map.0[..], &mut buffer).unwrap();
    let mut last_street = |to: Coordinate| {
        router.route(drawing.at('d'), to).unwrap();
        let directions = Direction::all(&mut router).unwrap();
        directions[directions.len() - 2].label().to_owned()
    };
    // The house is beside Mill Lane, and behind its own street.
    assert_eq!(last_street(drawing.at('x')), "Mill Lane");
    assert_eq!(last_street(map.first("7 high street").entrance), "High Street");
}

#[test]
fn where_am_i_gives_a_house_or_else_a_street_or_else_a_town() {
    let (drawing, map) = (addresses(), Map::new(&addresses()));
    let at = |at: Coordinate| map.ask(Wanted::At(at)).unwrap().remove(0);
    assert_eq!(at(drawing.at('m')).label(), "12a High Street, Oakham");
    let north =
        |metres: i32| Coordinate { lat: drawing.at('c').lat + metres * 90, ..drawing.at('c') };
    assert_eq!(at(north(20_000)).label(), "Oakham");

    let map = streets(&["Mill Street", "Church Lane"]);
    let beside = Coordinate::from_degrees(44.9996, 9.001).unwrap();
    let [street] = &map.ask(Wanted::At(beside)).unwrap()[..] else { panic!("one result") };
    assert_eq!((street.label(), street.distance_m), ("Church Lane, Oakham".into(), Some(6)));
}

#[test]
fn a_street_of_many_ways_is_one_result_and_its_namesakes_have_their_towns() {
    let drawing = Drawing::new(
        "
        P                             Q
        abcde                       fgh      s",
    )
    .scale(250.0)
    .node('P', "place=village, name=Oakham")
    .node('Q', "place=city, name=Church Stretton")
    .node('s', "amenity=cafe, name=Church Road Café")
    .ways("ab bc de fg gh", "highway=residential, name=Church Road");
    let (map, [west, east]) = (Map::new(&drawing), ['a', 'h'].map(|it| Some(drawing.at(it))));
    let (own, other, cafe) = (
        "Church Road, Oakham",
        "Church Road, Church Stretton",
        "Church Road Café, Church Stretton",
    );
    assert_eq!(map.labels("church road", west), [own, other, cafe]);
    assert_eq!(map.labels("church road", east)[0], other);
    assert_eq!(map.labels("church road stretton", west)[0], other);
    // A city counts for more than a street, unless the street is much nearer.
    assert_eq!(map.labels("chur", east)[0], "Church Stretton");
}

#[test]
fn a_road_is_cut_where_it_crosses_the_boundary_between_two_towns() {
    let drawing = Drawing::new(
        "
        j     k                 l
         a--b--c---d-----e-----f
          P x          y      Q
        m     n                 o",
    )
    .scale(100.0)
    .node('P', "place=town, name=Upton")
    .node('Q', "place=village, name=Downton")
    .node('x', "addr:housenumber=1, addr:street=Long Road")
    .node('y', "addr:housenumber=1, addr:street=Long Road")
    .ways("ab bc cd de ef", "highway=primary, name=Long Road")
    .ways("kjmn kn klon", "note=border")
    .relation(&[("outer", "kjmn kn")], "type=boundary, admin_level=8, name=Upton")
    .relation(&[("outer", "klon kn")], "type=boundary, admin_level=8, name=Downton");
    let map = Map::new(&drawing);
    assert_eq!(
        map.labels("long road", Some(drawing.at('a'))),
        ["Long Road, Upton", "Long Road, Downton"]
    );
    assert!(is_near(&map.first("1 long road downton"), drawing.at('y')));
}

#[test]
fn areas_other_names_and_the_chosen_language_are_found() {
    let drawing = Drawing::new(
        "
        a---------b
         c d  g  h
            1   2     z
         f e  j   i",
    )
    .way("ab", "highway=primary, ref=A 28")
    .way("cdefc", "leisure=park, name=Stadtpark, name:en=City Park, alt_name=Grünau;Alte Wiese")
    .ways("ghi ijg", "note=ring")
    .relation(
        &[("outer", "ghi ijg")],
        "type=multipolygon, amenity=hospital, name=Spital, int_name=Clinic",
    )
    .node('z', "amenity=fuel, shop=convenience, brand=Acme");
    let map = Map::new(&drawing);
    for (text, name, kind) in [
        ("grunau", "Stadtpark", "place"),
        ("wiese", "Stadtpark", "place"),
        ("clinic", "Spital", "hospital"),
        ("a28", "A 28", "street"),
        ("acme", "Acme", "fuel"),
    ] {
        assert_eq!((&*map.first(text).name, &*map.first(text).kind), (name, kind));
    }
    assert!(is_near(&map.first("spital"), drawing.at('2')) && map.find("city", None).is_empty());
    assert_eq!(map.ask(Wanted::Kind("Shop".into(), drawing.at('a'))).unwrap()[0].name, "Acme");

    let foreign = Map::new(&grid().node('a', "place=city, name=東京, name:en=Tokyo"));
    assert_eq!(foreign.first("tok").name, "東京");

    let mut options = Options::default();
    options.language = Some("en".into());
    let english = Map(image_of(drawing.xml(), &options));
    assert_eq!(
        [english.first("city park").name, english.first("stadtpark").name],
        ["City Park"; 2]
    );
}

#[test]
fn the_table_of_kinds_can_be_replaced_and_its_faults_are_named() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("kinds.toml");
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        Kinds::read(&path)
    };
    let mut options = Options::default();
    options.kinds =
        read("[[kind]]\nname = 'Picnic Table'\ntags = ['leisure = picnic_table covered=yes|roof']")
            .unwrap();
    let drawing = grid()
        .node('a', "leisure=picnic_table, covered=roof")
        .node('b', "leisure=picnic_table")
        .node('c', "amenity=fuel");
    let map = Map(image_of(drawing.xml(), &options));
    let tables = map.ask(Wanted::Kind("picnic_table".into(), drawing.at('y'))).unwrap();
    assert!(
        tables.len() == 1
            && is_near(&tables[0], drawing.at('a'))
            && tables[0].kind == "picnic-table"
    );
    let refusal = map.ask(Wanted::Kind("fuel".into(), drawing.at('y'))).unwrap_err().to_string();
    assert!(refusal.ends_with("only town, street, address, postcode, picnic-table"), "{refusal}");

    for (text, cause) in [
        ("[[kind]]\nname = 'a'\ntags = ['amenity']", "line 3: `amenity` is not KEY=VALUE"),
        ("[[kind]]\nname = 'street'\ntags = ['a=b']", "line 2: there is already a kind"),
        (
            "[[kind]]\nname = 'a'\ntags = ['a=b']\nimportance = 64",
            "line 4: an importance is from 0 to 63",
        ),
        ("[[kind]]\nname = 'café'\ntags = ['a=b']", "line 2: `café` cannot name a kind"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_reroute_ends_a_search_for_text_and_such_a_search_keeps_the_stored_route() {
    let (drawing, map, mut buffer) = (grid(), Map::new(&grid()), vec![0; 16 << 10]);
    let mut router = Router::open(&map.0[..], &mut buffer).unwrap();
    let (places, to) =
        (Places::open(&mut router).unwrap(), router.snap(drawing.at('y'), &Snap::default()));
    let mut navigator = Navigator::new(&router, Auto::default(), &[], to.unwrap()).unwrap();
    let mut search = TextSearch::new(&places, "klm", None).unwrap();
    assert!(search.step(&mut router, 1).unwrap().is_pending());
    navigator.post(&Fix::new(drawing.at('a')));
    while navigator.is_busy() {
        navigator.step(&mut router, 8).unwrap();
    }
    assert!(navigator.status().remaining.decimetres > 7000);
    assert_eq!(search.step(&mut router, 1), Err(Error::Stale));

    let before: Vec<_> = router.points().collect();
    let mut search = TextSearch::new(&places, "klm", None).unwrap();
    finish(|| search.step(&mut router, 1));
    assert_eq!(places.describe(&mut router, &search.hits()[0]).unwrap().name(), "klmno");
    assert!(before.len() > 2 && router.points().eq(before));
}

#[test]
fn the_golden_image_is_searched_as_when_it_was_written() {
    let (map, here) = (Map(V1.places.to_vec()), Coordinate { lat: 601_680_000, lon: 249_420_000 });
    let address = map.first("mannerheimintie 10");
    assert_eq!(
        (address.label(), address.lat, address.lon),
        ("Mannerheimintie 10, Keskusta, Helsinki".into(), 60.16774, 24.94107)
    );
    assert_eq!(map.labels("stokmann", Some(here))[0], "Stockmann Roof, Helsinki");
    assert_eq!(map.ask(Wanted::Kind("food".into(), here)).unwrap()[9].name, "Fishmarket");
    let mut buffer = vec![0; 16 << 10];
    let mut router = Router::open(V1.places, &mut buffer).unwrap();
    assert_eq!(find::next_letters(&mut router, "ma").unwrap().unwrap(), "iknrst");
}
