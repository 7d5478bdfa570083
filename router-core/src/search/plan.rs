//! The waypoints of a query, and the order in which its legs are searched.
//!
//! A route can pass through a via point in several poses, such as the two directions of a road, and
//! the best pose for one leg may be poor for the next. So the plan first *compares* them: it
//! searches between every pair of poses of consecutive waypoints, and picks the cheapest chain by
//! dynamic programming. It then searches the legs between the chosen poses again, and keeps those.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::road_tile::MAX_ARMS;

use super::ends::{self, Poses};
use super::labels::Side;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::{Place, Spot, SpotKind, Via};
use crate::storage::Storage;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Waypoint {
    spots: [Spot; Place::CHOICES],
    /// This is 1 if the route has to keep its direction here, and otherwise 0.
    through: u32,
    /// The pose that the route takes, once all have been compared.
    chosen: u32,
}

impl Waypoint {
    /// Inlined, this copy would link `memmove`, which takes 700 bytes of flash.
    #[cfg_attr(target_os = "none", inline(never))]
    fn set(&mut self, place: &Place, through: bool) {
        *self = Self { spots: place.spots, through: through.into(), chosen: 0 };
    }
}

/// The cheapest way from the start to one pose of a waypoint. Its two costs have 40 bits each, since
/// avoided roads can cost more than 32 bits hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Arrival {
    /// The low bits of its cost, and of a lower bound on the cheapest way. That is below the cost if
    /// some leg was not proven the best.
    low: [u32; 2],
    high: [u8; 2],
    /// The pose of the previous waypoint on that way.
    from: u16,
}

impl Arrival {
    const NO_WAY: u64 = (1 << 40) - 1;

    #[cfg_attr(target_os = "none", inline(never))]
    fn costs(&self) -> [u64; 2] {
        let wide = |low: u32, high: u8| u64::from(high) << 32 | u64::from(low);
        [wide(self.low[0], self.high[0]), wide(self.low[1], self.high[1])]
    }

    /// Takes whichever of these two costs are lower than its own.
    fn lower(&mut self, [cost, lower_bound]: [u64; 2], from: u32) {
        let [own_cost, own_bound] = self.costs();
        if cost < own_cost {
            (self.low[0], self.high[0], self.from) = (cost as u32, (cost >> 32) as u8, from as u16);
        }
        if lower_bound < own_bound {
            (self.low[1], self.high[1]) = (lower_bound as u32, (lower_bound >> 32) as u8);
        }
    }
}

/// One search, from a pose of waypoint `leg` to a pose of the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Task {
    /// Which of each place's spots is being tried.
    choice: usize,
    leg: usize,
    /// The two poses that are being compared. It is `None` once the chosen poses are used.
    poses: Option<(u32, u32)>,
}

impl Task {
    /// Whether the task's route becomes part of the answer.
    pub(crate) fn is_kept(&self) -> bool {
        self.poses.is_none()
    }

    pub(crate) fn is_first(&self) -> bool {
        self.leg == 0
    }
}

/// How much of the buffer a plan takes.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    waypoints: usize,
    compares_poses: bool,
}

impl Size {
    pub(crate) fn of(vias: &[Via], free_u_turns: bool) -> Self {
        let compares_poses = !free_u_turns && vias.iter().any(|via| matches!(via, Via::Through(_)));
        Self { waypoints: vias.len() + 2, compares_poses }
    }

    pub(crate) fn words(self) -> usize {
        let arrivals = if self.compares_poses { size_of::<[Arrival; MAX_ARMS]>() } else { 0 };
        self.waypoints.saturating_mul((size_of::<Waypoint>() + arrivals) / 4)
    }
}

pub(crate) struct Plan<'w> {
    waypoints: &'w mut [Waypoint],
    /// The arrivals at each waypoint. It is empty if there are no poses to compare.
    arrivals: &'w mut [[Arrival; MAX_ARMS]],
}

impl<'w> Plan<'w> {
    /// Lays the plan over the start of `words`, and returns it with the words that remain.
    pub(crate) fn over(words: &'w mut [u32], size: Size) -> Option<(Self, &'w mut [u32])> {
        let (own, rest) = words.split_at_mut_checked(size.words())?;
        let (waypoints, arrivals) =
            own.split_at_mut_checked(Size { compares_poses: false, ..size }.words())?;
        let waypoints = bytemuck::try_cast_slice_mut(waypoints).ok()?;
        Some((Self { waypoints, arrivals: bytemuck::try_cast_slice_mut(arrivals).ok()? }, rest))
    }

    /// Writes the waypoints, and returns the first task. Inlining it drops most of its code from a
    /// program that has no via points.
    #[inline(always)]
    pub(crate) fn begin(&mut self, from: Place, vias: &[Via], to: Place) -> Task {
        let ends = [from, to].map(Via::Stop);
        let mut stop_before = None;
        for (waypoint, via) in
            self.waypoints.iter_mut().zip(ends.iter().take(1).chain(vias).chain(ends.last()))
        {
            let (Via::Through(place) | Via::Stop(place)) = via;
            // A via point that repeats the stop before it counts as a stop too. Otherwise the route
            // would have to make a loop in order to pass through it.
            let through = matches!(via, Via::Through(_)) && stop_before != Some(place);
            let through = through && !self.arrivals.is_empty();
            waypoint.set(place, through);
            stop_before = (!through).then_some(place);
        }
        self.first_task(0)
    }

    fn first_task(&mut self, choice: usize) -> Task {
        for (index, arrivals) in self.arrivals.iter_mut().enumerate() {
            let byte = if index == 0 { 0 } else { u8::MAX };
            bytemuck::try_cast_slice_mut(arrivals).unwrap_or_default().fill(byte);
        }
        Task { choice, leg: 0, poses: (!self.arrivals.is_empty()).then_some((0, 0)) }
    }

    /// The spot for pose number `pose` of waypoint `index`, or for its chosen pose if `pose` is
    /// `None`. Returns `None` if the waypoint has no such pose.
    fn spot<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        (index, choice): (usize, usize),
        pose: Option<u32>,
    ) -> Result<Option<Spot>> {
        let waypoint = self.waypoints.get(index).ok_or(Error::Stale)?;
        let (spot, pose) =
            (*waypoint.spots.get(choice).ok_or(Error::Stale)?, pose.unwrap_or(waypoint.chosen));
        if waypoint.through == 0 {
            return Ok((pose == 0).then_some(spot));
        }
        let mut poses = Poses::new();
        ends::poses(map, spot, Side::Backward, &mut poses)?;
        Ok(poses.get(pose as usize).map(|pose| Spot::new(SpotKind::Directed, pose.arm, pose.along)))
    }

    /// Moves `task` past any poses that do not exist, and returns its two ends.
    pub(crate) fn ends<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        task: &mut Task,
    ) -> Result<[Spot; 2]> {
        loop {
            let from = self.spot(map, (task.leg, task.choice), task.poses.map(|poses| poses.0))?;
            let to =
                self.spot(map, (task.leg + 1, task.choice), task.poses.map(|poses| poses.1))?;
            match (from, to, task.poses) {
                (Some(from), Some(to), _) => return Ok([from, to]),
                (Some(_), None, Some((pose, _))) => task.poses = Some((pose + 1, 0)),
                (None, _, Some(_)) if task.leg + 2 < self.waypoints.len() => {
                    (task.leg, task.poses) = (task.leg + 1, Some((0, 0)));
                }
                (None, _, Some(_)) if self.choose() => (task.leg, task.poses) = (0, None),
                _ => *task = self.retry(task)?,
            }
        }
    }

    /// How many legs follow that of `task`.
    pub(crate) fn legs_after(&self, task: &Task) -> usize {
        self.waypoints.len().saturating_sub(task.leg + 2)
    }

    /// A lower bound on the whole route in any poses, if the poses were compared.
    pub(crate) fn lower_bound(&self) -> Option<u64> {
        Some(self.arrivals.last()?.first()?.costs()[1])
    }

    /// Records the result of `task`: its cost and a lower bound on that, or `None` if it had no
    /// route. Returns the next task, or `None` after the last.
    pub(crate) fn finish(&mut self, task: Task, cost: Option<[u64; 2]>) -> Result<Option<Task>> {
        let Some((from, to)) = task.poses else {
            return match cost {
                Some(_) if task.leg + 2 == self.waypoints.len() => Ok(None),
                Some(_) => Ok(Some(Task { leg: task.leg + 1, ..task })),
                None => self.retry(&task).map(Some),
            };
        };
        if let Some((before, [cost, lower_bound])) = self.arrival(task.leg, from).copied().zip(cost)
            && let Some(best) = self.arrival(task.leg + 1, to)
        {
            let [cost_before, bound_before] = before.costs();
            best.lower([cost_before + cost, bound_before + lower_bound], from);
        }
        Ok(Some(Task { poses: Some((from, to + 1)), ..task }))
    }

    fn arrival(&mut self, index: usize, pose: u32) -> Option<&mut Arrival> {
        self.arrivals.get_mut(index)?.get_mut(pose as usize)
    }

    /// Chooses each waypoint's pose, by following the cheapest arrivals back from the destination.
    /// Returns false if the destination was not reached.
    fn choose(&mut self) -> bool {
        let mut pose = 0;
        for (waypoint, arrivals) in self.waypoints.iter_mut().zip(&*self.arrivals).rev() {
            waypoint.chosen = pose;
            match arrivals.get(pose as usize) {
                Some(arrival) if arrival.costs()[0] != Arrival::NO_WAY => {
                    pose = arrival.from.into()
                }
                _ => return false,
            }
        }
        true
    }

    /// Starts again on better connected roads, if any waypoint has some nearby.
    fn retry(&mut self, failed: &Task) -> Result<Task> {
        let differs = |&choice: &usize| {
            self.waypoints
                .iter()
                .any(|point| point.spots.get(choice) != point.spots.get(failed.choice))
        };
        let choice = (failed.choice + 1..Place::CHOICES).find(differs).ok_or(Error::NoRoute)?;
        Ok(self.first_task(choice))
    }
}
