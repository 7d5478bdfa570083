//! Reads values as people type them. Where two readings are possible, it refuses and says why.

mod angle;
mod number;
pub mod pairs;
mod place;
pub mod speeds;
mod table;
mod time;

pub use number::{address, factor, heading, kilometres, size};
pub use place::{bbox, coordinate};
pub use time::depart;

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
