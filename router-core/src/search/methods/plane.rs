//! The parts that measure straight lines: the heuristic of plain A*, and the pruning by radius from
//! Engineer's paper.

use cairnway_formats::header::SectionKind;
use cairnway_formats::methods::PlanePoint;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::search_tile::Radius;

use super::anchors::{Anchors, junctions};
use super::plain::{Estimate, Filter};
use super::table::MethodTable;
use crate::error::Result;
use crate::map::Map;
use crate::place::Spot;
use crate::search::frontier::{Frontier, Prune};
use crate::search::labels::{Side, Sides, Vertex};
use crate::storage::Storage;

/// If sampled radii leave no route even when doubled this often, they are ignored.
const MAX_DOUBLINGS: u32 = 3;

#[inline]
fn point<S: Storage>(map: &mut Map<'_, S>, arm: ArmId) -> Result<PlanePoint> {
    let position = map.tile_of(arm)?.position(arm);
    Ok(map.profile.plane.point(position))
}

/// The distance between two points, rounded down.
#[inline]
fn distance(a: PlanePoint, b: PlanePoint) -> u32 {
    a.square_to(b).isqrt() as u32
}

#[derive(Clone, Copy)]
pub(super) struct StraightLine;

impl Estimate for StraightLine {
    /// Where each anchor is, and its cost.
    type Aim = Sides<[Option<(PlanePoint, u32)>; 2]>;

    fn aim<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        anchors: &Sides<Anchors>,
        _: &mut [u32],
    ) -> Result<Self::Aim> {
        let mut aim = Self::Aim::default();
        for side in Side::BOTH {
            for (goal, anchor) in aim[side].iter_mut().zip(&anchors[side]) {
                *goal = Some((point(map, anchor.arm)?, anchor.cost));
            }
        }
        Ok(aim)
    }

    #[inline]
    fn at<S: Storage>(
        aim: &Self::Aim,
        _: &[u32],
        map: &mut Map<'_, S>,
        side: Side,
        arm: ArmId,
    ) -> Result<u32> {
        let (at, plane) = (point(map, arm)?, &map.profile.plane);
        let by = |&(goal, cost): &_| plane.least_cost(distance(at, goal)).saturating_add(cost);
        Ok(aim[side.other()].iter().flatten().map(by).min().unwrap_or(u32::MAX))
    }
}

#[derive(Clone, Copy)]
pub(super) struct RadiusFilter {
    pub(super) is_sampled: bool,
}

/// Rejects a junction if neither end of the route lies within the junction's radius.
pub(super) struct Circles {
    table: MethodTable,
    /// The junctions at the two ends.
    centres: Sides<[PlanePoint; 2]>,
    /// Radii are valid between the roots of the search, which lie at most this far from `centres`.
    margin: Sides<u32>,
    /// A lower bound on the route's cost. It is `None` for exact radii, which lose no best route.
    lower_bound: Option<u32>,
    /// How often the radii have been doubled because they left no route.
    doublings: u32,
}

impl Filter for RadiusFilter {
    type Aim = Circles;

    fn aim<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        frontier: &Frontier<'_>,
        spots: Sides<Spot>,
    ) -> Result<Circles> {
        let kind = if self.is_sampled { SectionKind::SampledRadii } else { SectionKind::Radii };
        let (mut centres, mut margin) = (Sides::<[PlanePoint; 2]>::default(), Sides(0, 0));
        for side in Side::BOTH {
            let [first, second] = junctions(map, spots[side])?;
            let [first, second] = [point(map, first)?, point(map, second)?];
            for link in frontier.entrances(side) {
                let root = point(map, ArmId(frontier.labels.label(link).id))?;
                if root != first && root != second {
                    margin[side] = distance(root, first).saturating_add(1).max(margin[side]);
                }
            }
            centres[side] = [first, second];
        }
        let lines = centres.0.iter().flat_map(|&from| centres.1.map(|to| distance(from, to)));
        let lower_bound = lines.min().filter(|_| self.is_sampled);
        let lower_bound = lower_bound.map(|line| map.profile.plane.least_cost(line));
        Ok(Circles {
            table: MethodTable::open(map, kind)?,
            centres,
            margin,
            lower_bound,
            doublings: 0,
        })
    }

    fn lower_bound(aim: &Circles) -> Option<u32> {
        aim.lower_bound
    }

    fn widen(aim: &mut Circles) -> bool {
        let can_widen = aim.lower_bound.is_some() && aim.doublings <= MAX_DOUBLINGS;
        aim.doublings += u32::from(can_widen);
        can_widen
    }
}

impl Prune for Circles {
    #[inline]
    fn rejects<S: Storage>(&self, map: &mut Map<'_, S>, vertex: Vertex, _: u32) -> Result<bool> {
        let at = point(map, ArmId(vertex.id))?;
        let code = self.table.at(map, ArmId(vertex.id))?.lane(0).label;
        let radius = Radius::from_code(code as u8).cost().saturating_mul(1 << self.doublings);
        let holds = |side: Side| {
            let range = u64::from(radius.saturating_add(self.margin[side])).pow(2);
            self.centres[side].iter().any(|&centre| at.square_to(centre) <= range)
        };
        Ok(!(holds(vertex.side) || holds(vertex.side.other()) || self.doublings > MAX_DOUBLINGS))
    }
}
