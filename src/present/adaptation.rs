//! The outcome of a search, as text.

use std::collections::BTreeSet;
use std::path::PathBuf;

use itertools::Itertools;

use super::diagnosis::unchecked_sentence;
use super::tables;
use crate::analysis::LONGEST_READABLE;
use crate::base::{counted, listed};
use crate::record::{Completion, Exploration, ROOT, SearchView};
use crate::weaken::Form;

pub fn adaptation_text(
    exploration: &Exploration,
    view: &SearchView,
    written: &[PathBuf],
) -> String {
    let Exploration {
        problem, record, ..
    } = exploration;
    let (variables, solutions) = (problem.spec.variables(), view.solutions());
    let mut text: String = record
        .diagnosis
        .iter()
        .flat_map(|diagnosis| diagnosis.sentences(problem))
        .map(|line| line + "\n")
        .collect();
    if let Some(reason) = &record.node(ROOT).redundant {
        let caveat = unchecked_sentence(&problem.spec, &problem.seen())
            .map(|sentence| format!("But {sentence}\n"));
        return format!("{text}{reason}\n{}", caveat.unwrap_or_default());
    }
    if record.node(ROOT).is_realisable == Some(false) {
        text += "The original specification is unrealisable.\n";
    }
    if let Some(core) = view.refusal.map(|position| &record.cores[position].core) {
        let names = listed(problem.spec.names(&core.guarantees));
        text += &match core.guarantees.len() {
            0 => "\nNo weakening can help: the system loses even with no guarantees.\n".to_owned(),
            _ => format!(
                "\nThe guarantees to keep cannot hold together under the weakened assumptions.\nCore: {names}\n"
            ),
        };
        return text
            + "Counter-play:\n"
            + &tables::play(variables, &core.play, Some(&core.variables));
    }
    for (position, &id) in solutions.iter().enumerate() {
        text += &format!(
            "\nSolution {}: {} ({})\n",
            position + 1,
            exploration.cost_with_reach(id),
            exploration.labels(id)
        );
        let mut defined = BTreeSet::new();
        for change in exploration.changes(id) {
            text += &format!(
                "  {} {}\n    before: {}\n",
                change.constraint.side, change.constraint.name, change.before.formula
            );
            text.extend(change.after.iter().map(|wording| {
                format!(
                    "    after:  {}\n            {}\n",
                    wording.formula, wording.english
                )
            }));
            text.extend(change.after.is_empty().then_some("    after:  dropped\n"));
            let is_needless = change.after.is_empty()
                && problem.options.form == Form::Plain
                && exploration.gives_way(id).is_empty();
            text.extend(is_needless.then_some("            No guarantee needs it.\n"));
            let defines = change
                .after
                .iter()
                .flat_map(|wording| &wording.defines)
                .filter(|define| defined.insert(*define));
            text.extend(defines.map(|define| format!("    where:  {define}\n")));
        }
        if let (Some(warning), Some(foul)) = (
            exploration.foul_warning(id),
            record.adaptation(id).and_then(|a| a.foul.as_ref()),
        ) {
            text += &format!(
                "  warning: {warning}\n{}",
                tables::play(variables, foul, Some(&foul.steered().collect::<Vec<_>>()))
            );
        }
        text.extend(
            exploration
                .new_outputs_note(id)
                .map(|words| format!("  note: {words}\n")),
        );
        text.extend(
            exploration
                .resumability(id)
                .map(|words| format!("  {words}\n")),
        );
        text.extend(
            written
                .get(position)
                .map(|path| format!("  written to {}\n", tables::path(path))),
        );
    }
    let (found, families) = (
        counted(solutions.len(), "solution"),
        counted(view.families.len(), "family"),
    );
    text + &format!(
        "\n{found} in {families}, {}. {}\n",
        counted(record.games, "game"),
        exploration.completeness(view.completion)
    ) + closing_advice(exploration, view)
}

fn closing_advice(exploration: &Exploration, view: &SearchView) -> &'static str {
    let solutions = view
        .solutions()
        .into_iter()
        .filter_map(|id| exploration.record.adaptation(id))
        .collect_vec();
    let is_long = solutions
        .iter()
        .any(|solution| solution.longest_exception > LONGEST_READABLE);
    let is_never_conservative = view.completion == Completion::Complete
        && !solutions.is_empty()
        && !solutions.iter().any(|solution| solution.is_conservative);
    match exploration.problem.options.form {
        Form::Tight if is_long && exploration.problem.goes_beyond_paper() => {
            "These exceptions cover only what was seen; `--form plain` gives short ones that cover the fault.\n"
        }
        Form::Plain if is_never_conservative => {
            "No conservative solution of this form exists: each lets a guarantee go even where the old assumptions hold.\n"
        }
        _ => "",
    }
}
