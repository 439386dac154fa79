//! What a person should know before trusting a solution. Other nodes get no lines.

use ratatui::text::Line;

use super::line;
use super::waveform::Waveform;
use crate::present::UNCOVERED_RUN_HEADING;
use crate::record::{Exploration, NodeId};
use crate::tui::theme::{BAD, KEYWORD, STRONG};

/// The warnings of foul play and of idling, and then the limits of what the solution promises.
pub fn caveat_lines(exploration: &Exploration, id: NodeId) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    if let Some(warning) = exploration.foul_warning(id) {
        lines.push(line(format!("{warning} Key 3 shows the play."), BAD));
    }
    if let Some(warning) = exploration.idle_warning(id) {
        lines.push(line(warning, BAD));
    }
    if let Some(note) = exploration.narrowing_note(id) {
        lines.push(line(note, KEYWORD));
    }
    if let Some(note) = exploration.patience_note(id) {
        lines.push(line(note, KEYWORD));
    }
    lines
}

/// A run of the same fault that the solution does not admit, if it does not cover the fault.
pub fn uncovered_run_lines(
    exploration: &Exploration,
    id: NodeId,
    width: usize,
) -> Vec<Line<'static>> {
    let adaptation = exploration.record.adaptation(id);
    let Some(uncovered) = adaptation.and_then(|adaptation| adaptation.coverage.uncovered()) else {
        return Vec::new();
    };
    let waveform = Waveform {
        shown: Some(&uncovered.variables),
        ..Waveform::new(exploration.problem.spec.variables(), &uncovered.run)
    };
    let mut lines = vec![line(UNCOVERED_RUN_HEADING, STRONG)];
    lines.extend(waveform.lines(width));
    lines
}
