//! The menu for a specification with no trace. The engine breaks each assumption in turn, and the
//! person can explore the run that breaks one.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use crate::analysis::{Harm, Stress};
use crate::record::Exploration;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::tui::canvas::{BORDER_ROWS, Canvas, Pane, text_width};
use crate::tui::engine::{EngineRequest, EngineResponse};
use crate::tui::session::mentions;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN, span};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{fit, line};
use crate::weaken::Problem;

/// The header of the table, and its borders.
const TABLE_FRAME_ROWS: u16 = 1 + BORDER_ROWS;
const NAME_HEADING: &str = "assumption";
const COLUMN_GAP: usize = 2;

pub struct StressTable {
    pub problem: Problem,
    is_open_in_engine: bool,
    /// One for each row. A hard assumption has none, since no adaptation lets it break.
    assumptions: Vec<ConstraintId>,
    /// One for each of the first rows, as far as the engine has come.
    results: Vec<StressResult>,
}

/// What breaking an assumption costs. The summary is kept so that drawing need not compute it.
struct StressResult {
    stress: Stress,
    harm: Harm,
    finding: String,
}

impl StressTable {
    pub fn new(problem: Problem) -> Self {
        let spec = &problem.spec;
        let assumptions = spec
            .constraints_on(Side::Assumption)
            .filter(|&assumption| !spec.is_fixed(assumption))
            .collect();
        Self {
            assumptions,
            problem,
            is_open_in_engine: false,
            results: Vec::new(),
        }
    }

    pub fn next_request(&self) -> Option<EngineRequest> {
        if self.is_open_in_engine {
            return self.next_assumption().map(EngineRequest::Stress);
        }
        // The table says only what gives way, for which one solution of each family is enough.
        let mut problem = self.problem.clone();
        problem.options.variants = 1;
        Some(EngineRequest::OpenForStress(Box::new(problem)))
    }

    fn next_assumption(&self) -> Option<ConstraintId> {
        self.assumptions.get(self.results.len()).copied()
    }

    /// Takes in the engine's `response` to `request`.
    pub fn receive(&mut self, request: &EngineRequest, response: EngineResponse) {
        match (request, response) {
            (_, EngineResponse::Stressed(stress)) => self.add_result(stress),
            (EngineRequest::Stress(_), EngineResponse::Stopped(stop)) => {
                self.add_result(Stress::Unknown(stop));
            }
            // The response to `OpenForStress`. The rows are tried even if a limit stopped that.
            _ => self.is_open_in_engine = true,
        }
    }

    fn add_result(&mut self, stress: Stress) {
        if let Some(assumption) = self.next_assumption() {
            self.results.push(StressResult {
                harm: stress.harm(),
                finding: stress.finding(assumption),
                stress,
            });
        }
    }

    /// A new exploration of the run that breaks the assumption in `row`, if one has been found.
    pub fn exploration_of(&self, row: usize) -> Option<Exploration> {
        let Stress::Broken(breakage) = &self.results.get(row)?.stress else {
            return None;
        };
        let mut problem = self.problem.clone();
        problem.traces = breakage.exploration.problem.traces.clone();
        Exploration::new(problem).ok()
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let rows = self.assumptions.len();
        let full_height = (rows as u16).saturating_add(TABLE_FRAME_ROWS);
        let height = full_height.min(area.height * 3 / 5);
        let [table, detail] = Layout::vertical([Length(height), Fill(1)]).areas(area);

        let name_width = self.name_column_width(area);
        let heading = format!("  {}if it breaks", fit(NAME_HEADING, name_width));
        canvas.draw_list(
            Pane::START,
            table,
            "What if an assumption breaks?",
            &[line(heading, FAINT)],
            rows,
            |row| self.row_line(row, name_width),
        );

        let selected = canvas.cursors.get(Pane::START).row;
        let lines = self.detail_lines(selected, text_width(detail));
        canvas.draw_text(Pane::NOTE, detail, "A run that breaks it", &lines);
    }

    /// Wide enough for the heading, and for the longest name up to a third of the screen.
    fn name_column_width(&self, area: Rect) -> usize {
        let names = self.problem.spec.constraint_names(&self.assumptions);
        let longest = names.iter().map(String::len).max().unwrap_or(0);
        let third = usize::from(area.width) / 3;
        longest.min(third).max(NAME_HEADING.len()) + COLUMN_GAP
    }

    fn row_line(&self, row: usize, name_width: usize) -> Line<'static> {
        let (sign, finding) = match self.results.get(row) {
            None => (span("○ ", FAINT), span("waiting…", FAINT)),
            Some(StressResult { harm, finding, .. }) => match harm {
                Harm::Harmless => (span("✓ ", GOOD), span(finding, PLAIN)),
                Harm::Costly | Harm::Refused => (span("✗ ", BAD), span(finding, PLAIN)),
                _ => (span("· ", FAINT), span(finding, FAINT)),
            },
        };
        let spec = &self.problem.spec;
        let assumption = &spec.constraints()[self.assumptions[row]];
        let formula = if assumption.is_unnamed() {
            format!("  {}", spec.show(&assumption.formula))
        } else {
            String::new()
        };
        Line::from(vec![
            sign,
            span(fit(&assumption.name, name_width), PLAIN),
            finding,
            span(formula, FAINT),
        ])
    }

    fn detail_lines(&self, row: usize, width: usize) -> Vec<Line<'static>> {
        if self.assumptions.is_empty() {
            let text = "The specification has no assumptions to break.";
            return vec![line(text, PLAIN)];
        }
        let Some(result) = self.results.get(row) else {
            return Vec::new();
        };
        let Stress::Broken(breakage) = &result.stress else {
            return vec![line(&result.finding, PLAIN)];
        };
        let assumption = self.assumptions[row];
        let english = breakage.exploration.original_wording(assumption).english;
        let mut lines = vec![line(english, PLAIN.italic()), line(&result.finding, PLAIN)];
        lines.extend(self.glossary(&result.finding));
        lines.extend(self.waveform_lines(&breakage.exploration, assumption, width));
        lines
    }

    /// A line with the formula of each unnamed constraint that `finding` mentions.
    fn glossary(&self, finding: &str) -> Vec<Line<'static>> {
        let spec = &self.problem.spec;
        let mut lines = Vec::new();
        for constraint in spec.constraints() {
            if constraint.is_unnamed() && mentions(finding, &constraint.name) {
                let formula = spec.show(&constraint.formula);
                lines.push(line(format!("  {} is {formula}", constraint.name), FAINT));
            }
        }
        lines
    }

    /// The run of `exploration`, with the values that break `assumption` marked.
    fn waveform_lines(
        &self,
        exploration: &Exploration,
        assumption: ConstraintId,
        width: usize,
    ) -> Vec<Line<'static>> {
        let mut marked = Vec::new();
        if let Some(diagnosis) = &exploration.record.diagnosis {
            for violation in &diagnosis.violations {
                if violation.constraint == assumption {
                    marked.extend(&violation.cells);
                }
            }
        }
        let waveform = Waveform {
            marked: &marked,
            ..Waveform::new(
                self.problem.spec.variables(),
                &exploration.problem.traces[0],
            )
        };
        waveform.lines(width)
    }
}
