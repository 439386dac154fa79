//! Lists the weakenings of a family's guarantees, the most promising first, and describes one.
//!
//! The paper asks a learner for a few weakenings that admit a counter-play. Here all are listed,
//! and the counter-play only bears on their order. Growth is greedy, so that order decides which
//! solution of a family is found first.

use std::collections::BTreeSet;
use std::slice;

use crate::base::{Stop, limits};
use crate::record::Title;
use crate::search::context::{Child, Context};
use crate::spec::{ConstraintId, Variable};
use crate::trace::Trace;
use crate::weaken::{Candidate, GuardedClause, Literal, Operator, Weakener, Weakening, When};

/// How the graph shows that a weakening is demanded.
pub struct Description {
    pub operator: Operator,
    pub title: Title,
}

/// Smaller is tried first, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TrialOrder {
    /// How many operators were applied to the whole clause.
    depth: usize,
    /// Guards on inputs tend to be conservative.
    reads_outputs: bool,
    /// Initial formulas are kept together, since changing only them needs no new fixed point.
    is_initial: bool,
    /// Those that admit the counter-play tend to hold together, so they are won back in bulk.
    rules_out_play: bool,
    /// Guards on the current step go before those on the next, and those on the last step after.
    guard_time: Option<When>,
    /// The guarantee's place among the ranked ones.
    rank: usize,
    /// Of weakenings that mean the same only the first stays, so the plainest must come first.
    has_awkward_guard: bool,
}

struct OrderedWeakening {
    order: TrialOrder,
    weakening: Weakening,
}

impl Description {
    pub fn for_candidate(self, candidate: Candidate) -> Child {
        Child {
            operator: self.operator,
            candidate,
            title: self.title,
        }
    }
}

pub fn describe(weakener: &mut Weakener, weakening: &Weakening) -> Description {
    let shape = weakener.shape(weakening.constraint);
    let operator = shape.operator(&weakening.clause);
    let title = Title::Demands {
        weakening: weakening.clone(),
        operator,
        has_cases: shape.case_count() > 1,
    };
    Description { operator, title }
}

/// The one-step weakenings of `broken` that admit `run`.
pub fn weakenings_admitting(
    weakener: &mut Weakener,
    broken: &Weakening,
    run: &Trace,
) -> Vec<Weakening> {
    let clauses = weakener.admitting_clauses(broken, &[], slice::from_ref(run), 1);
    clauses
        .into_iter()
        .map(|clause| clause.weakening_of(broken.constraint))
        .collect()
}

/// Whether `weakening` admits `run` on its own.
pub fn admits(weakener: &mut Weakener, weakening: &Weakening, run: &Trace) -> bool {
    weakener.clause_admits(weakening, &[], slice::from_ref(run))
}

/// Every weakening of the guarantees that give way in `base`, the most promising first. Those that
/// add nothing to `base`, or mean the same as an earlier one, are left out.
pub fn all_weakenings(context: &mut Context, base: &Candidate) -> Vec<Weakening> {
    let mut all = Vec::new();
    for guarantee in context.problem().gives_way(base) {
        add_weakenings_of(context, base, guarantee, &mut all);
    }
    all.sort_by(|a, b| a.order.cmp(&b.order));

    let weakener = context.weakener();
    let mut signatures = BTreeSet::new();
    let mut distinct = Vec::new();
    for OrderedWeakening { weakening, .. } in all {
        if weakener.demands(base, &weakening) {
            continue;
        }
        let is_new = signatures.insert(weakener.signature(&base.with([&weakening])));
        if is_new {
            distinct.push(weakening);
        }
    }
    distinct
}

/// Adds the clauses of `guarantee`, and their weakenings to the depth that the options allow.
fn add_weakenings_of(
    context: &mut Context,
    base: &Candidate,
    guarantee: ConstraintId,
    all: &mut Vec<OrderedWeakening>,
) {
    let problem = context.problem();
    let variables = problem.spec.variables();
    let rank = context.decisions().rank_of(guarantee);
    let play = counter_play_against(context, base, guarantee);
    let weakener = context.weakener();
    let admitting_play = weakenings_admitting_play(weakener, guarantee, &play);
    let shape = weakener.shape(guarantee);
    let is_initial = weakener
        .store
        .is_initial_only(weakener.original_ids[guarantee]);

    let mut layer: BTreeSet<GuardedClause> = shape.whole_clauses().collect();
    for depth in 0..=problem.options.depth {
        if depth > 0 {
            layer = layer
                .iter()
                .flat_map(|clause| shape.weaker_clauses(clause))
                .collect();
        }
        if all.len() + layer.len() > limits::WEAKENINGS {
            Stop::MemoryLimit.raise();
        }
        for clause in &layer {
            let weakening = clause.clone().weakening_of(guarantee);
            let guards = &clause.guards;
            let order = TrialOrder {
                depth,
                reads_outputs: guards
                    .iter()
                    .any(|guard| !variables[guard.variable].is_input),
                is_initial,
                rules_out_play: !admitting_play.contains(&weakening),
                guard_time: guards.iter().map(|guard| guard.when).max(),
                rank,
                has_awkward_guard: !guards.iter().all(|guard| is_plain(guard, variables)),
            };
            all.push(OrderedWeakening { order, weakening });
        }
    }
}

/// Whether the exception that `guard` makes reads as `v = c`, or as a variable with two values.
fn is_plain(guard: &Literal, variables: &[Variable]) -> bool {
    !guard.is_bound && (!guard.is_positive || variables[guard.variable].domain.size() == 2)
}

/// The completions of the play of a known core in which only `guarantee` gives way in `base`.
/// There are none if no such core is known.
fn counter_play_against(
    context: &Context,
    base: &Candidate,
    guarantee: ConstraintId,
) -> Vec<Trace> {
    let problem = context.problem();
    let record = context.record();
    for known in &record.cores {
        let members = known.core.guarantees.iter();
        let lost_members = members.filter(|member| base.weakened.contains_key(member));
        if problem.same_assumptions(&record.node(known.under).candidate, base)
            && lost_members.eq([&guarantee])
        {
            return known.core.play.completions();
        }
    }
    Vec::new()
}

/// For each clause of `guarantee`, the weakenings that admit the first completion to break it.
fn weakenings_admitting_play(
    weakener: &mut Weakener,
    guarantee: ConstraintId,
    completions: &[Trace],
) -> BTreeSet<Weakening> {
    let mut admitting = BTreeSet::new();
    for clause in weakener.shape(guarantee).whole_clauses() {
        let whole = clause.weakening_of(guarantee);
        let breaking = completions
            .iter()
            .find(|completion| !admits(weakener, &whole, completion));
        if let Some(completion) = breaking {
            admitting.extend(weakenings_admitting(weakener, &whole, completion));
        }
    }
    admitting
}
