//! The lists that an exploration is picked from: the start screen, or the assumptions of a specification with no trace.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::canvas::{Canvas, Pane, inside};
use super::engine::Request;
use super::home::Home;
use super::keys::Scope;
use super::theme::{BAD, FAINT, GOOD, PLAIN, span};
use super::widgets::waveform::Waveform;
use super::widgets::{fit, line};
use crate::analysis::{Harm, Stress};
use crate::record::Exploration;
use crate::spec::ast::Side;
use crate::weaken::{Options, Problem};

pub enum Menu {
    Home(Box<Home>),
    Stress(Box<StressTable>),
}

pub struct StressTable {
    pub problem: Problem,
    pub is_surveyed: bool,
    assumptions: Vec<usize>,
    /// For the first assumptions: the result, its kind and its words.
    results: Vec<(Stress, (Harm, String))>,
}

impl StressTable {
    pub fn new(problem: Problem) -> Self {
        Self {
            assumptions: problem.spec.side(Side::Assumption).collect(),
            problem,
            is_surveyed: false,
            results: Vec::new(),
        }
    }

    pub fn next_request(&self) -> Option<Request> {
        if self.is_surveyed {
            return self
                .assumptions
                .get(self.results.len())
                .map(|&assumption| Request::Stress(assumption));
        }
        let options = Options {
            variants: 1,
            ..self.problem.options.clone()
        };
        Some(Request::Survey(
            Problem {
                options,
                ..self.problem.clone()
            }
            .into(),
        ))
    }

    /// The exploration of the run that breaks the assumption in `row`.
    pub fn open(&self, row: usize) -> Option<Exploration> {
        let (Stress::Broken(found), _) = self.results.get(row)? else {
            return None;
        };
        Exploration::new(Problem {
            traces: found.exploration.problem.traces.clone(),
            ..self.problem.clone()
        })
        .ok()
    }

    pub fn add(&mut self, stress: Stress) {
        let summary = self
            .assumptions
            .get(self.results.len())
            .map(|&assumption| (stress.harm(), stress.finding(assumption)));
        self.results
            .extend(summary.map(|summary| (stress, summary)));
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (spec, rows) = (&self.problem.spec, self.assumptions.len());
        let [table, detail] = Layout::vertical([
            Length((rows as u16).saturating_add(3).min(area.height * 3 / 5)),
            Fill(1),
        ])
        .areas(area);
        let width = spec
            .names(&self.assumptions)
            .iter()
            .map(String::len)
            .max()
            .unwrap_or(0)
            .clamp(10, (usize::from(area.width) / 3).max(10))
            + 2;
        let header = [line(
            format!("  {}if it breaks", fit("assumption", width)),
            FAINT,
        )];
        canvas.list(
            Pane::START,
            table,
            "What if an assumption breaks?",
            &header,
            rows,
            |row| {
                let (sign, words) = match self.results.get(row).map(|result| &result.1) {
                    Some((Harm::Harmless, words)) => (span("✓ ", GOOD), span(words, PLAIN)),
                    Some((Harm::Costly | Harm::Refused, words)) => {
                        (span("✗ ", BAD), span(words, PLAIN))
                    }
                    Some((_, words)) => (span("· ", FAINT), span(words, FAINT)),
                    None => (span("○ ", FAINT), span("waiting…", FAINT)),
                };
                let constraint = &spec.constraints()[self.assumptions[row]];
                let text = if constraint.is_unnamed() {
                    format!("  {}", spec.syntax.show(&constraint.formula))
                } else {
                    String::new()
                };
                Line::from(vec![
                    sign,
                    span(fit(&constraint.name, width), PLAIN),
                    words,
                    span(text, FAINT),
                ])
            },
        );
        let row = canvas.cursors.get(Pane::START).row;
        let mut lines: Vec<Line> = self
            .results
            .get(row)
            .map(|result| line(&result.1.1, PLAIN))
            .into_iter()
            .collect();
        lines.extend(
            self.assumptions
                .is_empty()
                .then(|| line("The specification has no assumptions to break.", PLAIN)),
        );
        if let Some((Stress::Broken(breakage), (_, finding))) = self.results.get(row) {
            let is_cited = |name: &str| finding.split([' ', ',']).any(|word| word == name);
            let cited = spec
                .constraints()
                .iter()
                .filter(|constraint| constraint.is_unnamed() && is_cited(&constraint.name));
            lines.extend(cited.map(|cited| {
                line(
                    format!("  {} is {}", cited.name, spec.syntax.show(&cited.formula)),
                    FAINT,
                )
            }));
            let exploration = &breakage.exploration;
            let violations = exploration
                .record
                .diagnosis
                .iter()
                .flat_map(|diagnosis| &diagnosis.violations);
            let marked: Vec<_> = violations
                .filter(|found| found.constraint == self.assumptions[row])
                .flat_map(|found| found.cells.clone())
                .collect();
            lines.insert(
                0,
                line(
                    exploration.original(self.assumptions[row]).english,
                    PLAIN.italic(),
                ),
            );
            let run = &exploration.problem.traces[0];
            lines.extend(
                Waveform {
                    variables: spec.variables(),
                    run,
                    shown: None,
                    marked: &marked,
                    time: None,
                }
                .lines(inside(detail).width.into()),
            );
        }
        canvas.text(Pane::NOTE, detail, "A run that breaks it", &lines);
    }
}

impl Menu {
    pub fn scope(&self) -> Scope {
        if let Self::Home(_) = self {
            Scope::START
        } else {
            Scope::STRESS
        }
    }

    pub fn hint(&self) -> &'static str {
        match self {
            Self::Home(home) => home.hint(),
            Self::Stress(_) => {
                "Each assumption is broken in turn, to see what that costs. Enter explores the selected one."
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        match self {
            Self::Home(home) => home.draw(canvas, area),
            Self::Stress(table) => table.draw(canvas, area),
        }
    }
}
