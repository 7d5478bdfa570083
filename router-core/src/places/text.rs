//! The places that match a text.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::places::fold::Folded;
use cairnway_formats::places::legend::{ADDRESS, STREET};
use cairnway_formats::places::page::{Record, Records};
use cairnway_formats::places::{Bounds, Point};

use super::candidates::{Candidates, Claim};
use super::descent::{Descent, Next, least_distance};
use super::filter::Filter;
use super::hits::{Hit, Hits};
use super::index::Places;
use super::matching::{self, Fit, score};
use super::reading::{Areas, Houses, Texts};
use super::typed::{QueryError, Typed};
use crate::error::{Error, Result};
use crate::geo;
use crate::map::Map;
use crate::router::Router;
use crate::storage::Storage;

/// A page may have every word and yet no place that has them all, so a search for common words could
/// go on through the whole map. It stops when this many pages have not improved on its best result:
/// a few if no page that is left can be much better, and more otherwise.
const PATIENCE_WHEN_SURE: u8 = 6;
const PATIENCE: u8 = 16;
const PATIENCE_WITHOUT_RESULT: u8 = 64;
/// "Much better" is a penalty of this much less.
const MUCH: u32 = 48;

/// A street whose houses are being compared with the text.
#[derive(Clone, Copy)]
struct Street {
    houses: Houses,
    fit: Fit,
    importance: u8,
    /// The result to give if no house fits.
    fallback: Option<Hit>,
}

#[derive(Clone, Copy)]
enum TextStage {
    Filtering,
    Descending,
    /// Reading a place page, and perhaps the houses of the street just behind the cursor.
    Reading(u32, Records, Option<Street>),
    /// It ran out of patience before this page.
    Paused(u32),
    Done,
}

/// Finds the places that match what a user has typed so far.
///
/// Each typed word must start a word of the place's name, or of its town or district, in any order,
/// case and accents. A number that the name does not have is a house number. If nothing matches, the
/// search is made again allowing for one wrong letter. The results are ranked by how well they match,
/// by their importance, and by their distance.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct TextSearch {
    places: Places,
    typed: Typed,
    near: Option<Coordinate>,
    claim: Claim,
    stage: TextStage,
    filter: Filter,
    corrects: bool,
    descent: Descent,
    hits: Hits,
    /// The pages read since the best result last changed.
    idle: u8,
}

impl TextSearch {
    /// Begins to look for the ten best matches of `text`, preferring those that are `near` a point.
    /// This reads nothing.
    pub fn new(
        places: &Places,
        text: &str,
        near: Option<Coordinate>,
    ) -> core::result::Result<Self, QueryError> {
        let mut search = Self::idle(places);
        search.begin(text, near).map(|()| search)
    }

    /// One that has not begun, for firmware that keeps it in a static and calls [`begin`](Self::begin)
    /// after each key. That keeps copies of its 2.3 KiB off the stack.
    #[inline(always)]
    pub fn idle(places: &Places) -> Self {
        Self {
            places: *places,
            typed: Typed::default(),
            near: None,
            claim: Claim::default(),
            stage: TextStage::Done,
            filter: Filter::default(),
            corrects: false,
            descent: Descent::default(),
            hits: Hits::new(10),
            idle: 0,
        }
    }

    /// Does what [`new`](Self::new) does, in place. The count of results stays as it was.
    pub fn begin(
        &mut self,
        text: &str,
        near: Option<Coordinate>,
    ) -> core::result::Result<(), QueryError> {
        (self.stage, self.claim, self.near) = (TextStage::Done, Claim::default(), near);
        (self.corrects, self.idle, self.descent) = (false, 0, Descent::default());
        self.hits.clear();
        self.typed.set(text)?;
        if self.typed.words.is_empty() {
            return Err(QueryError::Empty);
        }
        (self.filter, self.stage) = (Filter::exact(&self.typed), TextStage::Filtering);
        Ok(())
    }

    /// Looks for `count` results instead, which is from 1 to [`Hit::MOST`]. Fewer take fewer reads.
    /// It has no effect once the search has found any.
    pub fn set_count(&mut self, count: usize) {
        if self.hits().is_empty() {
            self.hits = Hits::new(count);
        }
    }

    /// Does at most `pieces` pieces of work, and at least one. It is ready when it has the results.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<()>> {
        for _ in 0..pieces.max(1) {
            if matches!(self.stage, TextStage::Paused(_) | TextStage::Done) {
                return Ok(Poll::Ready(()));
            }
            let (map, mut sets) = self.claim.open(router, &self.places)?;
            self.stage = match self.stage {
                TextStage::Filtering => {
                    let is_over = self.filter.step(map, &self.places, &self.typed, &mut sets)?;
                    if is_over { TextStage::Descending } else { TextStage::Filtering }
                }
                TextStage::Reading(page, records, None) => self.read(map, page, records)?,
                TextStage::Reading(page, records, Some(street)) => {
                    let rest = self.read_houses(map, (page, records.slot - 1), street)?;
                    TextStage::Reading(page, records, rest)
                }
                _ => self.descend(map, &sets)?,
            };
        }
        Ok(Poll::Pending)
    }

    /// The best matches so far, with the best of all first.
    pub fn hits(&self) -> &[Hit] {
        self.hits.wanted()
    }

    /// Whether the search stopped to save reads, although farther pages may have more matches.
    pub fn has_stopped_early(&self) -> bool {
        matches!(self.stage, TextStage::Paused(_))
    }

    /// Makes a search that [has stopped early](Self::has_stopped_early) go on for some more pages at
    /// its next steps, as when the user asks for more results.
    pub fn look_further(&mut self) {
        if let TextStage::Paused(page) = self.stage {
            (self.stage, self.idle) = (TextStage::Reading(page, Records::START, None), 0);
        }
    }

    fn descend<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        sets: &Candidates<'_>,
    ) -> Result<TextStage> {
        let (near, numbers) = (self.near, self.filter.numbers);
        let next =
            self.descent.next(map, &self.places, self.hits.threshold(), &|branch, pages| {
                sets.possible.has_any(pages.clone()).then_some(())?;
                let penalty = match numbers {
                    _ if sets.likely.has_any(pages) => 0,
                    0 => matching::PREFIX,
                    _ if branch.may_have(ADDRESS) => 0,
                    _ => branch.may_have(STREET).then_some(matching::NO_NUMBER)?,
                };
                Some(score(penalty, branch.importance, least_units(near, branch.bounds())))
            })?;
        let best = self.hits().first().map(|best| best.score);
        let stopped = match next {
            Next::Node => return Ok(TextStage::Descending),
            Next::End => TextStage::Done,
            Next::Page(page, bound) => {
                // One word may be a town's, which is on all its pages but in few names.
                let wants_more = self.typed.words.len() == 1 && self.hits().len() < 4;
                let patience = match best {
                    Some(_) if wants_more => PATIENCE,
                    Some(best) if best <= bound + (MUCH << matching::PLACES) => PATIENCE_WHEN_SURE,
                    Some(_) => PATIENCE,
                    None => PATIENCE_WITHOUT_RESULT,
                };
                if self.idle < patience {
                    self.idle += 1;
                    return Ok(TextStage::Reading(page, Records::START, None));
                }
                TextStage::Paused(page)
            }
        };
        let may_correct = best.is_none() && !self.corrects;
        Ok(
            match may_correct
                .then(|| Filter::correcting(&self.typed, self.filter.unknown))
                .flatten()
            {
                Some(filter) => {
                    (self.filter, self.corrects, self.idle) = (filter, true, 0);
                    self.descent = Descent::default();
                    TextStage::Filtering
                }
                None => stopped,
            },
        )
    }

    /// Reads on in a page, as far as the next street whose houses have to be looked at.
    #[inline(never)]
    fn read<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        number: u32,
        mut records: Records,
    ) -> Result<TextStage> {
        let (mut texts, mut areas, mut name) = (Texts::EMPTY, Areas::default(), Folded::default());
        texts.load(map, &self.places)?;
        let page = map.pages.get(self.places.pages, number)?;
        while let Some(place) = records.next(page).ok_or(Error::CorruptMap)? {
            let areas = areas.of(&place, &mut texts)?;
            let fits = texts.names(&place)?.enumerate().filter_map(|(index, text)| {
                name.set(text);
                let fit = matching::fit(&self.typed, &name, areas, self.corrects)?;
                let penalty = fit.penalty + if index == 0 { 0 } else { matching::SLIGHT };
                Some(Fit { penalty, name: index as u8, ..fit })
            });
            let Some(fit) = fits.min_by_key(|fit| (fit.left.count_ones(), fit.penalty)) else {
                continue;
            };
            if let street @ Some(_) = self.consider((number, records.slot - 1), &place, fit) {
                return Ok(TextStage::Reading(number, records, street));
            }
        }
        Ok(TextStage::Descending)
    }

    /// Adds `place` to the results if it fits, or returns it if that depends on its houses.
    fn consider(&mut self, id: (u32, u16), place: &Record<'_>, fit: Fit) -> Option<Street> {
        let is_address = matching::may_be_address(&self.typed, fit.left, place);
        (fit.left == 0 || is_address).then_some(())?;
        let (importance, units) = (place.class.importance(), least_units(self.near, place.bounds));
        let hit =
            |penalty| self.hit(id, place.at, fit, score(fit.penalty + penalty, importance, units));
        let (whole, lacking) = (hit(0), Hit { lacks_number: true, ..hit(matching::NO_NUMBER) });
        let fallback = Some(lacking).filter(|_| matching::is_only_number(&self.typed, fit.left));
        let houses =
            Houses::of(place).filter(|_| is_address && whole.score < self.hits.threshold());
        if houses.is_none() {
            (if is_address { fallback } else { Some(whole) })
                .into_iter()
                .for_each(|hit| self.add(hit));
        }
        houses.map(|houses| Street { houses, fit, importance, fallback })
    }

    /// Reads one run of a street's houses, and returns the street if it has more.
    #[inline(never)]
    fn read_houses<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        id: (u32, u16),
        mut street: Street,
    ) -> Result<Option<Street>> {
        let (Street { fit, importance, .. }, places, mut number) =
            (street, self.places, Folded::default());
        let goes_on = street.houses.run(map, &places, &mut |house_id, house| {
            number.set(house.number.as_bytes());
            if let Some((penalty, ignores_number)) =
                matching::fit_number(&self.typed, fit.left, &number)
            {
                let units = least_units(self.near, Bounds::at(house.at));
                let hit =
                    self.hit(id, house.at, fit, score(fit.penalty + penalty, importance, units));
                self.add(Hit { house: Some(house_id), ignores_number, ..hit });
                street.fallback = None;
            }
        })?;
        self.idle = self.idle.saturating_add(1);
        street.fallback.filter(|_| !goes_on).into_iter().for_each(|hit| self.add(hit));
        Ok(goes_on.then_some(street))
    }

    fn hit(&self, id: (u32, u16), at: Point, fit: Fit, score: u32) -> Hit {
        let units = self.near.map_or(0, |near| geo::distance(near, at.coordinate()));
        Hit { is_corrected: fit.is_corrected, name: fit.name, ..Hit::new(id, at, units, score) }
    }

    fn add(&mut self, hit: Hit) {
        if self.hits().first().is_none_or(|best| hit.score < best.score) {
            self.idle = 0;
        }
        self.hits.add(hit);
    }
}

fn least_units(near: Option<Coordinate>, bounds: Bounds) -> u32 {
    near.map_or(0, |near| least_distance(near, bounds))
}
