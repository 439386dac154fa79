//! A solution's controller at work on the incident.

use ratatui::text::Line;

use super::line;
use super::waveform::Waveform;
use crate::analysis::{Lapse, Replay};
use crate::base::listed;
use crate::record::Exploration;
use crate::spec::Spec;
use crate::tui::theme::{BAD, FAINT, GOOD};
use crate::weaken::CellPosition;

/// The run as a waveform, then where each guarantee gives way, and where the controller takes over.
pub fn replay_lines(
    exploration: &Exploration,
    replay: &Replay,
    width: usize,
) -> Vec<Line<'static>> {
    let spec = &exploration.problem.spec;
    let waveform = Waveform {
        variables: spec.variables(),
        run: &replay.run,
        shown: Some(&replay.variables),
        marked: &violating_outputs(spec, replay),
        time: Some(replay.fault.min(replay.run.len() - 1)),
    };
    let mut lines = waveform.lines(width);
    for Lapse { guarantee, steps } in &replay.lapses {
        lines.push(lapse_line(exploration.constraint_name(*guarantee), steps));
    }
    let hand_over = if replay.first_answered == replay.fault {
        format!("It takes over at the fault, in step {}.", replay.fault)
    } else {
        "It cannot take over at the fault, so it plays from the start.".to_owned()
    };
    lines.push(line(hand_over, FAINT));
    lines
}

/// The outputs that each guarantee reads, at each step where it gives way.
fn violating_outputs(spec: &Spec, replay: &Replay) -> Vec<CellPosition> {
    let mut cells = Vec::new();
    for Lapse { guarantee, steps } in &replay.lapses {
        for variable in spec.variables_of(*guarantee) {
            if !spec.variables()[variable].is_input {
                cells.extend(steps.iter().map(|&step| CellPosition { step, variable }));
            }
        }
    }
    cells
}

/// Says at which `steps` the guarantee called `name` gives way.
fn lapse_line(name: &str, steps: &[usize]) -> Line<'static> {
    match steps {
        [] => line(format!("✓ {name} holds in this run."), GOOD),
        [step] => line(format!("✗ {name} gives way at step {step}."), BAD),
        _ => line(
            format!("✗ {name} gives way at steps {}.", listed(steps)),
            BAD,
        ),
    }
}
