//! The record of a decision, in Markdown, for a reviewer.
//!
//! The report is a series of blocks. Each ends in a newline, and a blank line parts it from the
//! next.

use std::ops::Range;

use itertools::Itertools;

use super::changes;
use super::markdown::{bullets, escape, section, table_row};
use crate::base::{counted, listed};
use crate::record::{Completion, Exploration, NodeId};
use crate::trace::Trace;

/// A longer trace is cut to this many steps, around its first violation.
const SHOWN_STEPS: usize = 20;
/// How many of those come after the violation, if enough come before it to fill the table.
const STEPS_AFTER_VIOLATION: usize = 2;

const CHECKS: [&str; 4] = [
    "Its text was parsed again, and the checks below were made on what was read.",
    "Its assumptions admit every trace.",
    "It is realisable.",
    "Its assumptions and its guarantees are implied by the original's.",
];

impl Exploration {
    pub fn to_report(&self) -> String {
        let view = self.view();
        let solutions = view.solutions();
        let name = escape(&self.problem.spec.source().name);
        let mut blocks = vec![
            format!("# Adaptation of {name}\n"),
            section("What was observed", &observations(self)),
            section("What broke", &findings(self)),
            section(
                "The alternatives",
                &alternatives(self, &solutions, view.completion),
            ),
            section("The choice", &choice(self, &solutions)),
            section("The answers given", &answers(self)),
        ];
        if !solutions.is_empty() {
            let checks = bullets(CHECKS);
            blocks.push(section("Checks that every solution passed", &checks));
        }
        blocks.join("\n")
    }
}

fn observations(exploration: &Exploration) -> String {
    let traces = &exploration.problem.traces;
    if traces.is_empty() {
        return "No trace was given.\n".to_owned();
    }
    traces
        .iter()
        .enumerate()
        .map(|(position, trace)| trace_table(exploration, position, trace))
        .join("\n")
}

/// A caption and a table for the trace at `position` in the problem.
fn trace_table(exploration: &Exploration, position: usize, trace: &Trace) -> String {
    let mut text = format!("{}: {}", escape(&trace.name), counted(trace.len(), "step"));
    if let Some(start) = trace.loop_start {
        text += &format!(", repeating for ever from step {start}");
    }
    text += ".\n\n";

    let violating_step = first_listed_violation(exploration, position).unwrap_or(0);
    let times = steps_around(violating_step, trace.len());
    let mut header = vec!["step".to_owned()];
    header.extend(
        times
            .clone()
            .map(|time| trace.step_number(time).to_string()),
    );
    text += &table_row(&header);
    text += &table_row(&vec!["---".to_owned(); header.len()]);

    let spec = &exploration.problem.spec;
    for id in spec.variable_ids() {
        let variable = &spec.variables()[id];
        let mut row = vec![escape(&variable.name)];
        for time in times.clone() {
            row.push(escape(&variable.show(trace.step(time)[id])));
        }
        text += &table_row(&row);
    }
    text
}

/// The step of the first violation that the diagnosis lists for the trace at `position`.
fn first_listed_violation(exploration: &Exploration, position: usize) -> Option<usize> {
    let diagnosis = exploration.record.diagnosis.as_ref()?;
    diagnosis
        .violations
        .iter()
        .filter(|violation| violation.trace == position)
        .find_map(|violation| violation.step)
}

/// The steps to show of a trace of `length` steps.
fn steps_around(violating_step: usize, length: usize) -> Range<usize> {
    let least_end = length.min(violating_step + 1 + STEPS_AFTER_VIOLATION);
    let first = least_end.saturating_sub(SHOWN_STEPS);
    first..length.min(first + SHOWN_STEPS)
}

fn findings(exploration: &Exploration) -> String {
    let sentences = exploration.diagnosis_sentences();
    if sentences.is_empty() {
        return "No formula is violated.\n".to_owned();
    }
    bullets(sentences.iter().map(|sentence| escape(sentence)))
}

fn alternatives(exploration: &Exploration, solutions: &[NodeId], completion: Completion) -> String {
    let found = counted(solutions.len(), "solution");
    let games = counted(exploration.record.games, "game");
    let completeness = exploration.completeness(completion);
    let mut blocks = vec![format!("{found} in {games}. {completeness}\n")];
    for (position, &id) in solutions.iter().enumerate() {
        blocks.push(alternative(exploration, position + 1, id));
    }
    blocks.join("\n")
}

fn alternative(exploration: &Exploration, number: usize, id: NodeId) -> String {
    let cost = escape(&exploration.cost_with_reach(id));
    let mut text = format!("### Solution {number}: {cost}\n\n");
    text += &format!("Labels: {}.", exploration.labels(id));
    if let Some(warning) = exploration.foul_warning(id) {
        text += &format!(" **Warning.** {}", escape(&warning));
    }
    if let Some(warning) = exploration.idle_warning(id) {
        text += &format!(" **Warning.** {}", escape(&warning));
    }
    for note in [
        exploration.patience_note(id),
        exploration.narrowing_note(id),
    ]
    .into_iter()
    .flatten()
    {
        text += &format!(" {}", escape(&note));
    }
    text += "\n\n";
    text + &changes::as_markdown(&exploration.changes(id))
}

/// The solution chosen, the priorities, and each decision that was made on the way.
fn choice(exploration: &Exploration, solutions: &[NodeId]) -> String {
    let spec = &exploration.problem.spec;
    let decisions = exploration.decisions();
    let chosen = solutions
        .iter()
        .position(|&id| decisions.chosen == Some(id));
    let mut items = vec![match chosen {
        Some(position) => format!("Solution {} was chosen.", position + 1),
        None if solutions.is_empty() => "There is no solution to choose.".to_owned(),
        None => "No person has chosen; solution 1 ranks first.".to_owned(),
    }];
    if !decisions.keep.is_empty() {
        let names = escape(&listed(spec.constraint_names(&decisions.keep)));
        items.push(format!("To be kept: {names}."));
    }
    if !decisions.prefer.is_empty() {
        let names = escape(&listed(spec.constraint_names(&decisions.prefer)));
        items.push(format!("Most important first: {names}."));
    }
    for revision in &exploration.history.done {
        let words = &revision.description;
        items.push(format!("Step taken: {}.", escape(words)));
    }
    bullets(items)
}

fn answers(exploration: &Exploration) -> String {
    let mut items = Vec::new();
    for answer in &exploration.decisions().answers {
        let scenario = escape(&answer.scenario.english);
        let verdict = if answer.is_acceptable {
            "acceptable"
        } else {
            "not acceptable"
        };
        items.push(format!("\"{scenario}\": {verdict}."));
    }
    if items.is_empty() {
        return "No scenario was judged.\n".to_owned();
    }
    bullets(items)
}
