//! The outcome of a search, as text.

use std::path::PathBuf;

use super::tables;
use crate::base::{counted, listed};
use crate::record::{Exploration, ROOT, SearchView};

pub fn adaptation_text(exploration: &Exploration, view: &SearchView, written: &[PathBuf]) -> String {
    let Exploration { problem, record, .. } = exploration;
    let (variables, solutions) = (problem.spec.variables(), view.solutions());
    let mut text: String =
        record.diagnosis.iter().flat_map(|diagnosis| diagnosis.sentences(problem)).map(|line| line + "\n").collect();
    if let Some(reason) = &record.node(ROOT).redundant {
        return format!("{text}{reason}\n");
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
        return text + "Counter-play:\n" + &tables::play(variables, &core.play, Some(&core.variables));
    }
    for (position, &id) in solutions.iter().enumerate() {
        text += &format!(
            "\nSolution {}: {} ({})\n",
            position + 1,
            exploration.cost_of(&exploration.gives_way(id)),
            exploration.labels(id)
        );
        for change in exploration.changes(id) {
            text += &format!(
                "  {} {}\n    before: {}\n",
                change.constraint.side, change.constraint.name, change.before.formula
            );
            text.extend(
                change
                    .after
                    .iter()
                    .map(|wording| format!("    after:  {}\n            {}\n", wording.formula, wording.english)),
            );
            text.extend(change.after.is_empty().then_some("    after:  dropped\n"));
        }
        if let (Some(warning), Some(foul)) =
            (exploration.foul_warning(id), record.adaptation(id).and_then(|a| a.foul.as_ref()))
        {
            text += &format!(
                "  warning: {warning}\n{}",
                tables::play(variables, foul, Some(&foul.steered().collect::<Vec<_>>()))
            );
        }
        text.extend(written.get(position).map(|path| format!("  written to {}\n", tables::path(path))));
    }
    let (found, families) = (counted(solutions.len(), "solution"), counted(view.families.len(), "family"));
    text + &format!("\n{found} in {families}, {}. {}\n", counted(record.games, "game"), view.completion.explanation())
}
