//! A step of a play, and its ending, with the reasons.

use ratatui::text::Line;

use super::line;
use crate::base::listed;
use crate::game::{Ending, Moment, ValueOrigin};
use crate::spec::Variable;
use crate::trace::UNKNOWN;
use crate::tui::theme::{BAD, FAINT, PLAIN, STRONG, span};

/// Each player's goal in a step, and why each value is what it is.
pub fn moment_lines(
    variables: &[Variable],
    moment: &Moment,
    shown: &[usize],
) -> Vec<Line<'static>> {
    let [env_goal, sys_goal] = moment.aims.in_words();
    let mut lines = vec![Line::from(vec![
        span("Environment's goal: ", STRONG),
        span(format!("{env_goal}.  "), PLAIN),
        span("System's goal: ", STRONG),
        span(format!("{sys_goal}."), PLAIN),
    ])];
    for &index in shown
        .iter()
        .filter(|&&index| moment.values[index] != UNKNOWN)
    {
        let reason = match &moment.causes[index] {
            ValueOrigin::Free => "any value would do".to_owned(),
            ValueOrigin::Forced(name) => format!("forced by {name}"),
            ValueOrigin::Several => "forced by several formulas together".to_owned(),
            ValueOrigin::Strategy if variables[index].is_input => {
                "the environment's strategy".to_owned()
            }
            ValueOrigin::Strategy => "the system's best choice".to_owned(),
            ValueOrigin::Chosen => "your choice".to_owned(),
        };
        let value = format!("  {}", variables[index].assignment(moment.values[index]));
        lines.push(Line::from(vec![
            span(value, PLAIN),
            span(format!(": {reason}"), FAINT),
        ]));
    }
    lines
}

pub fn ending_lines(variables: &[Variable], ending: &Ending) -> Vec<Line<'static>> {
    match ending {
        Ending::Loop { start, starved } => {
            vec![line(
                format!("✗ From step {start} this repeats for ever, and {starved} is never met."),
                BAD,
            )]
        }
        Ending::DeadEnd { replies, is_cut } => {
            let replies = replies.iter().map(|reply| {
                line(
                    format!(
                        "  {}: breaks {}",
                        reply.describe(variables, replies),
                        listed(&reply.breaks)
                    ),
                    PLAIN,
                )
            });
            [line("✗ A dead end. Every reply breaks something:", BAD)]
                .into_iter()
                .chain(replies)
                .chain(is_cut.then(|| line("  and more", FAINT)))
                .collect()
        }
    }
}
