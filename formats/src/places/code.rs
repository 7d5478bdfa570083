//! Numbers of varying length: the exponential Golomb code, which gives small values few bits.

#[cfg(feature = "alloc")]
use crate::bits::BitWriter;
use crate::bits::{self, width_of};

/// Reads one number after another. Past the end of its bytes it reads zeros.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) at: u32,
}

impl Reader<'_> {
    pub(super) fn take(&mut self, width: u32) -> u32 {
        let value = bits::read(self.bytes, self.at, width);
        self.at = self.at.saturating_add(width);
        value
    }

    pub(super) fn flag(&mut self) -> bool {
        self.take(1) != 0
    }

    /// A number in the code of this `order`, which is at most 31.
    pub(super) fn golomb(&mut self, order: u32) -> u32 {
        let zeros = bits::read(self.bytes, self.at, 32).trailing_zeros().min(31);
        self.at = self.at.saturating_add(zeros + 1);
        let high = (1 << zeros | self.take(zeros)) - 1;
        high.wrapping_shl(order) | self.take(order)
    }

    pub(super) fn signed(&mut self, order: u32) -> i32 {
        let value = self.golomb(order);
        (value >> 1) as i32 ^ -((value & 1) as i32)
    }

    pub(super) fn is_past_end(&self) -> bool {
        self.at as usize > self.bytes.len() * 8
    }
}

fn zigzag(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

#[cfg(feature = "alloc")]
impl BitWriter {
    pub(super) fn flag(&mut self, is_set: bool) {
        self.push(is_set.into(), 1);
    }

    pub(super) fn golomb(&mut self, value: u32, order: u32) {
        let high = (value >> order) + 1;
        let zeros = high.ilog2();
        self.push(1 << zeros, zeros + 1);
        self.push(high & bits::mask(zeros), zeros);
        self.push(value & bits::mask(order), order);
    }

    pub(super) fn signed(&mut self, value: i32, order: u32) {
        self.golomb(zigzag(value), order);
    }
}

/// How many bits `value` takes in the code of this `order`.
#[cfg(feature = "alloc")]
pub(super) fn golomb_bits(value: u32, order: u32) -> u32 {
    2 * ((value >> order) + 1).ilog2() + 1 + order
}

/// Codes displacements, each in the order that would have suited the last few. Houses in a terrace
/// and farms in a valley thus both take few bits, and no order has to be stored.
#[derive(Clone, Copy)]
pub(super) struct Adaptive {
    /// Four times the running mean of the numbers' widths.
    widths: u32,
}

impl Adaptive {
    pub(super) const fn expecting(width: u32) -> Self {
        Self { widths: 4 * width }
    }

    fn order(self) -> u32 {
        (self.widths / 4).min(28)
    }

    fn learn(&mut self, steps: [i32; 2]) {
        let [east, north] = steps.map(|step| width_of(zigzag(step)));
        self.widths = self.widths / 2 + east + north;
    }

    pub(super) fn read(&mut self, bits: &mut Reader<'_>) -> [i32; 2] {
        let steps = [bits.signed(self.order()), bits.signed(self.order())];
        self.learn(steps);
        steps
    }

    #[cfg(feature = "alloc")]
    pub(super) fn write(&mut self, bits: &mut BitWriter, steps: [i32; 2]) {
        steps.into_iter().for_each(|step| bits.signed(step, self.order()));
        self.learn(steps);
    }
}
