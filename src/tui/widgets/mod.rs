//! Data laid out as styled lines. Nothing here touches a terminal.

pub mod formula;
pub mod graph;
pub mod hasse;
mod moment;
mod replay;
pub mod waveform;

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_truncate::UnicodeTruncateStr;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub use self::moment::{ending_lines, moment_lines};
pub use self::replay::replay_lines;
use super::theme::span;

pub fn line(text: impl AsRef<str>, style: Style) -> Line<'static> {
    Line::from(span(text, style))
}

/// `text` in exactly `width` columns.
pub fn fit(text: &str, width: usize) -> String {
    let is_cut = text.width() > width && width > 0;
    let (start, used) = text.unicode_truncate(width - usize::from(is_cut));
    let ellipsis = if is_cut { "…" } else { "" };
    format!(
        "{start}{ellipsis}{}",
        " ".repeat(width - used - ellipsis.width())
    )
}

/// Breaks lines at spaces, or anywhere in a word too long to fit. Continued rows keep the line's indentation.
pub fn wrap(lines: &[Line<'static>], width: usize) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for line in lines {
        if line.width() <= width || width < 4 {
            rows.push(line.clone());
            continue;
        }
        let cells: Vec<(char, Style)> = line
            .spans
            .iter()
            .flat_map(|span| span.content.chars().map(|c| (c, span.style)))
            .collect();
        let indent = cells
            .iter()
            .take_while(|cell| " -+!✓✗".contains(cell.0))
            .count()
            .min(width / 2);
        let (mut rest, mut margin) = (&cells[..], 0);
        while !rest.is_empty() {
            let mut used = margin;
            let fitting = rest.iter().take_while(|cell| {
                used += cell.0.width().unwrap_or(0);
                used <= width
            });
            let fitting = fitting.count().max(1);
            let space = rest
                .get(..=fitting)
                .and_then(|head| head.iter().rposition(|cell| cell.0 == ' '))
                .filter(|&at| at > indent);
            let end = space.unwrap_or(fitting);
            let spans = rest[..end].chunk_by(|a, b| a.1 == b.1).map(|run| {
                Span::styled(run.iter().map(|cell| cell.0).collect::<String>(), run[0].1)
            });
            rows.push(
                [Span::raw(" ".repeat(margin))]
                    .into_iter()
                    .chain(spans)
                    .collect(),
            );
            (rest, margin) = (&rest[end + usize::from(space.is_some())..], indent);
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_words_indentation_and_wide_characters() {
        let rows = |text, width| {
            wrap(&[Line::from(text)], width)
                .iter()
                .map(Line::to_string)
                .collect::<Vec<_>>()
        };
        assert_eq!(rows("+ one two three", 9), ["+ one two", "  three"]);
        assert_eq!(rows("水水水水水", 5), ["水水", "水水", "水"]);
        assert_eq!(fit("水水水", 4), "水… ");
    }
}
