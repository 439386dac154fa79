//! Finds the weakenings of a formula that admit given traces.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::simplify::simplified;
use super::weakener::Weakener;
use crate::base::{Stop, limits, take_by_halves};
use crate::spec::ast::Side;
use crate::symbolic::FormulaId;
use crate::trace::Trace;

/// How many ways to settle a conflict among assumptions are offered.
const MOST_OFFERS: usize = 8;

/// A condition of an assumption's weakening that a person can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Waiver {
    /// That the assumption holds again sooner or later.
    Eventually { assumption: usize },
    /// That its exception tests a variable.
    Variable { assumption: usize, variable: usize },
}

impl Waiver {
    pub fn assumption(self) -> usize {
        let (Self::Eventually { assumption } | Self::Variable { assumption, .. }) = self;
        assumption
    }
}

impl Weakener {
    pub fn clause_admits(
        &mut self,
        weakening: &Weakening,
        context: &[FormulaId],
        traces: &[Trace],
    ) -> bool {
        let ids = [context, &self.ids_of(weakening)].concat();
        self.store.admits(&ids, traces)
    }

    /// The steps at which the formulas break, one for each distinct neighbourhood.
    fn windows<'t>(
        &mut self,
        ids: &[FormulaId],
        context: &[FormulaId],
        traces: &'t [Trace],
    ) -> Vec<(&'t Trace, usize)> {
        let (mut windows, mut seen) = (Vec::new(), FxHashSet::default());
        for (&id, trace) in ids
            .iter()
            .flat_map(|id| traces.iter().map(move |trace| (id, trace)))
        {
            let around = |time: usize| {
                [time.checked_sub(1), Some(time), trace.after(time)]
                    .map(|time| time.map(|time| trace.step(time)))
            };
            let steps = self.store.violated_steps(context, id, trace);
            windows.extend(
                steps
                    .into_iter()
                    .filter(|&time| seen.insert(around(time)))
                    .map(|time| (trace, time)),
            );
        }
        windows
    }

    /// The weakenings of a violated clause, by at most `depth` steps, that admit the traces while `context` holds.
    /// A guard counts only if it was observed to be false wherever the clause broke.
    pub fn excusing(
        &mut self,
        Weakening {
            constraint,
            clause: violated,
        }: &Weakening,
        context: &[FormulaId],
        traces: &[Trace],
        depth: usize,
    ) -> Vec<GuardedClause> {
        let shape = self.shape(*constraint);
        let ids = if violated.is_eventual || !shape.is_stepwise() {
            Vec::new()
        } else {
            self.ids_of(&violated.clone().of(*constraint))
        };
        // The context matters only to a clause that does not break on its own.
        let mut all_windows = [&[], context]
            .into_iter()
            .map(|context| self.windows(&ids, context, traces));
        let windows = all_windows
            .find(|windows| !windows.is_empty())
            .unwrap_or_default();
        let (mut found, mut frontier) = (
            Vec::<GuardedClause>::new(),
            BTreeSet::from([violated.clone()]),
        );
        for _ in 0..depth {
            let is_within = |clause: &GuardedClause, other: &GuardedClause| {
                other.is_eventual <= clause.is_eventual
                    && other
                        .guards
                        .iter()
                        .all(|guard| clause.guards.contains(guard))
            };
            let mut weaker: BTreeSet<GuardedClause> = frontier
                .iter()
                .flat_map(|clause| shape.weakenings(clause))
                .collect();
            weaker.retain(|clause| !found.iter().any(|other| is_within(clause, other)));
            frontier.clear();
            for clause in weaker {
                self.store.check_limits();
                let guards = || {
                    clause
                        .guards
                        .iter()
                        .filter(|guard| !violated.guards.contains(guard))
                };
                let admits = if clause.is_eventual || !shape.is_stepwise() {
                    let is_observed = |trace: &Trace| {
                        guards().all(|guard| {
                            (0..trace.len()).all(|time| guard.observed(trace, time).is_some())
                        })
                    };
                    traces.iter().all(is_observed)
                        && self.clause_admits(&clause.clone().of(*constraint), context, traces)
                } else {
                    !windows.is_empty()
                        && windows.iter().all(|&(trace, time)| {
                            guards().any(|guard| guard.observed(trace, time) == Some(false))
                        })
                };
                if admits {
                    found.push(clause)
                } else {
                    frontier.insert(clause);
                }
            }
            if frontier.len() > limits::POOL {
                Stop::MemoryLimit.raise();
            }
        }
        found
    }

    /// The first of [`Self::droppings`].
    pub fn first_way_to_drop(&mut self, violated: &[usize]) -> Option<Candidate> {
        self.droppings(violated).into_iter().next()
    }

    pub fn assumptions_admit(&mut self, candidate: &Candidate) -> bool {
        let ids = self.ids_on(candidate, Side::Assumption);
        self.store.admits(&ids, &self.problem.traces)
    }

    /// `candidate` with as many of `weakenings` as still admit the traces, earlier ones first.
    pub fn with_admitted(
        &mut self,
        mut candidate: Candidate,
        weakenings: &[Weakening],
    ) -> Candidate {
        take_by_halves(vec![weakenings.to_vec()], |batch| {
            let larger = candidate.with(&*batch);
            self.assumptions_admit(&larger)
                .then(|| candidate = larger)
                .is_some()
        });
        candidate
    }

    /// A minimal set of the assumptions of `candidate` that rule the traces out together; empty if they admit them.
    pub fn conflict(&mut self, candidate: &Candidate) -> Vec<usize> {
        if self.assumptions_admit(candidate) {
            return Vec::new();
        }
        let (mut rest, mut needed) = (candidate.clone(), Vec::new());
        for assumption in self
            .problem
            .clone()
            .spec
            .side(Side::Assumption)
            .filter(|index| !candidate.weakened.contains_key(index))
        {
            let smaller = rest.without([assumption]);
            if self.assumptions_admit(&smaller) {
                needed.push(assumption)
            } else {
                rest = smaller
            }
        }
        needed
    }

    /// The ways to drop `violated` and a minimal set of further assumptions so that the rest admit the traces.
    /// The first keeps the assumptions that stand earliest in the file.
    pub fn droppings(&mut self, violated: &[usize]) -> Vec<Candidate> {
        let (mut found, mut pending) = (
            Vec::new(),
            vec![Candidate::default().without(violated.iter().copied())],
        );
        for _ in 0..MOST_OFFERS * self.originals.len() {
            let Some(mut candidate) = pending.pop().filter(|_| found.len() < MOST_OFFERS) else {
                break;
            };
            let conflict = self.conflict(&candidate);
            pending.extend(
                conflict
                    .iter()
                    .map(|&assumption| candidate.without([assumption])),
            );
            if conflict.is_empty() {
                for assumption in candidate
                    .weakened
                    .clone()
                    .into_keys()
                    .filter(|index| !violated.contains(index))
                {
                    if self.assumptions_admit(&candidate.restoring(assumption)) {
                        candidate = candidate.restoring(assumption);
                    }
                }
                if !found.contains(&candidate) {
                    found.push(candidate);
                }
            }
        }
        found
    }

    /// For each clause of the assumptions that `dropped` lacks: itself if it admits the traces, else its weakenings that do.
    pub fn assumption_options(
        &mut self,
        dropped: &Candidate,
        waived: &BTreeSet<Waiver>,
    ) -> Vec<Vec<Weakening>> {
        let (problem, mut options) = (self.problem.clone(), Vec::new());
        let mut intact = dropped.clone();
        for &constraint in dropped.weakened.keys() {
            for clause in self.shape(constraint).clauses() {
                let (weakening, context) = (
                    clause.of(constraint),
                    self.ids_on(&intact, Side::Assumption),
                );
                if self.clause_admits(&weakening, &context, &problem.traces) {
                    intact = intact.with([&weakening]);
                    options.push(vec![weakening]);
                    continue;
                }
                let is_waived = |clause: &GuardedClause| {
                    clause.guards.iter().any(|guard| {
                        waived.contains(&Waiver::Variable {
                            assumption: constraint,
                            variable: guard.variable,
                        })
                    }) || clause.is_eventual
                        && waived.contains(&Waiver::Eventually {
                            assumption: constraint,
                        })
                };
                let clauses =
                    self.excusing(&weakening, &context, &problem.traces, problem.options.depth);
                options.push(
                    clauses
                        .into_iter()
                        .filter(|clause| !is_waived(clause))
                        .map(|clause| clause.of(constraint))
                        .collect(),
                );
            }
        }
        options
    }

    /// `dropped` with every weakening that admits the traces conjoined again.
    pub fn merged_assumptions(
        &mut self,
        dropped: &Candidate,
        waived: &BTreeSet<Waiver>,
    ) -> Candidate {
        let mut weakenings = self.assumption_options(dropped, waived).concat();
        weakenings.sort_by_key(|weakening| weakening.clause.distance().min(1));
        let merged = self.with_admitted(dropped.clone(), &weakenings);
        let tidy = self.tidied(&merged, Side::Assumption);
        if self.problem.goes_beyond_paper() {
            simplified(self, tidy)
        } else {
            tidy
        }
    }
}
