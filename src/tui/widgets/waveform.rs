//! A run as a waveform: time across, inputs above outputs, the loop bracketed.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::{fit, line};
use crate::spec::{Domain, Variable, VariableId};
use crate::trace::{Trace, UNKNOWN};
use crate::tui::canvas::{Canvas, Pane, Target, inside_border};
use crate::tui::theme::{ACCENT, BAD, FAINT, PLAIN, SELECTED, STRONG, span};
use crate::weaken::CellPosition;

/// The columns for `env` or `sys`.
const OWNER_WIDTH: usize = 4;
const MIN_NAME_WIDTH: usize = 4;
const MIN_CELL_WIDTH: usize = 5;
/// An enum's values widen the cells only up to this length.
const MAX_ENUM_WIDTH: usize = 12;

pub struct Waveform<'a> {
    pub variables: &'a [Variable],
    pub run: &'a Trace,
    /// The variables to show; `None` shows all.
    pub shown: Option<&'a [VariableId]>,
    /// The cells to mark as violating, by step and variable.
    pub marked: &'a [CellPosition],
    /// The step to highlight and keep in sight. Without one, the end of the run is in sight.
    pub time: Option<usize>,
}

/// A waveform laid out for one width.
pub struct WaveformLines {
    /// The loop's bracket, if there is a loop, and the numbers of the steps.
    pub header: Vec<Line<'static>>,
    /// One for each variable shown.
    pub rows: Vec<Line<'static>>,
    columns: Columns,
}

/// How the width is shared between the labels on the left and the cells.
struct Columns {
    name_width: usize,
    /// The width of all that is left of the first cell.
    margin: usize,
    cell_width: usize,
    /// The steps in sight.
    times: Range<usize>,
}

impl<'a> Waveform<'a> {
    /// Shows every variable, with no cell marked and no step highlighted.
    pub fn new(variables: &'a [Variable], run: &'a Trace) -> Self {
        Self {
            variables,
            run,
            shown: None,
            marked: &[],
            time: None,
        }
    }

    pub fn lay_out(&self, width: usize) -> WaveformLines {
        let row_variables = inputs_first(self.variables, self.shown);
        let columns = self.columns(&row_variables, width);

        let mut header = Vec::new();
        if let Some(start) = self.run.loop_start {
            header.push(self.loop_bracket(start, &columns));
        }
        header.push(self.step_numbers(&columns));

        let mut rows = Vec::with_capacity(row_variables.len());
        let mut owner_above = "";
        for id in row_variables {
            let owner = if self.variables[id].is_input {
                "env"
            } else {
                "sys"
            };
            let owner_label = if owner == owner_above { "" } else { owner };
            rows.push(self.row(id, owner_label, &columns));
            owner_above = owner;
        }
        WaveformLines {
            header,
            rows,
            columns,
        }
    }

    /// The header and the rows together, for use inside a text.
    pub fn lines(&self, width: usize) -> Vec<Line<'static>> {
        let laid_out = self.lay_out(width);
        let mut lines = laid_out.header;
        lines.extend(laid_out.rows);
        lines
    }

    /// Draws the waveform as a pane of its own, in which a click picks a step.
    pub fn draw(&self, canvas: &mut Canvas, pane: Pane, area: Rect, title: &str) {
        let inner = inside_border(area);
        let WaveformLines {
            header,
            rows,
            columns,
        } = self.lay_out(inner.width.into());
        canvas.draw_rows(pane, area, title, &header, &rows);
        for (position, time) in columns.times.enumerate() {
            let offset = columns.margin + position * columns.cell_width;
            let strip = Rect {
                x: inner.x.saturating_add(offset as u16),
                width: columns.cell_width as u16,
                ..inner
            };
            canvas.add_target(strip.intersection(inner), Target::Column(pane, time));
        }
    }

    fn columns(&self, row_variables: &[VariableId], width: usize) -> Columns {
        let mut longest_name = 0;
        let mut longest_value = 1;
        for &id in row_variables {
            let variable = &self.variables[id];
            longest_name = longest_name.max(variable.name.len());
            longest_value = longest_value.max(value_width(&variable.domain));
        }
        let name_width = longest_name.min(width * 2 / 5).max(MIN_NAME_WIDTH);
        let margin = OWNER_WIDTH + name_width + 1;

        // A value has a bar before it, and a step's number may have a `!` and a space after it.
        let length = self.run.len();
        let cell_width = (longest_value + 1)
            .max(length.to_string().len() + 2)
            .max(MIN_CELL_WIDTH);

        // The last column is kept for the arrow that says that more steps follow.
        let steps_in_sight = (width.saturating_sub(margin + 1) / cell_width).max(1);
        let centre = self.time.unwrap_or(length.saturating_sub(1));
        let first = centre
            .saturating_sub(steps_in_sight / 2)
            .min(length.saturating_sub(steps_in_sight));
        Columns {
            name_width,
            margin,
            cell_width,
            times: first..length.min(first + steps_in_sight),
        }
    }

    /// A bracket over the steps from `start` to the end of the run.
    fn loop_bracket(&self, start: usize, columns: &Columns) -> Line<'static> {
        let label_width = columns.margin - 1;
        let mut text = format!("{:>label_width$} ", "for ever");
        for time in columns.times.clone() {
            if time < start {
                text += &" ".repeat(columns.cell_width);
                continue;
            }
            let is_last = time + 1 == self.run.len();
            text.push(if time == start { '╭' } else { '─' });
            text += &"─".repeat(columns.cell_width - 2);
            text.push(if is_last { '╮' } else { '─' });
        }
        line(text, ACCENT)
    }

    /// The numbers of the steps in sight, with an arrow on each side that has more.
    fn step_numbers(&self, columns: &Columns) -> Line<'static> {
        let label_width = columns.margin - 1;
        let cell_width = columns.cell_width;
        let has_earlier = columns.times.start > 0;
        let has_later = columns.times.end < self.run.len();

        let left_arrow = if has_earlier { '‹' } else { ' ' };
        let mut numbers = line(format!("{:>label_width$}{left_arrow}", "step"), FAINT);
        for time in columns.times.clone() {
            let mut number = time.to_string();
            let mut style = PLAIN;
            if self.time == Some(time) {
                style = SELECTED;
            }
            if self.marked.iter().any(|cell| cell.step == time) {
                number.push('!');
                style = style.patch(BAD);
            }
            numbers.push_span(span(format!("{number:^cell_width$}"), style));
        }
        numbers.push_span(span(if has_later { "›" } else { "" }, FAINT));
        numbers
    }

    fn row(&self, id: VariableId, owner_label: &str, columns: &Columns) -> Line<'static> {
        let name = fit(&self.variables[id].name, columns.name_width);
        let mut spans = Vec::with_capacity(2 + columns.times.len());
        spans.push(span(fit(owner_label, OWNER_WIDTH), FAINT));
        spans.push(span(name + " ", PLAIN));
        for time in columns.times.clone() {
            let text = self.cell_text(time, id, columns.cell_width);
            spans.push(span(text, self.cell_style(time, id)));
        }
        Line::from(spans)
    }

    /// A Boolean is a high or a low line. Any other value is written out, after a bar if it is new.
    fn cell_text(&self, time: usize, id: VariableId, width: usize) -> String {
        let variable = &self.variables[id];
        let value = self.run.step(time)[id];
        match variable.domain {
            _ if value == UNKNOWN => format!("{:^width$}", "?"),
            Domain::Boolean if value == 1 => format!("{:━^width$}", 1),
            Domain::Boolean => format!("{:▁^width$}", 0),
            _ => {
                let has_changed = time == 0 || self.run.step(time - 1)[id] != value;
                let bar = if has_changed { '│' } else { ' ' };
                format!("{bar}{}", fit(&variable.show(value), width - 1))
            }
        }
    }

    fn cell_style(&self, time: usize, id: VariableId) -> Style {
        let style = if self.marked.contains(&CellPosition {
            step: time,
            variable: id,
        }) {
            BAD.patch(SELECTED)
        } else if self.variables[id].is_input {
            ACCENT
        } else {
            PLAIN
        };
        if self.time == Some(time) {
            style.patch(STRONG)
        } else {
            style
        }
    }
}

/// The columns to allow for a value of `domain`.
fn value_width(domain: &Domain) -> usize {
    match domain {
        Domain::Boolean => 1,
        Domain::Int { high, .. } => high.to_string().len(),
        Domain::Enum(values) => {
            let longest = values.iter().map(String::len).max().unwrap_or(1);
            longest.min(MAX_ENUM_WIDTH)
        }
    }
}

/// The `shown` variables, or all if that is `None`, with the inputs moved before the outputs.
pub fn inputs_first(variables: &[Variable], shown: Option<&[VariableId]>) -> Vec<VariableId> {
    let mut ids = match shown {
        Some(shown) => shown.to_vec(),
        None => (0..variables.len()).map(VariableId::new).collect(),
    };
    ids.sort_by_key(|&id| !variables[id].is_input);
    ids
}
