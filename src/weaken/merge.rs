//! Conjoins the weakenings of the broken assumptions that admit the traces.
//!
//! This is the first step of the guided method. Stronger assumptions never hurt realisability, so
//! every such weakening is merged at once, and none is checked on its own as it is in the paper.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::candidate::{Candidate, Weakening};
use super::simplify::simplified;
use super::weakener::Weakener;
use crate::base::take_by_halves;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};

/// A condition of a weakened assumption that a person can choose to do without, or *waive*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Waiver {
    /// That the assumption holds again sooner or later.
    Eventually { assumption: ConstraintId },
    /// That its exception tests this variable.
    Variable {
        assumption: ConstraintId,
        variable: VariableId,
    },
}

impl Waiver {
    pub fn assumption(self) -> ConstraintId {
        match self {
            Self::Eventually { assumption } | Self::Variable { assumption, .. } => assumption,
        }
    }
}

fn is_waived(weakening: &Weakening, waived: &BTreeSet<Waiver>) -> bool {
    let assumption = weakening.constraint;
    if weakening.clause.is_eventual && waived.contains(&Waiver::Eventually { assumption }) {
        return true;
    }
    let mut variables = weakening.clause.guards.iter().map(|guard| guard.variable);
    variables.any(|variable| {
        waived.contains(&Waiver::Variable {
            assumption,
            variable,
        })
    })
}

impl Weakener {
    /// What can stand in for each clause of the assumptions that `dropped` lacks: the clause itself
    /// if it admits the traces, and else those of its weakenings that do and are not waived.
    pub fn assumption_options(
        &mut self,
        dropped: &Candidate,
        waived: &BTreeSet<Waiver>,
    ) -> Vec<Vec<Weakening>> {
        let problem = Arc::clone(&self.problem);
        let mut options = Vec::new();
        let mut with_unbroken_clauses = dropped.clone();
        for &assumption in dropped.weakened.keys() {
            // Every weakening admits a finite wait, so the trace cannot say which of them is true.
            if self.is_overdue(assumption) {
                continue;
            }
            for clause in self.shape(assumption).whole_clauses() {
                let whole = clause.weakening_of(assumption);
                let context = self.formula_ids_on(&with_unbroken_clauses, Side::Assumption);
                if self.clause_admits(&whole, &context, &problem.traces) {
                    with_unbroken_clauses = with_unbroken_clauses.with([&whole]);
                    options.push(vec![whole]);
                    continue;
                }
                let weakenings = self
                    .admitting_clauses(&whole, &context, &problem.traces, problem.options.depth)
                    .into_iter()
                    .map(|clause| clause.weakening_of(assumption))
                    .filter(|weakening| !is_waived(weakening, waived));
                options.push(weakenings.collect());
            }
        }
        options
    }

    /// `candidate` with as many of `weakenings` as admit the traces together, earlier ones first.
    pub fn with_admitted(
        &mut self,
        mut candidate: Candidate,
        weakenings: &[Weakening],
    ) -> Candidate {
        take_by_halves(vec![weakenings.to_vec()], |batch| {
            let stronger = candidate.with(batch.iter());
            let admits = self.assumptions_admit(&stronger);
            if admits {
                candidate = stronger;
            }
            admits
        });
        candidate
    }

    /// `dropped`, with the promise that each safety fault ends, where the traces and the waivers
    /// allow it.
    pub fn with_promises(&mut self, dropped: &Candidate, waived: &BTreeSet<Waiver>) -> Candidate {
        let mut promises = Vec::new();
        for &assumption in dropped.weakened.keys() {
            let shape = self.shape(assumption);
            if shape.is_invariant() && !waived.contains(&Waiver::Eventually { assumption }) {
                promises.extend(
                    shape
                        .whole_clauses()
                        .map(|clause| clause.eventual().weakening_of(assumption)),
                );
            }
        }
        let promised = self.with_admitted(dropped.clone(), &promises);
        self.without_implied_eventualities(&promised, Side::Assumption)
    }

    /// `dropped`, with as much of its assumptions put back as the traces and the waivers allow.
    pub fn merged_assumptions(
        &mut self,
        dropped: &Candidate,
        waived: &BTreeSet<Waiver>,
    ) -> Candidate {
        let mut weakenings = self.assumption_options(dropped, waived).concat();
        // Whole clauses go first, so that they are the ones kept if not all can be.
        weakenings.sort_by_key(|weakening| weakening.clause.operator_count() > 0);
        let merged = self.with_admitted(dropped.clone(), &weakenings);
        let tidy = self.without_implied_eventualities(&merged, Side::Assumption);
        if self.problem.goes_beyond_paper() {
            simplified(self, tidy)
        } else {
            tidy
        }
    }
}
