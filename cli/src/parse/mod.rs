//! Reads values as people type them. Where two readings are possible, it refuses and says why.

mod angle;
mod date;
mod measure;
mod number;
pub mod pairs;
mod pasted;
mod place;
pub mod speeds;
mod table;
mod time;

pub use date::{Departure, depart};
pub use measure::{count, kilometres, length, metres, percent, seconds, whole};
pub use number::{address, factor, heading, size};
pub use place::{bbox, coordinate, is_meant_as_position};

/// `text` without space around it, and with typographic and full-width signs made plain.
fn plain(text: &str) -> String {
    let signs = text.chars().filter_map(|sign| match sign {
        '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' => None,
        '−' | '‐'..='—' => Some('-'),
        'º' | '˚' => Some('°'),
        '′' | '’' | '‘' | '´' => Some('\''),
        '″' | '”' | '“' => Some('"'),
        '！'..='～' => char::from_u32(u32::from(sign) - 0xFEE0),
        _ if sign.is_whitespace() => Some(' '),
        _ => Some(sign),
    });
    signs.collect::<String>().trim().to_ascii_lowercase()
}
