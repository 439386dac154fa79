//! How long the liveness assumptions wait in the traces.
//!
//! A finite trace breaks no liveness assumption, since the goal may yet come. With
//! [`Options::patience`](super::Options::patience), a wait of that many steps counts as a break.

use std::rc::Rc;
use std::sync::Arc;

use super::candidate::Candidate;
use super::waiting::{goal_or_response_waits, pattern_waits};
use super::weakener::Weakener;
use crate::spec::ast::{Expr, Formula, Side, Temporal, Unary};
use crate::spec::{ConstraintId, PatternKind, Spec};
use crate::symbolic::{FormulaId, FormulaStore, WaitMonitor};
use crate::trace::Trace;

/// With no patience given, a wait is overdue once it is this many times as long as any that ended,
const PATIENCE_FACTOR: usize = 3;
/// and at least this long.
const LEAST_PATIENCE: usize = 5;

/// The waits of one formula in one trace.
#[derive(Clone, Copy, Default)]
pub struct Waits {
    pub longest_ended: usize,
    /// The length of the wait that the trace ends in, if it does.
    pub open: usize,
    /// The step at which a wait first used up the patience.
    pub overdue_at: Option<usize>,
}

/// A wait that a finite trace ends in, and that is far longer than any before it.
#[derive(Clone, Debug, PartialEq)]
pub struct LongWait {
    pub assumption: ConstraintId,
    /// A position in the problem's traces.
    pub trace: usize,
    pub steps: usize,
    pub longest_before: usize,
}

fn patience_beyond(longest_ended: usize) -> usize {
    LEAST_PATIENCE.max(PATIENCE_FACTOR * longest_ended)
}

/// Monitors for the waits of `formula`, whose id is `id`. A safety formula has none.
pub fn wait_monitors(
    spec: &Spec,
    store: &mut FormulaStore,
    formula: &Formula,
    id: FormulaId,
    pattern: PatternKind,
) -> Vec<WaitMonitor> {
    // The goal of a response pattern lags a step behind the wait, so it is not used if this can be.
    let mut goals = id;
    if let Some(waiting) = goal_or_response_waits(spec, store, formula, pattern) {
        let not_waiting = Formula::Plain(Temporal::Justice, Expr::unary(Unary::Not, waiting));
        goals = store.add(spec, Side::Guarantee, &not_waiting).unwrap_or(id);
    }
    store.wait_monitors(goals)
}

impl Weakener {
    /// The steps in which `assumption` waits, if that can be written down.
    pub(super) fn waiting_condition(&mut self, assumption: ConstraintId) -> Option<Expr> {
        let problem = Arc::clone(&self.problem);
        let spec = &problem.spec;
        let formula = &spec.constraints()[assumption].formula;
        let pattern = self.pattern_kind(formula);
        goal_or_response_waits(spec, &mut self.store, formula, pattern)
            .or_else(|| pattern_waits(spec, &mut self.store, assumption))
    }

    /// The waits of an assumption, which need not be the original's, in each trace.
    fn waits_of(&mut self, formula: &Formula, id: FormulaId) -> Rc<[Waits]> {
        if let Some(known) = self.waits.get(&id) {
            return Rc::clone(known);
        }
        let problem = Arc::clone(&self.problem);
        let mut all = vec![Waits::default(); problem.traces.len()];
        if !self.store.meaning(id).justice.is_empty() {
            let pattern = self.pattern_kind(formula);
            for (trace, waits) in problem.traces.iter().zip(&mut all) {
                for monitor in wait_monitors(&problem.spec, &mut self.store, formula, id, pattern) {
                    self.measure(monitor, trace, waits);
                }
            }
        }
        let all: Rc<[Waits]> = all.into();
        self.waits.insert(id, Rc::clone(&all));
        all
    }

    fn measure(&self, mut monitor: WaitMonitor, trace: &Trace, waits: &mut Waits) {
        for time in 0..trace.len() {
            self.store.check_limits_at(time);
            monitor.advance_in_trace(trace, time);
            // A loop shows for itself whether a goal is met.
            let is_overdue = trace.loop_start.is_none()
                && Some(monitor.current) == self.problem.options.patience;
            if is_overdue && waits.overdue_at.is_none_or(|other| time < other) {
                waits.overdue_at = Some(time);
            }
        }
        waits.longest_ended = waits.longest_ended.max(monitor.longest_ended);
        waits.open = waits.open.max(monitor.current);
    }

    fn original_waits(&mut self, assumption: ConstraintId) -> Rc<[Waits]> {
        let problem = Arc::clone(&self.problem);
        let formula = &problem.spec.constraints()[assumption].formula;
        self.waits_of(formula, self.original_ids[assumption])
    }

    /// The step of the problem's trace at `position` at which `assumption` is first overdue.
    pub fn overdue_at(&mut self, assumption: ConstraintId, position: usize) -> Option<usize> {
        self.problem.options.patience?;
        let seen = self.original_waits(assumption)[position].overdue_at;
        let excerpt = self.problem.traces[position].excerpt.as_ref();
        seen.or_else(|| excerpt?.overdue.get(&assumption).copied())
    }

    /// Whether some trace makes the original `assumption` wait for longer than the patience allows.
    pub fn is_overdue(&mut self, assumption: ConstraintId) -> bool {
        (0..self.problem.traces.len())
            .any(|position| self.overdue_at(assumption, position).is_some())
    }

    /// Whether some trace does that to one of the formulas that `candidate` assumes.
    pub(super) fn has_overdue_assumption(&mut self, candidate: &Candidate) -> bool {
        if self.problem.options.patience.is_none() {
            return false;
        }
        let problem = Arc::clone(&self.problem);
        for assumption in problem.spec.constraints_on(Side::Assumption) {
            let Some(clauses) = candidate.weakened.get(&assumption) else {
                if self.is_overdue(assumption) {
                    return true;
                }
                continue;
            };
            for lowered in self.lower_clauses(assumption, clauses).iter() {
                let waits = self.waits_of(&lowered.formula, lowered.id);
                if waits.iter().any(|waits| waits.overdue_at.is_some()) {
                    return true;
                }
            }
        }
        false
    }

    /// The patience that the options give, or else one well above every wait that ended.
    pub(super) fn usual_patience(&mut self, assumption: ConstraintId) -> usize {
        if let Some(patience) = self.problem.options.patience {
            return patience;
        }
        let waits = self.original_waits(assumption);
        patience_beyond(
            waits
                .iter()
                .map(|waits| waits.longest_ended)
                .max()
                .unwrap_or(0),
        )
    }

    /// With no patience given, the first wait of `assumption` that looks as if it will never end.
    pub(super) fn long_wait(&mut self, assumption: ConstraintId) -> Option<LongWait> {
        if self.problem.options.patience.is_some() {
            return None;
        }
        for (position, waits) in self.original_waits(assumption).iter().enumerate() {
            let is_finite = self.problem.traces[position].loop_start.is_none();
            if is_finite && waits.open >= patience_beyond(waits.longest_ended) {
                return Some(LongWait {
                    assumption,
                    trace: position,
                    steps: waits.open,
                    longest_before: waits.longest_ended,
                });
            }
        }
        None
    }
}
