//! What the traces break, at which step and on which values.

use super::candidate::Candidate;
use super::problem::Problem;
use super::weakener::{Weakener, Wording};
use crate::spec::ast::Side;
use crate::trace::UNKNOWN;

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub constraint: usize,
    pub trace: usize,
    /// The first step after which the formula cannot hold; `None` if only the loop's repeating for ever breaks it.
    pub step: Option<usize>,
    /// The observed cells that the formula reads there, as step and variable.
    pub cells: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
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
}

pub fn diagnose(weakener: &mut Weakener) -> Diagnosis {
    let (problem, mut diagnosis) = (weakener.problem.clone(), Diagnosis::default());
    for (constraint, id) in weakener.originals.clone().into_iter().enumerate() {
        diagnosis.wordings.push(weakener.wording(&problem.spec.constraints()[constraint].formula));
        for (position, trace) in problem.traces.iter().enumerate() {
            let Some(time) = weakener.store.ruled_out_at(&[id], trace) else { continue };
            let (step, [now, next]) = (Some(time).filter(|&time| time < trace.len()), weakener.store.window(id));
            let is_plain = weakener.store.meaning(id).justice.is_empty();
            let broken = is_plain.then(|| weakener.store.violated_steps(&[], id, trace).first().copied()).flatten();
            let mut cells = Vec::new();
            if let Some(time) = broken.or(step) {
                cells.extend(now.into_iter().map(|variable| (time, variable)));
                cells.extend(next.into_iter().filter_map(|variable| Some((trace.after(time)?, variable))));
            }
            cells.retain(|&(time, variable)| trace.step(time)[variable] != UNKNOWN);
            let step = step
                .or(broken
                    .map(|time| trace.after(time).filter(|_| weakener.store.meaning(id).uses_next).unwrap_or(time)));
            diagnosis.violations.push(Violation { constraint, trace: position, step, cells });
        }
    }
    if !problem.traces.is_empty() {
        diagnosis.conflict = weakener.conflict(&Candidate::default().without(diagnosis.violated(&problem)));
    }
    diagnosis
}
