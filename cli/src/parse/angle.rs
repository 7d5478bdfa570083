//! One latitude or longitude, in decimal degrees or in degrees, minutes and seconds.

use cairnway_builder::input::text::quoted;

use super::plain;

/// Far more than any real position has. It limits the work of finding where one angle ends.
const LONGEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Latitude,
    Longitude,
}

/// Signed degrees, and their axis if a letter or a label gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    pub axis: Option<Axis>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    /// 0 for degrees, 1 for minutes, 2 for seconds.
    Unit(usize),
    /// With the sign that it stands for.
    Hemisphere(Axis, f64),
    Label(Axis),
    Separator,
}

/// What a comma between two digits is taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Comma {
    Separator,
    Decimal,
}

/// An angle that stands alone, such as a cell of a table, and is known to be on `axis`.
pub fn degrees(text: &str, axis: Axis) -> Result<f64, String> {
    let read = tokens(&plain(text), Comma::Decimal).and_then(|tokens| angle(&tokens));
    let name = if axis == Axis::Latitude { "latitude" } else { "longitude" };
    let cause = match read {
        Ok(angle) if angle.axis.is_none_or(|given| given == axis) => return Ok(angle.degrees),
        Ok(_) => "it is marked as the other axis, so the two may be swapped".into(),
        Err(cause) => cause,
    };
    Err(format!("{} is not a {name}: {cause}", quoted(text.trim())))
}

/// Cuts up text that has been through [`plain`].
pub fn tokens(text: &str, comma: Comma) -> Result<Vec<Token>, String> {
    use Axis::{Latitude, Longitude};
    if text.len() > LONGEST {
        return Err(format!("it is longer than {LONGEST} characters"));
    }
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = match first {
            '0'..='9' | '.' | '-' | '+' => number(rest, comma)?,
            ',' | ';' | '/' | '|' => (Token::Separator, 1),
            '°' => (Token::Unit(0), first.len_utf8()),
            '\'' if rest.starts_with("''") => (Token::Unit(2), 2),
            '\'' => (Token::Unit(1), 1),
            '"' => (Token::Unit(2), 1),
            _ => {
                let end = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
                let (word, after) = rest.split_at(end.max(first.len_utf8()));
                let labelled = rest.len() - after.trim_start_matches([' ', ':', '=']).len();
                match word {
                    "n" | "north" => (Token::Hemisphere(Latitude, 1.0), end),
                    "s" | "south" => (Token::Hemisphere(Latitude, -1.0), end),
                    "e" | "east" => (Token::Hemisphere(Longitude, 1.0), end),
                    "w" | "west" => (Token::Hemisphere(Longitude, -1.0), end),
                    "deg" => (Token::Unit(0), end),
                    "lat" | "latitude" => (Token::Label(Latitude), labelled),
                    "lon" | "lng" | "long" | "longitude" => (Token::Label(Longitude), labelled),
                    _ => return Err(format!("{} is not a number, N, S, E or W", quoted(word))),
                }
            }
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The number that `text` starts with, and its length.
fn number(text: &str, comma: Comma) -> Result<(Token, usize), String> {
    let bytes = text.as_bytes();
    let digit = |index: usize| bytes.get(index).is_some_and(u8::is_ascii_digit);
    let mut end = 1;
    while let Some(&byte) = bytes.get(end) {
        let belongs = match byte {
            // A sign straight after a digit makes the number invalid: `60-24` is not 60 and -24.
            b'0'..=b'9' | b'.' | b'-' | b'+' => true,
            b',' => comma == Comma::Decimal && digit(end - 1) && digit(end + 1),
            // Programs write `5e-05` near the equator or Greenwich. Any other `e` is east.
            b'e' => matches!(bytes.get(end + 1), Some(b'-' | b'+')) && digit(end + 2),
            _ => false,
        };
        if !belongs {
            break;
        }
        end += 1;
    }
    let value = text[..end].replace(',', ".").parse();
    let value = value.map_err(|_| format!("{} is not a number", quoted(&text[..end])))?;
    Ok((Token::Number(value), end))
}

/// The angle that all of `tokens` make.
pub fn angle(tokens: &[Token]) -> Result<Angle, String> {
    let (label, tokens) = match tokens {
        [Token::Label(axis), rest @ ..] => (Some(*axis), rest),
        _ => (None, tokens),
    };
    let (hemisphere, mut tokens) = match tokens {
        [Token::Hemisphere(axis, sign), rest @ ..] | [rest @ .., Token::Hemisphere(axis, sign)] => {
            (Some((*axis, *sign)), rest)
        }
        _ => (None, tokens),
    };
    let mut parts: Vec<f64> = Vec::new();
    while let [Token::Number(value), rest @ ..] = tokens {
        tokens = rest.strip_prefix(&[Token::Unit(parts.len())]).unwrap_or(rest);
        parts.push(*value);
    }
    let ([first, smaller @ ..], []) = (&parts[..], tokens) else {
        return Err("expected degrees, such as 60.1699 or 60°10'12\"N".into());
    };
    if smaller.len() > 2 || parts.iter().rev().skip(1).any(|part| part.fract() != 0.0) {
        return Err("there are too many numbers".into());
    }
    if smaller.iter().any(|part| part.is_sign_negative() || *part >= 60.0) {
        return Err("minutes and seconds are at least 0 and below 60".into());
    }
    let sign = match hemisphere {
        Some(_) if first.is_sign_negative() => {
            return Err("it has both a minus sign and a compass letter; keep one".into());
        }
        Some((axis, _)) if label.is_some_and(|label| label != axis) => {
            return Err("its label and its compass letter disagree".into());
        }
        Some((_, sign)) => sign,
        None => first.signum(),
    };
    let size = parts.iter().rev().fold(0.0, |smaller, part| part.abs() + smaller / 60.0);
    Ok(Angle { degrees: sign * size, axis: hemisphere.map(|(axis, _)| axis).or(label) })
}
