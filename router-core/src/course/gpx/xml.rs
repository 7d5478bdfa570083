//! Splits XML into tags, attributes and text, one character at a time.

use super::text::Text;

/// The start of a name without its prefix, in lower case. No name that is looked for is longer.
type Name = heapless::Vec<u8, 12, u8>;

/// What a character has completed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// An element with the tokenizer's `name` begins. Its attributes follow.
    Open,
    /// That element, or the XML declaration, has the attribute `key` with the value `text`.
    Attribute,
    /// The element `name` ends. If it has no children, `text` is its content.
    Close,
    Malformed,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Content,
    /// After a `<`.
    Markup,
    OpenName,
    /// In a start tag, between its attributes.
    Tag,
    Key,
    /// After an attribute's `=`.
    Equals,
    /// In a value, which this quote ends.
    Value(char),
    CloseName,
    /// After `<!`, with this many characters read.
    Bang(u8),
    /// In a comment, after this many hyphens.
    Comment(u8),
    /// In a CDATA section, after this many closing brackets.
    Data(u8),
    /// In a document type, inside this many angle brackets.
    Doctype(u8),
    /// In a processing instruction, after a question mark or not.
    Instruction(bool),
}

#[derive(Clone, Default)]
pub(super) struct Tokenizer {
    state: State,
    pub(super) name: Name,
    pub(super) key: Name,
    pub(super) text: Text,
    /// The letters after an `&`, while a reference is being read.
    reference: Option<heapless::Vec<u8, 8, u8>>,
    /// Whether the tag that is being read is the XML declaration.
    pub(super) is_declaration: bool,
}

impl Tokenizer {
    pub(super) fn push(&mut self, letter: char) -> Option<Token> {
        use State::*;
        let is_space = letter.is_ascii_whitespace();
        let mut token = None;
        self.state = match (self.state, letter) {
            (Content, '<') => {
                self.end_reference();
                Markup
            }
            (Value(quote), _) if letter == quote => {
                self.end_reference();
                token = Some(Token::Attribute);
                Tag
            }
            (state @ (Content | Value(_)), _) => {
                self.push_text(letter);
                state
            }

            (Markup, '!') => Bang(0),
            (Markup, '/' | '?') => {
                self.name.clear();
                self.is_declaration = letter == '?';
                if self.is_declaration { OpenName } else { CloseName }
            }
            (Markup, _) if letter.is_ascii_alphabetic() || letter == '_' || !letter.is_ascii() => {
                self.name.clear();
                self.is_declaration = false;
                push_name(&mut self.name, letter);
                OpenName
            }
            // Careless programs leave a `<` in a name unescaped.
            (Markup, _) => {
                ['<', letter].into_iter().for_each(|letter| self.text.push(letter));
                Content
            }

            (OpenName, _) if self.is_declaration && (is_space || letter == '?') => {
                if *self.name == *b"xml" { Tag } else { Instruction(letter == '?') }
            }
            (OpenName, _) if is_space || matches!(letter, '>' | '/') => {
                self.text.clear();
                token = Some(Token::Open).filter(|_| !self.is_declaration);
                // The name of an empty element is that of its end too.
                match letter {
                    '>' => Content,
                    '/' => CloseName,
                    _ => Tag,
                }
            }
            (state @ (OpenName | CloseName), _) if letter != '>' => {
                push_name(&mut self.name, letter);
                state
            }
            (OpenName | CloseName, _) => {
                token = Some(Token::Close).filter(|_| !self.is_declaration);
                Content
            }

            (Tag | Key | Equals, '<') | (Equals, '>') => {
                token = Some(Token::Malformed);
                Markup
            }
            (Tag | Key, '>' | '/') => {
                self.text.clear();
                if letter == '>' { Content } else { CloseName }
            }
            (state @ (Tag | Equals), _) if is_space => state,
            (Key, '=') => Equals,
            (state @ (Tag | Key), _) => {
                if state == Tag {
                    self.key.clear();
                }
                push_name(&mut self.key, letter);
                Key
            }
            (Equals, '"' | '\'') => {
                self.text.clear();
                Value(letter)
            }
            (Equals, _) => {
                token = Some(Token::Malformed);
                Tag
            }

            (Bang(0), '-') => Comment(0),
            (Bang(6), '[') => Data(0),
            (Bang(read), _) if b"[CDATA".get(usize::from(read)) == Some(&(letter as u8)) => {
                Bang(read + 1)
            }
            (Comment(2..) | Data(2..) | Doctype(0) | Instruction(true) | Bang(_), '>') => Content,
            (Bang(_), _) => Doctype(0),
            (Comment(hyphens), _) => Comment(if letter == '-' { hyphens.min(1) + 1 } else { 0 }),
            (Data(brackets @ ..2), ']') => Data(brackets + 1),
            (Data(brackets), _) => {
                let is_bracket = letter == ']';
                (0..if is_bracket { 0 } else { brackets }).for_each(|_| self.text.push(']'));
                self.text.push(letter);
                Data(if is_bracket { 2 } else { 0 })
            }
            (Doctype(depth), '<') => Doctype(depth.saturating_add(1)),
            (Doctype(depth), _) => Doctype(depth.saturating_sub((letter == '>').into())),
            (Instruction(_), _) => Instruction(letter == '?'),
        };
        token
    }

    /// Adds a character of content or of a value, in which references are replaced.
    fn push_text(&mut self, letter: char) {
        if let Some(name) = &mut self.reference {
            if let Some(meant) = referred(name).filter(|_| letter == ';') {
                self.reference = None;
                return self.text.push(meant);
            }
            let is_part = letter.is_ascii_alphanumeric() || letter == '#';
            if is_part && name.push(letter as u8).is_ok() {
                return;
            }
            self.end_reference();
        }
        match letter {
            '&' => self.reference = Some(heapless::Vec::new()),
            _ => self.text.push(letter),
        }
    }

    /// Keeps an `&` that began no known reference as it was written.
    fn end_reference(&mut self) {
        if let Some(name) = self.reference.take() {
            b"&".iter().chain(&name).for_each(|&byte| self.text.push(byte.into()));
        }
    }
}

fn push_name(name: &mut Name, letter: char) {
    match letter {
        ':' => name.clear(),
        _ if letter.is_ascii_whitespace() => {}
        _ => drop(name.push(u8::try_from(letter).unwrap_or(b'?').to_ascii_lowercase())),
    }
}

/// The character that the reference `&name;` stands for.
fn referred(name: &[u8]) -> Option<char> {
    let (digits, base) = match name {
        b"amp" => return Some('&'),
        b"lt" => return Some('<'),
        b"gt" => return Some('>'),
        b"quot" => return Some('"'),
        b"apos" => return Some('\''),
        [b'#', b'x' | b'X', digits @ ..] => (digits, 16),
        [b'#', digits @ ..] => (digits, 10),
        _ => return None,
    };
    let digit = |byte: u8| char::from(byte).to_digit(16).filter(|&digit| digit < base);
    char::from_u32(digits.iter().try_fold(0, |code, &byte| Some(code * base + digit(byte)?))?)
}
