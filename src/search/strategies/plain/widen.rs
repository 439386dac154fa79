//! Widens a weakened assumption, by giving up as many of its clauses as costs nothing.
//!
//! The merged assumption excuses only what was seen. Each guarded clause of it adds one condition
//! to its exception, and each eventual clause promises that the fault ends. Clauses are given up
//! greedily, so their order decides which conditions a person gets to read.

use crate::base::take_by_halves;
use crate::oracle::{Oracle, RequiredFairness};
use crate::search::context::Context;
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, GuardedClause, Literal, Weakener};

/// An exception with this many conditions is worth trading for the promise that the fault ends.
const LONG_EXCEPTION: usize = 3;

/// Which kind of clause is given up last.
#[derive(Clone, Copy)]
enum Favour {
    Conditions,
    PromiseThatFaultEnds,
}

/// Smaller is given up sooner, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct WorthKeeping {
    is_favoured: bool,
    has_no_guard: bool,
    is_likely_cause: bool,
    /// That an input is on, has some value or passes a bound says more than that it is off.
    names_an_active_input: bool,
}

/// One assumption of a candidate, to be widened.
struct Widening<'a> {
    candidate: &'a Candidate,
    assumption: ConstraintId,
    /// The literals of the assumption's likely causes.
    causes: Vec<Literal>,
    fairness: RequiredFairness,
}

/// `candidate` with as few as possible of the clauses of `assumption`.
pub fn widen_assumption(
    context: &mut Context,
    fairness: RequiredFairness,
    candidate: &Candidate,
    assumption: ConstraintId,
) -> Candidate {
    let diagnosis = context.diagnosis();
    let causes = diagnosis
        .causes
        .iter()
        .filter(|cause| cause.assumption == assumption)
        .flat_map(|cause| cause.literals.iter().copied());
    let widening = Widening {
        candidate,
        assumption,
        causes: causes.collect(),
        fairness,
    };
    let with_conditions = widening.widen(context.oracle(), Favour::Conditions);
    let length = exception_length(context.weakener(), &with_conditions, assumption);
    if length < LONG_EXCEPTION {
        return with_conditions;
    }
    let with_promise = widening.widen(context.oracle(), Favour::PromiseThatFaultEnds);
    if exception_length(context.weakener(), &with_promise, assumption) < length {
        with_promise
    } else {
        with_conditions
    }
}

impl Widening<'_> {
    fn widen(&self, oracle: &mut Oracle, favour: Favour) -> Candidate {
        let mut clauses = self.candidate.weakened[&self.assumption].clone();
        clauses.sort_by_key(|clause| self.worth_keeping(clause, favour));
        let mut widest = self.candidate.clone();
        take_by_halves(vec![clauses], |given_up| {
            let remaining = widest.weakened[&self.assumption]
                .iter()
                .filter(|clause| !given_up.contains(clause))
                .cloned();
            let wider = widest.replacing(self.assumption, remaining);
            let is_free = self.fairness.is_met(oracle, &wider);
            if is_free {
                widest = wider;
            }
            is_free
        });
        widest
    }

    /// The exception has the negation of each guard as a condition.
    fn worth_keeping(&self, clause: &GuardedClause, favour: Favour) -> WorthKeeping {
        let guards = &clause.guards;
        WorthKeeping {
            is_favoured: match favour {
                Favour::Conditions => !clause.is_eventual,
                Favour::PromiseThatFaultEnds => clause.is_eventual,
            },
            has_no_guard: guards.is_empty(),
            is_likely_cause: guards
                .iter()
                .any(|guard| self.causes.contains(&guard.negated())),
            names_an_active_input: guards
                .iter()
                .any(|guard| guard.is_bound || !guard.is_positive),
        }
    }
}

/// How many conditions the exception of `assumption` has in `candidate`.
fn exception_length(
    weakener: &mut Weakener,
    candidate: &Candidate,
    assumption: ConstraintId,
) -> usize {
    let clauses = candidate.weakened[&assumption].clone();
    let assumption_alone = Candidate::default().replacing(assumption, clauses);
    weakener.longest_exception(&assumption_alone)
}
