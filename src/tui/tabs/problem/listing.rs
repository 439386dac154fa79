//! The specification's text, with the assumptions that broke marked.

use std::ops::RangeInclusive;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{SPEC, assumption_violations};
use crate::tui::canvas::{Canvas, Cursors, text_width};
use crate::tui::session::Session;
use crate::tui::theme::{BAD, STRONG};
use crate::tui::widgets::formula::highlighted;
use crate::tui::widgets::{line, wrap};

/// The highlighted and wrapped text. It is kept between frames, because a file can be long.
#[derive(Default)]
pub struct Listing {
    rows: Vec<Line<'static>>,
    first_broken_row: Option<usize>,
    /// The width that the rows are wrapped to.
    width: usize,
    /// Whether the diagnosis was known when the rows were made.
    is_diagnosed: bool,
}

impl Listing {
    pub fn lay_out(session: &Session, area: Rect) -> Self {
        let width = text_width(area);
        let broken_lines = broken_lines(session);
        let source = &session.exploration.problem.spec.source().text;
        let mut rows = Vec::new();
        let mut first_broken_row = None;
        for (number, spans) in (1..).zip(highlighted(source)) {
            let is_broken = broken_lines.iter().any(|lines| lines.contains(&number));
            if is_broken && first_broken_row.is_none() {
                first_broken_row = Some(rows.len());
            }
            let text = if is_broken {
                broken_line(spans)
            } else {
                unbroken_line(spans)
            };
            rows.extend(wrap(&[text], width));
        }
        Self {
            rows,
            first_broken_row,
            width,
            is_diagnosed: is_diagnosed(session),
        }
    }

    /// Whether it must be laid out again to be drawn in `area`.
    pub fn is_stale(&self, session: &Session, area: Rect) -> bool {
        self.width != text_width(area) || self.is_diagnosed != is_diagnosed(session)
    }

    /// Brings the first broken assumption to the middle of `area`.
    pub fn scroll_to_violation(&self, cursors: &mut Cursors, area: Rect) {
        let middle = self.first_broken_row.unwrap_or(0);
        cursors.get_mut(SPEC).row = middle.saturating_sub(usize::from(area.height) / 2);
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        canvas.draw_rows(SPEC, area, "Specification", &[], &self.rows);
    }
}

fn is_diagnosed(session: &Session) -> bool {
    session.exploration.record.diagnosis.is_some()
}

/// The line numbers of each assumption that breaks, alone or only together with others.
fn broken_lines(session: &Session) -> Vec<RangeInclusive<usize>> {
    let Some(diagnosis) = &session.exploration.record.diagnosis else {
        return Vec::new();
    };
    assumption_violations(session)
        .map(|violation| violation.constraint)
        .chain(diagnosis.conflict.iter().copied())
        .map(|assumption| session.exploration.problem.spec.lines_of(assumption))
        .collect()
}

fn broken_line(spans: Vec<Span<'static>>) -> Line<'static> {
    let mut text = line("✗ ", BAD);
    for span in spans {
        text.push_span(span.patch_style(BAD.patch(STRONG)));
    }
    text
}

fn unbroken_line(spans: Vec<Span<'static>>) -> Line<'static> {
    let mut text = line("  ", BAD);
    text.extend(spans);
    text
}
