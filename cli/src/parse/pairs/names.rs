//! What the names in the header of a pairs file stand for.

use csv::StringRecord;

use crate::parse::table::words;

/// The columns that describe one end: latitude, longitude, id, and a position or id in one cell.
pub(super) const FROM: [&str; 4] = ["from_lat", "from_lon", "from_id", "from"];
pub(super) const TO: [&str; 4] = ["to_lat", "to_lon", "to_id", "to"];
pub(super) const CLOSE: [&str; 2] = ["close_from_id", "close_to_id"];
pub(super) const CLOSE_AT: [&str; 2] = ["close_lat", "close_lon"];
pub(super) const HEADING: &str = "heading";

/// Other words for the two ends.
const OTHER_ENDS: [[&str; 2]; 10] = [
    ["from", "to"],
    ["start", "end"],
    ["start", "finish"],
    ["origin", "destination"],
    ["orig", "dest"],
    ["source", "target"],
    ["src", "dst"],
    ["pickup", "dropoff"],
    ["o", "d"],
    ["1", "2"],
];

/// Which names are known. A header is read with the first of these that gives both its ends, so
/// that a column such as `from` can hold the name of a town beside `from_lat` and `from_lon`.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Vocabulary {
    /// The documented names.
    Own,
    /// Those of other programs too, such as `start_lng` and `lat1`.
    Others,
    /// An end in one cell too.
    Cells,
}

impl Vocabulary {
    pub const ALL: [Self; 3] = [Self::Own, Self::Others, Self::Cells];

    /// For each cell, the known column that it names, whatever its case, spaces and punctuation.
    pub fn names(self, row: &StringRecord) -> Vec<Option<&'static str>> {
        row.iter().map(|cell| self.name(cell)).collect()
    }

    fn name(self, cell: &str) -> Option<&'static str> {
        let mut words = words(cell);
        // These only confirm the unit. Any other unit leaves the column unknown.
        words.retain(|word| !["in", "deg", "degrees", "wgs84"].contains(&word.as_str()));
        let cell = words.concat().replace("latitude", "lat").replace("longitude", "lon");
        let cell = cell.replace("long", "lon").replace("lng", "lon");
        let own = FROM[..3].iter().chain(&TO[..3]).chain(&CLOSE).chain(&CLOSE_AT).chain([&HEADING]);
        let own = own.copied().find(|name| name.replace('_', "") == cell);
        if own.is_some() || self == Self::Own {
            return own;
        }
        let mut ends = OTHER_ENDS.iter().flat_map(|[from, to]| [(from, FROM), (to, TO)]);
        ends.find_map(|(word, [lat, lon, id, whole])| {
            match cell.strip_prefix(word).or_else(|| cell.strip_suffix(word))? {
                "lat" | "y" => Some(lat),
                "lon" | "x" => Some(lon),
                "id" | "node" | "nodeid" | "osmnode" | "vertex" => Some(id),
                "" if self == Self::Cells && word.len() > 1 => Some(whole),
                _ => None,
            }
        })
    }
}
