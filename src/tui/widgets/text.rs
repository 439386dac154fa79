//! Fits text to a width, measured in the terminal's columns.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_truncate::UnicodeTruncateStr;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::tui::theme::span;

/// In fewer columns than this, lines are left as they are.
const MIN_WRAP_WIDTH: usize = 4;
/// What counts as indentation at the start of a line: spaces, and the signs that open an item.
const INDENTATION: &str = " -+!✓✗";

/// A line in one style.
pub fn line(text: impl AsRef<str>, style: Style) -> Line<'static> {
    Line::from(span(text, style))
}

/// `text` in exactly `width` columns: padded with spaces, or cut with an ellipsis.
pub fn fit(text: &str, width: usize) -> String {
    let is_cut = text.width() > width && width > 0;
    let ellipsis = if is_cut { "…" } else { "" };
    let room = width - ellipsis.width();
    let (start, used) = text.unicode_truncate(room);
    format!("{start}{ellipsis}{}", " ".repeat(room - used))
}

/// Breaks lines at spaces, or anywhere in a word too long to fit. Continued rows keep the line's
/// indentation.
pub fn wrap(lines: &[Line<'static>], width: usize) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for line in lines {
        if line.width() <= width || width < MIN_WRAP_WIDTH {
            rows.push(line.clone());
        } else {
            rows.extend(break_line(line, width));
        }
    }
    rows
}

#[derive(Clone, Copy)]
struct StyledChar {
    character: char,
    style: Style,
}

fn break_line(line: &Line, width: usize) -> Vec<Line<'static>> {
    let mut characters = Vec::new();
    for span in &line.spans {
        characters.extend(span.content.chars().map(|character| StyledChar {
            character,
            style: span.style,
        }));
    }
    let indent = characters
        .iter()
        .take_while(|styled| INDENTATION.contains(styled.character))
        .count()
        .min(width / 2);

    let mut rows = Vec::new();
    let mut rest = &characters[..];
    while !rest.is_empty() {
        let margin = if rows.is_empty() { 0 } else { indent };
        let (row, remainder) = split_off_row(rest, width - margin, indent);
        rows.push(indented_row(margin, row));
        rest = remainder;
    }
    rows
}

/// Splits `text` into a row of at most `room` columns, and what is left. The split is at the last
/// space that allows this, which is dropped. A space within `indent` of the start does not count.
fn split_off_row(
    text: &[StyledChar],
    room: usize,
    indent: usize,
) -> (&[StyledChar], &[StyledChar]) {
    // A row takes one character even if that is too wide, so that wrapping ends.
    let fitting = count_fitting(text, room).max(1);
    if fitting == text.len() {
        return (text, &[]);
    }
    let last_space = text[..=fitting]
        .iter()
        .rposition(|styled| styled.character == ' ');
    match last_space {
        Some(space) if space > indent => (&text[..space], &text[space + 1..]),
        _ => text.split_at(fitting),
    }
}

/// How many characters from the start of `text` fit in `room` columns.
fn count_fitting(text: &[StyledChar], room: usize) -> usize {
    let mut used = 0;
    for (position, styled) in text.iter().enumerate() {
        used += styled.character.width().unwrap_or(0);
        if used > room {
            return position;
        }
    }
    text.len()
}

fn indented_row(margin: usize, text: &[StyledChar]) -> Line<'static> {
    let mut row = Line::from(Span::raw(" ".repeat(margin)));
    for run in text.chunk_by(|a, b| a.style == b.style) {
        let content: String = run.iter().map(|styled| styled.character).collect();
        row.push_span(Span::styled(content, run[0].style));
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &'static str, width: usize) -> Vec<String> {
        let rows = wrap(&[Line::from(text)], width);
        rows.iter().map(Line::to_string).collect()
    }

    #[test]
    fn wrapping_keeps_words_indentation_and_wide_characters() {
        assert_eq!(wrapped("+ one two three", 9), ["+ one two", "  three"]);
        assert_eq!(wrapped("水水水水水", 5), ["水水", "水水", "水"]);
        assert_eq!(fit("水水水", 4), "水… ");
    }
}
