//! The language of names, and names that would turn the text after them round.

use std::path::Path;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::{Network, osm};
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent};
use cairnway_core::Router;
use cairnway_host::Medium;
use cairnway_host::wording::Direction;
use cairnway_testkit::Drawing;
use cairnway_testkit::images::{build, drawn_options, read_drawing};

use crate::telling::trip;

fn read(map: &Drawing, language: &str) -> cairnway_builder::Result<Network> {
    let file = OsmFile::from_bytes(Path::new("drawn.osm"), map.xml().into_bytes())?;
    let mut options = Options::default();
    options.language = Some(language.into());
    Ok(osm::read_with(&[file], &[ProfileSpec::load("car")?], None, &options, &Silent)?.0)
}

fn directions(map: &Drawing, network: &Network, marks: &str) -> Vec<Direction> {
    let (image, mut buffer) = (build(network, &drawn_options()), [0; 8192]);
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    trip(map, marks).answer(&mut router).outcome.unwrap().instructions
}

/// A street from x to the north, whose far part has `tags` and whose near part has only `name`.
fn street(name: &str, tags: &str) -> Drawing {
    let picture = "
            n
            m-p
        w---x---e";
    Drawing::new(picture)
        .ways("wxe mp", "highway=residential")
        .way("xm", &format!("highway=residential, name={name}"))
        .way("mn", &format!("highway=residential, name={name}, {tags}"))
}

#[test]
fn a_whole_street_takes_the_name_that_its_reader_can_best_read() {
    for (language, name, tags, expected) in [
        ("en", "青石路", "name:en=Bluestone Road, int_name=Qingshi Lu", "Bluestone Road"),
        ("de", "青石路", "name:en=Bluestone Road, int_name=Qingshi Lu", "Qingshi Lu"),
        ("de", "青石路", "name:en=Bluestone Road", "Bluestone Road"),
        ("de", "中央通り", "name:ja-Latn=Chuo-dori", "Chuo-dori"),
        ("ja", "青石路", "name:en=Bluestone Road", "青石路"),
        ("de", "Triq Ħaġar", "name:en=Stone Street", "Triq Ħaġar"),
        ("pt-BR", "High Street", "name:pt=Rua Alta", "Rua Alta"),
        ("ZH_hant", "High Street", "name:zh=马路, name:zh-Hant=馬路", "馬路"),
        ("sr-Latn", "High Street", "name:sr=Висока", "High Street"),
        ("en", "Hauptstraße", "name:en=?", "Hauptstraße"),
    ] {
        let map = street(name, tags);
        let (network, local) = (read(&map, language).unwrap(), read_drawing(&map, &["car"]));
        let streets: Vec<_> =
            directions(&map, &network, "wn").into_iter().map(|it| it.street).collect();
        assert_eq!(streets, ["", expected, expected], "{language}: {tags}");
        let lengths =
            |network: &Network| network.edges.iter().map(|it| it.length).collect::<Vec<_>>();
        assert_eq!(lengths(&network), lengths(&local));
    }
}

#[test]
fn destinations_are_in_the_language_too() {
    let tags = "highway=primary, destination:forward=東京, destination:lang:en:forward=Tokyo";
    let map = Drawing::new("    n\n\nw---x---e").way("wxe", "highway=primary").way("xn", tags);
    for (language, expected) in [("en-GB", "Tokyo"), ("ja", "東京")] {
        assert_eq!(
            directions(&map, &read(&map, language).unwrap(), "wn")[1].signage.toward,
            [expected]
        );
    }
}

#[test]
fn a_language_must_be_a_code() {
    for language in ["", "English", "en,de", "name:en"] {
        let error = read(&street("A", ""), language).unwrap_err().to_string();
        assert!(error.contains("a code such as en"), "{error}");
    }
}

#[test]
fn no_name_changes_the_direction_of_the_text_after_it() {
    let map = street("\u{2067}Avenida \u{202e}Central", "");
    let mut network = read_drawing(&map, &["car"]);
    assert_eq!(network.names[0].street, "Avenida Central");
    // An earlier release stored such names as they came.
    network.names[0].street = "\u{2067}Avenida \u{202e}Central\u{202c}".into();
    network.names[0].number = "N\u{202d} 12".into();
    let (image, mut buffer) = (build(&network, &drawn_options()), [0; 8192]);
    let id = directions(&map, &network, "wn")[1].instruction.name.unwrap();
    let name = Router::open(image.bytes(), &mut buffer).unwrap().name(id).unwrap();
    assert_eq!([name.street(), name.number()], ["Avenida Central", "N 12"]);

    network.names[0].street = "\u{5d0}\u{5d1}".into();
    let turn = &directions(&map, &network, "wn")[1];
    assert_eq!(turn.street, "\u{5d0}\u{5d1}");
    assert_eq!(turn.text(), "Turn left onto \u{5d0}\u{5d1}\u{200e} (N 12)");
}
