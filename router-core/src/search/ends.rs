//! Makes the first labels of a search, which join the two ends of a leg to the road graph.

use cairnway_formats::road_tile::{ArmId, MAX_ARMS};

use super::frontier::{Frontier, Relax};
use super::labels::{Layer, Side};
use super::roads::{Roads, arrive};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::{Fraction, Spot, SpotKind};
use crate::storage::Storage;

/// A point on an edge together with a direction of travel, which is away from `arm`.
#[derive(Clone, Copy)]
pub(crate) struct Pose {
    pub(crate) arm: ArmId,
    pub(crate) along: Fraction,
}

pub(crate) type Poses = heapless::Vec<Pose, MAX_ARMS>;

/// Adds to `poses` every pose in which the profile can leave `spot` (forward) or arrive at it
/// (backward). The caller supplies the list, since returning one would put several copies of it on
/// the stack.
///
/// A copy of an edge stands for having come part of the way through a turn restriction. A route
/// therefore never starts on a copy, but may arrive on any.
pub(crate) fn poses<S: Storage>(
    map: &mut Map<'_, S>,
    spot: Spot,
    side: Side,
    poses: &mut Poses,
) -> Result<()> {
    let mut offer = |map: &mut Map<'_, S>, arm, along| -> Result<()> {
        let edge = map.edge(arm)?;
        match map.rule(&edge)? {
            Some(_) => poses.push(Pose { arm, along }).map_err(|_| Error::CorruptMap),
            None => Ok(()),
        }
    };
    match spot.kind() {
        SpotKind::Directed => offer(map, spot.arm(), spot.fraction())?,
        SpotKind::Junction => {
            let junction = map.junction(spot.arm())?;
            for arm in (0..junction.arms).map(|number| junction.arm(number)) {
                let (arm, along) = match side {
                    Side::Forward => (arm, Fraction::START),
                    Side::Backward => (map.edge(arm)?.twin, Fraction::END),
                };
                offer(map, arm, along)?;
            }
        }
        SpotKind::Edge => {
            let twin = map.edge(spot.arm())?.twin;
            for (arm, along) in [(spot.arm(), spot.fraction()), (twin, spot.fraction().reversed())]
            {
                offer(map, arm, along)?;
                let junction = map.junction(arm)?;
                for number in junction.number(arm) + 1..junction.arms {
                    let edge = map.edge(junction.arm(number))?;
                    if side == Side::Forward || !map.is_copy(&edge)? {
                        break;
                    }
                    offer(map, edge.arm, along)?;
                }
            }
        }
    }
    Ok(())
}

/// The cost of a pose's edge, divided into its parts.
struct Parts {
    twin: ArmId,
    /// The cost of turning into the edge.
    entry: u32,
    /// The cost from the start of the edge to the pose.
    before: u32,
    /// The cost from the pose to the end of the edge.
    after: u32,
}

fn parts<S: Storage>(map: &mut Map<'_, S>, pose: &Pose) -> Result<Parts> {
    let edge = map.edge(pose.arm)?;
    let rule = map.rule(&edge)?.ok_or(Error::CorruptMap)?;
    let whole = rule.cost.over(edge.length);
    let before = pose.along.of(whole);
    Ok(Parts { twin: edge.twin, entry: rule.entry.cost, before, after: whole - before })
}

/// Starts a search from `from` to `to`. If the best route so far stays on one edge, returns the
/// arm by which that edge leaves.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn seed<S: Storage>(
    map: &mut Map<'_, S>,
    frontier: &mut Frontier<'_>,
    from: Spot,
    to: Spot,
) -> Result<Option<ArmId>> {
    frontier.clear();
    let at_junction = |spot: Spot| spot.kind() == SpotKind::Junction;
    let (start, start_is_free) = map.junction_and_freedom(from.arm())?;
    if at_junction(from) && at_junction(to) && start == map.junction(to.arm())? {
        frontier.state.best = 0;
        return Ok(None);
    }

    let mut direct = None;
    let (mut departures, mut arrivals) = (Poses::new(), Poses::new());
    self::arrivals(map, to, &mut arrivals)?;
    if at_junction(from) && start_is_free {
        frontier.root::<Roads>(Side::Forward).relax(map, (Layer::Roads, start.first.0), 0, None)?;
    } else {
        poses(map, from, Side::Forward, &mut departures)?;
        for leaving in &departures {
            let first = parts(map, leaving)?;
            let entry = if at_junction(from) { first.entry } else { 0 };
            let weight = entry.saturating_add(first.after);
            arrive(map, &mut frontier.root::<Roads>(Side::Forward), first.twin, weight)?;
            for ahead in
                arrivals.iter().filter(|to| to.arm == leaving.arm && to.along >= leaving.along)
            {
                let cost =
                    entry.saturating_add(parts(map, ahead)?.before.saturating_sub(first.before));
                if cost < frontier.state.best {
                    (frontier.state.best, direct) = (cost, Some(leaving.arm));
                }
            }
        }
    }

    seed_destination(map, frontier, to, &arrivals, |_, _| Ok(Some(0)))?;
    Ok(direct)
}

/// Adds the poses in which a route can end at `to`. It adds none if `to` is a junction.
pub(crate) fn arrivals<S: Storage>(map: &mut Map<'_, S>, to: Spot, list: &mut Poses) -> Result<()> {
    if to.kind() == SpotKind::Junction { Ok(()) } else { poses(map, to, Side::Backward, list) }
}

/// Makes the first labels of the backward side. `extra` gives what arriving in a pose costs on top
/// of the edge's stored cost, or `None` if that pose is closed.
pub(crate) fn seed_destination<S: Storage>(
    map: &mut Map<'_, S>,
    frontier: &mut Frontier<'_>,
    to: Spot,
    arrivals: &Poses,
    extra: impl Fn(&mut Map<'_, S>, &Pose) -> Result<Option<u32>>,
) -> Result<()> {
    let mut root = frontier.root::<Roads>(Side::Backward);
    for arriving in arrivals {
        let Some(extra) = extra(map, arriving)? else { continue };
        let last = parts(map, arriving)?;
        arrive(
            map,
            &mut root,
            arriving.arm,
            last.entry.saturating_add(last.before).saturating_add(extra),
        )?;
    }
    if to.kind() == SpotKind::Junction {
        let (end, is_free) = map.junction_and_freedom(to.arm())?;
        for number in 0..if is_free { 1 } else { end.arms } {
            root.relax(map, (Layer::Roads, end.arm(number).0), 0, None)?;
        }
    }
    Ok(())
}
