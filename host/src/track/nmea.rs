//! Reads an NMEA log with the core's reader, and counts the positions that it passes over.

use cairnway_core::guidance::{Fix, Nmea, Time};

use super::{Log, Track};
use crate::xml::line_at;

/// The log's one track, unless it has no fix.
pub(super) fn read(text: &str, earliest: Option<Time>) -> Option<Log> {
    let fixes = fixes(text.bytes(), earliest);
    let tracks = vec![Track { name: String::new(), fixes }];
    (!tracks[0].fixes.is_empty()).then(|| Log { tracks, unused: unused(text) })
}

fn fixes(bytes: impl Iterator<Item = u8>, earliest: Option<Time>) -> Vec<Fix> {
    let mut nmea = Nmea::new(earliest);
    let mut fixes: Vec<Fix> = bytes.filter_map(|byte| nmea.push(byte)).collect();
    fixes.extend(nmea.finish());
    fixes
}

fn unused(text: &str) -> Vec<String> {
    // How many there are, and where the first is.
    let (mut damaged, mut empty) = ((0, 0), (0, 0));
    for (start, _) in text.match_indices('$') {
        let sentence = text[start + 1..].split(['$', '\n']).next().unwrap_or_default();
        let has_position = matches!(sentence.get(2..6), Some("RMC," | "GGA," | "GNS," | "GLL,"));
        if !has_position || !fixes("$".bytes().chain(sentence.bytes()), None).is_empty() {
            continue;
        }
        let (count, first) = if has_its_checksum(sentence) { &mut empty } else { &mut damaged };
        (*count, *first) = (*count + 1, if *count == 0 { start } else { *first });
    }
    let kinds = [(damaged, "whose checksum is missing or wrong"), (empty, "that have no fix")];
    let describe = |((count, first), kind): ((u64, usize), &str)| {
        let line = line_at(text, first);
        format!("sentences {kind} are left out: {count}, the first on line {line}")
    };
    kinds.into_iter().filter(|((count, _), _)| *count > 0).map(describe).collect()
}

fn has_its_checksum(sentence: &str) -> bool {
    sentence.split_once('*').is_some_and(|(body, rest)| {
        let stated = rest.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        stated == Some(body.bytes().fold(0, |sum, byte| sum ^ byte))
    })
}
