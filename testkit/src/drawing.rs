//! Turns a picture and a tag table into OSM XML.

use std::collections::BTreeMap;

use cairnway_formats::Coordinate;

const METRES_PER_DEGREE: f64 = 111_195.08;

/// A map drawn in text, with north up.
///
/// Letters are nodes and digits are free points; every other character is decoration. Tags are
/// written `key=value, key=value`. A node's id is its character code, and ways and relations are
/// numbered from 1. A letter that is used but not drawn is a node missing from the file.
#[derive(Clone, Debug)]
pub struct Drawing {
    /// Row and column.
    cells: BTreeMap<char, (usize, usize)>,
    origin: (f64, f64),
    metres_per_cell: f64,
    node_tags: BTreeMap<char, String>,
    ways: Vec<(String, String)>,
    relations: Vec<String>,
}

impl Drawing {
    /// Reads a picture, whose rows and columns are 25 m apart.
    ///
    /// Start a picture of several rows with a line break, so that all are indented alike.
    pub fn new(picture: &str) -> Self {
        let mut cells = BTreeMap::new();
        for (row, line) in picture.lines().enumerate() {
            for (column, mark) in line.chars().enumerate() {
                if mark.is_ascii_alphanumeric() {
                    assert!(cells.insert(mark, (row, column)).is_none(), "{mark} is drawn twice");
                }
            }
        }
        let top = cells.values().map(|cell| cell.0).min().unwrap_or(0);
        let left = cells.values().map(|cell| cell.1).min().unwrap_or(0);
        cells.values_mut().for_each(|cell| *cell = (cell.0 - top, cell.1 - left));
        Self {
            cells,
            origin: (45.0, 9.0),
            metres_per_cell: 25.0,
            node_tags: BTreeMap::new(),
            ways: Vec::new(),
            relations: Vec::new(),
        }
    }

    /// Puts the top left corner here instead of at 45° N, 9° E.
    pub fn origin(mut self, lat: f64, lon: f64) -> Self {
        self.origin = (lat, lon);
        self
    }

    /// Sets the distance between rows, and between columns.
    pub fn scale(mut self, metres_per_cell: f64) -> Self {
        self.metres_per_cell = metres_per_cell;
        self
    }

    /// Adds a way through the nodes that the letters of `nodes` name.
    pub fn way(mut self, nodes: &str, tags: &str) -> Self {
        self.ways.push((nodes.to_owned(), tags_xml(tags)));
        self
    }

    /// Adds a way for each word of `ways`, all with the same tags.
    pub fn ways(self, ways: &str, tags: &str) -> Self {
        ways.split_whitespace().fold(self, |map, nodes| map.way(nodes, tags))
    }

    /// Tags a node.
    pub fn node(mut self, node: char, tags: &str) -> Self {
        self.node_tags.insert(node, tags_xml(tags));
        self
    }

    /// Adds a relation of `(role, members)`. Each word of `members` is a node's letter, or a way's
    /// letters as given to [`Self::way`]; a way not yet added is missing from the file.
    pub fn relation(mut self, members: &[(&str, &str)], tags: &str) -> Self {
        let mut xml = String::new();
        for (role, words) in members {
            for word in words.split_whitespace() {
                let (kind, id) = match word.as_bytes() {
                    &[node] => ("node", usize::from(node)),
                    _ => {
                        let index = self.ways.iter().position(|way| way.0 == word);
                        ("way", index.map_or(999_999, |index| index + 1))
                    }
                };
                xml += &format!(r#"<member type="{kind}" ref="{id}" role="{role}"/>"#);
            }
        }
        self.relations.push(xml + &tags_xml(tags));
        self
    }

    /// Adds a relation with `type=restriction`; see [`Self::relation`] for the members.
    pub fn restriction(self, from: &str, via: &str, to: &str, tags: &str) -> Self {
        let members = [("from", from), ("via", via), ("to", to)];
        self.relation(&members, &format!("type=restriction, {tags}"))
    }

    /// Where a letter or digit is.
    ///
    /// # Panics
    /// If it is not drawn.
    pub fn at(&self, mark: char) -> Coordinate {
        let &(row, column) = self.cells.get(&mark).unwrap_or_else(|| panic!("{mark} is not drawn"));
        let step = self.metres_per_cell / METRES_PER_DEGREE;
        let lat = self.origin.0 - row as f64 * step;
        let lon = self.origin.1 + column as f64 * step / self.origin.0.to_radians().cos();
        Coordinate::from_degrees(lat, if lon > 180.0 { lon - 360.0 } else { lon })
            .expect("the drawing lies on the globe")
    }

    /// Every letter and its place, in alphabetical order.
    pub fn nodes(&self) -> impl Iterator<Item = (char, Coordinate)> {
        let letters = self.cells.keys().filter(|mark| mark.is_ascii_alphabetic());
        letters.map(|&letter| (letter, self.at(letter)))
    }

    /// The map as an OSM XML file, with one element a line.
    pub fn xml(&self) -> String {
        let mut xml =
            String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<osm version=\"0.6\">\n");
        for (letter, at) in self.nodes() {
            let (id, lat, lon) = (u32::from(letter), at.lat_degrees(), at.lon_degrees());
            let tags = self.node_tags.get(&letter).map_or("", String::as_str);
            xml += &format!("<node id=\"{id}\" lat=\"{lat:.7}\" lon=\"{lon:.7}\">{tags}</node>\n");
        }
        for (id, (nodes, tags)) in (1..).zip(&self.ways) {
            let nodes: String = nodes.bytes().map(|id| format!("<nd ref=\"{id}\"/>")).collect();
            xml += &format!("<way id=\"{id}\">{nodes}{tags}</way>\n");
        }
        for (id, body) in (1..).zip(&self.relations) {
            xml += &format!("<relation id=\"{id}\">{body}</relation>\n");
        }
        xml + "</osm>\n"
    }
}

fn tags_xml(tags: &str) -> String {
    let escape =
        |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let tags = tags.split(", ").map(str::trim).filter(|tag| !tag.is_empty());
    tags.map(|tag| {
        let (key, value) = tag.split_once('=').unwrap_or_else(|| panic!("{tag} has no `=`"));
        format!(r#"<tag k="{}" v="{}"/>"#, escape(key), escape(value))
    })
    .collect()
}
