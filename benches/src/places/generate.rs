//! Made-up names and addresses for a map that has none, as OpenStreetMap XML.
//!
//! They lie round the nodes of a real map, so that they are as dense as its towns are. Two fifths
//! are streets, towns and points of interest, and the rest are house numbers. Words are drawn so that
//! a few are very common, as "Church" and "Station" are.

use std::io::{self, Write};

use cairnway_builder::Silent;
use cairnway_builder::input::osm::{Element, OsmFile, Wanted};
use cairnway_core::Coordinate;
use cairnway_testkit::pick;
use fastrand::Rng;

use crate::countries::Result;

const WORDS: usize = 500_000;
const ONSETS: [&str; 22] = [
    "b", "br", "ch", "d", "f", "g", "gr", "h", "k", "l", "m", "m", "n", "p", "r", "s", "s", "st",
    "t", "v", "w", "",
];
const VOWELS: [&str; 10] = ["a", "a", "e", "e", "i", "o", "o", "u", "é", "ö"];
const CODAS: [&str; 10] = ["", "", "", "", "n", "r", "l", "s", "m", "ck"];
const STREETS: [&str; 10] =
    ["Street", "Street", "Road", "Road", "Road", "Lane", "Avenue", "Close", "Way", "Drive"];

/// The tag of a point of interest, a word that its name may have, and how common it is.
const INTERESTS: [(&str, &str, &str, usize); 16] = [
    ("shop", "convenience", "Market", 26),
    ("amenity", "restaurant", "Restaurant", 16),
    ("amenity", "cafe", "Café", 8),
    ("amenity", "school", "Primary School", 10),
    ("leisure", "park", "Park", 8),
    ("office", "company", "Limited", 8),
    ("amenity", "parking", "Car Park", 8),
    ("tourism", "hotel", "Hotel", 4),
    ("amenity", "fuel", "Service Station", 2),
    ("amenity", "pharmacy", "Pharmacy", 2),
    ("amenity", "toilets", "Toilets", 2),
    ("amenity", "drinking_water", "Well", 2),
    ("amenity", "charging_station", "Charger", 1),
    ("shop", "bicycle", "Cycles", 1),
    ("railway", "station", "Station", 1),
    ("tourism", "camp_site", "Camping", 1),
];

struct Generator<W> {
    out: W,
    rng: Rng,
    words: Vec<String>,
    /// The last id, which starts above those of any real map.
    id: i64,
}

/// Writes about `count` names and addresses round the nodes of `map`. The streets are footpaths, so
/// that they change no route by car.
pub fn write(map: &OsmFile, count: usize, out: impl Write) -> Result<()> {
    let mut sites = Vec::new();
    map.read(Wanted::Nodes, &Silent, &mut |element| {
        if let Element::Node(node) = element {
            sites.push(node.at);
        }
    })?;
    if sites.is_empty() {
        return Err("the map has no nodes".into());
    }
    let mut rng = Rng::with_seed(1);
    let words = (0..WORDS).map(|_| word(&mut rng)).collect();
    let mut generator = Generator { out, rng, words, id: 1 << 50 };
    Ok(generator.write(&sites, count)?)
}

fn word(rng: &mut Rng) -> String {
    let syllable =
        |rng: &mut Rng| [pick(rng, &ONSETS), pick(rng, &VOWELS), pick(rng, &CODAS)].concat();
    let text: String = (0..rng.usize(2..=3)).map(|_| syllable(rng)).collect();
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

impl<W: Write> Generator<W> {
    fn write(&mut self, sites: &[Coordinate], count: usize) -> io::Result<()> {
        writeln!(self.out, "<osm version='0.6'>")?;
        for index in 0..count / 250 {
            let rank = [("city", 100), ("town", 10), ("village", 1)]
                .into_iter()
                .find(|it| index % it.1 == 0);
            let (at, name) =
                (pick(&mut self.rng, sites), self.words[self.rng.usize(..WORDS)].clone());
            self.node(at, &[("place", rank.map_or("", |it| it.0)), ("name", &name)])?;
        }
        let interests: Vec<_> =
            INTERESTS.iter().flat_map(|it| std::iter::repeat_n(it, it.3)).collect();
        for _ in 0..count * 74 / 250 {
            let (&(key, value, word, _), at) =
                (pick(&mut self.rng, &interests), pick(&mut self.rng, sites));
            let name =
                if self.rng.bool() { self.name() } else { format!("{} {word}", self.name()) };
            let at = self.beside(at, [0; 2], 3_000);
            self.node(at, &[(key, value), ("name", &name)])?;
        }
        let mut ways = Vec::new();
        for _ in 0..count / 10 {
            let (start, ending) = (pick(&mut self.rng, sites), pick(&mut self.rng, &STREETS));
            let name = format!("{} {ending}", self.name());
            ways.push((self.street(start, &name)?, name));
        }
        for (id, (first, name)) in (1i64 << 50..).zip(ways) {
            let nodes = format!("<nd ref='{first}'/><nd ref='{}'/>", first + 1);
            let tags = format!("<tag k='highway' v='footway'/><tag k='name' v='{name}'/>");
            writeln!(self.out, "<way id='{id}'>{nodes}{tags}</way>")?;
        }
        writeln!(self.out, "</osm>")?;
        self.out.flush()
    }

    /// One word or two. The chance of a word falls in proportion to its rank.
    fn name(&mut self) -> String {
        let count = if self.rng.u8(..4) == 0 { 2 } else { 1 };
        let rank = |rng: &mut Rng| (10.0 * (WORDS as f64 / 10.0).powf(rng.f64())) as usize - 10;
        (0..count).map(|_| &*self.words[rank(&mut self.rng)]).collect::<Vec<_>>().join(" ")
    }

    /// Writes the two ends and the houses of a street, and returns the id of its first end.
    fn street(&mut self, start: Coordinate, name: &str) -> io::Result<i64> {
        let (houses, step) = (self.rng.i32(0..=12), [(); 2].map(|()| self.rng.i32(-1_500..=1_500)));
        let (first, end) = (self.node(start, &[])?, self.beside(start, step.map(|it| it * 14), 0));
        self.node(end, &[])?;
        for number in 1..=houses {
            let side = if number % 2 == 0 { 1 } else { -1 };
            let offset = [step[0] * number + step[1] * side, step[1] * number - step[0] * side];
            let at = self.beside(start, offset, 400);
            self.node(at, &[("addr:housenumber", &number.to_string()), ("addr:street", name)])?;
        }
        Ok(first)
    }

    fn beside(&mut self, at: Coordinate, [north, east]: [i32; 2], scatter: i32) -> Coordinate {
        let [up, across] = [(); 2].map(|()| self.rng.i32(-scatter..=scatter));
        Coordinate { lat: at.lat + north + up, lon: at.lon + east + across }
    }

    fn node(&mut self, at: Coordinate, tags: &[(&str, &str)]) -> io::Result<i64> {
        self.id += 1;
        write!(
            self.out,
            "<node id='{}' lat='{}' lon='{}'>",
            self.id,
            at.lat_degrees(),
            at.lon_degrees()
        )?;
        tags.iter()
            .try_for_each(|(key, value)| write!(self.out, "<tag k='{key}' v='{value}'/>"))?;
        writeln!(self.out, "</node>").map(|()| self.id)
    }
}
