//! Finds the main road among those that only one route uses.

use cairnway_formats::RoadClass;
use cairnway_formats::names::{Name, NameId};

use super::covered::scramble;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// How many names are counted at once.
const NAMES: usize = 12;
/// More than the code of any class of road.
const CLASSES: usize = 16;
/// A road names a route only if it has at least one part in this many of what sets the route apart.
const LEAST_SHARE: u32 = 25;

#[derive(Clone, Copy)]
struct Counter {
    name: NameId,
    decimetres: u32,
    /// A hash of the road's number, or else of its street name, once that has been read.
    text: u32,
}

/// Adds up lengths by name and by class. When the counters run out, the shortest road gives way.
#[derive(Clone, Default)]
pub(super) struct RoadTally {
    counters: heapless::Vec<Counter, NAMES, u8>,
    classes: [u32; CLASSES],
    /// How many of the counters have their text.
    read: u8,
}

/// The main road of a route.
#[derive(Clone, Copy)]
pub(super) struct MainRoad {
    pub(super) name: NameId,
    /// The same for all the stretches of a road that has one number under several street names.
    pub(super) text: u32,
}

impl RoadTally {
    pub(super) fn add(&mut self, name: Option<NameId>, class: RoadClass, decimetres: u32) {
        if let Some(sum) = self.classes.get_mut(class as usize) {
            *sum = sum.saturating_add(decimetres);
        }
        let Some(name) = name else { return };
        if let Some(counter) = self.counters.iter_mut().find(|counter| counter.name == name) {
            counter.decimetres = counter.decimetres.saturating_add(decimetres);
        } else if let Err(new) = self.counters.push(Counter { name, decimetres, text: 0 })
            && let Some(shortest) = self.counters.iter_mut().min_by_key(|it| it.decimetres)
        {
            *shortest = new;
        }
    }

    /// Reads the next name. Returns false once all have been read.
    #[inline(never)]
    pub(super) fn read_next<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<bool> {
        let Some(counter) = self.counters.get_mut(usize::from(self.read)) else { return Ok(false) };
        let page = map.pages.get(map.sections.names, counter.name.page())?;
        let name = Name::read(page, counter.name).ok_or(Error::CorruptMap)?;
        // Where several numbered roads run together, the first number stands for all.
        let number = name.number().as_bytes().split(|&byte| byte == b';').next();
        let text = number.filter(|it| !it.is_empty()).unwrap_or(name.street().as_bytes());
        counter.text = text.iter().fold(0, |hash, &byte| scramble(hash ^ u32::from(byte)));
        self.read += 1;
        Ok(true)
    }

    /// The longest road, but for those whose text `is_taken`. All the names must have been read.
    pub(super) fn main_road(&self, is_taken: impl Fn(u32) -> bool) -> Option<MainRoad> {
        let length = |text: u32| {
            let stretches = self.counters.iter().filter(|counter| counter.text == text);
            stretches.fold(0u32, |sum, counter| sum.saturating_add(counter.decimetres))
        };
        let all = self.classes.iter().fold(0u32, |sum, &length| sum.saturating_add(length));
        let free = self.counters.iter().filter(|counter| !is_taken(counter.text));
        let longest = free.max_by_key(|counter| (length(counter.text), counter.decimetres))?;
        let &Counter { name, text, .. } = longest;
        (length(text) >= all / LEAST_SHARE).then_some(MainRoad { name, text })
    }

    /// The class that has the most length.
    pub(super) fn main_class(&self) -> RoadClass {
        let longest = (0..).zip(self.classes).max_by_key(|&(_, length)| length);
        RoadClass::from_code(longest.map_or(0, |(code, _)| code))
    }
}
