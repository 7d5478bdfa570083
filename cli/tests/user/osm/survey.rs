//! What an OSM file says about driving, read without the builder's model so that it can judge it.
//! Nodes are known by their places in an image.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use cairnway_builder::Silent;
use cairnway_builder::input::osm::{Element, MemberKind, OsmFile, Relation, Tags, Wanted};
use cairnway_formats::Coordinate;

use super::{metres, middle, rounded};

const STREETS: &str = "motorway trunk primary secondary tertiary unclassified residential \
                       living_street";

#[derive(Default)]
pub struct Survey {
    /// The steps from node to node that a car may certainly take.
    open: BTreeSet<[Coordinate; 2]>,
    /// The steps that some highway's direction allows, whoever it is for.
    possible: HashSet<[Coordinate; 2]>,
    /// For each node, its neighbours along any highway that might take cars.
    neighbours: HashMap<Coordinate, BTreeSet<Coordinate>>,
    /// The nodes with tags that might stop a car.
    obstacles: HashSet<Coordinate>,
    /// The steps against a one-way.
    wrong: HashSet<[Coordinate; 2]>,
    /// The well-formed restrictions that bind cars.
    pub restrictions: Vec<Restriction>,
}

pub struct Restriction {
    pub id: i64,
    pub only: bool,
    /// From the last node before the via to the first one after it.
    pub nodes: Vec<Coordinate>,
    /// The last step of the from way that is too long for rounding to confuse with another road.
    pub approach: Option<[Coordinate; 2]>,
}

fn restricts(tags: Tags<'_>) -> bool {
    let keys = ["access", "vehicle", "motor_vehicle", "motorcar", "barrier", "area", "locked"];
    let sizes = ["maxheight", "maxwidth", "maxweight", "maxlength"];
    keys.iter().chain(&sizes).any(|key| tags.get(key).is_some())
}

impl Survey {
    pub fn read(path: &Path) -> Self {
        let (file, mut survey) = (OsmFile::open(path).unwrap(), Self::default());
        let mut places = HashMap::new();
        let mut visit_node = |element: Element<'_>| {
            if let Element::Node(node) = element {
                places.insert(node.id, rounded(node.at));
                survey.obstacles.extend(restricts(node.tags).then_some(rounded(node.at)));
            }
        };
        file.read(Wanted::Nodes, &Silent, &mut visit_node).unwrap();
        let mut lines = BTreeMap::new();
        let mut visit_way = |element: Element<'_>| {
            if let Element::Way(way) = element
                && let Some(highway) = way.tags.get("highway")
            {
                let mut line: Vec<_> = way.nodes.iter().map(|id| places.get(id).copied()).collect();
                line.dedup();
                let steps = line.windows(2).filter_map(|step| Some([step[0]?, step[1]?]));
                steps.for_each(|step| survey.add(step, highway, way.tags));
                lines.extend(line.into_iter().collect::<Option<Vec<_>>>().map(|l| (way.id, l)));
            }
        };
        file.read(Wanted::WaysAndRelations, &Silent, &mut visit_way).unwrap();
        let mut visit_relation = |element: Element<'_>| {
            if let Element::Relation(relation) = element {
                survey.restrictions.extend(Restriction::new(&relation, &lines, &places));
            }
        };
        file.read(Wanted::WaysAndRelations, &Silent, &mut visit_relation).unwrap();
        survey
    }

    fn add(&mut self, [a, b]: [Coordinate; 2], highway: &str, tags: Tags<'_>) {
        let implied = highway == "motorway" || tags.get("junction") == Some("roundabout");
        let directions = match tags.get("oneway") {
            Some("yes" | "true" | "1") => [true, false],
            Some("-1") => [false, true],
            Some("reversible") => [false, false],
            Some(_) => [true, true],
            None => [true, !implied],
        };
        let is_street = STREETS.split(' ').any(|kind| kind == highway.trim_end_matches("_link"));
        let is_path = matches!(highway, "footway" | "path" | "steps" | "cycleway" | "pedestrian");
        for (step, allowed) in [[a, b], [b, a]].into_iter().zip(directions) {
            if is_path && !restricts(tags) {
                continue;
            }
            self.neighbours.entry(step[0]).or_default().insert(step[1]);
            if allowed { &mut self.possible } else { &mut self.wrong }.insert(step);
            self.open.extend((allowed && is_street && !restricts(tags)).then_some(step));
        }
    }

    /// Seeded pairs of points in the middle of ordinary streets.
    pub fn random_pairs(&self, count: usize) -> Vec<[Coordinate; 2]> {
        let points: Vec<_> = self.open.iter().map(|&[a, b]| middle(a, b)).collect();
        let mut random = fastrand::Rng::with_seed(1);
        (0..count).map(|_| [(); 2].map(|()| points[random.usize(..points.len())])).collect()
    }

    /// Whether `step` is along an ordinary street, in a direction that it allows.
    pub fn is_open(&self, step: [Coordinate; 2]) -> bool {
        self.open.contains(&step)
    }

    pub fn neighbours(&self, node: Coordinate) -> impl Iterator<Item = Coordinate> {
        self.neighbours.get(&node).into_iter().flatten().copied()
    }

    pub fn is_against_a_one_way(&self, step: [Coordinate; 2]) -> bool {
        self.wrong.contains(&step) && !self.possible.contains(&step)
    }

    /// Whether a car that reaches `node` from `before` has just one way on, and may take it.
    pub fn is_mid_road(&self, before: Coordinate, node: Coordinate) -> bool {
        let others: Vec<_> = self.neighbours(node).filter(|&other| other != before).collect();
        !self.obstacles.contains(&node)
            && matches!(others[..], [next] if self.open.contains(&[node, next]))
    }
}

impl Restriction {
    fn new(
        relation: &Relation<'_>,
        lines: &BTreeMap<i64, Vec<Coordinate>>,
        places: &HashMap<i64, Coordinate>,
    ) -> Option<Self> {
        let tags = relation.tags;
        let sign = tags.get("restriction").filter(|_| tags.get("type") == Some("restriction"))?;
        let is_turn = sign.ends_with("_turn") || sign.ends_with("_straight_on");
        let excepted = tags.get("except").is_some_and(|modes| modes.contains("motorcar"));
        if !is_turn || excepted {
            return None;
        }
        let members = |role: &str| -> Option<Vec<Vec<Coordinate>>> {
            let members = relation.members.iter().filter(|member| member.role == role);
            members
                .map(|member| match member.kind {
                    MemberKind::Node => places.get(&member.id).map(|&at| vec![at]),
                    _ => lines.get(&member.id).cloned(),
                })
                .collect()
        };
        let ([from], vias, [to]) = (
            <[_; 1]>::try_from(members("from")?).ok()?,
            members("via").filter(|vias| !vias.is_empty())?,
            <[_; 1]>::try_from(members("to")?).ok()?,
        );
        let both = |line: &[Coordinate]| [line.to_vec(), line.iter().rev().copied().collect()];
        let (nodes, approach) = both(&from).into_iter().find_map(|from| {
            let mut nodes = from.get(from.len().checked_sub(2)?..)?.to_vec();
            for via in &vias {
                let via = both(via).into_iter().find(|via| via.first() == nodes.last())?;
                nodes.extend(&via[1..]);
            }
            nodes.push(*both(&to).iter().find(|to| to.first() == nodes.last())?.get(1)?);
            let mut steps = from.windows(2).map(|step| [step[0], step[1]]);
            Some((nodes, steps.rfind(|&[a, b]| metres(a, b) > 3.0)))
        })?;
        Some(Self { id: relation.id, only: sign.starts_with("only_"), nodes, approach })
    }

    pub fn is_broken_by(&self, route: &[Coordinate]) -> bool {
        let entries = (0..route.len()).filter(|&at| route[at..].starts_with(&self.nodes[..2]));
        entries.map(|at| &route[at..]).any(|rest| match self.only {
            true => rest.iter().zip(&self.nodes).any(|(taken, due)| taken != due),
            false => rest.starts_with(&self.nodes),
        })
    }
}
