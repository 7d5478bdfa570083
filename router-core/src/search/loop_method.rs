//! Turns a method that only runs the search loop into one that solves a whole leg.

use cairnway_formats::road_tile::ArmId;

use super::frontier::{Frontier, State};
use super::labels::{Link, Side, Sides};
use super::leg::{FoundLeg, Job, LegStatus, Solve};
use super::outcome::Remedy;
use super::{ends, trace};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::storage::Storage;

/// Everything that a [`LoopMethod`] works on in one step.
pub struct LoopJob<'a, 'b, 'w, S> {
    pub(crate) map: &'a mut Map<'b, S>,
    pub(crate) frontier: &'a mut Frontier<'w>,
    /// For each end, whether it has a direction of travel that a free U-turn could evade.
    pub(crate) directed: Sides<bool>,
    /// The scans that are left in this step.
    pub(crate) budget: &'a mut u32,
    /// The two ends of the leg. They are given only in the first step.
    pub(crate) spots: Option<[Spot; 2]>,
    /// The method's own part of the buffer, which keeps its content while the leg lasts.
    pub(crate) scratch: &'a mut [u32],
    /// Whether the search has overflowed without finding a route, so that it should now look for any
    /// route with as few labels as it can.
    pub(crate) is_greedy: bool,
}

/// The size of the scratch memory that a method wants beside the table of labels.
#[derive(Clone, Copy, Default)]
pub struct Scratch {
    pub(crate) words: usize,
    /// The size is `words`, plus this many quarters of the table's size.
    pub(crate) quarters: usize,
}

impl Scratch {
    /// Divides `free` into the table and the scratch memory.
    #[inline]
    pub(crate) fn split(self, free: &mut [u32]) -> Option<(&mut [u32], &mut [u32])> {
        let shared = free.len().checked_sub(self.words)?;
        free.split_at_mut_checked(shared - (shared * self.quarters).div_ceil(4 + self.quarters))
    }

    /// The bytes of scratch memory that go with a table of `table` bytes.
    #[inline]
    pub(crate) fn bytes(self, table: usize) -> usize {
        self.words * 4 + table / 4 * self.quarters
    }
}

/// A method that consists of one run of the search loop, or of several over the same labels.
pub trait LoopMethod {
    /// What the method keeps between the steps of one leg.
    type State: Default;

    /// Whether a search that overflows its table is tried again: first with memory that the page
    /// cache lends, and then, if the caller allows an unproven route, greedily.
    const TRIES_AGAIN: bool = false;

    /// Continues the search from the roots in the frontier. Returns true once the search is over.
    fn run_loop<S: Storage>(
        &self,
        state: &mut Self::State,
        leg: LoopJob<'_, '_, '_, S>,
    ) -> Result<bool>;

    /// How much of the buffer the method needs for itself.
    #[inline]
    fn scratch(&self) -> Scratch {
        Scratch::default()
    }

    /// A lower bound on the cost of the best leg, if the one found for `cost` may not be the best.
    #[inline]
    fn lower_bound(&self, _: &Self::State, _cost: u32) -> Option<u32> {
        None
    }

    /// The lower bound on the leg's cost that the method had before its first scan, if it had one.
    fn opening(_: &Self::State) -> Option<u32> {
        None
    }
}

/// The progress of a [`LoopMethod`], whose own state is `T`.
#[derive(Default)]
pub struct LoopProgress<T> {
    /// Set once the roots are in the table.
    seeded: Option<Seeded>,
    frontier: State,
    method: T,
    is_greedy: bool,
    /// The lower bound that the last attempt to run to its end has proven. A greedy one proves none.
    floor: u32,
}

#[derive(Clone, Copy)]
struct Seeded {
    /// The items that begin and end the leg.
    ends: [Item; 2],
    /// The edge of a route that stays on one edge, and so needs no search.
    direct: Option<ArmId>,
}

impl<D: LoopMethod> Solve for D {
    type Progress = LoopProgress<D::State>;
    type Schedule = ();

    fn solve<S: Storage>(
        &self,
        progress: &mut Self::Progress,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let loan = if D::TRIES_AGAIN { job.map.pages.take_loan() } else { &mut [] };
        let status = attempt(self, progress, &mut job, loan);
        if !D::TRIES_AGAIN {
            return status;
        }
        let pages = &mut job.map.pages;
        pages.put_loan(loan);
        match status {
            Err(Error::OutOfMemory) if pages.lend() => {}
            Err(Error::OutOfMemory) if job.takes_unproven && !progress.is_greedy => {
                progress.is_greedy = true;
            }
            Ok(LegStatus::Searching) => return status,
            Err(error) if error.is_retryable() => return status,
            _ => {
                job.map.pages.end_loan();
                return status;
            }
        }
        progress.seeded = None;
        Ok(LegStatus::Searching)
    }

    fn opening_bound(progress: &Self::Progress) -> Option<u32> {
        D::opening(&progress.method)
    }
}

/// One step of one attempt at the leg, whose table has more slots in `loan`.
#[inline(always)]
fn attempt<D: LoopMethod, S: Storage>(
    method: &D,
    progress: &mut LoopProgress<D::State>,
    job: &mut Job<'_, '_, S>,
    loan: &mut [u8],
) -> Result<LegStatus> {
    let Job { map, words, held, counts, spots: [from, to], mut budget, takes_unproven, .. } =
        job.after(0);
    // The table starts where the leg's second item will be, so that the labels on the route can
    // be turned into items in place.
    let table = words.get_mut(Item::WORDS..).unwrap_or_default();
    let (table, scratch) = method.scratch().split(table).ok_or(Error::OutOfMemory)?;
    let mut frontier =
        Frontier::with_loan(table, loan, &mut progress.frontier).ok_or(Error::OutOfMemory)?;
    let spots = progress.seeded.is_none().then_some([from, to]);
    // Only a job that takes an unproven route ever turns greedy. Saying so here lets the compiler
    // drop the greedy search from firmware whose jobs never take one.
    let is_greedy = takes_unproven && progress.is_greedy;
    let counted = if spots.is_some() { State::default() } else { *frontier.state };
    let mut search = || {
        if spots.is_some() {
            let direct = ends::seed(map, &mut frontier, from, to)?;
            progress.seeded = Some(Seeded { ends: Item::ends_of_leg(map, [from, to])?, direct });
        }
        let is_directed = |spot: Spot| spot.kind() == SpotKind::Directed && map.u_turn().cost != 0;
        let directed = Sides(is_directed(from), is_directed(to));
        let (frontier, budget) = (&mut frontier, &mut budget);
        method.run_loop(
            &mut progress.method,
            LoopJob { map, frontier, directed, budget, spots, scratch, is_greedy },
        )
    };
    let is_over = search();
    let (State { scans, labels, best, meeting, least_dropped, .. }, bytes) =
        (*frontier.state, frontier.bytes_in_use());
    let bytes = (held + Item::WORDS) * 4 + bytes + method.scratch().bytes(bytes);
    // The labels are fewer than before after a step that frees some.
    counts.add(scans - counted.scans, labels.saturating_sub(counted.labels), bytes);
    let (true, Some(Seeded { ends, direct })) = (is_over?, progress.seeded) else {
        return Ok(LegStatus::Searching);
    };

    if !is_greedy {
        progress.floor = least_dropped;
    }
    let floor = Some(progress.floor).filter(|&floor| floor < best);
    if floor.is_some() && (best == u32::MAX || !takes_unproven || map.pages.can_lend()) {
        return Err(Error::OutOfMemory);
    }
    if best == u32::MAX {
        return Ok(LegStatus::NoRoute);
    }
    let (traced, direct) =
        (trace::trace(frontier)?, direct.filter(|_| meeting[Side::Forward] == Link::NONE));
    let words = Item::frame(words, ends, traced, direct).ok_or(Error::OutOfMemory)?;
    Ok(LegStatus::Found(FoundLeg {
        cost: best.into(),
        lower_bound: floor.or(method.lower_bound(&progress.method, best)).map(u64::from),
        words,
        elapsed: 0,
        uses_avoided: false,
        remedy: floor.map(|_| Remedy::MoreRam),
    }))
}
