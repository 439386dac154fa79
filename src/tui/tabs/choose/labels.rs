//! The matrix's columns of labels, which say how far each solution can be trusted.

use itertools::Itertools;
use ratatui::text::Span;

use crate::oracle::Conservative;
use crate::record::Adaptation;
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, GOOD, KEYWORD, span};
use crate::tui::widgets::fit;

/// A pane this wide has a column for every label.
const ROOMY_WIDTH: usize = 64;

#[derive(Clone, Copy)]
enum Label {
    Fair,
    Conservative,
    Covers,
    Idles,
}

impl Label {
    const ALL: [Self; 4] = [Self::Fair, Self::Conservative, Self::Covers, Self::Idles];

    fn heading(self) -> &'static str {
        match self {
            Self::Fair => "fair",
            Self::Conservative => "conserv.",
            Self::Covers => "covers",
            Self::Idles => "idles",
        }
    }

    /// Whether `solution` makes this label worth a column where room is short.
    fn is_needed_for(self, solution: &Adaptation) -> bool {
        match self {
            Self::Fair | Self::Conservative => true,
            Self::Covers => solution.coverage.covers() == Some(false),
            Self::Idles => solution.may_idle(),
        }
    }

    fn cell(self, solution: &Adaptation) -> Span<'static> {
        match self {
            Self::Fair => yes_or_no(solution.foul.is_none()),
            Self::Conservative => match solution.conservative {
                Conservative::Yes => yes_or_no(true),
                Conservative::Within(steps) => span(format!("within {steps}"), KEYWORD),
                Conservative::No => yes_or_no(false),
            },
            Self::Covers => solution.coverage.covers().map_or_else(unchecked, yes_or_no),
            Self::Idles => match solution.idling.may_idle() {
                Some(true) => span("may", BAD),
                Some(false) => span("no", GOOD),
                None => unchecked(),
            },
        }
    }
}

struct Column {
    label: Label,
    width: usize,
}

pub struct LabelColumns {
    columns: Vec<Column>,
}

impl LabelColumns {
    pub fn lay_out(session: &Session, pane_width: usize) -> Self {
        let ids = session.view.solutions().into_iter();
        let solutions = ids
            .filter_map(|id| session.exploration.record.adaptation(id))
            .collect_vec();
        let mut columns = Vec::new();
        for label in Label::ALL {
            let is_needed = solutions
                .iter()
                .any(|solution| label.is_needed_for(solution));
            if is_needed || pane_width >= ROOMY_WIDTH {
                let cell_widths = solutions
                    .iter()
                    .map(|solution| label.cell(solution).width());
                let width = cell_widths.fold(label.heading().len(), usize::max);
                columns.push(Column { label, width });
            }
        }
        Self { columns }
    }

    pub fn heading(&self) -> String {
        self.columns
            .iter()
            .map(|column| fit(column.label.heading(), column.width))
            .join(" ")
    }

    /// Together they are as wide as the heading.
    pub fn cells(&self, solution: &Adaptation) -> Vec<Span<'static>> {
        let mut cells = Vec::new();
        for column in &self.columns {
            if !cells.is_empty() {
                cells.push(Span::raw(" "));
            }
            let cell = column.label.cell(solution);
            cells.push(span(fit(&cell.content, column.width), cell.style));
        }
        cells
    }
}

fn yes_or_no(holds: bool) -> Span<'static> {
    if holds {
        span("yes", GOOD)
    } else {
        span("no", BAD)
    }
}

fn unchecked() -> Span<'static> {
    span("?", FAINT)
}
