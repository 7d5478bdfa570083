//! Reads the elements that make places, and finds where each one is.
//!
//! The files are read up to three times: for the ways and the relations, for the ways that are members
//! of those relations, and for the nodes.

use std::collections::HashMap;
use std::ops::Range;

use cairnway_formats::places::Point;

use super::features::{Address, Feature, Interpreter};
use super::interpolation;
use super::place::{Names, Text};
use super::plane::{bounds_of, middle, wraps};
use crate::input::osm::{Element, MemberKind, OsmFile, Relation, Wanted, Way};
use crate::{Progress, Result};

/// The middle of an area is taken from about this many of its nodes, to save memory.
const OUTLINE_NODES: usize = 8;

/// The values of `admin_level` that some country uses for its towns.
const TOWN_LEVELS: std::ops::RangeInclusive<u8> = 4..=10;

type Id = (u8, i64);

fn id(kind: MemberKind, number: i64) -> Id {
    (kind as u8, number)
}

/// One way of a street.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StreetWay {
    /// Its points, each with whether other roads meet it there.
    pub(super) points: Vec<(Point, bool)>,
    pub(super) names: Names,
    /// The name by which it belongs to a street. Only some of the street's ways may be translated.
    pub(super) local: Text,
    pub(super) is_path: bool,
}

/// An administrative boundary that is whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Boundary {
    pub(super) level: u8,
    pub(super) names: Names,
    pub(super) segments: Vec<[Point; 2]>,
}

/// All that was read. Each list is sorted, so that neither ids nor the order of the files matter.
pub(super) struct Elements {
    pub(super) features: Vec<Feature>,
    pub(super) streets: Vec<StreetWay>,
    pub(super) boundaries: Vec<Boundary>,
}

/// What is known before the nodes are placed. A range is a part of `nodes`.
#[derive(Default)]
struct Drafts {
    nodes: Vec<i64>,
    /// From files that keep locations on ways.
    locations: Vec<(i64, Point)>,
    features: Vec<(Id, Feature, Range<usize>)>,
    streets: Vec<(i64, StreetWay, Range<usize>)>,
    interpolations: Vec<(i64, String, Address, Range<usize>)>,
    /// The relations that are areas, and those that are boundaries, each with its ways.
    areas: Vec<(Id, Feature, Vec<i64>)>,
    boundaries: Vec<(Boundary, Vec<i64>)>,
    members: HashMap<i64, Range<usize>>,
    /// For each house of an `associatedStreet`, the relation's name and its first street.
    associated: Vec<(Id, Option<Text>, Option<i64>)>,
}

/// The elements of `files`. `junctions` are the sorted ids of the nodes at which roads meet.
pub(super) fn read(
    files: &[OsmFile],
    tags: &mut Interpreter<'_>,
    junctions: &[i64],
    progress: &dyn Progress,
) -> Result<Elements> {
    let mut drafts = Drafts::default();
    let pass = |name: &str, wanted: Wanted, visit: &mut dyn FnMut(Element<'_>)| {
        progress.stage(name, files.iter().map(OsmFile::size).sum());
        files.iter().try_for_each(|file| file.read(wanted, progress, visit).map(drop))
    };
    pass("Reading places", Wanted::WaysAndRelations, &mut |element| match element {
        Element::Way(way) => drafts.note_way(&way, tags),
        Element::Relation(relation) => drafts.note_relation(&relation, tags),
        Element::Node(_) => {}
    })?;
    if !drafts.members.is_empty() {
        pass("Reading areas", Wanted::WaysAndRelations, &mut |element| {
            if let Element::Way(way) = element
                && drafts.members.contains_key(&way.id)
            {
                let nodes = drafts.keep_nodes(&way, 1);
                drafts.members.insert(way.id, nodes);
            }
        })?;
    }
    let mut positions = Positions::new(&drafts.nodes);
    drafts.locations.drain(..).for_each(|(node, at)| positions.set(node, at));
    pass("Placing places", Wanted::Nodes, &mut |element| {
        if let Element::Node(node) = element {
            let at = Point::nearest(node.at);
            positions.set(node.id, at);
            let feature = tags.feature(node.tags).map(|feature| Feature { at, ..feature });
            drafts.features.extend(feature.map(|it| (id(MemberKind::Node, node.id), it, 0..0)));
        }
    })?;
    Ok(drafts.finish(&positions, junctions))
}

/// Where the wanted nodes are.
struct Positions {
    ids: Vec<i64>,
    points: Vec<Option<Point>>,
}

impl Positions {
    fn new(wanted: &[i64]) -> Self {
        let mut ids = wanted.to_vec();
        ids.sort_unstable();
        ids.dedup();
        Self { points: vec![None; ids.len()], ids }
    }

    fn set(&mut self, node: i64, at: Point) {
        if let Ok(index) = self.ids.binary_search(&node) {
            // Extracts of different dates may disagree. The choice must not depend on their order.
            self.points[index] = Some(self.points[index].map_or(at, |other| other.min(at)));
        }
    }

    fn get(&self, node: i64) -> Option<Point> {
        self.points[self.ids.binary_search(&node).ok()?]
    }

    /// The middle of those `nodes` that are present.
    fn middle(&self, nodes: impl Iterator<Item = i64>) -> Option<Point> {
        let mut points = nodes.filter_map(|node| self.get(node)).peekable();
        let first = *points.peek()?;
        bounds_of(points.filter(|&point| !wraps(first, point))).map(middle)
    }
}

impl Drafts {
    /// Keeps every `step`th node of `way`.
    fn keep_nodes(&mut self, way: &Way<'_>, step: usize) -> Range<usize> {
        let start = self.nodes.len();
        self.nodes.extend(way.nodes.iter().step_by(step));
        let located = way.nodes.iter().zip(way.locations).step_by(step);
        self.locations.extend(located.filter_map(|(&node, &at)| Some((node, Point::nearest(at?)))));
        start..self.nodes.len()
    }

    fn note_way(&mut self, way: &Way<'_>, tags: &mut Interpreter<'_>) {
        if let Some((names, is_path)) = tags.street(way.tags) {
            let local = tags.texts.share(way.tags.get("name").unwrap_or(names.shown()));
            let nodes = self.keep_nodes(way, 1);
            self.streets.push((
                way.id,
                StreetWay { points: Vec::new(), names, local, is_path },
                nodes,
            ));
        } else if let Some(rule) = way.tags.get("addr:interpolation") {
            let nodes = self.keep_nodes(way, 1);
            self.interpolations.push((way.id, rule.to_owned(), tags.address(way.tags), nodes));
        } else if let Some(feature) = tags.feature(way.tags) {
            let nodes = self.keep_nodes(way, (way.nodes.len() / OUTLINE_NODES).max(1));
            self.features.push((
                id(MemberKind::Way, way.id),
                Feature { is_area: true, ..feature },
                nodes,
            ));
        }
    }

    fn note_relation(&mut self, relation: &Relation<'_>, tags: &mut Interpreter<'_>) {
        let with_role = |roles: &'static [&str]| {
            relation.members.iter().filter(move |member| roles.contains(&member.role))
        };
        let ways = |roles| -> Vec<i64> {
            with_role(roles).filter(|it| it.kind == MemberKind::Way).map(|it| it.id).collect()
        };
        let level = relation.tags.get("admin_level").and_then(|level| level.parse().ok());
        let wanted = match (relation.tags.get("type"), level) {
            (Some("associatedStreet" | "street"), _) => {
                let name = relation.tags.get("name").map(|name| tags.texts.share(name));
                let street = ways(&["street", ""]).first().copied();
                let houses = with_role(&["house", "address", "addr:houselink", ""]);
                self.associated.extend(houses.map(|it| (id(it.kind, it.id), name.clone(), street)));
                return;
            }
            (Some("boundary" | "multipolygon"), Some(level)) if TOWN_LEVELS.contains(&level) => {
                let (names, ways) = (tags.names(relation.tags), ways(&["outer", "inner", ""]));
                self.boundaries
                    .push((Boundary { level, names, segments: Vec::new() }, ways.clone()));
                ways
            }
            (Some("multipolygon"), _) => {
                let Some(feature) = tags.feature(relation.tags) else { return };
                let (own, ways) = (id(MemberKind::Relation, relation.id), ways(&["outer", ""]));
                self.areas.push((own, Feature { is_area: true, ..feature }, ways.clone()));
                ways
            }
            _ => return,
        };
        self.members.extend(wanted.into_iter().map(|way| (way, 0..0)));
    }

    fn finish(mut self, positions: &Positions, junctions: &[i64]) -> Elements {
        let nodes = |range: &Range<usize>| self.nodes[range.clone()].iter().copied();
        let areas = self.areas.drain(..).filter_map(|(id, feature, ways)| {
            let at = positions.middle(ways.iter().flat_map(|way| nodes(&self.members[way])))?;
            Some((id, Feature { at, ..feature }))
        });
        let others = self.features.drain(..).filter_map(|(id, feature, range)| {
            let at = if feature.is_area { positions.middle(nodes(&range))? } else { feature.at };
            Some((id, Feature { at, ..feature }))
        });
        let mut features: Vec<(Id, Feature)> = areas.chain(others).collect();
        features.sort_unstable();
        features.dedup_by_key(|feature| feature.0);

        self.streets.sort_unstable_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        let street_of = |way: Option<i64>| {
            let index = self.streets.binary_search_by_key(&way?, |street| street.0).ok()?;
            Some(self.streets[index].1.local.clone())
        };
        let mut associated: Vec<(Id, Text)> = (self.associated.drain(..))
            .filter_map(|(house, name, way)| Some((house, street_of(way).or(name)?)))
            .collect();
        associated.sort_unstable();
        let associate = |id: Id, address: &mut Address| {
            let found = associated.get(associated.partition_point(|house| house.0 < id));
            let street = found.filter(|house| house.0 == id).map(|house| house.1.clone());
            address.street = address.street.take().or(street);
        };
        features.iter_mut().for_each(|(id, feature)| associate(*id, &mut feature.address));

        let mut implied = Vec::new();
        for (way, rule, shared, range) in &mut self.interpolations {
            associate(id(MemberKind::Way, *way), shared);
            let find = |features: &[(Id, Feature)], node: i64| {
                features.binary_search_by_key(&id(MemberKind::Node, node), |it| it.0).ok()
            };
            // The street is often given only on the way, and then holds for its nodes too.
            for node in nodes(range) {
                if let Some(address) = find(&features, node).map(|it| &mut features[it].1.address) {
                    address.street = address.street.take().or(shared.street.clone());
                }
            }
            let address = |node: i64| {
                find(&features, node)
                    .map(|it| &features[it].1.address)
                    .filter(|it| it.number.is_some())
            };
            let points =
                nodes(range).filter_map(|node| Some((positions.get(node)?, address(node))));
            implied.extend(interpolation::houses(rule, shared, &points.collect::<Vec<_>>()));
        }

        let streets = self.streets.drain(..).filter_map(|(_, way, range)| {
            let point =
                |node: i64| Some((positions.get(node)?, junctions.binary_search(&node).is_ok()));
            let mut points: Vec<_> = nodes(&range).filter_map(point).collect();
            let first = points.first()?.0;
            points.retain(|point| !wraps(first, point.0));
            Some(StreetWay { points, ..way })
        });
        let boundaries = self.boundaries.drain(..).filter_map(|(boundary, ways)| {
            let lines =
                ways.iter().map(|way| nodes(&self.members[way]).map(|it| positions.get(it)));
            let lines: Vec<Vec<Point>> = lines.map(Iterator::collect).collect::<Option<_>>()?;
            Some(Boundary { segments: closed_segments(&lines)?, ..boundary })
        });
        Elements {
            features: sorted(features.into_iter().map(|feature| feature.1).chain(implied)),
            streets: sorted(streets),
            boundaries: sorted(boundaries),
        }
    }
}

/// The segments of `lines`, if those form closed rings. An extract may have only part of a boundary.
fn closed_segments(lines: &[Vec<Point>]) -> Option<Vec<[Point; 2]>> {
    let ends = lines.iter().map(|line| Some([*line.first()?, *line.last()?]));
    let mut ends = ends.collect::<Option<Vec<_>>>()?.into_flattened();
    ends.sort_unstable();
    let segments: Vec<[Point; 2]> =
        lines.iter().flat_map(|line| line.array_windows().copied()).collect();
    let is_closed = ends.chunks(2).all(|pair| pair[0] == pair[1]);
    (is_closed && !segments.iter().any(|&[a, b]| wraps(a, b))).then_some(segments)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut all: Vec<T> = items.collect();
    all.sort_unstable();
    all.dedup();
    all
}
