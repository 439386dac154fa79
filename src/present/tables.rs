//! Tables, runs and plays as plain text.

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::base::{inert, listed};
use crate::game::{Ending, Play};
use crate::spec::Variable;
use crate::trace::Trace;

/// A longer run shows only its last steps.
const SHOWN_STEPS: usize = 24;

pub fn path(path: &Path) -> String {
    inert(&path.to_string_lossy()).into_owned()
}

/// Rows in aligned columns, indented.
pub fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Time across and inputs above outputs. `shown` picks the variables; `None` shows all.
pub fn run(variables: &[Variable], run: &Trace, shown: Option<&[usize]>) -> String {
    let times = run.len().saturating_sub(SHOWN_STEPS)..run.len();
    let mut rows = vec![
        ["", "step"]
            .map(str::to_owned)
            .into_iter()
            .chain(times.clone().map(|time| time.to_string()))
            .collect(),
    ];
    for (is_input, owner) in [(true, "env"), (false, "sys")] {
        let chosen = (0..variables.len()).filter(|index| {
            variables[*index].is_input == is_input
                && shown.is_none_or(|shown| shown.contains(index))
        });
        rows.extend(chosen.map(|index| {
            let cells = times
                .clone()
                .map(|time| variables[index].show(run.step(time)[index]));
            [owner.to_owned(), variables[index].name.clone()]
                .into_iter()
                .chain(cells)
                .collect::<Vec<_>>()
        }));
    }
    let looping = run
        .loop_start
        .map(|start| format!("  Steps {start} to {} repeat for ever.\n", run.len() - 1));
    table(&rows) + &looping.unwrap_or_default()
}

pub fn play(variables: &[Variable], play: &Play, shown: Option<&[usize]>) -> String {
    let mut text = run(variables, &play.run(), shown);
    text.extend(
        play.temptations(variables)
            .into_iter()
            .chain([play.summary()])
            .map(|sentence| format!("  {sentence}\n")),
    );
    if let Ending::DeadEnd { replies, is_cut } = &play.ending {
        for reply in replies {
            text += &format!(
                "    {}: breaks {}\n",
                reply.describe(variables, replies),
                listed(&reply.breaks)
            );
        }
        text.extend(is_cut.then_some("    and more\n"));
    }
    text
}
