//! Excuses: the steps around an assumption's fault in which a guarantee is not demanded.
//!
//! This operator is not in the paper. No fault occurs while the old assumptions hold, so a
//! guarantee that gives way only by an excuse is unchanged on the runs that they allow.
//!
//! ```text
//! reach       the guarantee is excused where
//! Step        fault
//! Entering    next(fault)
//! Within(n)   fault | PREV(fault) | ... | PREV^n(fault)
//! Recovery    recovering
//! Ever        ONCE(fault)
//! ```
//!
//! For an invariant that uses `next`, the last three also excuse it where `next(fault)` holds.
//!
//! `recovering` is a hidden choice of the system, bound by two guarantees. It may rise only with a
//! fault, and must fall again once the faults stop. So finitely many faults cause finitely many
//! breaches.
//!
//! The fault of a liveness assumption is to be overdue, which can happen while the old assumptions
//! hold. Such an excuse changes nothing only as long as no wait uses up its patience.

use itertools::Itertools;

use super::fault::{Fault, Faults};
use super::names::{as_define, unused_name};
use super::shape::Shape;
use super::waiting::Patience;
use crate::spec::ast::{
    Binary, Declaration, Dialect, Expr, Formula, NamedFormula, Temporal, Unary,
};
use crate::spec::{ConstraintId, Spec};

/// An excuse that has to last for more steps than this lasts for ever.
pub const LONGEST_REACH: usize = 6;

/// How far from a fault an excuse extends.
///
/// The search takes the derived order to run from narrow to wide. It tries only the reaches that
/// [`Shape::reaches`] lists, and a saved file may hold only those. Covers can show that one reach
/// contains another only if its set of steps does: see `excused_steps` in `coverage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reach {
    /// A goal is not asked for while a liveness assumption waits: `G(!waiting -> F goal)`. It
    /// stands apart from the others, which each include the one before.
    Waiting,
    /// The guarantee's own step is faulty.
    Step,
    /// The next step is faulty. This is only for an invariant that uses `next`.
    Entering,
    /// The guarantee's own step is faulty, or one of this many before it. For an invariant that
    /// uses `next`, the next step counts too.
    Within(usize),
    /// From a fault until the system says that it has recovered.
    Recovery,
    /// From the first fault on.
    Ever,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Excuse {
    /// The assumptions whose faults count. See [`Self::by_guards_alone`] for an excuse that has
    /// none.
    pub faults: Vec<ConstraintId>,
    pub reach: Reach,
    /// After how many steps of waiting the liveness assumptions among `faults` are overdue. It is 0
    /// if there are none.
    pub patience: usize,
}

impl Excuse {
    /// An excuse that never holds. It turns the guards of a goal from a trigger into a way out:
    /// with the guard `L`, the goal `GF b` becomes `GF(b | !L)`.
    pub fn by_guards_alone() -> Self {
        Self {
            faults: Vec::new(),
            reach: Reach::Step,
            patience: 0,
        }
    }

    /// An excuse that holds wherever this one or `other` does, for the same guarantee.
    pub fn joined_with(&self, other: &Self) -> Self {
        let faults = self.faults.iter().merge(&other.faults).dedup();
        let reach = match (self.reach.min(other.reach), self.reach.max(other.reach)) {
            (Reach::Step, Reach::Entering) => Reach::Within(0),
            (_, wider) => wider,
        };
        Self {
            faults: faults.copied().collect(),
            reach,
            patience: self.patience.max(other.patience),
        }
    }

    /// Holds in the steps where a guarantee of this shape is excused.
    pub(super) fn expr(&self, faults: &Faults, shape: &Shape) -> Expr {
        let assumptions = self.faults.iter();
        Expr::any(assumptions.map(|&assumption| self.near_fault(faults, shape, assumption)))
    }

    fn near_fault(&self, faults: &Faults, shape: &Shape, assumption: ConstraintId) -> Expr {
        let spec = &faults.spec;
        if self.reach == Reach::Waiting && matches!(faults.of(assumption), Fault::Wait { .. }) {
            return faults.waiting(assumption);
        }
        let fault = fault_condition(faults, assumption, self.patience);
        // Two excuses for one wait may differ in their patience, and must then differ in their
        // names.
        let suffix = |word: &str| match faults.of(assumption) {
            Fault::Step(_) => word.to_owned(),
            Fault::Wait { .. } => format!("{word}_after_{}", self.patience),
        };
        let mut in_next_step = fault.clone();
        let mut disjuncts = Vec::new();
        match self.reach {
            Reach::Waiting | Reach::Step => return fault,
            // Only a shape that looks ahead has this reach, so `next(fault)` is added below.
            Reach::Entering => {}
            Reach::Within(steps @ ..=1) => disjuncts.push(recent_fault(&fault, steps)),
            Reach::Within(steps) => {
                let suffix = suffix(&format!("broken_within_{steps}"));
                disjuncts.push(as_define(
                    spec,
                    assumption,
                    &suffix,
                    recent_fault(&fault, steps),
                ));
            }
            Reach::Recovery => {
                in_next_step = recovering(
                    spec,
                    &unused_name(spec, assumption, &suffix("recovering")),
                    &fault,
                );
                disjuncts.push(in_next_step.clone());
            }
            Reach::Ever => disjuncts.push(Expr::unary(Unary::Once, fault)),
        }
        if shape.looks_ahead() {
            disjuncts.push(Expr::unary(Unary::Next, in_next_step));
        }
        Expr::any(disjuncts)
    }
}

/// Holds where `assumption` breaks, or if it is one that waits, has waited for `patience` steps.
pub(super) fn fault_condition(faults: &Faults, assumption: ConstraintId, patience: usize) -> Expr {
    match faults.of(assumption) {
        Fault::Step(broken) => as_define(&faults.spec, assumption, "broken", broken.clone()),
        Fault::Wait {
            waiting,
            usual_patience,
        } => {
            let patience = Patience {
                assumption,
                waiting,
                steps: patience,
                is_usual: patience == *usual_patience,
            };
            patience.overdue(&faults.spec)
        }
    }
}

/// The bit `name` by which the system says that it has not yet recovered from `fault`.
pub(super) fn recovering(spec: &Spec, name: &str, fault: &Expr) -> Expr {
    let bit = Declaration::boolean_choice(name, Vec::new()).into_expr();
    let was_set = Expr::unary(Unary::Prev, bit.clone());
    let rises_with_fault = Expr::binary(
        Binary::Implies,
        bit.clone(),
        Expr::any([fault.clone(), was_set]),
    );
    let always = match spec.dialect() {
        Dialect::Spectra => Temporal::Always,
        Dialect::StructuredSlugs | Dialect::Slugsin => Temporal::Trans,
    };
    let guarantees = vec![
        NamedFormula {
            name: format!("{name}_begins"),
            formula: Formula::Plain(always, rises_with_fault),
        },
        NamedFormula {
            name: format!("{name}_ends"),
            formula: Formula::Plain(Temporal::Justice, Expr::any([bit.negated(), fault.clone()])),
        },
    ];
    Declaration::boolean_choice(name, guarantees).into_expr()
}

/// Holds if `fault` does now, or did at most `steps` steps ago.
fn recent_fault(fault: &Expr, steps: usize) -> Expr {
    let mut delayed = fault.clone();
    let mut disjuncts = vec![delayed.clone()];
    for _ in 0..steps {
        delayed = Expr::unary(Unary::Prev, delayed);
        disjuncts.push(delayed.clone());
    }
    Expr::any(disjuncts)
}
