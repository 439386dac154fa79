//! A solution's controller at work on the incident.

use itertools::Itertools;
use ratatui::text::Line;

use super::line;
use super::waveform::Waveform;
use crate::analysis::Replay;
use crate::base::listed;
use crate::record::Exploration;
use crate::tui::theme::{BAD, FAINT, GOOD};

pub fn replay_lines(
    exploration: &Exploration,
    replay: &Replay,
    width: usize,
) -> Vec<Line<'static>> {
    let (spec, run) = (&exploration.problem.spec, &replay.run);
    let outputs = |guarantee| {
        spec.variables_of(guarantee)
            .into_iter()
            .filter(|&index| !spec.variables()[index].is_input)
    };
    let marked = replay
        .lapses
        .iter()
        .flat_map(|(guarantee, steps)| steps.iter().copied().cartesian_product(outputs(*guarantee)))
        .collect_vec();
    let time = Some(replay.fault.min(run.len() - 1));
    let mut lines = Waveform {
        variables: spec.variables(),
        run,
        shown: Some(&replay.variables),
        marked: &marked,
        time,
    }
    .lines(width);
    for (guarantee, steps) in &replay.lapses {
        let name = &spec.constraints()[*guarantee].name;
        lines.push(match steps.len() {
            0 => line(format!("✓ {name} holds in this run."), GOOD),
            count => line(
                format!(
                    "✗ {name} gives way at step{} {}.",
                    if count > 1 { "s" } else { "" },
                    listed(steps)
                ),
                BAD,
            ),
        });
    }
    lines.push(line(
        match replay.taken_over == replay.fault {
            true => format!("It takes over at the fault, in step {}.", replay.fault),
            false => "It cannot take over at the fault, so it plays from the start.".to_owned(),
        },
        FAINT,
    ));
    lines
}
