//! What the names in the header of a table of speeds stand for.

use cairnway_builder::input::text::quoted;
use csv::StringRecord;

use crate::parse::table::{content, words};

/// Words that may stand in the name of a speed without changing its unit.
#[rustfmt::skip]
const NEUTRAL: [&str; 13] = [
    "in", "average", "avg", "mean", "median", "current", "live", "observed", "measured",
    "predicted", "typical", "traffic", "value",
];
/// Words that show that a column does not hold a speed in any unit that can be converted.
#[rustfmt::skip]
const NO_SPEED: [&str; 24] = [
    "percent", "pct", "ratio", "factor", "index", "relative", "pace", "stddev", "cm", "cms", "mm",
    "min", "mins", "minutes", "sec", "secs", "seconds", "time", "traveltime", "duration", "delay",
    "weight", "cost", "length",
];
const FROM: [&str; 8] = ["start", "source", "src", "origin", "tail", "u", "node1", "startnode"];
const TO: [&str; 8] = ["end", "target", "dst", "destination", "head", "v", "node2", "endnode"];

/// The kilometres an hour in a unit of speed, which is written without spaces or punctuation.
pub(super) fn unit(name: &str) -> Option<f64> {
    let name = name.replace("meter", "metre").replace("per", "");
    Some(match &*name {
        "kmh" | "kph" | "kmph" | "kmhr" | "kmhour" | "kilometreshour" => 1.0,
        "mph" | "mih" | "milesh" | "mileshour" => 1.609_344,
        "ms" | "mps" | "msec" | "metressecond" => 3.6,
        "kn" | "kt" | "kts" | "knot" | "knots" => 1.852,
        "fts" | "fps" | "feetsecond" => 1.097_28,
        _ => return None,
    })
}

/// What the name of a column says about its speeds, from the best to the worst.
#[derive(Clone, Copy)]
enum SpeedName {
    /// Every word is understood. It has the kilometres an hour in its unit, if it names one.
    Clear(Option<f64>),
    Doubtful(Option<f64>),
    NoSpeed,
}

impl SpeedName {
    fn of(name: &str) -> Self {
        let name = name.to_lowercase().replace("speeds", " ").replace("speed", " ");
        let mut words = words(&name.replace("velocity", " ").replace('%', " percent "));
        words.retain(|word| !NEUTRAL.contains(&word.as_str()));
        let named = unit(&words.concat());
        if words.is_empty() || named.is_some() {
            return Self::Clear(named);
        }
        if words.iter().any(|word| NO_SPEED.contains(&word.as_str())) {
            return Self::NoSpeed;
        }
        let runs = words.chunks(1).chain(words.windows(2));
        Self::Doubtful(runs.map(<[String]>::concat).find_map(|run| unit(&run)))
    }

    fn rank(self) -> u8 {
        match self {
            Self::Clear(_) => 0,
            Self::Doubtful(_) => 1,
            Self::NoSpeed => 2,
        }
    }
}

/// Where each value is in a row.
#[derive(Default)]
pub(super) struct Columns {
    pub nodes: [usize; 2],
    pub speed: usize,
    /// The kilometres an hour in the unit that the header names, if it names one.
    pub scale: Option<f64>,
    pub unit: Option<usize>,
    pub day: Option<usize>,
    pub time: Option<usize>,
    pub hour: Option<usize>,
    pub minute: Option<usize>,
    /// Whether the columns were found by their names. If not, they are in OSRM's order.
    pub is_named: bool,
    /// What is doubtful about the header.
    pub warnings: Vec<String>,
}

impl Columns {
    /// Those of a table without a header.
    pub fn usual() -> Self {
        Self { nodes: [0, 1], speed: 2, time: Some(3), ..Self::default() }
    }

    /// Whether any value is taken from the column `index`.
    pub fn uses(&self, index: usize) -> bool {
        let optional = [self.unit, self.day, self.time, self.hour, self.minute];
        self.nodes.contains(&index) || self.speed == index || optional.contains(&Some(index))
    }
}

/// A line that may be the header.
pub(super) struct Header<'a> {
    row: &'a StringRecord,
    /// The words of each name.
    names: Vec<Vec<String>>,
}

impl<'a> Header<'a> {
    pub fn new(row: &'a StringRecord) -> Self {
        Self { row, names: row.iter().map(|cell| words(content(cell))).collect() }
    }

    /// The columns, if it names the two nodes and the speed.
    pub fn named(&self) -> Option<Result<Columns, String>> {
        let ([from, to], speed) = (self.nodes(), self.speed()?);
        Some(self.columns([from?, to?], speed).map(|it| Columns { is_named: true, ..it }))
    }

    /// The columns in their usual order, for a line just above the data that names too few of them.
    /// It is an error if the names that it does have show another order.
    pub fn by_position(&self) -> Result<Columns, String> {
        let ([from, to], speed) = (self.nodes(), self.speed());
        let is_misplaced = |found: Option<usize>, usual| found.is_some_and(|index| index != usual);
        let has_nodes = from.is_some() && to.is_some();
        // A title may have commas too, as in `Speeds in Porto, 2 March, 2026`.
        let is_name = |&index: &usize| {
            let words = &self.names[index];
            index > 2 || words.len() <= 2 && words.iter().all(|word| word != "speeds")
        };
        if has_nodes && [from, to] != [Some(0), Some(1)] || is_misplaced(speed.filter(is_name), 2) {
            let names = "from_osm_node, to_osm_node and speed";
            return Err(format!("the header needs the columns {names}"));
        }
        let mut columns = self.columns([0, 1], 2)?;
        let is_free = !columns.uses(3) && columns.hour.is_none();
        columns.time = columns.time.or(is_free.then_some(3));
        let names: Vec<_> = self.row.iter().take(3).map(|name| quoted(content(name))).collect();
        let names = names.join(", ");
        columns
            .warnings
            .push(format!("the columns {names} are read as from node, to node and speed"));
        Ok(columns)
    }

    fn columns(&self, nodes: [usize; 2], speed: usize) -> Result<Columns, String> {
        let (name, mut warnings) = (content(&self.row[speed]), Vec::new());
        let scale = match SpeedName::of(name) {
            SpeedName::Clear(scale) | SpeedName::Doubtful(scale @ Some(_)) => scale,
            SpeedName::Doubtful(None) => {
                warnings.push(format!("the column {} is read as km/h", quoted(name)));
                None
            }
            SpeedName::NoSpeed => {
                let units = "km/h, mph, m/s or knots";
                return Err(format!("the column {} is not a speed in {units}", quoted(name)));
            }
        };
        let called = |names: &[&str]| self.find(|name| names.contains(&&*name.concat()));
        let time = self.find(|name| {
            let name = name.concat();
            name.starts_with("time") && name != "timezone"
        });
        let time = time.or(called(&["when", "starttime", "localtime", "daytime", "utctime"]));
        let hour = called(&["hour", "hours", "hr", "hourofday", "localhour", "hourutc", "utchour"]);
        let hour = hour.filter(|_| time.is_none());
        for index in time.into_iter().chain(hour) {
            if ["utc", "gmt"].iter().any(|zone| self.names[index].concat().contains(zone)) {
                let name = quoted(content(&self.row[index]));
                warnings
                    .push(format!("the zone of {name} is ignored; times are the map's local ones"));
            }
        }
        let day = called(&["day", "days", "weekday", "weekdays", "dayofweek", "dow", "daytype"]);
        Ok(Columns {
            nodes,
            speed,
            scale,
            unit: called(&["unit", "units", "speedunit", "speedunits"]),
            day: day.filter(|_| time.or(hour).is_some()),
            time,
            hour,
            minute: called(&["minute", "minutes", "min"]).filter(|_| hour.is_some()),
            is_named: false,
            warnings,
        })
    }

    fn find(&self, is_wanted: impl Fn(&[String]) -> bool) -> Option<usize> {
        self.names.iter().position(|name| is_wanted(name))
    }

    /// The columns of the two nodes. Of several, one that says `node` is the likeliest.
    fn nodes(&self) -> [Option<usize>; 2] {
        [("from", FROM), ("to", TO)].map(|(usual, others)| {
            let rank = |name: &[String]| {
                let whole = name.concat();
                let is_usual = whole.starts_with(usual) && !whole.starts_with("toll");
                let is_other = name.iter().any(|word| others.contains(&word.as_str()));
                let other_things = ["lat", "lon", "lng", "time", "total", "name"];
                let is_id = !other_things.iter().any(|word| whole.contains(word));
                (is_id && (is_usual || is_other)).then(|| (!whole.contains("node"), !is_usual))
            };
            let ranked = (0..).zip(&self.names).filter_map(|(index, it)| Some((rank(it)?, index)));
            ranked.min().map(|(_, index)| index)
        })
    }

    /// The column that most clearly holds the speed.
    fn speed(&self) -> Option<usize> {
        let rank = |(index, name): (usize, &Vec<String>)| {
            let whole = name.concat();
            let says_so = whole.contains("speed") || whole.contains("velocity");
            let is_speed = says_so && !whole.contains("unit") || unit(&whole).is_some();
            let clarity = SpeedName::of(content(&self.row[index])).rank();
            is_speed.then_some((clarity, !whole.starts_with("speed"), index))
        };
        self.names.iter().enumerate().filter_map(rank).min().map(|(.., index)| index)
    }
}
