//! Reading profile files.

use std::path::Path;

use super::support::profile;
use cairnway_builder::profile::ProfileSpec;

#[test]
fn every_built_in_profile_loads_under_its_own_name() {
    assert_eq!(ProfileSpec::built_in_names().count(), 9);
    for name in ProfileSpec::built_in_names() {
        assert_eq!(ProfileSpec::load(&name.to_uppercase()).unwrap().name(), name);
    }
}

#[test]
fn a_file_overrides_only_what_it_sets() {
    let whole = ProfileSpec::built_in_text("car").unwrap().replace("height = 1.7", "height = 4");
    assert_eq!(profile("name = 'car'\nbase = 'car'\nvehicle.height = 4"), profile(&whole));
    assert_ne!(profile(&whole), profile("car"));
}

#[test]
fn a_file_saved_on_windows_in_any_letter_case_reads_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Truck.toml");
    let text = "\u{feff}# Größe\r\nBase = \"CAR\"\r\n[Vehicle]\r\nHeight\u{a0}= 4\r\n";
    std::fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let expected = profile("name = 'Truck'\nbase = 'car'\nvehicle.height = 4");
    assert_eq!(ProfileSpec::load(path.to_str().unwrap()).unwrap(), expected);
}

#[test]
fn a_mistake_is_reported_with_its_file_line_and_cause() {
    for (text, expected) in [
        ("base = 'car'\n[vehicle]\nhight = 4", "line 3: unknown field `hight`"),
        ("base = 'car'\ngoal = 'quickest'", "line 2: unknown variant `quickest`"),
        ("base = 'car'\n\nroads.track.speed = 0", "line 3: 0 is out of range"),
        ("base = 'car'\nroads.track.factor = nan", "line 2: NaN is out of range"),
        ("base = 'car'\nvehicle.height = 3,5", "line 2: "),
        ("base = 'car'\n[roads]\nraceway = { factor = 2 }", "line 3: the road \"raceway\" needs"),
        ("\nbase = 'lorry'", "line 2: unknown base \"lorry\"; the built-in profiles are car,"),
        ("base = 'car'\nname = 'my truck'", "line 2: \"my truck\" cannot name a profile"),
        ("roads.path.speed = 5\naccess.keys = ['foot']", "line 2: the access keys need"),
        ("", "the profile has no [roads]"),
    ] {
        let message = ProfileSpec::parse(Path::new("my.toml"), text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("my.toml: {expected}")), "{message}");
    }
    assert!(ProfileSpec::load("bicycle").unwrap_err().to_string().contains("car, bike, foot"));
}

#[test]
fn an_image_takes_up_to_eight_profiles_with_distinct_names() {
    let nine: Vec<_> = (0..9).map(|n| profile(&format!("name = 'p{n}'\nbase = 'foot'"))).collect();
    assert!(ProfileSpec::check_set(&nine[..8]).is_ok());
    let refusal = |set: &[ProfileSpec]| ProfileSpec::check_set(set).unwrap_err().to_string();
    assert_eq!(refusal(&nine), "an image holds 1 to 8 profiles, and 9 were given");
    assert!(refusal(&[profile("car"), profile("car")]).starts_with("two profiles are called"));
}
