//! The record of a decision, in Markdown, for a reviewer.

use crate::base::{counted, inert, listed};
use crate::record::{Exploration, NodeId};
use crate::trace::Trace;

/// A longer trace is shown around its first violation.
const SHOWN_STEPS: usize = 20;

/// Text that Markdown shows as it is. An underscore inside a word has no effect, and is left alone.
fn plain(text: &str) -> String {
    let characters: Vec<char> = inert(text).chars().collect();
    let is_letter = |at: Option<usize>| {
        at.and_then(|at| characters.get(at))
            .is_some_and(|c| c.is_alphanumeric())
    };
    let escaped = characters.iter().enumerate().map(|(at, &c)| match c {
        '_' if is_letter(at.checked_sub(1)) && is_letter(Some(at + 1)) => c.to_string(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '#' | '~' | '$' | '!' => {
            format!("\\{c}")
        }
        '.' | ')'
            if at > 0
                && characters[..at]
                    .iter()
                    .all(|c| c.is_ascii_digit() || *c == ' ') =>
        {
            format!("\\{c}")
        }
        '-' | '+' | '=' if characters[..at].iter().all(|c| *c == ' ') => format!("\\{c}"),
        ' ' if at == 0 => "&#32;".to_owned(),
        ':' if characters.get(at + 1) == Some(&'/') => "\\:".to_owned(),
        _ => c.to_string(),
    });
    escaped.collect()
}

fn code(text: &str) -> String {
    format!("`{}`", inert(text).replace('`', "'"))
}

fn bullets(lines: impl IntoIterator<Item = String>) -> String {
    lines
        .into_iter()
        .map(|line| format!("- {line}\n"))
        .collect()
}

impl Exploration {
    fn trace_table(&self, position: usize, trace: &Trace) -> String {
        let variables = self.problem.spec.variables();
        let violations = self
            .record
            .diagnosis
            .iter()
            .flat_map(|diagnosis| &diagnosis.violations);
        let focus = violations
            .filter(|violation| violation.trace == position)
            .find_map(|violation| violation.step)
            .unwrap_or(0);
        let first = (focus + 3).min(trace.len()).saturating_sub(SHOWN_STEPS);
        let times = first..trace.len().min(first + SHOWN_STEPS);
        let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut text = format!("{}: {}", plain(&trace.name), counted(trace.len(), "step"));
        text.extend(
            trace
                .loop_start
                .map(|start| format!(", repeating for ever from step {start}")),
        );
        text += ".\n\n";
        text += &row(["step".to_owned()]
            .into_iter()
            .chain(times.clone().map(|time| trace.number(time).to_string()))
            .collect());
        text += &row(vec!["---".to_owned(); times.len() + 1]);
        for (index, variable) in variables.iter().enumerate() {
            let cells = times
                .clone()
                .map(|time| plain(&variable.show(trace.step(time)[index])));
            text += &row([plain(&variable.name)].into_iter().chain(cells).collect());
        }
        text
    }

    fn alternative(&self, number: usize, id: NodeId) -> String {
        let mut text = format!(
            "### Solution {number}: {}\n\nLabels: {}.",
            plain(&self.cost_with_reach(id)),
            self.labels(id)
        );
        text.extend(
            self.foul_warning(id)
                .map(|warning| format!(" **Warning.** {warning}")),
        );
        text += "\n\n";
        for change in self.changes(id) {
            text += &format!(
                "- The {} {}\n",
                change.constraint.side,
                plain(&change.constraint.name)
            );
            let after = change.after.iter().map(|wording| ("now", wording));
            for (when, wording) in [("was", &change.before)].into_iter().chain(after) {
                text += &format!(
                    "  - {when}: {} {}\n",
                    plain(&wording.english),
                    code(&wording.formula)
                );
                text.extend(
                    wording
                        .defines
                        .iter()
                        .map(|define| format!("    - where {}\n", code(define))),
                );
            }
            text.extend(change.after.is_empty().then_some("  - now: dropped\n"));
        }
        text
    }

    pub fn to_report(&self) -> String {
        let (problem, decisions, view) = (&self.problem, self.decisions(), self.view());
        let solutions = view.solutions();
        let mut sections = vec![
            format!("# Adaptation of {}\n", plain(&problem.spec.source().name)),
            "## What was observed\n".to_owned(),
        ];
        sections.extend(
            problem
                .traces
                .iter()
                .enumerate()
                .map(|(position, trace)| self.trace_table(position, trace)),
        );
        sections.extend(
            problem
                .traces
                .is_empty()
                .then(|| "No trace was given.\n".to_owned()),
        );
        let findings = self
            .record
            .diagnosis
            .iter()
            .flat_map(|diagnosis| diagnosis.sentences(problem))
            .map(|sentence| plain(&sentence));
        let findings = Some(bullets(findings)).filter(|text| !text.is_empty());
        sections.extend([
            "## What broke\n".to_owned(),
            findings.unwrap_or_else(|| "No formula is violated.\n".to_owned()),
        ]);
        let effort = format!(
            "{} in {}.",
            counted(solutions.len(), "solution"),
            counted(self.record.games, "game")
        );
        sections.extend([
            "## The alternatives\n".to_owned(),
            format!("{effort} {}\n", self.completeness(view.completion)),
        ]);
        sections.extend(
            (1..)
                .zip(&solutions)
                .map(|(number, &id)| self.alternative(number, id)),
        );

        let names = |constraints: Vec<&usize>| plain(&listed(problem.spec.names(constraints)));
        let mut decided = vec![match decisions
            .chosen
            .and_then(|chosen| solutions.iter().position(|&id| id == chosen))
        {
            Some(position) => format!("Solution {} was chosen.", position + 1),
            None if solutions.is_empty() => "There is no solution to choose.".to_owned(),
            None => "No person has chosen; solution 1 ranks first.".to_owned(),
        }];
        decided.extend(
            (!decisions.keep.is_empty())
                .then(|| format!("To be kept: {}.", names(decisions.keep.iter().collect()))),
        );
        decided.extend((!decisions.prefer.is_empty()).then(|| {
            format!(
                "Most important first: {}.",
                names(decisions.prefer.iter().collect())
            )
        }));
        let steps = self
            .history
            .done
            .iter()
            .map(|(words, _)| format!("Step taken: {}.", plain(words)));
        sections.extend([
            "## The choice\n".to_owned(),
            bullets(decided.into_iter().chain(steps)),
        ]);

        let answers = decisions.answers.iter().map(|answer| {
            format!(
                "\"{}\": {}acceptable.",
                plain(&answer.scenario.english),
                if answer.is_acceptable { "" } else { "not " }
            )
        });
        let answers = Some(bullets(answers)).filter(|text| !text.is_empty());
        sections.extend([
            "## The answers given\n".to_owned(),
            answers.unwrap_or_else(|| "No scenario was judged.\n".to_owned()),
        ]);
        if !solutions.is_empty() {
            let checks = [
                "Its text was parsed again, and the checks below were made on what was read.",
                "Its assumptions admit every trace.",
                "It is realisable.",
                "Its assumptions and its guarantees are implied by the original's.",
            ];
            sections.extend([
                "## Checks that every solution passed\n".to_owned(),
                bullets(checks.map(str::to_owned)),
            ]);
        }
        sections.join("\n")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_is_escaped() {
        assert_eq!(
            ["1. x.csv", "- x", "v1.2"].map(super::plain),
            ["1\\. x.csv", "\\- x", "v1.2"]
        );
        assert_eq!(
            super::plain("a_b _c_ <b>[x](http://y)|\n"),
            "a_b \\_c\\_ \\<b\\>\\[x\\](http\\://y)\\|\u{fffd}"
        );
    }
}
