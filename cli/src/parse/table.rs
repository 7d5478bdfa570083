//! The rows and cells of a CSV file, as spreadsheets and people write them.

use csv::StringRecord;

/// What may stand between cells.
pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, below titles, notes and a spreadsheet's `sep=` line.
pub const HEADER_LINES: usize = 100;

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
}

/// A cell without padding, or the marks by which a spreadsheet keeps a number as text.
pub fn content(cell: &str) -> &str {
    let cell = cell.trim();
    let inner = cell.strip_prefix('=').unwrap_or(cell);
    let inner = inner.strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
    inner.unwrap_or(cell).trim_matches('\'').trim()
}
