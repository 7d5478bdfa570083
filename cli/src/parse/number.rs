//! Sizes, headings and ids.

use cairnway_builder::input::text::quoted;

use super::plain;

const LARGEST_SIZE: u64 = 4 << 30;

const COMPASS: [&str; 16] = [
    "n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw",
    "nnw",
];

/// A number of bytes. This is memory, so `k` and `KB` mean 1024 as `KiB` does.
pub fn size(text: &str) -> Result<usize, String> {
    const FORM: &str = "write a size such as 64KiB, 1.5MiB or 65536";
    let text = plain(text);
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim();
    let hexadecimal = text.strip_prefix("0x").and_then(|hex| u64::from_str_radix(hex, 16).ok());
    let scale: u64 = match unit.trim_end_matches('s') {
        _ if hexadecimal.is_some() || unit.is_empty() => 1,
        "b" | "byte" => 1,
        "k" | "kb" | "ki" | "kib" | "kbyte" | "kilobyte" => 1 << 10,
        "m" | "mb" | "mi" | "mib" | "mbyte" | "megabyte" => 1 << 20,
        "g" | "gb" | "gi" | "gib" | "gbyte" | "gigabyte" => 1 << 30,
        "t" | "tb" | "ti" | "tib" => 1 << 40,
        _ => return Err(format!("{} is not a unit of size; {FORM}", quoted(unit))),
    };
    let ungrouped = ungrouped(number);
    let bytes = match (hexadecimal, &ungrouped) {
        (Some(bytes), _) => bytes as f64,
        // With a unit, a lone point or comma may start a fraction. Bytes have none.
        (_, Some(_)) if scale > 1 && number.matches(',').count() == 1 => {
            return Err(format!("{} could be a fraction or thousands; {FORM}", quoted(number)));
        }
        (_, Some(digits)) if scale == 1 || number.matches('.').count() != 1 => {
            decimal(digits).unwrap_or(f64::INFINITY) * scale as f64
        }
        _ => decimal(number).ok_or(format!("expected a number; {FORM}"))? * scale as f64,
    };
    if scale == 1 && bytes.is_finite() && bytes.fract() != 0.0 {
        return Err(format!("a fraction needs a unit; {FORM}"));
    }
    if bytes < 1.0 {
        return Err(format!("a size must be above zero; {FORM}"));
    }
    let bytes = Some(bytes as u64).filter(|&bytes| bytes <= LARGEST_SIZE);
    bytes
        .and_then(|bytes| bytes.try_into().ok())
        .ok_or("the size is above the limit of 4 GiB".into())
}

/// An address of 32 bits. Bare digits could be either decimal or hexadecimal, so only 0 may be bare.
pub fn address(text: &str) -> Result<u32, String> {
    let plain = plain(text).replace(['_', ' ', '\''], "");
    let digits =
        plain.strip_prefix("0x").or(plain.strip_suffix('h')).or((plain == "0").then_some("0"));
    digits
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .ok_or("write an address of at most 32 bits in hexadecimal, such as 0x10100000".into())
}

/// Whole degrees clockwise from north, 0 to 359, from a number or a point of the compass.
pub fn heading(text: &str) -> Result<u16, String> {
    let plain = plain(text);
    let number = ["°", "degrees", "deg"].iter().find_map(|unit| plain.strip_suffix(unit));
    let words = [("north", "n"), ("south", "s"), ("east", "e"), ("west", "w")];
    let letters = plain.replace([' ', '-'], "");
    let letters = words.iter().fold(letters, |text, (word, letter)| text.replace(word, letter));
    let point = COMPASS.iter().position(|&it| it == letters).map(|point| point as f64 * 22.5);
    match point.or_else(|| decimal(number.unwrap_or(&plain).trim())) {
        Some(degrees) if degrees.abs() <= 360.0 => Ok(degrees.round().rem_euclid(360.0) as u16),
        _ => Err(format!(
            "{} is not a heading; give degrees clockwise from north, 0 to 360",
            quoted(text.trim())
        )),
    }
}

/// The hundredths in a factor from 1 to 100.
pub fn factor(text: &str) -> Result<u16, String> {
    match decimal(plain(text).trim_end_matches(['x', '×']).trim()) {
        Some(factor) if (1.0..=100.0).contains(&factor) => Ok((factor * 100.0).round() as u16),
        _ => Err("give a number from 1 to 100, such as 1.5".into()),
    }
}

/// A node or vertex id, perhaps as a spreadsheet formats it.
pub fn id(text: &str) -> Result<i64, String> {
    let plain = plain(text);
    let whole = plain.split_once(['.', ',']).filter(|(_, zeros)| zeros.bytes().all(|b| b == b'0'));
    let digits = match (ungrouped(&plain), whole) {
        (Some(_), Some(_)) => Err("it could be a fraction or thousands"),
        (Some(digits), None) => Ok(digits),
        (None, Some((digits, _))) => Ok(digits.to_owned()),
        _ if plain.contains("e+") => Err("a spreadsheet has rounded it; format the column as text"),
        _ => Ok(plain),
    };
    digits
        .and_then(|digits| digits.parse().map_err(|_| "expected a whole number"))
        .map_err(|cause| format!("{} is not an id: {cause}", quoted(text.trim())))
}

/// A number in plain digits, with a decimal point or comma.
pub fn decimal(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|_| !text.contains(char::is_alphabetic))
}

/// The sign and digits of a number that is written in groups of three.
pub fn ungrouped(text: &str) -> Option<String> {
    let mark = text.chars().find(|&mark| ",.'_ ".contains(mark))?;
    let mut groups = text.strip_prefix('-').unwrap_or(text).split(mark);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().filter(|first| digits(first) && !first.starts_with('0'))?;
    ((1..=3).contains(&first.len()) && groups.all(|group| group.len() == 3 && digits(group)))
        .then(|| text.replace(mark, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_in_1024s() {
        for text in
            ["64KiB", "64k", " 64 KB ", "64kib", "65536", "65,536", "65 536 bytes", "0x10000"]
        {
            assert_eq!(size(text), Ok(65536), "{text}");
        }
        for text in ["1.5M", "1,5 MB", "1.500MiB", "1536K", "1 536 KiB"] {
            assert_eq!(size(text), Ok(3 << 19), "{text}");
        }
        assert_eq!(size("0.1k"), Ok(102));
        assert_eq!(size("2GiB"), Ok(1 << 31));
    }

    #[test]
    fn a_bad_size_is_refused_with_its_cause() {
        for (text, cause) in [
            ("64KiBB", "`kibb`"),
            ("64 kbit", "`kbit`"),
            ("64s", "`s`"),
            ("KiB", "expected a number"),
            ("", "expected a number"),
            ("6 4k", "expected a number"),
            ("-64k", "above zero"),
            ("0", "above zero"),
            ("1.5", "needs a unit"),
            ("1,024k", "fraction or thousands"),
            ("4.1G", "4 GiB"),
            ("99999999999999999999999", "4 GiB"),
        ] {
            let message = size(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn headings_are_rounded_and_wrapped() {
        for (text, degrees) in [
            ("0", 0),
            ("359.5", 0),
            ("360", 0),
            ("−90", 270),
            ("44,6°", 45),
            ("090", 90),
            ("SW", 225),
            ("North-East", 45),
        ] {
            assert_eq!(heading(text), Ok(degrees), "{text}");
        }
        for text in ["361", "nan", "inf", "", "left"] {
            assert!(heading(text).unwrap_err().contains("clockwise from north"), "{text}");
        }
    }

    #[test]
    fn ids_survive_a_spreadsheet_unless_digits_are_in_doubt() {
        for text in ["214518", "214,518", "214.518", "214\u{202F}518", "214518.0", "+214518"] {
            assert_eq!(id(text), Ok(214_518), "{text}");
        }
        assert_eq!(id("-9007199254740993"), Ok(-9_007_199_254_740_993));
        assert_eq!(id("1,000,000"), Ok(1_000_000));
        assert!(id("1.000").unwrap_err().contains("thousands"));
        assert!(id("6.3881E+09").unwrap_err().contains("rounded"));
        assert!(id("12.5").unwrap_err().contains("whole number"));
    }
}
