//! What the traces break, at which step and on which values.
//!
//! This computes the paper's violation set, which is the assumptions that each rule a trace out on
//! their own. The rest is for people: the broken guarantees, the places, and the likely causes.

use std::sync::Arc;

use itertools::Itertools;

use super::candidate::Candidate;
use super::cause::{LikelyCause, count_incidents, likely_cause};
use super::problem::Problem;
use super::waits::LongWait;
use super::weakener::Weakener;
use super::wording::Wording;
use crate::base::take_by_halves;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Cell, Trace, UNKNOWN};

/// How many steps before a violation are searched for the values that a past operator remembers.
const LOOK_BACK: usize = 64;

/// Where a value stands in a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellPosition {
    pub step: usize,
    pub variable: VariableId,
}

/// How one trace breaks one constraint, taken on its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub constraint: ConstraintId,
    /// A position in the problem's traces.
    pub trace: usize,
    /// The first step after which the formula cannot hold. It is `None` if the formula breaks only
    /// because the loop repeats for ever.
    pub step: Option<usize>,
    /// The observed cells that the formula reads where it first breaks.
    pub cells: Vec<CellPosition>,
    /// How often it breaks again in this trace.
    pub repeats: usize,
    /// The step of the last repeat, if there is one.
    pub last_step: Option<usize>,
    /// How many times it starts to break. A stretch of faulty steps is one incident.
    pub incidents: usize,
    /// For a liveness assumption that is overdue at `step`, how many steps it has waited by then.
    pub waited: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnosis {
    /// Those of assumptions and of guarantees, ordered by constraint and then by trace.
    pub violations: Vec<Violation>,
    /// Further assumptions that rule the traces out only together.
    pub conflict: Vec<ConstraintId>,
    /// One for each constraint of the original.
    pub wordings: Vec<Wording>,
    pub causes: Vec<LikelyCause>,
    /// Of assumptions that are not broken.
    pub long_waits: Vec<LongWait>,
}

impl Diagnosis {
    pub fn violations_on<'a>(
        &'a self,
        problem: &'a Problem,
        side: Side,
    ) -> impl Iterator<Item = &'a Violation> {
        let constraints = problem.spec.constraints();
        self.violations
            .iter()
            .filter(move |violation| constraints[violation.constraint].side == side)
    }

    /// The assumptions that each rule a trace out on their own, in ascending order.
    pub fn violation_set(&self, problem: &Problem) -> Vec<ConstraintId> {
        self.violations_on(problem, Side::Assumption)
            .map(|violation| violation.constraint)
            .dedup()
            .collect()
    }

    /// Whether the original assumptions admit the traces.
    pub fn admits(&self, problem: &Problem) -> bool {
        self.violation_set(problem).is_empty() && self.conflict.is_empty()
    }
}

pub fn diagnose(weakener: &mut Weakener) -> Diagnosis {
    let problem = Arc::clone(&weakener.problem);
    let mut diagnosis = Diagnosis::default();
    for constraint in problem.spec.constraint_ids() {
        let original = &problem.spec.constraints()[constraint];
        diagnosis.wordings.push(weakener.wording(&original.formula));
        let mut steps_by_trace = vec![Vec::new(); problem.traces.len()];
        for (position, steps) in steps_by_trace.iter_mut().enumerate() {
            if let Some(found) = find_violation(weakener, constraint, position) {
                diagnosis.violations.push(found.violation);
                *steps = found.violating_steps;
            } else if original.side == Side::Assumption
                && let Some(overdue) = find_overdue(weakener, constraint, position)
            {
                diagnosis.violations.push(overdue);
            }
        }
        if original.side == Side::Assumption
            && let Some(cause) = likely_cause(weakener, constraint, &steps_by_trace)
        {
            diagnosis.causes.push(cause);
        }
        let is_broken = diagnosis
            .violations
            .last()
            .is_some_and(|last| last.constraint == constraint);
        if original.side == Side::Assumption
            && !is_broken
            && let Some(wait) = weakener.long_wait(constraint)
        {
            diagnosis.long_waits.push(wait);
        }
    }
    if !problem.traces.is_empty() {
        let without_violated = Candidate::default().without(diagnosis.violation_set(&problem));
        diagnosis.conflict = weakener.conflict(&without_violated);
    }
    diagnosis
}

fn find_overdue(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    trace: usize,
) -> Option<Violation> {
    let step = weakener.overdue_at(assumption, trace)?;
    let problem = &weakener.problem;
    let variables = problem.spec.variables_of(assumption);
    Some(Violation {
        constraint: assumption,
        trace,
        step: Some(step),
        cells: observed_cells(&problem.traces[trace], step, &variables),
        repeats: 0,
        last_step: None,
        incidents: 1,
        waited: problem.options.patience,
    })
}

struct FoundViolation {
    violation: Violation,
    /// Each step that the formula calls "now" when it breaks. A liveness formula has none.
    violating_steps: Vec<usize>,
}

/// How the problem's trace at `trace_position` breaks `constraint`, if it does.
fn find_violation(
    weakener: &mut Weakener,
    constraint: ConstraintId,
    trace_position: usize,
) -> Option<FoundViolation> {
    let id = weakener.original_ids[constraint];
    let trace = &weakener.problem.traces[trace_position];
    let store = &mut weakener.store;

    let time = store.ruled_out_at(&[id], trace)?;
    let ruled_out_at = if time < trace.len() { Some(time) } else { None };
    let meaning = store.meaning(id).clone();
    let violating_steps = if meaning.justice.is_empty() {
        store.violated_steps(&[], id, trace)
    } else {
        Vec::new()
    };

    let has_memory = !meaning.generators.is_empty();
    let cells = if has_memory && let Some(step) = ruled_out_at {
        cells_ruling_out(store, id, trace, step)
    } else if let Some(step) = violating_steps.first().copied().or(ruled_out_at) {
        cells_read_at(store, id, trace, step)
    } else {
        Vec::new()
    };

    // A formula that uses `next` is seen to break in the step after the one that it calls "now".
    let seen_at = |step: usize| match trace.time_after(step) {
        Some(next) if meaning.uses_next => next,
        _ => step,
    };
    let repeats = violating_steps.get(1..).unwrap_or_default();
    let violation = Violation {
        constraint,
        trace: trace_position,
        step: ruled_out_at.or(violating_steps.first().copied().map(seen_at)),
        cells,
        repeats: repeats.len(),
        last_step: repeats.last().copied().map(seen_at),
        incidents: count_incidents(&violating_steps).max(1),
        waited: None,
    };
    Some(FoundViolation {
        violation,
        violating_steps,
    })
}

/// Those cells of `variables` in `step` that are not unknown.
fn observed_cells(trace: &Trace, step: usize, variables: &[VariableId]) -> Vec<CellPosition> {
    variables
        .iter()
        .filter(|&&variable| trace.step(step)[variable] != UNKNOWN)
        .map(|&variable| CellPosition { step, variable })
        .collect()
}

/// The observed cells that formula `id` reads when `step` is now.
fn cells_read_at(
    store: &FormulaStore,
    id: FormulaId,
    trace: &Trace,
    step: usize,
) -> Vec<CellPosition> {
    let read = store.variables_read(id);
    let mut cells = observed_cells(trace, step, &read.now);
    if let Some(next) = trace.time_after(step) {
        cells.extend(observed_cells(trace, next, &read.next));
    }
    cells
}

/// A minimal set of recent cells by which formula `id` rules the trace out at `last_step`.
///
/// A formula with memory may depend on any earlier step. So cells are made unknown, for as long as
/// the trace stays ruled out without them.
fn cells_ruling_out(
    store: &mut FormulaStore,
    id: FormulaId,
    trace: &Trace,
    last_step: usize,
) -> Vec<CellPosition> {
    let mut first_step = last_step.saturating_sub(LOOK_BACK);
    // The first step of an excerpt is taken as given.
    if trace.excerpt.is_some() {
        first_step = first_step.max(1);
    }
    let mut monitor = store.trace_monitor(&[id]);
    for step in 0..first_step {
        monitor.advance_in_trace(trace, step);
    }
    let checkpoint = monitor.checkpoint();

    let variables = store.variables_of(&[id]);
    let mut cells = (first_step..=last_step)
        .flat_map(|step| observed_cells(trace, step, &variables))
        .collect_vec();
    take_by_halves(vec![cells.clone()], |removed| {
        let rest = cells
            .iter()
            .copied()
            .filter(|cell| !removed.contains(cell))
            .collect_vec();
        monitor.restore(checkpoint.clone());
        for step in first_step..=last_step {
            let is_admitted = monitor.advance(&step_showing_only(trace, step, &rest));
            if !is_admitted {
                cells = rest;
                return true;
            }
        }
        false
    });
    cells
}

/// A step of `trace` in which every cell outside `shown` is unknown.
fn step_showing_only(trace: &Trace, step: usize, shown: &[CellPosition]) -> Vec<Cell> {
    let values = trace.step(step);
    let mut masked = vec![UNKNOWN; values.len()];
    for cell in shown.iter().filter(|cell| cell.step == step) {
        masked[cell.variable] = values[cell.variable];
    }
    masked
}
