//! Tables, runs and plays as plain text.

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::base::{inert, listed};
use crate::game::{Ending, Play};
use crate::oracle::Core;
use crate::spec::{Spec, Variable, VariableId};
use crate::trace::Trace;

/// A longer run shows only its last steps.
const SHOWN_STEPS: usize = 24;

/// A path as text that is safe to print.
pub fn path(path: &Path) -> String {
    inert(&path.to_string_lossy()).into_owned()
}

/// Rows in aligned columns, indented.
pub fn table(rows: &[Vec<String>]) -> String {
    let column_count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut widths = vec![0; column_count];
    for row in rows {
        for (cell, width) in row.iter().zip(&mut widths) {
            *width = cell.width().max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            let padding = " ".repeat(width - cell.width());
            line += &format!("  {cell}{padding}");
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

/// A run with time across and inputs above outputs. `shown` picks the variables; `None` shows all.
pub fn run(variables: &[Variable], run: &Trace, shown: Option<&[VariableId]>) -> String {
    let times = run.len().saturating_sub(SHOWN_STEPS)..run.len();
    let mut header = vec![String::new(), "step".to_owned()];
    header.extend(times.clone().map(|time| time.to_string()));
    let mut rows = vec![header];

    let (inputs, outputs): (Vec<_>, Vec<_>) = (0..variables.len())
        .map(VariableId::new)
        .filter(|id| shown.is_none_or(|shown| shown.contains(id)))
        .partition(|&id| variables[id].is_input);
    for id in inputs.into_iter().chain(outputs) {
        let variable = &variables[id];
        let owner = if variable.is_input { "env" } else { "sys" };
        let mut row = vec![owner.to_owned(), variable.name.clone()];
        row.extend(times.clone().map(|time| variable.show(run.step(time)[id])));
        rows.push(row);
    }

    let mut text = table(&rows);
    if let Some(start) = run.loop_start {
        text += &format!("  Steps {start} to {} repeat for ever.\n", run.len() - 1);
    }
    text
}

/// The run of a play, followed by how the environment wins it.
pub fn play(variables: &[Variable], play: &Play, shown: Option<&[VariableId]>) -> String {
    let mut text = run(variables, &play.to_trace(), shown);
    for sentence in play.forced_by_fair_play(variables) {
        text += &format!("  {sentence}\n");
    }
    text += &format!("  {}\n", play.summary());
    if let Ending::DeadEnd { replies, is_cut } = &play.ending {
        for reply in replies {
            text += &format!("    {}\n", reply.with_what_it_breaks(variables, replies));
        }
        if *is_cut {
            text += "    and more\n";
        }
    }
    text
}

/// The guarantees of a core, if it has any, and its play.
pub fn core(spec: &Spec, core: &Core) -> String {
    let mut text = String::new();
    if !core.guarantees.is_empty() {
        text += &format!(
            "Core: {}\n",
            listed(spec.constraint_names(&core.guarantees))
        );
    }
    text += "Counter-play:\n";
    text + &play(spec.variables(), &core.play, Some(&core.variables))
}
