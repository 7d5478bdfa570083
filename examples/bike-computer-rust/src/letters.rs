//! Stands in for the letters that a font of Latin-1 lacks.

/// The base letters of Latin Extended-A, and of the Vietnamese letters.
const EXTENDED: &[u8] = b"AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL\
    lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
const VIETNAMESE: &[u8] = b"AaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEeEeEeEeEeIiIiOo\
    OoOoOoOoOoOoOoOoOoOoOoUuUuUuUuUuUuUuYyYyYyYy";

/// The character of Latin-1 to draw for `letter`, unless it is of another script.
pub fn drawable(letter: char) -> Option<char> {
    let base = |table: &[u8], first| table.get(letter as usize - first).copied().map(char::from);
    match letter {
        ..='\u{ff}' => Some(letter),
        '\u{100}'..='\u{17f}' => base(EXTENDED, 0x100),
        'Ơ' | 'ơ' => base(b"Oo", 0x1a0),
        'Ư' | 'ư' => base(b"Uu", 0x1af),
        'Ș'..='ț' => base(b"SsTt", 0x218),
        'Ạ'..='ỹ' => base(VIETNAMESE, 0x1ea0),
        '\u{2010}'..='\u{2015}' => Some('-'),
        '\u{2018}' | '\u{2019}' => Some('\''),
        _ => None,
    }
}
