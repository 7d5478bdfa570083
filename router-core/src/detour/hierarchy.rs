//! Joins the entrances by the contraction hierarchy, without the shortcuts that were found closed.
//!
//! This needs no overlay, and little memory. It can miss a way round, because the builder left out
//! every shortcut that the closed road made needless.

use cairnway_formats::overlay::Weight;

use super::ends::{Entrance, Middle};
use super::lessons::Lessons;
use super::words::shift;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::router::Counts;
use crate::search::frontier::{Frontier, Graph, NoPruning, Relax, Scanned, State, ZeroHeuristic};
use crate::search::labels::{Labels, Layer, Link, Side, Sides};
use crate::search::shortcuts::Shortcuts;
use crate::search::trace::trace;
use crate::storage::Storage;

/// No search needs a larger table than this, and more would only take time to clear.
const MOST_WORDS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct HierarchySearch {
    is_seeded: bool,
    state: State,
}

impl HierarchySearch {
    /// Continues the search in `words`. The weight of the route that it finds is not known.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (entrances, lessons): (Sides<&mut [Entrance]>, &Lessons<'_>),
        words: &mut [u32],
        (counts, held, mut budget): (&mut Counts, usize, u32),
    ) -> Result<Middle> {
        let length = words.len().min(MOST_WORDS);
        let table = words.get_mut(..length).unwrap_or_default();
        let mut frontier = Frontier::over(table, &mut self.state).ok_or(Error::OutOfMemory)?;
        let counted = if self.is_seeded { *frontier.state } else { State::default() };
        if !self.is_seeded {
            frontier.clear();
            for side in Side::BOTH {
                let cost = |entrance: &Entrance| entrance.weight().cost();
                let least = entrances[side].iter().map(cost).min().unwrap_or(0);
                for entrance in entrances[side].iter() {
                    let extra = (cost(entrance) - least).min(1 << 30) as u32;
                    let head = (Layer::Shortcuts, entrance.vertex);
                    frontier.root::<OpenShortcuts<'_>>(side).relax(map, head, extra, None)?;
                }
            }
            self.is_seeded = true;
        }
        let is_over =
            frontier.run(map, (&OpenShortcuts(lessons), &ZeroHeuristic, &NoPruning), &mut budget);
        let State { scans, labels, meeting, .. } = *frontier.state;
        counts.add(
            scans - counted.scans,
            labels - counted.labels,
            held * 4 + frontier.bytes_in_use(),
        );
        if !is_over? {
            return Ok(Middle::Searching);
        }
        if meeting[Side::Forward] == Link::NONE {
            return Ok(Middle::NoBetter);
        }
        let length = trace(frontier)? * Item::WORDS;
        let items = Item::all(words.get(..length).unwrap_or_default());
        let (first, last) = items.first().zip(items.last()).ok_or(Error::CorruptMap)?;
        let vertices = Sides(first.id, last.id);
        shift(words, 0..length, words.len() - length)?;
        Ok(Middle::Found { weight: Weight::ZERO, vertices, words: length })
    }
}

/// The shortcuts that are not known to be closed. Stalling would rely on closed ones, so it is off.
struct OpenShortcuts<'a>(&'a Lessons<'a>);

impl Graph for OpenShortcuts<'_> {
    const LAYER: Layer = Layer::Shortcuts;

    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        Shortcuts::whole(false).expand(map, &mut Filtered { scan, lessons: self.0 })
    }
}

struct Filtered<'a, R> {
    scan: &'a mut R,
    lessons: &'a Lessons<'a>,
}

impl<R: Relax> Relax for Filtered<'_, R> {
    fn from(&self) -> &Scanned {
        self.scan.from()
    }

    fn labels(&self) -> &Labels<'_> {
        self.scan.labels()
    }

    fn relax<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        head: (Layer, u32),
        weight: u32,
        arm: Option<u32>,
    ) -> Result<()> {
        let &Scanned { side, id, .. } = self.scan.from();
        let ends = if side == Side::Forward { [id, head.1] } else { [head.1, id] };
        if self.lessons.weight(Item::shortcut(ends)) == Some(Weight::INFINITE) {
            return Ok(());
        }
        self.scan.relax(map, head, weight, arm)
    }
}
