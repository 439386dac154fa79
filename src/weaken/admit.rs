//! Finds the weakenings of one clause that admit given traces.
//!
//! This is the paper's learning step, for an assumption that a log breaks and for a guarantee that
//! a counter-play breaks. The paper asks a learner for a few hypotheses, where we enumerate them
//! all. Formulas *admit* a trace if it begins some infinite run that satisfies them. That is
//! stricter than the paper's finite semantics, under which a guard could rest on a value that
//! nobody saw.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::literal::{Literal, TraceStep};
use super::shape::Shape;
use super::weakener::Weakener;
use crate::base::{Stop, limits};
use crate::spec::ast::Side;
use crate::symbolic::FormulaId;
use crate::trace::{Cell, Trace};

/// A clause that the traces break, and the evidence that its weakenings are judged by.
struct BrokenClause<'a> {
    weakening: &'a Weakening,
    shape: &'a Shape,
    /// The formulas that hold beside it.
    context: &'a [FormulaId],
    traces: &'a [Trace],
    /// Empty unless single steps break the clause.
    violating_steps: Vec<TraceStep<'a>>,
}

/// All that a guard can read at one step.
#[derive(PartialEq, Eq, Hash)]
struct Neighbourhood<'a> {
    before: Option<&'a [Cell]>,
    now: &'a [Cell],
    next: Option<&'a [Cell]>,
}

impl<'a> Neighbourhood<'a> {
    fn of(TraceStep { trace, time }: TraceStep<'a>) -> Self {
        Self {
            before: time.checked_sub(1).map(|before| trace.step(before)),
            now: trace.step(time),
            next: trace.time_after(time).map(|next| trace.step(next)),
        }
    }
}

impl Weakener {
    /// Whether the assumptions of `candidate` admit the problem's traces, and never wait in them
    /// for longer than the patience allows.
    pub fn assumptions_admit(&mut self, candidate: &Candidate) -> bool {
        let assumptions = self.formula_ids_on(candidate, Side::Assumption);
        self.store.admits(&assumptions, &self.problem.traces)
            && !self.has_overdue_assumption(candidate)
    }

    /// Whether `weakening` and the formulas `context` together admit `traces`.
    pub fn clause_admits(
        &mut self,
        weakening: &Weakening,
        context: &[FormulaId],
        traces: &[Trace],
    ) -> bool {
        let ids = [context, &self.ids_of_weakening(weakening)].concat();
        self.store.admits(&ids, traces)
    }

    /// The clauses that admit `traces` beside `context`, and are at most `depth` operators weaker
    /// than `violated`. The search is breadth first, and skips a clause if one that was found in an
    /// earlier layer implies it.
    pub fn admitting_clauses(
        &mut self,
        violated: &Weakening,
        context: &[FormulaId],
        traces: &[Trace],
        depth: usize,
    ) -> Vec<GuardedClause> {
        let shape = self.shape(violated.constraint);
        let mut violating_steps = Vec::new();
        if is_broken_by_single_steps(&shape, &violated.clause) {
            let ids = self.ids_of_weakening(violated);
            violating_steps = self.distinct_violating_steps(&ids, &[], traces);
            // The context matters only to a clause that does not break on its own.
            if violating_steps.is_empty() {
                violating_steps = self.distinct_violating_steps(&ids, context, traces);
            }
        }
        let broken = BrokenClause {
            weakening: violated,
            shape: &shape,
            context,
            traces,
            violating_steps,
        };

        let mut found: Vec<GuardedClause> = Vec::new();
        let mut frontier = BTreeSet::from([violated.clause.clone()]);
        for _ in 0..depth {
            let mut layer: BTreeSet<GuardedClause> = frontier
                .iter()
                .flat_map(|clause| shape.weaker_clauses(clause))
                .collect();
            layer.retain(|clause| !found.iter().any(|earlier| subsumes(earlier, clause)));
            frontier.clear();
            for clause in layer {
                self.store.check_limits();
                if broken.is_mended_by(self, &clause) {
                    found.push(clause);
                } else {
                    frontier.insert(clause);
                }
            }
            if frontier.len() > limits::WEAKENINGS {
                Stop::MemoryLimit.raise();
            }
        }
        found
    }

    /// The steps at which `ids` break beside `context`, without those that no guard can tell from
    /// an earlier one.
    fn distinct_violating_steps<'a>(
        &mut self,
        ids: &[FormulaId],
        context: &[FormulaId],
        traces: &'a [Trace],
    ) -> Vec<TraceStep<'a>> {
        let mut steps = Vec::new();
        let mut seen = FxHashSet::default();
        for &id in ids {
            for trace in traces {
                for time in self.store.violated_steps(context, id, trace) {
                    let step = TraceStep { trace, time };
                    let is_new = seen.insert(Neighbourhood::of(step));
                    if is_new {
                        steps.push(step);
                    }
                }
            }
        }
        steps
    }
}

impl BrokenClause<'_> {
    /// Whether `weaker` admits the traces, on the strength of observed values alone.
    fn is_mended_by(&self, weakener: &mut Weakener, weaker: &GuardedClause) -> bool {
        if is_broken_by_single_steps(self.shape, weaker) {
            return !self.violating_steps.is_empty()
                && self
                    .violating_steps
                    .iter()
                    .all(|&step| self.is_guarded_out(weaker, step));
        }
        if !self
            .added_guards(weaker)
            .all(|guard| self.is_always_observed(guard))
        {
            return false;
        }
        let weakening = weaker.clone().weakening_of(self.weakening.constraint);
        weakener.clause_admits(&weakening, self.context, self.traces)
    }

    fn added_guards(&self, weaker: &GuardedClause) -> impl Iterator<Item = Literal> {
        let old_guards = &self.weakening.clause.guards;
        weaker
            .guards
            .iter()
            .copied()
            .filter(|guard| !old_guards.contains(guard))
    }

    /// Whether a guard that `weaker` adds was observed to be false at `step`.
    fn is_guarded_out(&self, weaker: &GuardedClause, step: TraceStep) -> bool {
        self.added_guards(weaker)
            .any(|guard| guard.observed_at(step) == Some(false))
    }

    fn is_always_observed(&self, guard: Literal) -> bool {
        self.traces.iter().all(|trace| {
            (0..trace.len()).all(|time| guard.observed_at(TraceStep { trace, time }).is_some())
        })
    }
}

fn is_broken_by_single_steps(shape: &Shape, clause: &GuardedClause) -> bool {
    shape.is_stepwise() && !clause.is_eventual
}

/// Whether `weak` has every guard of `strong`, and is eventual if that is.
fn subsumes(strong: &GuardedClause, weak: &GuardedClause) -> bool {
    (weak.is_eventual || !strong.is_eventual)
        && strong
            .guards
            .iter()
            .all(|guard| weak.guards.contains(guard))
}
