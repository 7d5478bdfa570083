//! Decimal numbers, without floating point.

/// The number in `text` times 10 to the power `places`, rounded. It may have a sign and an exponent,
/// and a decimal comma, which some programs write in their user's locale.
pub(super) fn scaled(text: &[u8], places: i32) -> Option<i32> {
    let mut parts = text.trim_ascii().splitn(2, |byte| matches!(byte, b'e' | b'E'));
    let (is_negative, digits, shift) = decimal(parts.next()?)?;
    let exponent = match parts.next().map(decimal) {
        None => 0,
        Some(Some((is_negative, size, 0))) => {
            size.min(99) as i32 * if is_negative { -1 } else { 1 }
        }
        Some(_) => return None,
    };
    // One place more than is wanted, for rounding.
    let (mut value, power) = (digits, shift + exponent + places + 1);
    for _ in 0..power.unsigned_abs() {
        value = if power > 0 { value.checked_mul(10)? } else { value / 10 };
    }
    let size = i32::try_from(value.checked_add(5)? / 10).ok()?;
    Some(if is_negative { -size } else { size })
}

/// The sign, the first dozen digits, and the power of ten that they are to be multiplied by.
fn decimal(text: &[u8]) -> Option<(bool, u64, i32)> {
    let (is_negative, text) = match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    };
    let (mut digits, mut shift, mut has_point) = (None::<u64>, 0, false);
    for &byte in text {
        let known = digits.unwrap_or(0);
        match byte {
            b'.' | b',' if !has_point => has_point = true,
            b'0'..=b'9' if known < 100_000_000_000 => {
                digits = Some(known * 10 + u64::from(byte - b'0'));
                shift -= i32::from(has_point);
            }
            b'0'..=b'9' => shift += i32::from(!has_point),
            _ => return None,
        }
    }
    Some((is_negative, digits?, shift))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_programs_write_them() {
        for text in ["42.5066664", " +42,5066664\n", "4.25066664E1", "42.506666350000000000001"] {
            assert_eq!(scaled(text.as_bytes(), 7), Some(425_066_664), "{text}");
        }
        assert_eq!(scaled(b"-.5e-3", 7), Some(-5000));
        assert_eq!(scaled(b"1026.", 1), Some(10_260));
        for text in ["", "-", "NaN", "1.2.3", "1e", "1e1.5", "1e30", "4 2"] {
            assert_eq!(scaled(text.as_bytes(), 7), None, "{text}");
        }
    }
}
