//! Tab 1: what broke, and how the assumptions give way.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::WIDE;
use crate::adapt::{Checklist, Violation};
use crate::spectra::ast::Side;
use crate::text::listed;
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Query, Reply};
use crate::tui::explorer::Explorer;
use crate::tui::keys::Action;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::tui::widgets::formula::highlighted;
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{line, wrap};

pub struct ProblemView {
    /// How the files were read.
    notes: Vec<String>,
    trace: usize,
    /// The specification's rows, with the width that they are wrapped to and whether violations were known.
    listing: (Vec<Line<'static>>, usize, bool),
}

impl ProblemView {
    pub fn new(notes: Vec<String>) -> Self {
        Self { notes, trace: 0, listing: Default::default() }
    }
}

impl Explorer {
    pub fn checklist_query(&self) -> Query {
        Query::Checklist(self.exploration.decisions().waived.iter().copied().collect())
    }

    fn checklist(&self) -> Result<&Checklist, String> {
        let Reply::Checklist(checklist) = self.reply(&self.checklist_query())? else { return Err(String::new()) };
        Ok(checklist)
    }

    /// The conditions do not depend on which are waived, so the list stays while the cost is worked out again.
    fn conditions(&self) -> &[(crate::adapt::Condition, String)] {
        match (self.checklist(), self.reply(&Query::Checklist(Vec::new()))) {
            (Ok(checklist), _) | (_, Ok(Reply::Checklist(checklist))) => &checklist.conditions,
            _ => &[],
        }
    }

    fn violations(&self) -> impl Iterator<Item = &Violation> {
        self.exploration
            .record
            .diagnosis
            .iter()
            .flat_map(|diagnosis| diagnosis.on(&self.exploration.problem, Side::Assumption))
    }

    fn first_violating_step(&self) -> usize {
        self.violations()
            .filter(|violation| violation.trace == self.problem.trace)
            .filter_map(|violation| violation.step)
            .min()
            .unwrap_or(0)
    }

    pub fn act_on_problem(&mut self, action: Action, cursors: &mut Cursors) -> bool {
        match action {
            Action::Left | Action::Right => return cursors.shift(Pane::Trace, action),
            Action::NextTrace => {
                self.problem.trace = (self.problem.trace + 1) % self.exploration.problem.traces.len().max(1);
                cursors.of(Pane::Trace).column = self.first_violating_step();
            }
            Action::Toggle => {
                let Some((condition, text)) = self.conditions().get(cursors.get(Pane::Checklist).row).cloned() else {
                    return true;
                };
                let is_waived = self.exploration.decisions().waived.contains(&condition);
                let (verb, sentence) = match is_waived {
                    true => ("take back", "Took the condition back."),
                    false => {
                        ("drop", "Dropped the condition, so the assumption is weaker. The search starts again from it.")
                    }
                };
                self.decide(format!("{verb} the condition \"{text}\""), sentence.to_owned(), |decisions| {
                    let _ = decisions.waived.remove(&condition) || decisions.waived.insert(condition);
                });
            }
            _ => return false,
        }
        true
    }

    fn draw_listing(&mut self, canvas: &mut Canvas, area: Rect) {
        let (width, is_diagnosed) = (usize::from(inside(area).width), self.exploration.record.diagnosis.is_some());
        let spec = &self.exploration.problem.spec;
        if (self.problem.listing.1, self.problem.listing.2) != (width, is_diagnosed) {
            let conflict =
                self.exploration.record.diagnosis.iter().flat_map(|diagnosis| diagnosis.conflict.iter().copied());
            let broken: Vec<_> = self
                .violations()
                .map(|violation| violation.constraint)
                .chain(conflict)
                .map(|index| spec.lines_of(index))
                .collect();
            let (mut rows, mut first_broken) = (Vec::new(), None);
            for (number, spans) in (1..).zip(highlighted(&spec.source().text)) {
                let is_broken = broken.iter().any(|lines| lines.contains(&number));
                first_broken = first_broken.or(is_broken.then_some(rows.len()));
                let marked =
                    spans.into_iter().map(|part| if is_broken { part.patch_style(BAD.patch(STRONG)) } else { part });
                rows.extend(wrap(
                    &[[span(if is_broken { "✗ " } else { "  " }, BAD)].into_iter().chain(marked).collect()],
                    width,
                ));
            }
            self.problem.listing = (rows, width, is_diagnosed);
            canvas.cursors.of(Pane::Spec).row = first_broken.unwrap_or(0).saturating_sub(usize::from(area.height) / 2);
            canvas.cursors.of(Pane::Trace).column = self.first_violating_step();
        }
        canvas.rows(Pane::Spec, area, "Specification", &[], &self.problem.listing.0);
    }

    fn draw_trace(&self, canvas: &mut Canvas, area: Rect) {
        let problem = &self.exploration.problem;
        let Some(run) = problem.traces.get(self.problem.trace) else {
            return canvas.text(
                Pane::Trace,
                area,
                "Trace",
                &[line("There is none: only guarantees can give way.", FAINT)],
            );
        };
        let marked: Vec<_> = self
            .violations()
            .filter(|violation| violation.trace == self.problem.trace)
            .flat_map(|violation| violation.cells.clone())
            .collect();
        let time = &mut canvas.cursors.of(Pane::Trace).column;
        *time = (*time).min(run.len() - 1);
        let title = match problem.traces.len() {
            1 => "Trace".to_owned(),
            count => format!("Trace {} of {count} (t: next)", self.problem.trace + 1),
        };
        // In a long list, the variables at fault come first.
        let variables = problem.spec.variables();
        let mut shown: Vec<usize> = (0..variables.len()).collect();
        shown.sort_by_key(|index| {
            variables.len() + 3 > area.height.into() && !marked.iter().any(|cell| cell.1 == *index)
        });
        Waveform { variables, run, shown: Some(&shown), marked: &marked, time: Some(*time) }.draw(
            canvas,
            Pane::Trace,
            area,
            &title,
        );
    }

    fn draw_checklist(&self, canvas: &mut Canvas, area: Rect) {
        let (spec, waived, width) =
            (&self.exploration.problem.spec, &self.exploration.decisions().waived, inside(area).width.into());
        let (conditions, mut formulas) = (self.conditions(), Vec::new());
        let cost = match self.checklist() {
            Err(waiting) => line(waiting, FAINT),
            Ok(Checklist { conflict, formulas: weakened, .. }) => {
                for (index, wordings) in weakened {
                    let name = &spec.constraints()[*index].name;
                    formulas.extend(wordings.iter().map(|wording| {
                        Line::from(vec![span(format!("{name}: "), FAINT), span(&wording.formula, PLAIN)])
                    }));
                    formulas.extend(wordings.is_empty().then(|| line(format!("{name}: dropped"), FAINT)));
                }
                match conflict.as_ref().map(|core| spec.names(core)) {
                    None => line("✓ Cost: none. Every guarantee is kept.", GOOD),
                    Some(names) if names.len() == 1 => line(format!("✗ Cost: {} must give way.", names[0]), BAD),
                    Some(names) if names.len() > 3 => {
                        line(format!("✗ Cost: {} guarantees cannot hold together.", names.len()), BAD)
                    }
                    Some(names) => line(format!("✗ Cost: {} cannot hold together.", listed(names)), BAD),
                }
            }
        };
        let mut header = wrap(&[[cost].as_slice(), &formulas].concat(), width);
        header.truncate(usize::from(inside(area).height).saturating_sub(conditions.len().min(3)));
        let is_shared = conditions.iter().any(|condition| condition.0.0 != conditions[0].0.0);
        canvas.list(Pane::Checklist, area, "The assumption is excused", &header, conditions.len(), |index| {
            let (condition, text) = &conditions[index];
            let owner = if is_shared { format!(" ({})", spec.constraints()[condition.0].name) } else { String::new() };
            Line::from(vec![
                span(format!("[{}] {text}", if waived.contains(condition) { ' ' } else { 'x' }), PLAIN),
                span(owner, FAINT),
            ])
        });
    }

    pub fn draw_problem(&mut self, canvas: &mut Canvas, area: Rect) {
        let problem = self.exploration.problem.clone();
        let mut findings = match &self.exploration.record.diagnosis {
            None => vec![line("Following the trace…", FAINT)],
            Some(_) if problem.traces.is_empty() => {
                vec![line("The specification is unrealisable as it stands.", PLAIN)]
            }
            Some(diagnosis) if diagnosis.admits(&problem) => {
                vec![line("The trace violates no assumption, so there is nothing to adapt.", GOOD)]
            }
            Some(diagnosis) => diagnosis.sentences(&problem).iter().map(|sentence| line(sentence, PLAIN)).collect(),
        };
        if let Some(violation) = self.violations().next() {
            findings.insert(
                1,
                line(format!("It said: {}", self.exploration.original(violation.constraint).english), PLAIN.italic()),
            );
        }
        findings.extend(self.problem.notes.iter().map(|note| line(format!("Note: {note}"), FAINT)));
        let height = wrap(&findings, inside(area).width.into()).len().min(usize::from(area.height) / 5) as u16 + 2;
        let [top, rest] = Layout::vertical([Length(height), Fill(1)]).areas(area);
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(rest);
        let rows = (problem.spec.variables().len() as u16 + 4).min(if area.width >= WIDE {
            rest.height * 3 / 5
        } else {
            rest.height / 2
        });
        let [trace, checklist] = Layout::vertical([Length(rows), Fill(1)]).areas(right);
        canvas.text(Pane::Note, top, "What broke", &findings);
        self.draw_listing(canvas, left);
        self.draw_trace(canvas, trace);
        self.draw_checklist(canvas, checklist);
    }
}
