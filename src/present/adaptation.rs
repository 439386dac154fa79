//! The outcome of a search, as the text that `adapt` prints.

use std::path::PathBuf;

use itertools::Itertools;

use super::diagnosis::unchecked_sentence;
use super::{UNCOVERED_RUN_HEADING, changes, tables};

use crate::base::counted;
use crate::oracle::{Conservative, Core};
use crate::record::{Completion, Exploration, NodeId, ROOT, SearchView};
use crate::weaken::Form;

/// What broke, and then the solutions or the reason that there are none. `written` has the file of
/// each solution, in their order, as far as any were written.
pub fn adaptation_text(
    exploration: &Exploration,
    view: &SearchView,
    written: &[PathBuf],
) -> String {
    let problem = &exploration.problem;
    let record = &exploration.record;
    let mut text = String::new();
    for sentence in exploration.diagnosis_sentences() {
        text += &format!("{sentence}\n");
    }

    let original = record.node(ROOT);
    if let Some(nothing_to_adapt) = &original.redundant {
        text += &format!("{nothing_to_adapt}\n");
        if let Some(caveat) = unchecked_sentence(&problem.spec, &problem.observed_variables()) {
            text += &format!("But {caveat}\n");
        }
        return text;
    }
    if original.is_realisable == Some(false) {
        text += "The original specification is unrealisable.\n";
    }
    if let Some(position) = view.kept_core {
        return text + &refusal_text(exploration, &record.cores[position].core);
    }

    for (position, id) in view.solutions().into_iter().enumerate() {
        text += &solution_text(exploration, position + 1, id);
        if let Some(path) = written.get(position) {
            text += &format!("  written to {}\n", tables::path(path));
        }
    }
    text += &totals_text(exploration, view);
    if let Some(advice) = closing_advice(exploration, view) {
        text += &format!("{advice}\n");
    }
    text
}

/// Why there can be no solution: `core` lies within the guarantees that must be kept.
fn refusal_text(exploration: &Exploration, core: &Core) -> String {
    let reason = if core.guarantees.is_empty() {
        "No weakening can help: the system loses even with no guarantees."
    } else {
        "The guarantees to keep cannot hold together under the weakened assumptions."
    };
    let core = tables::core(&exploration.problem.spec, core);
    format!("\n{reason}\n{core}")
}

fn solution_text(exploration: &Exploration, number: usize, id: NodeId) -> String {
    let cost = exploration.cost_with_reach(id);
    let labels = exploration.labels(id);
    let mut text = format!("\nSolution {number}: {cost} ({labels})\n");
    text += &changes_text(exploration, id);
    if let Some(warning) = exploration.foul_warning(id)
        && let Some(play) = exploration.foul_play(id)
    {
        let variables = exploration.problem.spec.variables();
        let shown = play.relevant_variables().collect_vec();
        text += &format!("  warning: {warning}\n");
        text += &tables::play(variables, play, Some(&shown));
    }
    if let Some(warning) = exploration.idle_warning(id) {
        text += &format!("  warning: {warning}\n");
    }
    if let Some(note) = exploration.patience_note(id) {
        text += &format!("  {note}\n");
    }
    if let Some(note) = exploration.narrowing_note(id)
        && let Some(adaptation) = exploration.record.adaptation(id)
        && let Some(uncovered) = adaptation.coverage.uncovered()
    {
        let variables = exploration.problem.spec.variables();
        text += &format!("  {note}\n  {UNCOVERED_RUN_HEADING}\n");
        text += &tables::run(variables, &uncovered.run, Some(&uncovered.variables));
    }
    if let Some(note) = exploration.new_outputs_note(id) {
        text += &format!("  note: {note}\n");
    }
    if let Some(sentence) = exploration.resumability(id) {
        text += &format!("  {sentence}\n");
    }
    text
}

fn changes_text(exploration: &Exploration, id: NodeId) -> String {
    let is_plain = exploration.problem.options.form == Form::Plain;
    let is_free = exploration.gives_way(id).is_empty() && exploration.foul_play(id).is_none();
    let mut why_dropped = None;
    if is_plain && is_free {
        why_dropped = Some("No guarantee needs it.");
    }
    changes::as_text(&exploration.changes(id), why_dropped)
}

fn totals_text(exploration: &Exploration, view: &SearchView) -> String {
    let solutions = counted(view.solutions().len(), "solution");
    let families = counted(view.families.len(), "family");
    let games = counted(exploration.record.games, "game");
    let completeness = exploration.completeness(view.completion);
    format!("\n{solutions} in {families}, {games}. {completeness}\n")
}

/// A drawback that the solutions have because of their form, if they have one.
fn closing_advice(exploration: &Exploration, view: &SearchView) -> Option<&'static str> {
    let solutions = view
        .solutions()
        .into_iter()
        .filter_map(|id| exploration.record.adaptation(id))
        .collect_vec();
    let is_first_narrow = solutions
        .first()
        .is_some_and(|first| first.coverage.covers() == Some(false));
    let is_never_conservative = view.completion == Completion::Complete
        && !exploration.problem.traces.is_empty()
        && !solutions.is_empty()
        && !solutions
            .iter()
            .any(|solution| solution.conservative != Conservative::No);
    match exploration.problem.options.form {
        Form::Tight if is_first_narrow => Some(
            "Solution 1 expects the fault only as it was seen; `--form plain` tries for all of it.",
        ),
        Form::Plain if is_never_conservative => Some("No conservative solution was found."),
        _ => None,
    }
}
