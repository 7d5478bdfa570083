//! Finds candidates in the contraction hierarchy, without unpacking any of them.
//!
//! After the [exploration](explore), any vertex that a side has reached may be a via vertex. The
//! [most promising](ranking) is taken through these stages, until enough have passed all of them:
//!
//! 1. Two [queries](query) find the best paths to it and from it. The labels alone do not give
//!    those, since a best path to a vertex may come down to it from a higher one.
//! 2. A third query tests that the route is the best one between the ends of its window. If it finds
//!    a better way, the vertex in the middle of that way is tried next.
//! 3. Its long shortcuts are split, and its vertices are compared with those of the
//!    [`earlier`] routes. That only estimates what it shares; the survey measures it.
//!
//! A window can only end at vertices, and on a short trip those lie far apart. A route that fails
//! the test of a much wider window than it needs is *doubtful*. If too few routes pass, the doubtful
//! ones become candidates at the end, and are tested on the roads.
//!
//! ```text
//! | the new route, or a query's table | earlier vertices | path | the exploration's table |
//! ```

mod earlier;
mod explore;
mod path;
mod query;
mod ranking;

use earlier::Earlier;
use explore::Exploration;
use path::{Node, Path};
use query::Query;
use ranking::Ranking;

use super::limits;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::search::frontier::{Frontier, State};
use crate::search::labels::Link;
use crate::search::leg::Job;
use crate::storage::Storage;

/// The most vertices of a path, and of all the earlier routes together.
const PATH_NODES: usize = 96;
const EARLIER_VERTICES: usize = 192;
const LIST_WORDS: usize = PATH_NODES * Node::WORDS + EARLIER_VERTICES;
/// The largest tables. More would only take time to clear and to look through.
const MOST_EXPLORED_WORDS: usize = 1 << 14;
const MOST_QUERY_WORDS: usize = 1 << 12;

/// No more via vertices are chosen after this many tries, or after the second number once the
/// search need not be [thorough](Terms::is_thorough).
const THOROUGH_TRIES: usize = 48;
const QUICK_TRIES: usize = 20;
/// How often a chosen via vertex may be moved to a better way through its window.
const MOST_MOVES: u8 = 2;
/// The most doubtful routes that are kept.
pub(super) const MOST_DOUBTFUL: usize = 5;
const MOST_TRIES: usize = THOROUGH_TRIES + MOST_MOVES as usize + MOST_DOUBTFUL;

/// To estimate sharing, shortcuts are split until the best leg has at least this many.
const PIECES: u32 = 8;
/// The highest estimate, as a percentage, for which a route is worth its survey.
const MOST_SHARED: u64 = 72;

/// What the candidates are measured against.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    /// The items of the best leg, and its cost without conditions.
    pub(super) best: &'a [Item],
    pub(super) base: u32,
    /// The part of that cost which is [fees](limits::LEAST_FEE).
    pub(super) fees: u32,
    /// Whether so few routes have been found that unlikely and doubtful ones are worth their reads.
    pub(super) is_thorough: bool,
}

impl Terms<'_> {
    /// The cost that a candidate has to stay below.
    fn limit(&self) -> u32 {
        let most = limits::most_cost(self.travel().into()) + u64::from(self.fees);
        u32::try_from(most + 1).unwrap_or(u32::MAX)
    }

    /// The cost of the best leg without its fees.
    fn travel(&self) -> u32 {
        self.base.saturating_sub(self.fees)
    }
}

pub(super) enum Outcome {
    Searching,
    Exhausted,
    /// A leg of this `cost` is in the first `words` of the job. Its via vertex is at the cost `via`.
    Found {
        words: usize,
        cost: u32,
        via: u32,
        is_doubtful: bool,
    },
}

enum Stage {
    Exploring,
    Choosing,
    /// The best path to the via vertex is being sought, and then the best from it.
    Half(Query),
    /// Shortcuts are being split, so that the window ends near where it should.
    Framing,
    Testing(Query),
    /// The test has found a better way through the window, which is now the path. Its shortcuts are
    /// being split, to find a vertex near its middle.
    Moving,
    /// Shortcuts are being split, to estimate the sharing.
    Comparing,
}

/// The route that is being tried.
#[derive(Clone, Copy, Default)]
struct Trial {
    /// The via vertex, the cost up to it, and the cost of the whole leg.
    vertex: u32,
    via: u32,
    cost: u32,
    /// How often the via vertex has been moved since it was chosen.
    moves: u8,
    /// Whether the route is the best one itself.
    is_best: bool,
    /// Whether its window reaches more than twice as far as it has to.
    is_wide: bool,
}

pub(super) struct ViaVertices {
    stage: Stage,
    /// How many words it keeps at the end of those that it is given.
    kept_words: usize,
    exploration: Exploration,
    least_key: u32,
    kept: KeptState,
    queried: State,
    trial: Trial,
    /// Whether some via vertex could not be tried for lack of room.
    has_given_up: bool,
    /// The costs of the routes that have been tried. Another of such a cost is taken to be the same.
    tried: heapless::Vec<u32, MOST_TRIES, u8>,
    /// The via vertices of the doubtful routes, and whether only those are left.
    doubtful: heapless::Deque<u32, MOST_DOUBTFUL>,
    is_ending: bool,
}

/// The parts of the buffer that stay between steps.
struct Kept<'w> {
    explored: Frontier<'w>,
    path: Path<'w>,
    earlier: Earlier<'w>,
}

#[derive(Clone, Copy, Default)]
struct KeptState {
    explored: State,
    path: usize,
    earlier: usize,
}

impl<'w> Kept<'w> {
    fn over(words: &'w mut [u32], state: &'w mut KeptState) -> Option<Self> {
        let (earlier, rest) = words.split_at_mut_checked(EARLIER_VERTICES)?;
        let (path, table) = rest.split_at_mut_checked(PATH_NODES * Node::WORDS)?;
        Some(Self {
            explored: Frontier::over(table, &mut state.explored)?,
            path: Path { room: bytemuck::try_cast_slice_mut(path).ok()?, length: &mut state.path },
            earlier: Earlier { room: earlier, length: &mut state.earlier },
        })
    }

    /// The cost that a route has to stay below. If the exploration had no room for some labels, it
    /// knows the best paths only of the routes that are cheaper than those.
    fn limit(&self, terms: Terms<'_>) -> u32 {
        terms.limit().min(self.explored.state.least_dropped)
    }
}

impl ViaVertices {
    /// A search in so many `words`, five eighths of which go to the exploration.
    pub(super) fn new(words: usize) -> Self {
        let (exploration, kept, queried, trial, tried, doubtful) = Default::default();
        Self {
            stage: Stage::Exploring,
            kept_words: (words / 8 * 5).min(MOST_EXPLORED_WORDS) + LIST_WORDS,
            exploration,
            least_key: 0,
            kept,
            queried,
            trial,
            tried,
            doubtful,
            has_given_up: false,
            is_ending: false,
        }
    }

    pub(super) fn kept_words(&self) -> usize {
        self.kept_words
    }

    /// Whether the exploration or a trial has had no room for some of its labels.
    pub(super) fn has_overflowed(&self) -> bool {
        self.has_given_up || self.kept.explored.least_dropped != u32::MAX
    }

    /// Does a bounded piece of work.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        terms: Terms<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<Outcome> {
        let Job { map, words, held, counts, spots, mut budget, .. } = job;
        let free = words.len().checked_sub(self.kept_words).ok_or(Error::OutOfMemory)?;
        let (free, own) = words.split_at_mut_checked(free).ok_or(Error::OutOfMemory)?;
        if matches!(&self.stage, Stage::Half(query) | Stage::Testing(query) if !query.has_begun()) {
            self.queried = State::default();
        }
        let work = |it: &Self| {
            let (explored, queried) = (&it.kept.explored, &it.queried);
            [explored.scans + queried.scans, explored.labels + queried.labels]
        };
        let ([scans, labels], mut state) = (work(self), self.kept);
        let kept = &mut Kept::over(own, &mut state).ok_or(Error::OutOfMemory)?;
        let searching = |()| Outcome::Searching;
        let outcome = match self.stage {
            Stage::Exploring => {
                let goal = (spots, terms.limit());
                let is_over = self.exploration.step(map, &mut kept.explored, goal, &mut budget);
                if is_over == Ok(true) {
                    self.least_key = ranking::least_key(&kept.explored.labels);
                    self.stage = Stage::Choosing;
                }
                is_over.map(|_| Outcome::Searching)
            }
            Stage::Choosing => Ok(self.choose(terms, kept)),
            Stage::Half(_) | Stage::Testing(_) => {
                self.query(map, terms, (kept, free), budget).map(searching)
            }
            Stage::Framing => self.frame(map, terms, &mut kept.path).map(searching),
            Stage::Moving => self.move_via(map, terms, kept).map(searching),
            Stage::Comparing => Item::ends_of_leg(map, spots)
                .and_then(|ends| self.compare(map, terms, (kept, free), ends)),
        };
        let bytes = (held + LIST_WORDS) * 4
            + kept.explored.bytes_in_use()
            + kept.explored.labels.bytes_for(self.queried.labels);
        self.kept = state;
        let [scans_now, labels_now] = work(self);
        counts.add(scans_now.saturating_sub(scans), labels_now.saturating_sub(labels), bytes);
        if matches!(outcome, Err(Error::OutOfMemory)) && !matches!(self.stage, Stage::Exploring) {
            // Only this via vertex has failed.
            (self.stage, self.has_given_up) = (Stage::Choosing, true);
            return Ok(Outcome::Searching);
        }
        outcome
    }

    /// Begins to try the next via vertex.
    #[inline(never)]
    fn choose(&mut self, terms: Terms<'_>, kept: &mut Kept<'_>) -> Outcome {
        let Terms { base, is_thorough, .. } = terms;
        let (base, least_key) = (base.into(), self.least_key.into());
        let ranking =
            Ranking { base, fees: terms.fees.into(), least_key, tried: &self.tried, is_thorough };
        self.is_ending |=
            self.tried.len() >= if is_thorough { THOROUGH_TRIES } else { QUICK_TRIES };
        let ranked =
            if self.is_ending { None } else { ranking.take_best(&mut kept.explored.labels) };
        self.is_ending = ranked.is_none();
        match ranked.or_else(|| self.doubtful.pop_front().filter(|_| is_thorough)) {
            Some(vertex) => self.begin_trial(Trial { vertex, ..Trial::default() }, terms, kept),
            None => return Outcome::Exhausted,
        }
        Outcome::Searching
    }

    fn begin_trial(&mut self, trial: Trial, terms: Terms<'_>, kept: &mut Kept<'_>) {
        // The cost is filled in when it is known. The constants leave room for every trial.
        _ = self.tried.push(u32::MAX);
        (self.trial, *kept.path.length) = (trial, 0);
        self.stage = Stage::Half(Query::new(None, Some(trial.vertex), kept.limit(terms)));
    }

    /// Continues the search for a half of the route, or for a better way through its window.
    #[cfg_attr(target_os = "none", inline(never))]
    fn query<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        terms: Terms<'_>,
        (kept, free): (&mut Kept<'_>, &mut [u32]),
        mut budget: u32,
    ) -> Result<()> {
        let is_test = matches!(self.stage, Stage::Testing(_));
        let (Stage::Half(query) | Stage::Testing(query)) = &mut self.stage else {
            return Err(Error::Stale);
        };
        let length = free.len().min(MOST_QUERY_WORDS);
        let table = free.get_mut(..length).unwrap_or_default();
        let mut frontier = Frontier::over(table, &mut self.queried).ok_or(Error::OutOfMemory)?;
        let explored = &kept.explored.labels;
        if !query.step(map, &mut frontier, (&self.exploration, explored), &mut budget)? {
            return Ok(());
        }
        if frontier.state.meeting.0 == Link::NONE {
            self.has_given_up |= frontier.state.least_dropped != u32::MAX;
            self.stage = if is_test { Stage::Comparing } else { Stage::Choosing };
            return Ok(());
        }
        if is_test {
            *kept.path.length = 0;
        }
        let (cost, is_first_half) = (frontier.state.best, kept.path.nodes().is_empty());
        let [up, down] = query.halves(&frontier, explored).ok_or(Error::CorruptMap)?;
        kept.path.append(up, down)?;
        self.stage = if is_test {
            self.note_failure();
            if self.trial.moves < MOST_MOVES { Stage::Moving } else { Stage::Choosing }
        } else if is_first_half {
            self.trial.via = cost;
            Stage::Half(Query::new(Some(self.trial.vertex), None, kept.limit(terms) - cost))
        } else {
            self.trial.cost = self.trial.via + cost;
            self.screen(terms, kept)
        };
        Ok(())
    }

    /// Keeps a route that has failed its test, if it is doubtful and there is room.
    fn note_failure(&mut self) {
        if self.trial.is_wide {
            _ = self.doubtful.push_back(self.trial.vertex);
        }
    }

    /// The next stage for a route whose two halves have just been found.
    fn screen(&mut self, terms: Terms<'_>, kept: &Kept<'_>) -> Stage {
        let cost = self.trial.cost;
        let is_repeat = self.tried.contains(&cost);
        if let Some(last) = self.tried.last_mut() {
            *last = cost;
        }
        let is_of_best = |node: &Node| {
            let is_vertex = |item: &&Item| matches!(item.kind(), Item::CLIMB | Item::DESCEND);
            terms.best.iter().filter(is_vertex).any(|item| item.id == node.vertex)
        };
        self.trial.is_best = *kept.earlier.length == 0 && kept.path.nodes().iter().all(is_of_best);
        let [shared, _] = kept.earlier.shared(&kept.path, cost);
        if self.trial.is_best || self.is_ending {
            Stage::Comparing
        } else if is_repeat || !self.seems_distinct(terms, shared) {
            Stage::Choosing
        } else {
            Stage::Framing
        }
    }

    fn seems_distinct(&self, terms: Terms<'_>, shared: u64) -> bool {
        let [shared, cost] =
            [shared, self.trial.cost.into()].map(|it| it.saturating_sub(terms.fees.into()));
        shared * 100 <= cost * MOST_SHARED
    }

    /// Splits a shortcut that reaches too far beyond the window, or else begins the test.
    fn frame<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        terms: Terms<'_>,
        path: &mut Path<'_>,
    ) -> Result<()> {
        let Trial { via, cost, .. } = self.trial;
        let extra = cost.saturating_sub(terms.base);
        let reach = limits::window_reach(terms.travel().into(), extra.into()) as u32;
        let nodes = || path.nodes().iter().copied().enumerate();
        let first = nodes().rfind(|(_, node)| node.cost.saturating_add(reach) <= via);
        let last = nodes().find(|(_, node)| node.cost >= via.saturating_add(reach));
        let before = via - first.map_or(0, |(_, node)| node.cost);
        let after = last.map_or(cost, |(_, node)| node.cost) - via;
        let arcs =
            [first.map(|(index, _)| (index + 1, before)), last.map(|(index, _)| (index, after))];
        let is_due = |&(index, width): &(usize, u32)| {
            width > reach + reach / 4 && path.nodes().get(index).is_some_and(Node::can_split)
        };
        if let Some((index, _)) = arcs.into_iter().flatten().find(is_due) {
            return path.split(map, index);
        }
        self.trial.is_wide = before.max(after) / 2 > reach;
        self.stage = match [first, last].map(|end| end.map(|(_, node)| node.vertex)) {
            // The window has the whole leg in it, so the best route is a better way.
            [None, None] => {
                self.note_failure();
                Stage::Choosing
            }
            [first, last] => Stage::Testing(Query::new(first, last, before + after)),
        };
        Ok(())
    }

    /// Tries the vertex nearest to the middle of the path, or first splits the shortcut there.
    fn move_via<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        terms: Terms<'_>,
        kept: &mut Kept<'_>,
    ) -> Result<()> {
        let middle = kept.path.nodes().last().map_or(0, |last| last.cost / 2);
        let nearest = kept.path.nodes().iter().min_by_key(|node| node.cost.abs_diff(middle));
        let nearest = *nearest.ok_or(Error::CorruptMap)?;
        let is_across = |(tail, head): (&Node, &Node)| {
            (tail.cost..head.cost).contains(&middle) && head.can_split()
        };
        let across = kept.path.arcs().position(is_across);
        match across.filter(|_| nearest.cost.abs_diff(middle) > middle / 2) {
            Some(arc) => kept.path.split(map, arc + 1)?,
            None if nearest.vertex == self.trial.vertex || kept.earlier.has(&nearest) => {
                self.stage = Stage::Choosing;
            }
            None => {
                let (vertex, moves) = (nearest.vertex, self.trial.moves + 1);
                self.begin_trial(Trial { vertex, moves, ..Trial::default() }, terms, kept);
            }
        }
        Ok(())
    }

    /// Splits a long shortcut that may be partly shared. Once none is left, it writes the route if
    /// that seems to share little enough.
    fn compare<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        terms: Terms<'_>,
        (kept, free): (&mut Kept<'_>, &mut [u32]),
        ends: [Item; 2],
    ) -> Result<Outcome> {
        if let Some(index) = kept.earlier.next_to_split(&kept.path, terms.travel() / PIECES) {
            return kept.path.split(map, index).map(|()| Outcome::Searching);
        }
        self.stage = Stage::Choosing;
        let (Trial { cost, via, is_best, .. }, is_doubtful) = (self.trial, self.is_ending);
        let [surely, partly] = kept.earlier.shared(&kept.path, cost);
        if !self.seems_distinct(terms, surely + partly / 2) {
            return Ok(Outcome::Searching);
        }
        if !is_doubtful {
            kept.earlier.add(&kept.path);
            ranking::mark_earlier(&mut kept.explored.labels, kept.path.nodes());
        }
        if is_best {
            return Ok(Outcome::Searching);
        }
        let words = kept.path.write(&kept.explored.labels, ends, free)?;
        Ok(Outcome::Found { words, cost, via, is_doubtful })
    }
}
