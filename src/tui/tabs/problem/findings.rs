//! The text at the top of the Problem tab, which says what broke.

use ratatui::text::Line;

use super::assumption_violations;
use crate::present::unchecked_sentence;
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN};
use crate::tui::widgets::line;

/// The diagnosis, and then the `notes` on how the files were read.
pub fn lines(session: &Session, notes: &[String]) -> Vec<Line<'static>> {
    let mut lines = diagnosis_lines(session);
    // The first sentence names a broken assumption, so that one's meaning goes right after it.
    if let Some(violation) = assumption_violations(session).next() {
        let english = session
            .exploration
            .original_wording(violation.constraint)
            .english;
        lines.insert(1, line(format!("It said: {english}"), PLAIN.italic()));
    }
    for note in notes {
        lines.push(line(format!("Note: {note}"), FAINT));
    }
    lines
}

fn diagnosis_lines(session: &Session) -> Vec<Line<'static>> {
    let problem = &session.exploration.problem;
    let Some(diagnosis) = &session.exploration.record.diagnosis else {
        return vec![line("Following the trace…", FAINT)];
    };
    if problem.traces.is_empty() {
        let sentence = "The specification is unrealisable as it stands.";
        return vec![line(sentence, PLAIN)];
    }
    if diagnosis.admits(problem) {
        let sentence = "The trace violates no assumption, so there is nothing to adapt.";
        let mut lines = vec![line(sentence, GOOD)];
        if let Some(caveat) = unchecked_sentence(&problem.spec, &problem.observed_variables()) {
            lines.push(line(format!("But {caveat}"), BAD));
        }
        return lines;
    }
    let sentences = diagnosis.sentences(problem);
    sentences.iter().map(|text| line(text, PLAIN)).collect()
}
