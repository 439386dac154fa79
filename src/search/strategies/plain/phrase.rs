//! Turns a family into a plain solution, in passes.
//!
//! The first pass gives the guarantees their narrowest excuses. Each later one makes a change only
//! if the candidate stays realisable, and no less fair than it was after the first.

use itertools::Itertools;

use super::cause::offer_cause_variant;
use super::widen::widen_assumption;
use crate::oracle::{Oracle, RefutedExcuse, RequiredFairness, Verdict};
use crate::record::{Event, NodeId, Title};
use crate::search::context::{Child, Context};
use crate::spec::ast::{Expr, ExprKind, Side};
use crate::spec::{ConstraintId, Spec};
use crate::weaken::{Candidate, Operator, Reach, Weakener};

/// How many excuses that are too narrow are shown as nodes, in each family.
const SHOWN_REFUTATIONS: usize = 3;
/// An eventual form repeats its formula, so all of them together may mention only this many names.
const MOST_EVENTUAL_MENTIONS: usize = 4;

/// Does the task `Phrase` of the family `id`.
pub fn phrase(context: &mut Context, id: NodeId) -> Event {
    let problem = context.problem();
    let family = context.candidate(id);
    let narrowest = context.oracle().narrowest_excuses(&family);
    show_refutations(context, id, narrowest.too_narrow);

    let mut candidate = narrowest.candidate;
    let fairness = RequiredFairness::of(context.oracle(), &candidate);
    for guarantee in problem.gives_way(&family) {
        candidate = with_most_kept_of(context.oracle(), fairness, candidate, guarantee);
    }
    for assumption in problem.weakened_on(&family, Side::Assumption) {
        if candidate.shifts_of(assumption).is_empty() {
            candidate = widen_assumption(context, fairness, &candidate, assumption);
        }
    }
    candidate = with_eventual_forms(context, fairness, candidate);
    candidate = context
        .weakener()
        .without_implied_eventualities(&candidate, Side::Guarantee);

    context.settle(id, Verdict::Realisable);
    let solution = context.reach_solution(id, id, candidate);
    if !solution.is_new {
        return Event::LeadsTo(solution.node);
    }
    let is_narrow = problem.is_narrow(&context.candidate(solution.node));
    if context.decisions().variants > 1 && !is_narrow {
        offer_cause_variant(context, solution.node);
    }
    Event::Phrased {
        solution: solution.node,
    }
}

fn show_refutations(context: &mut Context, family: NodeId, too_narrow: Vec<RefutedExcuse>) {
    for refuted in too_narrow.into_iter().take(SHOWN_REFUTATIONS) {
        let guarantee = refuted.guarantee;
        let excuse = refuted.candidate.excuse_of(guarantee);
        let reach = excuse.map_or(Reach::Step, |excuse| excuse.reach);
        let child = Child {
            operator: Operator::Excuse,
            candidate: refuted.candidate,
            title: Title::Excused { guarantee, reach },
        };
        context.add_refuted_child(family, child);
    }
}

/// Keeps more of `guarantee` than its excuse does, or something of it if it has none.
fn with_most_kept_of(
    oracle: &mut Oracle,
    fairness: RequiredFairness,
    candidate: Candidate,
    guarantee: ConstraintId,
) -> Candidate {
    let excuse = candidate.excuse_of(guarantee);
    if excuse.is_some_and(|excuse| excuse.patience == 0) {
        return candidate;
    }
    let mut kept = oracle.owed_when_assumption_is_met(fairness, &candidate, guarantee);
    if kept.is_none() && excuse.is_none() {
        kept = with_conservative_guard(oracle, fairness, &candidate, guarantee)
            .or_else(|| oracle.met_by_an_input(fairness, &candidate, guarantee));
    }
    kept.unwrap_or(candidate)
}

/// Guards a guarantee by the first literal on an input that keeps the solution conservative.
fn with_conservative_guard(
    oracle: &mut Oracle,
    fairness: RequiredFairness,
    candidate: &Candidate,
    guarantee: ConstraintId,
) -> Option<Candidate> {
    let shape = oracle.shape(guarantee);
    for &literal in &shape.possible_guards {
        if !oracle.spec().variables()[literal.variable].is_input {
            continue;
        }
        let clauses = shape
            .whole_clauses()
            .map(|clause| clause.with_guard(literal));
        let guarded = candidate.replacing(guarantee, clauses);
        if is_conservative_in(&mut oracle.weakener, &guarded, guarantee)
            && fairness.is_met(oracle, &guarded)
        {
            return Some(guarded);
        }
    }
    None
}

/// Whether what `candidate` keeps of `guarantee` implies all of it while the old assumptions hold.
fn is_conservative_in(
    weakener: &mut Weakener,
    candidate: &Candidate,
    guarantee: ConstraintId,
) -> bool {
    let mut premises = weakener.original_ids_on(Side::Assumption);
    premises.extend(weakener.ids_of_clauses(guarantee, &candidate.weakened[&guarantee]));
    let original = weakener.original_ids[guarantee];
    weakener.store.implies(&premises, &[original])
}

/// Adds "sooner or later" of each safety rule that gives way, where that holds and is short.
fn with_eventual_forms(
    context: &mut Context,
    fairness: RequiredFairness,
    mut candidate: Candidate,
) -> Candidate {
    let problem = context.problem();
    let mut total_mentions = 0;
    for guarantee in problem.gives_way(&candidate) {
        let shape = context.oracle().shape(guarantee);
        let mentions = count_mentions(&problem.spec, guarantee);
        if !shape.is_invariant() || total_mentions + mentions > MOST_EVENTUAL_MENTIONS {
            continue;
        }
        let eventual_clauses = shape
            .whole_clauses()
            .map(|clause| clause.eventual().weakening_of(guarantee))
            .collect_vec();
        let stronger = candidate.with(&eventual_clauses);
        if fairness.is_met(context.oracle(), &stronger) {
            candidate = stronger;
            total_mentions += mentions;
        }
    }
    candidate
}

/// How often a constraint mentions a name that the specification declares.
fn count_mentions(spec: &Spec, constraint: ConstraintId) -> usize {
    let expressions = spec.constraints()[constraint].formula.expressions();
    expressions
        .into_iter()
        .flat_map(Expr::walk)
        .filter(|part| matches!(&part.kind, ExprKind::Name(name) if spec.declares(name)))
        .count()
}
