//! The feature `defmt` covers every public type that has `Debug`. This reads the source, since
//! firmware that logs with `defmt` links only on a device.

use std::fs;
use std::path::Path;

/// Adds the name of each public type under `folder` that derives `Debug`, and whether it has `Format`.
fn survey(folder: &Path, types: &mut Vec<(String, bool)>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            survey(&path, types);
            continue;
        }
        let (text, mut attributes) = (fs::read_to_string(path).unwrap(), String::new());
        for line in text.lines() {
            let declared = line.strip_prefix("pub struct ").or(line.strip_prefix("pub enum "));
            if let Some(rest) = declared.filter(|_| attributes.contains("Debug")) {
                let name = rest.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
                let is_written = text.contains(&format!("defmt::Format for {name}"));
                types.push((name.into(), is_written || attributes.contains("defmt::Format")));
            }
            if line.starts_with("#[") {
                attributes += line;
            } else {
                attributes.clear();
            }
        }
    }
}

#[test]
fn every_public_type_that_has_debug_has_format() {
    let mut types = Vec::new();
    survey(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut types);
    assert!(types.iter().any(|(name, _)| name == "Error"));
    types.retain(|(_, has_format)| !has_format);
    assert_eq!(types, [], r#"add #[cfg_attr(feature = "defmt", derive(defmt::Format))]"#);
}
