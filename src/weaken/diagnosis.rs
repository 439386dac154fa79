//! What the traces break, at which step and on which values.

use itertools::Itertools;

use super::candidate::Candidate;
use super::cause::{LikelyCause, likely_cause};
use super::problem::Problem;
use super::weakener::{Weakener, Wording};
use crate::base::take_by_halves;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Cell, Trace, UNKNOWN};

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub constraint: usize,
    pub trace: usize,
    /// The first step after which the formula cannot hold; `None` if only the loop's repeating for ever breaks it.
    pub step: Option<usize>,
    /// The observed cells that the formula reads there, as step and variable.
    #[deprecated(note = "use `cells_read()`, whose items have the fields `step` and `variable`")]
    pub cells: Vec<(usize, usize)>,
    /// How often it breaks again in this trace, and the last step at which it does.
    pub repeats: usize,
    pub last_step: Option<usize>,
}

/// Where a value stands in a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellPosition {
    pub step: usize,
    pub variable: crate::spec::VariableId,
}

impl Violation {
    /// The observed cells that the formula reads where it breaks.
    #[allow(deprecated)]
    pub fn cells_read(&self) -> Vec<CellPosition> {
        self.cells
            .iter()
            .map(|&(step, variable)| CellPosition { step, variable })
            .collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnosis {
    /// Of assumptions and of guarantees, each on its own.
    pub violations: Vec<Violation>,
    /// Further assumptions that rule the traces out only together.
    pub conflict: Vec<usize>,
    /// Every constraint of the original.
    pub wordings: Vec<Wording>,
    pub causes: Vec<LikelyCause>,
}

impl Diagnosis {
    pub fn on<'a>(
        &'a self,
        problem: &'a Problem,
        side: Side,
    ) -> impl Iterator<Item = &'a Violation> {
        self.violations
            .iter()
            .filter(move |violation| problem.spec.constraints()[violation.constraint].side == side)
    }

    /// The violation set.
    pub fn violated(&self, problem: &Problem) -> Vec<usize> {
        let mut violated: Vec<usize> = self
            .on(problem, Side::Assumption)
            .map(|violation| violation.constraint)
            .collect();
        violated.dedup();
        violated
    }

    pub fn admits(&self, problem: &Problem) -> bool {
        self.violated(problem).is_empty() && self.conflict.is_empty()
    }
}

/// How many steps before a violation are searched for the values that a past operator remembers.
const LOOK_BACK: usize = 64;

/// A minimal set of the recent cells of `variables` that, up to `step`, rule the trace out.
fn culpable_cells(
    store: &mut FormulaStore,
    id: FormulaId,
    trace: &Trace,
    step: usize,
) -> Vec<(usize, usize)> {
    let (first, mut follower) = (step.saturating_sub(LOOK_BACK), store.follower(&[id]));
    let first = if trace.excerpt.is_some() {
        first.max(1)
    } else {
        first
    };
    (0..first).for_each(|time| _ = follower.enter(trace, time));
    let (start, variables) = (follower.mark(), store.variables_of(&[id]));
    let mut cells = (first..=step)
        .cartesian_product(variables)
        .filter(|&(time, index)| trace.step(time)[index] != UNKNOWN)
        .collect_vec();
    take_by_halves(vec![cells.clone()], |needless| {
        let rest = cells
            .iter()
            .copied()
            .filter(|cell| !needless.contains(cell))
            .collect_vec();
        let blanked = |time: usize| {
            let value = |(index, &cell): (usize, &Cell)| {
                if rest.contains(&(time, index)) {
                    cell
                } else {
                    UNKNOWN
                }
            };
            trace.step(time).iter().enumerate().map(value).collect_vec()
        };
        follower.restore(start.clone());
        let is_ruled_out = !(first..=step).all(|time| follower.advance(&blanked(time)));
        is_ruled_out.then(|| cells = rest).is_some()
    });
    cells
}

/// How the trace at `position` breaks `constraint`, and the steps at which it does if those can be pointed at.
fn violation(
    weakener: &mut Weakener,
    constraint: usize,
    position: usize,
) -> Option<(Violation, Vec<usize>)> {
    let (id, trace, store) = (
        weakener.originals[constraint],
        &weakener.problem.traces[position],
        &mut weakener.store,
    );
    let ruled_out = Some(store.ruled_out_at(&[id], trace)?).filter(|&time| time < trace.len());
    let (meaning, [now, next]) = (store.meaning(id).clone(), store.window(id));
    let breaks = if meaning.justice.is_empty() {
        store.violated_steps(&[], id, trace)
    } else {
        Vec::new()
    };
    let mut cells = Vec::new();
    if let Some(step) = ruled_out.filter(|_| !meaning.generators.is_empty()) {
        cells = culpable_cells(store, id, trace, step);
    } else if let Some(time) = breaks.first().copied().or(ruled_out) {
        cells.extend(now.into_iter().map(|variable| (time, variable)));
        cells.extend(
            next.into_iter()
                .filter_map(|variable| Some((trace.after(time)?, variable))),
        );
        cells.retain(|&(time, variable)| trace.step(time)[variable] != UNKNOWN);
    }
    let seen_at = |&time: &usize| {
        trace
            .after(time)
            .filter(|_| meaning.uses_next)
            .unwrap_or(time)
    };
    let (step, repeats) = (
        ruled_out.or(breaks.first().map(seen_at)),
        breaks.len().saturating_sub(1),
    );
    let last_step = breaks.last().map(seen_at).filter(|_| repeats > 0);
    Some((
        Violation {
            constraint,
            trace: position,
            step,
            cells,
            repeats,
            last_step,
        },
        breaks,
    ))
}

pub fn diagnose(weakener: &mut Weakener) -> Diagnosis {
    let (problem, mut diagnosis) = (weakener.problem.clone(), Diagnosis::default());
    for (constraint, original) in problem.spec.constraints().iter().enumerate() {
        diagnosis.wordings.push(weakener.wording(&original.formula));
        let mut breaks = Vec::new();
        for position in 0..problem.traces.len() {
            let (found, steps) = violation(weakener, constraint, position).unzip();
            diagnosis.violations.extend(found);
            breaks.push(steps.unwrap_or_default());
        }
        if original.side == Side::Assumption {
            diagnosis
                .causes
                .extend(likely_cause(weakener, constraint, &breaks));
        }
    }
    if !problem.traces.is_empty() {
        diagnosis.conflict =
            weakener.conflict(&Candidate::default().without(diagnosis.violated(&problem)));
    }
    diagnosis
}
