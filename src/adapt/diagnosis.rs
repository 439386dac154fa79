//! What the traces break, at which step and on which values.

use serde::{Deserialize, Serialize};

use super::piece::Candidate;
use super::problem::Problem;
use super::workshop::{Wording, Workshop};
use crate::spectra::ast::Side;
use crate::text::listed;
use crate::trace::UNKNOWN;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    pub constraint: usize,
    pub trace: usize,
    /// The first step after which the formula cannot hold; `None` if only the loop's repeating for ever breaks it.
    pub step: Option<usize>,
    /// The observed cells that the formula reads there, as step and variable.
    pub cells: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagnosis {
    /// Of assumptions and of guarantees, each on its own.
    pub violations: Vec<Violation>,
    /// Further assumptions that rule the traces out only together.
    pub conflict: Vec<usize>,
    /// Every constraint of the original.
    pub wordings: Vec<Wording>,
}

impl Diagnosis {
    pub fn on<'a>(&'a self, problem: &'a Problem, side: Side) -> impl Iterator<Item = &'a Violation> {
        self.violations.iter().filter(move |violation| problem.spec.constraints()[violation.constraint].side == side)
    }

    /// The violation set.
    pub fn violated(&self, problem: &Problem) -> Vec<usize> {
        let mut violated: Vec<usize> =
            self.on(problem, Side::Assumption).map(|violation| violation.constraint).collect();
        violated.dedup();
        violated
    }

    pub fn admits(&self, problem: &Problem) -> bool {
        self.violated(problem).is_empty() && self.conflict.is_empty()
    }

    /// One sentence for each finding.
    pub fn sentences(&self, problem: &Problem) -> Vec<String> {
        let describe = |side| self.on(problem, side).map(|violation| violation.sentence(problem));
        let conflict = (!self.conflict.is_empty()).then(|| {
            format!("The assumptions {} rule the trace out only together.", listed(problem.spec.names(&self.conflict)))
        });
        let excuse = (!self.admits(problem) && describe(Side::Guarantee).next().is_some()).then(|| {
            "A controller owes nothing once an assumption breaks, so broken guarantees do not bind the result."
                .to_owned()
        });
        describe(Side::Assumption).chain(conflict).chain(describe(Side::Guarantee)).chain(excuse).collect()
    }
}

impl Violation {
    pub fn sentence(&self, problem: &Problem) -> String {
        let (constraint, trace) = (&problem.spec.constraints()[self.constraint], &problem.traces[self.trace]);
        let place = if problem.traces.len() > 1 { format!(" of {}", trace.name) } else { String::new() };
        let subject = format!("The {} {}", constraint.side, constraint.name);
        let Some(step) = self.step else { return format!("{subject} breaks as the loop{place} repeats for ever.") };
        let values = self.cells.chunk_by(|a, b| a.0 == b.0).map(|cells| {
            let variables =
                cells.iter().map(|&(time, index)| (&problem.spec.variables()[index], trace.step(time)[index]));
            let values: Vec<String> = variables.map(|(variable, cell)| variable.assignment(cell)).collect();
            values.join(", ") + &if cells[0].0 == step { String::new() } else { format!(" at step {}", cells[0].0) }
        });
        let values = values.collect::<Vec<_>>().join(", then ");
        format!("{subject} breaks at step {step}{place}{}{values}.", if values.is_empty() { "" } else { ": " })
    }
}

impl Workshop {
    pub fn diagnose(&mut self) -> Diagnosis {
        let (problem, mut diagnosis) = (self.problem.clone(), Diagnosis::default());
        for (constraint, id) in self.originals.clone().into_iter().enumerate() {
            diagnosis.wordings.push(self.wording(&problem.spec.constraints()[constraint].formula));
            for (position, trace) in problem.traces.iter().enumerate() {
                let Some(time) = self.arena.ruled_out_at(&[id], trace) else { continue };
                let (step, [now, next]) = (Some(time).filter(|&time| time < trace.len()), self.arena.window(id));
                let is_plain = self.arena.meaning(id).justice.is_empty();
                let broken = is_plain.then(|| self.arena.violated_steps(&[], id, trace).first().copied()).flatten();
                let mut cells = Vec::new();
                if let Some(time) = broken.or(step) {
                    cells.extend(now.into_iter().map(|variable| (time, variable)));
                    cells.extend(next.into_iter().filter_map(|variable| Some((trace.after(time)?, variable))));
                }
                cells.retain(|&(time, variable)| trace.step(time)[variable] != UNKNOWN);
                let step = step
                    .or(broken
                        .map(|time| trace.after(time).filter(|_| self.arena.meaning(id).uses_next).unwrap_or(time)));
                diagnosis.violations.push(Violation { constraint, trace: position, step, cells });
            }
        }
        if !problem.traces.is_empty() {
            diagnosis.conflict = self.conflict(&Candidate::default().without(diagnosis.violated(&problem)));
        }
        diagnosis
    }
}
