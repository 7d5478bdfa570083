//! A page of places.
//!
//! ```text
//! | head | classes | areas | the places' texts | the places' numbers, in bits |
//! ```
//!
//! A *class* is a set of kinds with an importance. An *area* is the name of a town or a district.
//! Both are stored once for the page, so that one read gives all there is to show of a place.

use core::ops::Range;

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::code::{Adaptive, Reader};
use super::legend::{ADDRESS, STREET};
use super::{Bounds, Point};

/// The most bytes in an area once it is compressed.
pub const MAX_AREA_CODES: usize = 80;

/// A street's rectangle is stored in multiples of this many steps.
const REACH_STEP: u32 = 32;
const POSITIONS: Adaptive = Adaptive::expecting(8);

/// The orders of the codes.
const CLASS: u32 = 2;
const AREA: u32 = 1;
const TEXT: u32 = 3;
const REACH: u32 = 1;
const HOUSES: u32 = 5;
const ENTRANCE: u32 = 4;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Head {
    places: U16,
    classes: u8,
    areas: u8,
    /// The bytes at which the texts and the numbers start.
    texts: U16,
    numbers: U16,
    /// Where the houses of the page's first street start in their section.
    houses: U32,
    x: U32,
    y: U32,
}

/// Up to three kinds, and an importance from 0 to 63, in six bits each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class(u32);

impl Class {
    /// The highest importance.
    pub const MAX_IMPORTANCE: u8 = 63;
    /// The most kinds of one place.
    pub const MAX_KINDS: usize = 3;

    /// The class with the first three of `kinds`, of which there is at least one.
    pub fn new(kinds: &[u8], importance: u8) -> Self {
        let kind = |index: usize| kinds.get(index).or(kinds.first()).copied().unwrap_or_default();
        let fields = [importance, kind(2), kind(1), kind(0)];
        Self(fields.into_iter().fold(0, |all, field| all << 6 | u32::from(field & 63)))
    }

    /// The kinds. The main one is first, and is repeated where there are fewer than three.
    pub fn kinds(self) -> [u8; 3] {
        [0, 6, 12].map(|shift| (self.0 >> shift) as u8 & 63)
    }

    /// Whether `kind` is one of them.
    pub fn has(self, kind: u8) -> bool {
        self.kinds().into_iter().any(|own| own == kind)
    }

    /// How much the place counts in a ranking.
    pub fn importance(self) -> u8 {
        (self.0 >> 18) as u8
    }
}

/// One place. Its texts are compressed with the [symbols](super::legend::Symbols).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    /// What it is.
    pub class: Class,
    /// Where it is.
    pub at: Point,
    /// For a street, a rectangle round all of it and its houses. Otherwise only `at`.
    pub bounds: Bounds,
    /// The point of its street at which to arrive, or else `at`.
    pub entrance: Point,
    /// Its names. A place of a kind such as water may have none.
    pub text: &'a [u8],
    /// Its town and its district, each of which may be empty.
    pub areas: [&'a [u8]; 2],
    /// The bytes of the houses section that a street's houses take.
    pub houses: Range<u32>,
    /// Whether the number of some house has a word in it, as "Unit 4" and "Rose Cottage" have.
    pub has_named_houses: bool,
}

/// A cursor on the places of a page. It borrows nothing, so that other pages can be read between
/// two places.
#[derive(Clone, Copy)]
pub struct Records {
    /// How many places lie behind the cursor.
    pub slot: u16,
    bit: u32,
    text: u32,
    houses: u32,
    at: Point,
    positions: Adaptive,
    class: u32,
    areas: [u32; 2],
}

impl Records {
    /// The cursor before the first place of any page.
    pub const START: Self = Self {
        slot: 0,
        bit: 0,
        text: 0,
        houses: 0,
        at: Point { x: 0, y: 0 },
        positions: POSITIONS,
        class: 0,
        areas: [0; 2],
    };

    /// The next place of `page`. The outer `None` says that the page is malformed.
    pub fn next<'a>(&mut self, page: &'a [u8]) -> Option<Option<Record<'a>>> {
        let (head, rest) = Head::ref_from_prefix(page).ok()?;
        if self.slot >= head.places.get() {
            return Some(None);
        }
        if self.slot == 0 {
            (self.bit, self.text) = (u32::from(head.numbers.get()) * 8, head.texts.get().into());
            (self.houses, self.at) =
                (head.houses.get(), Point { x: head.x.get(), y: head.y.get() });
        }
        let (classes, areas) = rest.split_at_checked(3 * usize::from(head.classes))?;
        let mut bits = Reader { bytes: page, at: self.bit };
        if bits.flag() {
            self.class = bits.golomb(CLASS);
        }
        let &[a, b, c] = classes.as_chunks().0.get(self.class as usize)?;
        let class = Class(u32::from_le_bytes([a, b, c, 0]));
        if bits.flag() {
            self.areas = [bits.golomb(AREA), bits.golomb(AREA)];
        }
        let at = self.at.plus(self.positions.read(&mut bits));
        let length = if bits.flag() { bits.golomb(TEXT) } else { 0 };
        let text = page.get(self.text as usize..)?.get(..length as usize)?;

        let (mut bounds, mut entrance, first_house) = (Bounds::at(at), at, self.houses);
        let mut has_named_houses = false;
        if class.has(STREET) {
            let [west, south, east, north] =
                [(); 4].map(|()| bits.golomb(REACH).saturating_mul(REACH_STEP));
            bounds.low = Point { x: at.x.saturating_sub(west), y: at.y.saturating_sub(south) };
            bounds.high = Point { x: at.x.saturating_add(east), y: at.y.saturating_add(north) };
            if class.has(ADDRESS) {
                self.houses = self.houses.checked_add(bits.golomb(HOUSES))?;
                has_named_houses = bits.flag();
            }
        } else if bits.flag() {
            entrance = at.plus([bits.signed(ENTRANCE), bits.signed(ENTRANCE)]);
        }
        if bits.is_past_end() {
            return None;
        }
        (self.slot, self.bit, self.text, self.at) =
            (self.slot + 1, bits.at, self.text + length, at);
        let [town, district] = self.areas.map(|number| area(areas, head.areas, number));
        let (areas, houses) = ([town?, district?], first_house..self.houses);
        Some(Some(Record { class, at, bounds, entrance, text, areas, houses, has_named_houses }))
    }
}

/// Area `number` of the `count` at the start of `bytes`, counted from 1. Area 0 is empty.
fn area(mut bytes: &[u8], count: u8, number: u32) -> Option<&[u8]> {
    let mut found: &[u8] = &[];
    for _ in 0..u8::try_from(number).ok().filter(|&number| number <= count)? {
        let (&length, rest) = bytes.split_first()?;
        (found, bytes) = rest.split_at_checked(length.into())?;
    }
    Some(found)
}

#[cfg(feature = "alloc")]
pub use write::PageWriter;

#[cfg(feature = "alloc")]
mod write {
    use alloc::vec::Vec;

    use super::*;
    use crate::bits::BitWriter;
    use crate::page::PageSize;

    /// Fills one page with places.
    pub struct PageWriter<'a> {
        room: usize,
        head: Head,
        classes: Vec<Class>,
        areas: Vec<&'a [u8]>,
        texts: Vec<u8>,
        numbers: BitWriter,
        last: Records,
    }

    /// The index of `value` in `list`, to which it is added if it is new.
    fn index_in<T: PartialEq>(list: &mut Vec<T>, value: T) -> u32 {
        list.iter().position(|other| *other == value).unwrap_or_else(|| {
            list.push(value);
            list.len() - 1
        }) as u32
    }

    impl<'a> PageWriter<'a> {
        /// An empty page, which has room for any one place.
        pub fn new(size: PageSize) -> Self {
            let (head, classes, areas, texts, numbers) = Default::default();
            Self {
                room: size.payload(),
                head,
                classes,
                areas,
                texts,
                numbers,
                last: Records::START,
            }
        }

        /// Adds `place`, unless it does not fit. Its houses follow those of the place before.
        pub fn push(&mut self, place: &Record<'a>) -> bool {
            let (mut last, counts) = (self.last, (self.classes.len(), self.areas.len()));
            if last.slot == 0 {
                (self.head.x, self.head.y) = (place.at.x.into(), place.at.y.into());
                (self.head.houses, last.at) = (place.houses.start.into(), place.at);
            }
            let class = index_in(&mut self.classes, place.class);
            let areas = place.areas.map(|area| match area {
                [] => 0,
                area => index_in(&mut self.areas, area) + 1,
            });
            let mut bits = BitWriter::default();
            bits.flag(class != last.class);
            if class != last.class {
                bits.golomb(class, CLASS);
            }
            bits.flag(areas != last.areas);
            if areas != last.areas {
                areas.into_iter().for_each(|area| bits.golomb(area, AREA));
            }
            last.positions.write(&mut bits, place.at.minus(last.at));
            bits.flag(!place.text.is_empty());
            if !place.text.is_empty() {
                bits.golomb(place.text.len() as u32, TEXT);
            }
            write_surroundings(&mut bits, place);

            let numbers = (self.numbers.position() + bits.position()).div_ceil(8) as usize;
            let fits = self.front_bytes() + self.texts.len() + place.text.len() + numbers
                <= self.room
                && self.classes.len().max(self.areas.len()) <= u8::MAX.into();
            if fits {
                self.texts.extend(place.text);
                self.numbers.append(&bits);
                self.last = Records { slot: last.slot + 1, at: place.at, class, areas, ..last };
            } else {
                self.classes.truncate(counts.0);
                self.areas.truncate(counts.1);
            }
            fits
        }

        fn front_bytes(&self) -> usize {
            let areas: usize = self.areas.iter().map(|area| 1 + area.len()).sum();
            size_of::<Head>() + 3 * self.classes.len() + areas
        }

        /// The page's payload.
        pub fn finish(self) -> Vec<u8> {
            let head = Head {
                places: self.last.slot.into(),
                classes: self.classes.len() as u8,
                areas: self.areas.len() as u8,
                texts: (self.front_bytes() as u16).into(),
                numbers: ((self.front_bytes() + self.texts.len()) as u16).into(),
                ..self.head
            };
            let mut page = head.as_bytes().to_vec();
            for class in self.classes {
                page.extend(class.0.to_le_bytes().into_iter().take(3));
            }
            for area in self.areas {
                page.push(area.len() as u8);
                page.extend(area);
            }
            [page, self.texts, self.numbers.finish()].concat()
        }
    }

    fn write_surroundings(bits: &mut BitWriter, place: &Record<'_>) {
        if place.class.has(STREET) {
            let reaches = [place.at.minus(place.bounds.low), place.bounds.high.minus(place.at)];
            for &reach in reaches.as_flattened() {
                bits.golomb((reach as u32).div_ceil(REACH_STEP), REACH);
            }
            if place.class.has(ADDRESS) {
                bits.golomb(place.houses.end - place.houses.start, HOUSES);
                bits.flag(place.has_named_houses);
            }
        } else {
            bits.flag(place.entrance != place.at);
            if place.entrance != place.at {
                place.entrance.minus(place.at).into_iter().for_each(|it| bits.signed(it, ENTRANCE));
            }
        }
    }
}
