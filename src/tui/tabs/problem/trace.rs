//! One of the problem's traces as a waveform, with the values that break an assumption marked.

use ratatui::layout::Rect;

use super::{TRACE, assumption_violations};
use crate::spec::VariableId;
use crate::trace::Trace;
use crate::tui::canvas::{BORDER_ROWS, Canvas, Cursors};
use crate::tui::session::Session;
use crate::tui::theme::FAINT;
use crate::tui::widgets::line;
use crate::tui::widgets::waveform::Waveform;
use crate::weaken::{CellPosition, Problem, Violation};

#[derive(Default)]
pub struct TracePane {
    /// The position of the trace in sight among the problem's.
    position: usize,
}

impl TracePane {
    pub fn show_next(&mut self, session: &Session, cursors: &mut Cursors) {
        let trace_count = session.exploration.problem.traces.len();
        self.position = (self.position + 1) % trace_count.max(1);
        self.go_to_violation(session, cursors);
    }

    /// Moves the cursor to the first step that breaks an assumption, or else to the start.
    pub fn go_to_violation(&self, session: &Session, cursors: &mut Cursors) {
        let violations = self.violations(session);
        let first_step = violations.filter_map(|violation| violation.step).min();
        cursors.get_mut(TRACE).column = first_step.unwrap_or(0);
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let problem = &session.exploration.problem;
        let Some(run) = problem.traces.get(self.position) else {
            let text = line("There is none: only guarantees can give way.", FAINT);
            canvas.draw_text(TRACE, area, "Trace", &[text]);
            return;
        };
        let title = match problem.traces.len() {
            1 => "Trace".to_owned(),
            count => format!("Trace {} of {count} (t: next)", self.position + 1),
        };
        let marked: Vec<CellPosition> = self
            .violations(session)
            .flat_map(|violation| &violation.cells)
            .copied()
            .collect();

        // If the variables do not all fit under the step numbers, those at fault come first.
        let mut shown: Vec<VariableId> = problem.spec.variable_ids().collect();
        let needed_height = 1 + shown.len() + usize::from(BORDER_ROWS);
        if needed_height > area.height.into() {
            shown.sort_by_key(|&id| !marked.iter().any(|cell| cell.variable == id));
        }

        let time = canvas.cursors.get_mut(TRACE).clamp_column(run.len() - 1);
        let title = title + &provenance_of(problem, run, time);
        let waveform = Waveform {
            variables: problem.spec.variables(),
            run,
            shown: Some(&shown),
            marked: &marked,
            time: Some(time),
        };
        waveform.draw(canvas, TRACE, area, &title);
    }

    /// The violations of assumptions in the trace in sight.
    fn violations<'a>(&self, session: &'a Session) -> impl Iterator<Item = &'a Violation> {
        assumption_violations(session).filter(|violation| violation.trace == self.position)
    }
}

/// When the step was and what was measured in it, if `run` comes from a recording.
fn provenance_of(problem: &Problem, run: &Trace, time: usize) -> String {
    let mut parts = Vec::new();
    parts.extend(run.clock_time(time).map(str::to_owned));
    for id in problem.spec.variable_ids() {
        if let Some(measurement) = run.measurement(time, id) {
            parts.push(format!(
                "{} {measurement}",
                problem.spec.variables()[id].name
            ));
        }
    }
    if parts.is_empty() {
        return String::new();
    }
    format!(", step {time}: {}", parts.join(", "))
}
