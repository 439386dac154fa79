//! Why a running controller has no answer to a step, in words.

use itertools::Itertools;

use crate::base::{listed, quoted};
use crate::monitor::StepFailure;
use crate::record::Exploration;
use crate::spec::Variable;
use crate::trace::{Cell, UNKNOWN};

impl StepFailure {
    pub fn sentence(&self) -> String {
        match self {
            Self::Broken(exploration) => {
                format!("the inputs break {}", broken_assumptions(exploration))
            }
            Self::Refused(exploration) => {
                let broken = broken_assumptions(exploration);
                let kept = exploration.decisions().keep.iter().copied().collect_vec();
                let adaptation = if kept.is_empty() {
                    "adaptation".to_owned()
                } else {
                    format!("adaptation that keeps {}", exploration.listed_names(&kept))
                };
                format!("the inputs break {broken}, and no {adaptation} can go on from here")
            }
            Self::NoSuchStart => "no run may start with these outputs".to_owned(),
            Self::Stopped(stop) => format!("no answer was found: {stop}"),
            Self::Failed(error) => error.message().to_owned(),
        }
    }
}

/// The names of the assumptions that break, each alone or only together.
fn broken_assumptions(exploration: &Exploration) -> String {
    let mut broken = Vec::new();
    if let Some(diagnosis) = &exploration.record.diagnosis {
        broken.extend(diagnosis.violation_set(&exploration.problem));
        broken.extend_from_slice(&diagnosis.conflict);
    }
    if broken.is_empty() {
        "the assumptions".to_owned()
    } else {
        exploration.listed_names(&broken)
    }
}

/// Why a controller cannot answer `cells`, if an input has no value there.
pub fn missing_input(variables: &[Variable], cells: &[Cell]) -> Option<String> {
    let missing = variables
        .iter()
        .zip(cells)
        .filter(|&(variable, &cell)| variable.is_input && cell == UNKNOWN)
        .map(|(variable, _)| quoted(&variable.name))
        .collect_vec();
    if missing.is_empty() {
        return None;
    }
    let names = listed(missing);
    Some(format!("there is no value for the input {names}"))
}
