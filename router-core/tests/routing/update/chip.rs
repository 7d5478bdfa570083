//! An emulated NOR chip whose power can be cut.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use embedded_storage::nor_flash::{
    self, ErrorType, NorFlash, NorFlashErrorKind as Fault, ReadNorFlash,
};
use fastrand::Rng;

/// The bytes that share one ECC code, as on an STM32H7.
const WORD: usize = 32;

/// Erasing sets the bits of a block, and writing only clears bits. Like a driver for DMA, it takes
/// only buffers that are aligned to 4 bytes.
#[derive(Clone)]
pub struct Chip<const BLOCK: usize = 4096> {
    pub bytes: Vec<u8>,
    /// The erases and writes that go well before one is torn. After that, nothing works.
    pub power: Option<u32>,
    pub is_dead: bool,
    /// The erases and writes so far.
    pub operations: u32,
    /// A byte whose lowest bit cannot be cleared, and one that cannot be read.
    pub stuck: Option<usize>,
    pub unreadable: Option<usize>,
    /// Bytes that a torn write left reading well, each with the value to which it decays.
    pub weak: Vec<(usize, u8)>,
    /// Whether it has ECC. A word whose erase or write was torn then fails every read until it is
    /// erased, even if its bits look right. It must not be written either.
    pub has_ecc: bool,
    /// Those words, by number.
    pub torn: BTreeSet<usize>,
    /// The reads so far, and the numbers of those that fail.
    pub reads: u32,
    pub failing: Range<u32>,
    /// The reads of this chip and its copies, which can be seen while the chip is lent.
    pub all_reads: Rc<Cell<u32>>,
    pub rng: Rng,
}

impl<const BLOCK: usize> Chip<BLOCK> {
    /// One that has been used for something else.
    pub fn new(size: usize) -> Self {
        let mut rng = Rng::with_seed(1);
        let bytes = (0..size).map(|_| rng.u8(..)).collect();
        Self {
            bytes,
            power: None,
            is_dead: false,
            operations: 0,
            stuck: None,
            unreadable: None,
            weak: Vec::new(),
            has_ecc: false,
            torn: BTreeSet::new(),
            reads: 0,
            failing: 0..0,
            all_reads: Rc::default(),
            rng,
        }
    }

    pub fn restart(&mut self) {
        (self.power, self.is_dead) = (None, false);
    }

    /// Lets weakly written bits fade.
    pub fn age(&mut self) {
        for (byte, value) in self.weak.drain(..) {
            self.bytes[byte] = value;
            self.torn.extend(self.has_ecc.then_some(byte / WORD));
        }
    }

    fn has_torn_word(&self, bytes: Range<usize>) -> bool {
        self.torn.range(bytes.start / WORD..bytes.end.div_ceil(WORD)).next().is_some()
    }

    /// Gives each byte from `start` on its new value, unless the power fails.
    fn change(&mut self, start: usize, new: &[u8]) -> Result<(), Fault> {
        if self.is_dead {
            return Err(Fault::Other);
        }
        self.operations += 1;
        self.is_dead = self.power == Some(0);
        self.power = self.power.map(|left| left.saturating_sub(1));
        let (tear, split) = (self.is_dead.then(|| self.rng.u8(..5)), self.rng.usize(..new.len()));
        for ((index, byte), &new) in self.bytes[start..].iter_mut().enumerate().zip(new) {
            let changed = match tear {
                Some(0) => 0,
                Some(1) if index >= split => 0,
                Some(2) => self.rng.u8(..),
                Some(3) if index == split => self.rng.u8(..),
                _ => 0xFF,
            };
            if tear == Some(4) && index == split {
                self.weak.push((start + index, *byte));
            }
            *byte = *byte & !changed | new & changed;
        }
        let words = |bytes: Range<usize>| (start + bytes.start) / WORD..(start + bytes.end) / WORD;
        match tear.filter(|_| self.has_ecc) {
            // Only the code of the first word has changed.
            Some(0) if split % 2 == 0 => self.torn.extend(words(0..WORD)),
            Some(1 | 3) => self.torn.extend(words(split..split + WORD)),
            Some(2) => self.torn.extend(words(0..new.len())),
            _ => {}
        }
        self.stuck.inspect(|&stuck| self.bytes[stuck] |= 1);
        if self.is_dead { Err(Fault::Other) } else { Ok(()) }
    }
}

impl<const BLOCK: usize> ErrorType for Chip<BLOCK> {
    type Error = Fault;
}

impl<const BLOCK: usize> ReadNorFlash for Chip<BLOCK> {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        nor_flash::check_read(self, offset, bytes.len()).unwrap();
        let range = offset as usize..offset as usize + bytes.len();
        assert!(bytes.as_ptr().addr().is_multiple_of(4), "the buffer is not aligned");
        let is_failing = self.is_dead || self.failing.contains(&self.reads);
        self.reads += 1;
        self.all_reads.set(self.all_reads.get() + 1);
        let is_unreadable = self.unreadable.is_some_and(|byte| range.contains(&byte));
        if is_failing || is_unreadable || self.has_torn_word(range.clone()) {
            return Err(Fault::Other);
        }
        bytes.copy_from_slice(&self.bytes[range]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl<const BLOCK: usize> NorFlash for Chip<BLOCK> {
    const WRITE_SIZE: usize = 256;
    const ERASE_SIZE: usize = BLOCK;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Fault> {
        nor_flash::check_erase(self, from, to).unwrap();
        if !self.is_dead && self.power != Some(0) {
            self.weak.retain(|&(byte, _)| !(from..to).contains(&(byte as u32)));
            self.torn.retain(|&word| !(from..to).contains(&((word * WORD) as u32)));
        }
        self.change(from as usize, &vec![0xFF; (to - from) as usize])
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Fault> {
        nor_flash::check_write(self, offset, bytes.len()).unwrap();
        let old = &self.bytes[offset as usize..][..bytes.len()];
        assert!(self.is_dead || old.iter().all(|&byte| byte == 0xFF), "{offset} is not erased");
        let is_torn = self.has_torn_word(offset as usize..offset as usize + bytes.len());
        assert!(self.is_dead || !is_torn, "{offset} has a torn word");
        assert!(bytes.as_ptr().addr().is_multiple_of(4), "the buffer is not aligned");
        self.change(offset as usize, bytes)
    }
}
