//! The CRC-32 of zlib and Ethernet, in the forms that suit a device.
//!
//! A desktop uses `crc32fast`. Its tables take 16 KiB, and on a microcontroller they make it no
//! faster than a quarter of them does.

const POLYNOMIAL: u32 = 0xEDB8_8320;

/// `TABLES[n][byte]` is the remainder of `byte` followed by `n` zero bytes.
static TABLES: [[u32; 256]; 4] = tables();

/// The remainder after `bits` more zero bits.
const fn shift(mut remainder: u32, mut bits: usize) -> u32 {
    while bits > 0 {
        remainder = remainder >> 1 ^ (remainder & 1).wrapping_neg() & POLYNOMIAL;
        bits -= 1;
    }
    remainder
}

#[allow(clippy::indexing_slicing, reason = "it runs in the compiler")]
const fn tables() -> [[u32; 256]; 4] {
    let (mut tables, mut entry) = ([[0; 256]; 4], 0);
    while entry < 4 * 256 {
        tables[entry / 256][entry % 256] = shift(entry as u32 % 256, 8 * (entry / 256 + 1));
        entry += 1;
    }
    tables
}

/// The CRC by four bytes at a time, with 4 KiB of tables. This is for pages.
pub fn by_words(bytes: &[u8]) -> u32 {
    #[inline(always)]
    fn add(tables: [&[u32; 256]; 4], remainder: u32, word: &[u8; 4]) -> u32 {
        let ([first, second, third, fourth], sum) = (tables, remainder ^ u32::from_le_bytes(*word));
        let look_up =
            |table: &[u32; 256], bit: u32| table.get((sum >> bit & 0xFF) as usize).copied();
        let entry = |table, bit| look_up(table, bit).unwrap_or(0);
        entry(fourth, 0) ^ entry(third, 8) ^ entry(second, 16) ^ entry(first, 24)
    }
    // Hiding where the tables lie keeps each address in a register of its own, which saves an
    // addition in every look-up.
    let tables @ [table, ..] = core::hint::black_box(TABLES.each_ref());
    let (groups, mut remainder) = (bytes.as_chunks::<4>().0.as_chunks::<4>().0, u32::MAX);
    for [a, b, c, d] in groups {
        remainder = add(tables, add(tables, remainder, a), b);
        remainder = add(tables, add(tables, remainder, c), d);
    }
    let (_, rest) = bytes.as_chunks::<16>();
    for &byte in rest {
        remainder = remainder >> 8 ^ table.get(usize::from(remainder as u8 ^ byte)).unwrap_or(&0);
    }
    !remainder
}

/// The CRC by one bit at a time, with no table. This is for small records, so that firmware that
/// has a CRC unit for its pages links no table for them.
pub fn by_bits(bytes: &[u8]) -> u32 {
    !bytes.iter().fold(u32::MAX, |remainder, &byte| shift(remainder ^ u32::from(byte), 8))
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_forms_agree_with_crc32fast_at_every_length_and_alignment() {
        let bytes: [u8; 2100] = core::array::from_fn(|at| ((at * at * 167 + at) >> 3) as u8);
        for (start, end) in
            (0..4).flat_map(|start| (4..70).chain([2048]).map(move |end| (start, end)))
        {
            let part = &bytes[start..end];
            assert_eq!([super::by_words(part), super::by_bits(part)], [crc32fast::hash(part); 2]);
        }
    }
}
