//! The *fault* of an assumption: a condition that shows in which steps it is broken.
//!
//! ```text
//! assumption            fault
//! ini e                 !PREV(true) & !e
//! G e                   !e
//! G e, which has next   PREV(!e)
//! ```
//!
//! A liveness assumption has no faulty step. It *waits* (see `waiting`), and its fault is to be
//! *overdue*: to have waited for some number of steps in a row.
//!
//! The paper has no such notion. Guarantees are excused near a fault: see [`super::Excuse`].

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::candidate::{Candidate, GuardedClause};
use super::names::as_define;
use super::options::Form;
use super::weakener::Weakener;
use crate::spec::ast::{
    Binary, Definition, Dialect, Expr, ExprKind, Formula, Owner, Side, Temporal, Unary,
};
use crate::spec::{ConstraintId, Spec, Variable};

pub enum Fault {
    /// It holds in the steps in which a safety assumption is seen to break.
    Step(Expr),
    Wait {
        /// It holds in the steps in which a liveness assumption waits.
        waiting: Expr,
        /// After how many steps a wait is overdue, unless realisability demands fewer.
        usual_patience: usize,
    },
}

/// The faults that the excuses of some clauses refer to.
pub struct Faults {
    pub spec: Spec,
    by_assumption: BTreeMap<ConstraintId, Rc<Fault>>,
}

impl Faults {
    pub fn of(&self, assumption: ConstraintId) -> &Fault {
        &self.by_assumption[&assumption]
    }

    /// Holds in the steps in which `assumption` waits, which a safety assumption never does.
    pub fn waiting(&self, assumption: ConstraintId) -> Expr {
        let Fault::Wait { waiting, .. } = self.of(assumption) else {
            return Expr::boolean(false);
        };
        // A wait with no memory reads best as it stands: `pRespondsToS(left | right, goal)`.
        let has_memory = matches!(waiting.kind, ExprKind::Binary(Binary::Since, ..));
        if has_memory {
            return as_define(&self.spec, assumption, "waiting", waiting.clone());
        }
        waiting.clone()
    }
}

/// Whether there is one step to point at when `assumption` breaks.
pub fn has_faulty_step(spec: &Spec, assumption: ConstraintId) -> bool {
    let meaning = &spec.meanings()[assumption];
    let formula = &spec.constraints()[assumption].formula;
    let is_pattern = formula
        .called_name()
        .is_some_and(|name| spec.is_pattern(name));
    matches!(formula, Formula::Plain(..))
        && meaning.justice.is_empty()
        && !meaning.reads_unchosen_values
        && !is_pattern
}

/// Neither a wait nor the break of an assumption that uses `next` shows in the first step.
pub fn can_break_at_start(spec: &Spec, assumption: ConstraintId) -> bool {
    has_faulty_step(spec, assumption) && !spec.meanings()[assumption].uses_next
}

impl Weakener {
    /// `None` if no condition can say when `assumption` is broken.
    pub fn fault(&mut self, assumption: ConstraintId) -> Option<Rc<Fault>> {
        if let Some(known) = self.faults.get(&assumption) {
            return known.clone();
        }
        let fault = self.work_out_fault(assumption).map(Rc::new);
        self.faults.insert(assumption, fault.clone());
        fault
    }

    fn work_out_fault(&mut self, assumption: ConstraintId) -> Option<Fault> {
        let problem = Arc::clone(&self.problem);
        let formula = &problem.spec.constraints()[assumption].formula;
        if has_faulty_step(&problem.spec, assumption)
            && let Formula::Plain(temporal, body) = formula
        {
            return Some(Fault::Step(self.faulty_step(assumption, *temporal, body)));
        }
        Some(Fault::Wait {
            waiting: self.waiting_condition(assumption)?,
            usual_patience: self.usual_patience(assumption),
        })
    }

    fn faulty_step(&mut self, assumption: ConstraintId, temporal: Temporal, body: &Expr) -> Expr {
        if temporal == Temporal::Initially {
            let is_first_step = Expr::unary(Unary::Prev, Expr::boolean(true)).negated();
            return Expr::all([is_first_step, body.negated()]);
        }
        // `PREV` costs a new output in slugs, so it is avoided if the state itself shows the fault.
        // The first state is entered by no step, so it must not look like one.
        if self.spec().dialect() != Dialect::Spectra
            && let Some(entered) = without_next(body)
            && self.holds_in_every_start(&entered)
        {
            return entered.negated();
        }
        if self.spec().meanings()[assumption].uses_next {
            Expr::unary(Unary::Prev, body.negated())
        } else {
            body.negated()
        }
    }

    /// Whether the original initial assumptions imply `condition`.
    fn holds_in_every_start(&mut self, condition: &Expr) -> bool {
        let mut starts = self.store.steps_in_range();
        for id in self.original_ids_on(Side::Assumption) {
            starts &= self.store.compile(self.store.meaning(id).initial);
        }
        starts.is_subset(&self.steps_where(condition))
    }

    /// The faults that `clauses` need in order to be written.
    pub(super) fn faults_of<'a>(
        &mut self,
        clauses: impl IntoIterator<Item = &'a GuardedClause>,
    ) -> Faults {
        let excuses = clauses
            .into_iter()
            .filter_map(|clause| clause.excuse.as_ref());
        self.faults_of_assumptions(excuses.flat_map(|excuse| excuse.faults.iter().copied()))
    }

    pub(super) fn faults_of_assumptions(
        &mut self,
        assumptions: impl IntoIterator<Item = ConstraintId>,
    ) -> Faults {
        let mut by_assumption = BTreeMap::new();
        for assumption in assumptions {
            if let Some(fault) = self.fault(assumption) {
                by_assumption.insert(assumption, fault);
            }
        }
        Faults {
            spec: self.spec().clone(),
            by_assumption,
        }
    }

    /// The assumptions that give way in `candidate`, and whose faults may excuse a guarantee. Only
    /// plain solutions let goals wait.
    pub fn excusing_faults(&mut self, candidate: &Candidate) -> Vec<ConstraintId> {
        let problem = Arc::clone(&self.problem);
        let mut faults = Vec::new();
        for assumption in problem.weakened_on(candidate, Side::Assumption) {
            let is_usable = has_faulty_step(&problem.spec, assumption)
                || (problem.options.form == Form::Plain && self.fault(assumption).is_some());
            if is_usable && !reads_only_outputs(&problem.spec, assumption) {
                faults.push(assumption);
            }
        }
        faults
    }

    /// Whether `assumption` waits for something that depends on an output. The controller may then be
    /// able to make it overdue at will.
    pub fn waits_for_the_system(&mut self, assumption: ConstraintId) -> bool {
        let fault = self.fault(assumption);
        let Some(Fault::Wait { waiting, .. }) = fault.as_deref() else {
            return false;
        };
        // The controller may begin a wait by asking, as long as it cannot prolong it.
        let goes_on = match &waiting.kind {
            ExprKind::Binary(Binary::Since, goes_on, _) => goes_on,
            _ => waiting,
        };
        let spec = &self.problem.spec;
        let formula = Formula::Plain(Temporal::Trans, goes_on.clone());
        let Ok(id) = self.store.add(spec, Side::Guarantee, &formula) else {
            return true;
        };
        let read = self.store.variables_of(&[id]);
        read.into_iter()
            .any(|variable| !spec.variables()[variable].is_input)
    }

    /// The patience for an excuse with these `faults`, or `None` if none of them waits.
    pub fn patience_for(&mut self, faults: &[ConstraintId]) -> Option<usize> {
        let mut longest = None;
        for &assumption in faults {
            if let Some(Fault::Wait { usual_patience, .. }) = self.fault(assumption).as_deref() {
                longest = longest.max(Some(*usual_patience));
            }
        }
        longest
    }
}

/// The controller could commit the fault of such an assumption at will, and so excuse itself. An
/// auxiliary variable is no output here, since it usually just remembers inputs.
pub fn reads_only_outputs(spec: &Spec, assumption: ConstraintId) -> bool {
    let is_output = |variable: &Variable| {
        matches!(
            spec.definition(variable.declared_name()),
            Some(Definition::Variable(Owner::Sys, _))
        )
    };
    let read = spec.variables_of(assumption);
    !read.is_empty()
        && read
            .iter()
            .all(|&variable| is_output(&spec.variables()[variable]))
}

/// `body` with `next(x)` replaced by `x`, or `None` if it reads anything outside a `next`.
fn without_next(body: &Expr) -> Option<Expr> {
    let mut shifted = body.clone();
    let mut pending = vec![&mut shifted];
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Name(_) => return None,
            ExprKind::Unary(Unary::Next, operand) => *part = (**operand).clone(),
            _ => pending.extend(part.operands_mut()),
        }
    }
    Some(shifted)
}
