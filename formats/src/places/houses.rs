//! The house numbers of the streets. A street's houses are one or more *runs*, none of which crosses
//! the end of a page. Each house is stored as its difference from the one before.

use super::code::{Adaptive, Reader};
use super::fold::{Folded, Gap, Letter, is_digit};
use super::{MAX_NUMBER, Point};

/// A house's own position is rounded to this many steps from its entrance, which is about 3 m.
const DOOR_STEP: i32 = 3;

/// The orders of the codes.
const COUNT: u32 = 3;
const NUMBER: u32 = 2;
const LENGTH: u32 = 2;

/// The forms of a house number that is not simply two more than the one before.
const PLAIN: u32 = 0;
const SMALL_LETTER: u32 = 1;
const CAPITAL: u32 = 2;
const SUFFIX: u32 = 3;
const ONLY_TEXT: u32 = 4;

/// A house number as it is written, such as `12a`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Number {
    bytes: [u8; MAX_NUMBER],
    len: u8,
}

impl Number {
    /// Its UTF-8.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }

    fn push(&mut self, byte: u8) -> Option<()> {
        *self.bytes.get_mut(usize::from(self.len))? = byte;
        self.len += 1;
        Some(())
    }
}

/// Whether the house number `text` has a word in it, and not only digits and single letters.
pub fn is_worded(text: &Folded) -> bool {
    let is_word = |word: &[Letter]| word.len() > 1 && !word.iter().any(|&letter| is_digit(letter));
    text.runs(Gap::Apostrophe).any(|run| is_word(text.part(run)))
}

/// One house.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct House {
    /// Its number.
    pub number: Number,
    /// Where it is.
    pub at: Point,
    /// The point of its street at which to arrive.
    pub entrance: Point,
}

/// What the next house is told apart from.
#[derive(Clone, Copy)]
struct Last {
    number: u32,
    entrance: Point,
    door: [i32; 2],
    entrances: Adaptive,
    doors: Adaptive,
}

impl Last {
    fn start(street: Point) -> Self {
        let (entrances, doors) = (Adaptive::expecting(6), Adaptive::expecting(3));
        Self { number: 0, entrance: street, door: [0; 2], entrances, doors }
    }
}

/// A cursor on the houses of one run.
pub struct Run<'a> {
    bits: Reader<'a>,
    left: u32,
    is_last: bool,
    last: Last,
}

impl<'a> Run<'a> {
    /// The run at the start of `bytes`, for the street whose own position is `street`.
    pub fn new(bytes: &'a [u8], street: Point) -> Self {
        let mut bits = Reader { bytes, at: 0 };
        let (is_last, left) = (bits.flag(), bits.golomb(COUNT));
        Self { bits, left, is_last, last: Last::start(street) }
    }

    /// Whether the street has no more runs. Otherwise the next is at the start of the next page.
    pub fn is_last(&self) -> bool {
        self.is_last
    }

    /// The next house. The outer `None` says that the run is malformed.
    pub fn next_house(&mut self) -> Option<Option<House>> {
        let Some(left) = self.left.checked_sub(1) else { return Some(None) };
        let number = self.number()?;
        let (bits, last) = (&mut self.bits, &mut self.last);
        last.entrance = last.entrance.plus(last.entrances.read(bits));
        let ([east, north], [x, y]) = (last.doors.read(bits), last.door);
        last.door = [x.wrapping_add(east), y.wrapping_add(north)];
        let at = last.entrance.plus(last.door.map(|steps| steps.wrapping_mul(DOOR_STEP)));
        self.left = left;
        (!bits.is_past_end()).then_some(Some(House { number, at, entrance: last.entrance }))
    }

    fn number(&mut self) -> Option<Number> {
        let bits = &mut self.bits;
        let (step, form) =
            if bits.flag() { (2, PLAIN) } else { (bits.signed(NUMBER), bits.golomb(0)) };
        self.last.number = self.last.number.wrapping_add_signed(step);
        let (mut number, value) = (Number::default(), self.last.number);
        if form != ONLY_TEXT {
            let mut power = 10u32.pow(value.checked_ilog10().unwrap_or(0));
            while let Some(digit) = value.checked_div(power) {
                number.push(b'0' + (digit % 10) as u8)?;
                power /= 10;
            }
        }
        match form {
            PLAIN => {}
            SMALL_LETTER => number.push(b'a' + bits.take(5) as u8)?,
            CAPITAL => number.push(b'A' + bits.take(5) as u8)?,
            SUFFIX | ONLY_TEXT => {
                (0..bits.golomb(LENGTH)).try_for_each(|_| number.push(bits.take(8) as u8))?;
            }
            _ => return None,
        }
        Some(number)
    }
}

#[cfg(feature = "alloc")]
pub use write::{HouseWriter, split_number};

#[cfg(feature = "alloc")]
mod write {
    use alloc::vec::Vec;
    use core::ops::Range;

    use super::*;
    use crate::bits::BitWriter;
    use crate::page::PageSize;
    use crate::places::code::golomb_bits;

    /// The number that `text` starts with, unless it has leading zeros, and the rest of the text.
    pub fn split_number(text: &str) -> (Option<u32>, &str) {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let (number, rest) = text.split_at(digits);
        match number.parse() {
            Ok(number) if digits <= 8 && !text.starts_with('0') => (Some(number), rest),
            _ => (None, text),
        }
    }

    /// Makes the section, street by street.
    pub struct HouseWriter {
        payload: usize,
        bytes: Vec<u8>,
    }

    impl HouseWriter {
        /// An empty section.
        pub fn new(size: PageSize) -> Self {
            Self { payload: size.payload(), bytes: Vec::new() }
        }

        /// Appends the houses of the street at `street`, each as its number of at most
        /// [`MAX_NUMBER`] bytes, its position and its entrance. Returns the bytes that they take.
        pub fn push<'t>(
            &mut self,
            street: Point,
            houses: impl Iterator<Item = (&'t str, Point, Point)>,
        ) -> Range<usize> {
            let (start, mut houses) = (self.bytes.len(), houses.peekable());
            while houses.peek().is_some() {
                let room = self.payload - self.bytes.len() % self.payload;
                let (mut run, mut count, mut last) = (BitWriter::default(), 0, Last::start(street));
                while let Some(&house) = houses.peek() {
                    let mut bits = BitWriter::default();
                    write_house(&mut bits, &mut last, house);
                    let head = 1 + u64::from(golomb_bits(count + 1, COUNT));
                    if head + run.position() + bits.position() > room as u64 * 8 {
                        break;
                    }
                    run.append(&bits);
                    count += 1;
                    houses.next();
                }
                let (mut whole, end) = (BitWriter::default(), self.bytes.len() + room);
                whole.flag(houses.peek().is_none());
                whole.golomb(count, COUNT);
                whole.append(&run);
                self.bytes.extend(whole.finish());
                if houses.peek().is_some() {
                    self.bytes.resize(end, 0);
                }
            }
            start..self.bytes.len()
        }

        /// The payloads of the pages.
        pub fn finish(self) -> Vec<Vec<u8>> {
            self.bytes.chunks(self.payload).map(<[u8]>::to_vec).collect()
        }
    }

    fn write_house(
        bits: &mut BitWriter,
        last: &mut Last,
        (text, at, entrance): (&str, Point, Point),
    ) {
        let (number, rest) = split_number(text);
        let form = match (number, rest.as_bytes()) {
            (None, _) => ONLY_TEXT,
            (_, []) => PLAIN,
            (_, [b'a'..=b'z']) => SMALL_LETTER,
            (_, [b'A'..=b'Z']) => CAPITAL,
            _ => SUFFIX,
        };
        let number = number.unwrap_or(last.number);
        let step = number.wrapping_sub(last.number) as i32;
        bits.flag((step, form) == (2, PLAIN));
        if (step, form) != (2, PLAIN) {
            bits.signed(step, NUMBER);
            bits.golomb(form, 0);
        }
        if form >= SUFFIX {
            bits.golomb(rest.len() as u32, LENGTH);
        }
        for byte in rest.bytes() {
            match form {
                SMALL_LETTER | CAPITAL => bits.push(u32::from(byte % 32 - 1), 5),
                _ => bits.push(byte.into(), 8),
            }
        }
        last.entrances.write(bits, entrance.minus(last.entrance));
        let door = at.minus(entrance).map(|steps| (steps + DOOR_STEP / 2).div_euclid(DOOR_STEP));
        let ([east, north], [x, y]) = (door, last.door);
        last.doors.write(bits, [east - x, north - y]);
        (last.number, last.entrance, last.door) = (number, entrance, door);
    }
}
