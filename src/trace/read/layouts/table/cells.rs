//! Splits a row of a table into its cells.
//!
//! This is looser than CSV, because logs are: a quote may follow spaces or be followed by more
//! text, single quotes are dropped, and runs of spaces may align the columns.

use std::borrow::Cow;

use crate::trace::read::values::trim;

pub struct Row<'a> {
    /// Trimmed and unquoted.
    pub cells: Vec<Cow<'a, str>>,
    /// Whether the text ends inside a quoted cell, which is then not among `cells`.
    pub has_open_quote: bool,
}

pub fn split_row(text: &str, delimiter: char) -> Row<'_> {
    let mut row = Row {
        cells: Vec::new(),
        has_open_quote: false,
    };
    let mut rest = text;
    loop {
        let mut quoted_part = None;
        if let Some(inside) = rest.trim_start_matches([' ', '\u{feff}']).strip_prefix('"') {
            let Some((content, after_quote)) = split_at_closing_quote(inside) else {
                row.has_open_quote = true;
                return row;
            };
            quoted_part = Some(content);
            rest = after_quote;
        }
        let (bare_part, after_delimiter) = match rest.split_once(delimiter) {
            Some((bare_part, after)) => (bare_part, Some(after)),
            None => (rest, None),
        };
        let is_alignment = delimiter == ' ' && bare_part.is_empty();
        if let Some(quoted_part) = quoted_part {
            let cell = quoted_part + bare_part;
            let cell = trim(&cell).trim_matches('\'');
            row.cells.push(Cow::Owned(cell.to_owned()));
        } else if !is_alignment {
            let cell = trim(bare_part).trim_matches('\'');
            row.cells.push(Cow::Borrowed(cell));
        }
        match after_delimiter {
            Some(after) => rest = after,
            None => return row,
        }
    }
}

/// Given what follows an opening quote, the quoted text and what follows the closing quote. Inside,
/// `""` stands for one quote.
fn split_at_closing_quote(mut text: &str) -> Option<(String, &str)> {
    let mut content = String::new();
    loop {
        let (part, after_quote) = text.split_once('"')?;
        content += part;
        let Some(after_double_quote) = after_quote.strip_prefix('"') else {
            return Some((content, after_quote));
        };
        content.push('"');
        text = after_double_quote;
    }
}
