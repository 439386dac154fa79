//! The popup for choosing by example, which shows a scenario and asks whether it may happen.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{draw_window, window_text_width};
use crate::base::counted;
use crate::record::Scenario;
use crate::tui::canvas::Canvas;
use crate::tui::engine::{Query, QueryResult};
use crate::tui::session::Session;
use crate::tui::theme::{ACCENT, FAINT, GOOD, PLAIN, STRONG};
use crate::tui::widgets::line;
use crate::tui::widgets::waveform::Waveform;

pub fn draw(session: &Session, canvas: &mut Canvas, area: Rect) {
    let lines = question_lines(session, window_text_width(area));
    draw_window(canvas, area, "Choose by example", &lines);
}

fn question_lines(session: &Session, width: usize) -> Vec<Line<'static>> {
    let exploration = &session.exploration;
    let solutions = session.solutions_to_tell_apart();
    let Some(&best) = solutions.first() else {
        let advice = "No solution fits your answers; u takes one back.";
        return vec![line(advice, PLAIN)];
    };
    let gives_way = exploration.gives_way(best);
    let is_one_family = solutions
        .iter()
        .all(|&solution| exploration.gives_way(solution) == gives_way);

    let mut lines = Vec::new();
    if is_one_family {
        let cost = exploration.cost_of(&gives_way);
        let label = session.label(best);
        let text = format!("One family is left: {cost}. Enter chooses {label}.");
        lines.push(line(text, GOOD));
    } else {
        let families = counted(solutions.len(), "family");
        lines.push(line(format!("{families} are left."), FAINT));
    }

    match session.query_result(&Query::Question(solutions.clone())) {
        Ok(QueryResult::Question(Some(scenario))) => {
            let question = if is_one_family {
                "To tell its variants apart: may this happen?"
            } else {
                "May this happen?"
            };
            lines.push(line("", PLAIN));
            lines.push(line(question, STRONG));
            lines.extend(scenario_lines(session, scenario, width));
        }
        Ok(_) if solutions.len() > 1 => lines.push(line("No scenario tells them apart.", PLAIN)),
        Ok(_) => {}
        Err(placeholder) => lines.push(line(placeholder, FAINT)),
    }
    lines
}

/// The scenario in words and as a waveform, and the keys that answer.
fn scenario_lines(session: &Session, scenario: &Scenario, width: usize) -> Vec<Line<'static>> {
    let variables = session.exploration.problem.spec.variables();
    let waveform = Waveform {
        shown: Some(&scenario.variables),
        ..Waveform::new(variables, &scenario.run)
    };
    let keys = "y: yes, that is acceptable.   n: no, it must not happen.";

    let mut lines = vec![
        line(format!("  {}.", scenario.english), ACCENT.patch(STRONG)),
        line("", PLAIN),
    ];
    lines.extend(waveform.lines(width));
    lines.push(line("", PLAIN));
    lines.push(line(keys, PLAIN));
    lines
}
