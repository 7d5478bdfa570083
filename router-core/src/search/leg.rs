//! One leg of a route: what a [`Search`](super::Search) asks of its method, and how a method that
//! only drives the search loop answers.

use cairnway_formats::road_tile::ArmId;

use super::frontier::{Frontier, State};
use super::labels::{Link, Side, Sides};
use super::method::{Drive, Leg};
use super::{ends, trace};
use crate::Storage;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::route::Item;
use crate::router::Counts;

/// One step's work on a leg.
pub struct Job<'a, 'b, S> {
    pub(crate) map: &'a mut Map<'b, S>,
    /// The free part of the buffer. The leg's items go at its start.
    pub(crate) words: &'a mut [u32],
    /// The words of the buffer before that.
    pub(crate) held: usize,
    pub(crate) counts: &'a mut Counts,
    pub(crate) spots: [Spot; 2],
    /// The scans that this step may make.
    pub(crate) budget: u32,
    pub(crate) turn: Turn,
}

/// Where a leg stands in its route.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) is_first: bool,
    pub(crate) is_only: bool,
    /// The hundredths of a second since the departure, if the method keeps time.
    pub(crate) elapsed: u32,
}

/// How far a leg has come.
pub enum Status {
    Searching,
    NoRoute,
    Found(Found),
}

#[derive(Clone, Copy)]
pub struct Found {
    pub(crate) cost: u32,
    /// Unless it is proven the best, a lower bound on that.
    pub(crate) doubt: Option<u32>,
    /// The words of its items.
    pub(crate) words: usize,
    /// [`Turn::elapsed`] at its end.
    pub(crate) elapsed: u32,
}

/// The part of [`Method`](super::Method) that only this crate can name.
pub trait Solve {
    /// What it keeps between the steps of one leg.
    type Progress: Default;

    fn solve<S: Storage>(
        &self,
        progress: &mut Self::Progress,
        job: Job<'_, '_, S>,
    ) -> Result<Status>;

    /// Its bound on the leg before the first scan, if it has one.
    fn opening_bound(_: &Self::Progress) -> Option<u32> {
        None
    }
}

/// The progress of a [`Drive`], whose own state is `T`.
#[derive(Default)]
pub struct Driven<T> {
    /// Set once the roots are in the table.
    seeded: Option<Seeded>,
    frontier: State,
    method: T,
}

#[derive(Clone, Copy)]
struct Seeded {
    /// The items that begin and end the leg.
    ends: [Item; 2],
    /// The edge of a route that needs no search.
    direct: Option<ArmId>,
}

impl<D: Drive> Solve for D {
    type Progress = Driven<D::State>;

    fn solve<S: Storage>(
        &self,
        progress: &mut Self::Progress,
        job: Job<'_, '_, S>,
    ) -> Result<Status> {
        let Job { map, words, held, counts, spots: [from, to], mut budget, .. } = job;
        // The table starts where the leg's second item will be, so that its labels become items.
        let table = words.get_mut(Item::WORDS..).unwrap_or_default();
        let (table, room) = self.room().split(table).ok_or(Error::OutOfMemory)?;
        let mut frontier =
            Frontier::over(table, &mut progress.frontier).ok_or(Error::OutOfMemory)?;
        let spots = progress.seeded.is_none().then_some([from, to]);
        let counted = if spots.is_some() { State::default() } else { *frontier.state };
        let mut search = || {
            if spots.is_some() {
                let direct = ends::seed(map, &mut frontier, from, to)?;
                progress.seeded =
                    Some(Seeded { ends: Item::ends_of_leg(map, [from, to])?, direct });
            }
            let is_directed =
                |spot: Spot| spot.kind() == SpotKind::Directed && map.u_turn().cost != 0;
            let directed = Sides(is_directed(from), is_directed(to));
            let (frontier, budget) = (&mut frontier, &mut budget);
            self.drive(&mut progress.method, Leg { map, frontier, directed, budget, spots, room })
        };
        let is_over = search();
        let (State { scans, labels, best, meeting, .. }, bytes) =
            (*frontier.state, frontier.bytes_in_use());
        let bytes = (held + Item::WORDS) * 4 + bytes + self.room().bytes(bytes);
        counts.add(scans - counted.scans, labels - counted.labels, bytes);
        let (true, Some(Seeded { ends, direct })) = (is_over?, progress.seeded) else {
            return Ok(Status::Searching);
        };
        if best == u32::MAX {
            return Ok(Status::NoRoute);
        }
        let (traced, direct) =
            (trace::trace(frontier), direct.filter(|_| meeting[Side::Forward] == Link::NONE));
        let words = Item::frame(words, ends, traced, direct).ok_or(Error::OutOfMemory)?;
        Ok(Status::Found(Found {
            cost: best,
            doubt: self.doubt(&progress.method, best),
            words,
            elapsed: 0,
        }))
    }

    fn opening_bound(progress: &Self::Progress) -> Option<u32> {
        D::opening(&progress.method)
    }
}
