//! Keeps text from a map or a course from disturbing the text around it.

use cairnway_formats::names::is_direction_control;

/// `text` with spaces for its control characters and line breaks, and without the characters that
/// would change the direction of what follows it.
pub fn plain(text: &str) -> String {
    let is_break = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    let kept = text.chars().filter(|&c| !is_direction_control(c));
    kept.map(|c| if is_break(c) { ' ' } else { c }).collect()
}

/// A [`plain`] name, for use inside an English sentence. If it has right-to-left letters, a
/// left-to-right mark follows it. Without that, a number after the name would be drawn before it.
pub fn isolated(name: &str) -> String {
    let is_right_to_left = |c: char| {
        matches!(c, '\u{590}'..='\u{8ff}' | '\u{200f}' | '\u{fb1d}'..='\u{fdff}')
            || matches!(c, '\u{fe70}'..='\u{fefc}' | '\u{10800}'..='\u{10fff}')
            || matches!(c, '\u{1e800}'..='\u{1efff}')
    };
    if name.contains(is_right_to_left) { format!("{name}\u{200e}") } else { name.to_owned() }
}
