//! A step of a play, and its ending, with the reasons.

use ratatui::text::Line;

use super::line;
use crate::game::{Ending, Moment, ValueOrigin};
use crate::spec::{Variable, VariableId};
use crate::trace::UNKNOWN;
use crate::tui::theme::{BAD, FAINT, PLAIN, STRONG, span};

/// Each player's aim in a step, and why each of the `shown` variables has the value that it has.
pub fn moment_lines(
    variables: &[Variable],
    moment: &Moment,
    shown: &[VariableId],
) -> Vec<Line<'static>> {
    let aims = moment.aims.describe();
    let mut lines = vec![Line::from(vec![
        span("Environment's goal: ", STRONG),
        span(format!("{}.  ", aims.environment), PLAIN),
        span("System's goal: ", STRONG),
        span(format!("{}.", aims.system), PLAIN),
    ])];
    for &id in shown {
        let value = moment.values[id];
        if value == UNKNOWN {
            continue;
        }
        let variable = &variables[id];
        let reason = origin_in_words(&moment.origins[id], variable);
        lines.push(Line::from(vec![
            span(format!("  {}", variable.assignment(value)), PLAIN),
            span(format!(": {reason}"), FAINT),
        ]));
    }
    lines
}

fn origin_in_words(origin: &ValueOrigin, variable: &Variable) -> String {
    match origin {
        ValueOrigin::Free => "any value would do".to_owned(),
        ValueOrigin::Forced(obligation) => format!("forced by {obligation}"),
        ValueOrigin::Several => "forced by several formulas together".to_owned(),
        ValueOrigin::Strategy if variable.is_input => "the environment's strategy".to_owned(),
        ValueOrigin::Strategy => "the system's best choice".to_owned(),
        ValueOrigin::Chosen => "your choice".to_owned(),
    }
}

/// Why the system has lost a play.
pub fn ending_lines(variables: &[Variable], ending: &Ending) -> Vec<Line<'static>> {
    match ending {
        Ending::Loop { start, starved } => {
            let sentence =
                format!("✗ From step {start} this repeats for ever, and {starved} is never met.");
            vec![line(sentence, BAD)]
        }
        Ending::DeadEnd { replies, is_cut } => {
            let mut lines = vec![line("✗ A dead end. Every reply breaks something:", BAD)];
            for reply in replies {
                let words = reply.with_what_it_breaks(variables, replies);
                lines.push(line(format!("  {words}"), PLAIN));
            }
            if *is_cut {
                lines.push(line("  and more", FAINT));
            }
            lines
        }
    }
}
