//! A run as a waveform: time across, inputs above outputs, the loop bracketed.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::fit;
use crate::spec::{Domain, Variable};
use crate::trace::{Trace, UNKNOWN};
use crate::tui::canvas::{Canvas, Pane, Target, inside};
use crate::tui::theme::{ACCENT, BAD, FAINT, PLAIN, SELECTED, STRONG, span};

const OWNER_WIDTH: usize = 4;

pub struct Waveform<'a> {
    pub variables: &'a [Variable],
    pub run: &'a Trace,
    /// The variables to show; `None` shows all.
    pub shown: Option<&'a [usize]>,
    /// The cells to mark as violating, by step and variable.
    pub marked: &'a [(usize, usize)],
    /// The step to keep in sight.
    pub time: Option<usize>,
}

pub struct Drawn {
    pub header: Vec<Line<'static>>,
    pub rows: Vec<Line<'static>>,
    times: Range<usize>,
    margin: usize,
    cell_width: usize,
}

impl Waveform<'_> {
    /// The variable on each row.
    pub fn order(&self) -> Vec<usize> {
        inputs_first(self.variables, self.shown)
    }

    fn cell(&self, time: usize, index: usize, width: usize) -> String {
        let (variable, value) = (&self.variables[index], self.run.step(time)[index]);
        match (&variable.domain, value) {
            (_, UNKNOWN) => format!("{:^width$}", "?"),
            (Domain::Boolean, 1) => format!("{:━^width$}", 1),
            (Domain::Boolean, _) => format!("{:▁^width$}", 0),
            _ => {
                let has_changed = time == 0 || self.run.step(time - 1)[index] != value;
                format!(
                    "{}{}",
                    if has_changed { '│' } else { ' ' },
                    fit(&variable.show(value), width - 1)
                )
            }
        }
    }

    pub fn lay_out(&self, width: usize) -> Drawn {
        let (order, length) = (self.order(), self.run.len());
        let names = order
            .iter()
            .map(|&index| self.variables[index].name.len())
            .max()
            .unwrap_or(0)
            .clamp(4, (width * 2 / 5).max(4));
        let widest = |&index: &usize| match &self.variables[index].domain {
            Domain::Boolean => 1,
            Domain::Int { high, .. } => high.to_string().len(),
            Domain::Enum(values) => values.iter().map(String::len).max().unwrap_or(1).min(12),
        };
        let cell_width = (order.iter().map(widest).max().unwrap_or(1) + 1)
            .max(length.to_string().len() + 2)
            .max(5);
        let (margin, focus) = (
            OWNER_WIDTH + names + 1,
            self.time.unwrap_or(length.saturating_sub(1)),
        );
        let columns = (width.saturating_sub(margin + 1) / cell_width).max(1);
        let first = focus
            .saturating_sub(columns / 2)
            .min(length.saturating_sub(columns));
        let times = first..length.min(first + columns);

        let mut clock = Line::from(span(
            format!(
                "{:>room$}{}",
                "step",
                if first > 0 { '‹' } else { ' ' },
                room = margin - 1
            ),
            FAINT,
        ));
        for time in times.clone() {
            let is_marked = self.marked.iter().any(|cell| cell.0 == time);
            let style = if self.time == Some(time) {
                SELECTED
            } else {
                PLAIN
            }
            .patch(if is_marked { BAD } else { PLAIN });
            clock.push_span(span(
                format!(
                    "{:^cell_width$}",
                    format!("{time}{}", if is_marked { "!" } else { "" })
                ),
                style,
            ));
        }
        clock.push_span(span(if times.end < length { "›" } else { "" }, FAINT));
        let bracket = self.run.loop_start.map(|start| {
            let piece = |time: usize| match (time == start, time + 1 == length) {
                _ if time < start => " ".repeat(cell_width),
                (opens, closes) => format!(
                    "{}{}{}",
                    if opens { '╭' } else { '─' },
                    "─".repeat(cell_width - 2),
                    if closes { '╮' } else { '─' }
                ),
            };
            Line::from(span(
                format!(
                    "{:>room$} {}",
                    "for ever",
                    times.clone().map(piece).collect::<String>(),
                    room = margin - 1
                ),
                ACCENT,
            ))
        });
        let row = |(position, &index): (usize, &usize)| {
            let Variable { name, is_input, .. } = &self.variables[index];
            let opens_group =
                position == 0 || self.variables[order[position - 1]].is_input != *is_input;
            let owner = if !opens_group {
                ""
            } else if *is_input {
                "env"
            } else {
                "sys"
            };
            let label = [
                span(fit(owner, OWNER_WIDTH), FAINT),
                span(fit(name, names) + " ", PLAIN),
            ];
            let cells = times.clone().map(|time| {
                let style = if self.marked.contains(&(time, index)) {
                    BAD.patch(SELECTED)
                } else if *is_input {
                    ACCENT
                } else {
                    PLAIN
                };
                span(
                    self.cell(time, index, cell_width),
                    if self.time == Some(time) {
                        style.patch(STRONG)
                    } else {
                        style
                    },
                )
            });
            label.into_iter().chain(cells).collect()
        };
        Drawn {
            header: bracket.into_iter().chain([clock]).collect(),
            rows: order.iter().enumerate().map(row).collect(),
            times,
            margin,
            cell_width,
        }
    }

    /// For use inside a text.
    pub fn lines(&self, width: usize) -> Vec<Line<'static>> {
        let drawn = self.lay_out(width);
        [drawn.header, drawn.rows].concat()
    }

    /// As a pane of its own, in which a click picks a step.
    pub fn draw(&self, canvas: &mut Canvas, pane: Pane, area: Rect, title: &str) {
        let (inner, drawn) = (inside(area), self.lay_out(inside(area).width.into()));
        canvas.rows(pane, area, title, &drawn.header, &drawn.rows);
        for (place, time) in drawn.times.enumerate() {
            let x = inner
                .x
                .saturating_add((drawn.margin + place * drawn.cell_width) as u16);
            canvas.target(
                Rect {
                    x,
                    width: drawn.cell_width as u16,
                    ..inner
                }
                .intersection(inner),
                Target::Column(pane, time),
            );
        }
    }
}

/// `None` shows all variables.
pub fn inputs_first(variables: &[Variable], shown: Option<&[usize]>) -> Vec<usize> {
    let mut order = shown.map_or_else(|| (0..variables.len()).collect(), <[usize]>::to_vec);
    order.sort_by_key(|&index| !variables[index].is_input);
    order
}
