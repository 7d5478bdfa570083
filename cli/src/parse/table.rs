//! The rows and cells of a CSV file, as spreadsheets and people write them.

use cairnway_builder::input::text::quoted;
use csv::StringRecord;

use super::plain;

/// What may stand between cells.
pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, below titles, notes and a spreadsheet's `sep=` line.
pub const HEADER_LINES: usize = 100;

/// The most columns that a warning names.
const MOST_NAMED: usize = 12;

/// What was read from a file.
#[derive(Debug)]
pub struct Table<T> {
    pub rows: Vec<T>,
    /// A sentence for each thing in it that is not used, or whose meaning had to be assumed.
    pub warnings: Vec<String>,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

pub fn first_row(text: &str, delimiter: u8) -> Option<StringRecord> {
    reader(text, delimiter).records().next()?.ok()
}

/// Hands each row that is not blank to `take`, with its line; `body` starts on `line`. A row that
/// it refuses is an error, unless it is a comment or a Markdown fence.
pub fn for_each_row(
    body: &str,
    delimiter: u8,
    mut line: u64,
    mut take: impl FnMut(&StringRecord, u64) -> Result<(), String>,
) -> Result<(), String> {
    let (mut reader, mut row, mut start) = (reader(body, delimiter), StringRecord::new(), 0);
    let line_ends = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
    while reader.read_record(&mut row).map_err(|cause| format!("line {line}: {cause}"))? {
        // The reader's own line number for a row is that of the blank lines before it.
        let end = reader.position().byte() as usize;
        let source = &body.as_bytes()[start..end];
        let first = line + source.iter().take_while(|&&byte| byte == b'\n').count() as u64;
        (line, start) = (line + line_ends(source), end);

        let quotes = source.iter().filter(|&&byte| byte == b'"').count();
        if quotes % 2 == 1 && line_ends(source.trim_ascii()) > 0 {
            return Err(format!("line {first}: a quote is not closed"));
        }
        if row.iter().any(|cell| !content(cell).is_empty())
            && let Err(cause) = take(&row, first)
            && !is_comment(&row)
        {
            return Err(format!("line {first}: {cause}"));
        }
    }
    Ok(())
}

/// Spreadsheets start their errors with `#` too, as in `#N/A`, but never put a space after it.
fn is_comment(row: &StringRecord) -> bool {
    let first = content(&row[0]);
    first.starts_with("# ")
        || first.starts_with("```")
        || (first.starts_with('#') && row.len() == 1)
        || is_rule(row.as_slice())
}

/// Whether `text` is the line under the header of a table in Markdown.
fn is_rule(text: &str) -> bool {
    text.contains("---") && text.chars().all(|sign| "-:|+ \n".contains(sign))
}

/// Whether a `line` above the data is plainly not meant to be read.
pub fn is_remark(line: &str) -> bool {
    let line = line.trim_matches(|sign: char| sign.is_whitespace() || ",;|\"".contains(sign));
    let starts =
        |mark: &&str| line.get(..mark.len()).is_some_and(|it| it.eq_ignore_ascii_case(mark));
    line.is_empty() || is_rule(line) || ["#", "sep=", "```"].iter().any(starts)
}

/// The warning for the lines above the header, unless they are all remarks. One of them could be a
/// row with a slip in it.
pub fn skipped_title(title: &str) -> Option<String> {
    let mut lines = (1..).zip(title.lines()).filter(|(_, line)| !is_remark(line));
    let (first, text) = lines.next()?;
    let text = quoted(text.trim());
    Some(match lines.last() {
        Some((last, _)) => {
            format!("lines {first} to {last} are taken for a title, and skipped: {text}")
        }
        None => format!("line {first} is taken for a title, and skipped: {text}"),
    })
}

/// The warning for the columns of `header` that have a name and are not used.
pub fn unused_columns(header: &StringRecord, is_used: impl Fn(usize) -> bool) -> Option<String> {
    let names = header.iter().map(content).enumerate();
    let mut unused = names.filter(|&(index, name)| !name.is_empty() && !is_used(index));
    let names: Vec<_> = unused.by_ref().take(MOST_NAMED).map(|(_, name)| quoted(name)).collect();
    Some(match (&names[..], unused.count()) {
        ([], _) => return None,
        ([name], _) => format!("the column {name} is not used"),
        (_, 0) => format!("the columns {} are not used", names.join(", ")),
        (_, more) => format!("the columns {} and {more} more are not used", names.join(", ")),
    })
}

/// The words of a name in lower case, without the punctuation between them.
pub fn words(name: &str) -> Vec<String> {
    let plain = plain(name);
    let words = plain.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(String::from).collect()
}

/// Whether two rows have the same words.
pub fn is_same(first: &StringRecord, second: &StringRecord) -> bool {
    words(first.as_slice()).concat() == words(second.as_slice()).concat()
}

/// A cell without padding, or the marks by which a spreadsheet keeps a number as text.
pub fn content(cell: &str) -> &str {
    let cell = cell.trim();
    let inner = cell.strip_prefix('=').unwrap_or(cell);
    let inner = inner.strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
    inner.unwrap_or(cell).trim_matches('\'').trim()
}
