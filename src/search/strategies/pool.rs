//! The weakenings that are worth trying in a family, and the batches to try them in.
//!
//! Most weakenings fail even on their own. Screening finds many of those with cheap safety games,
//! so that greedy growth need not. This is the first half of step 2 of `guided` in
//! `docs/method.md`, and has no counterpart in the paper.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::families::teach_oracle_known_cores;
use super::weakenings::all_weakenings;
use crate::oracle::Oracle;
use crate::record::{NodeId, Record};
use crate::search::context::Context;
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, GuardedClause, Weakening};

/// The pool of each family, so that each is screened only once.
#[derive(Default)]
pub struct Pools {
    by_family: FxHashMap<NodeId, Pool>,
}

pub struct Pool {
    /// The weakenings that screening did not refute, the most promising first.
    pub promising: Vec<Weakening>,
    /// Those that were seen to fail on their own.
    pub refuted: Vec<Weakening>,
    /// Those that give way only near the fault. They hold together, and are conservative.
    near_fault: Vec<Weakening>,
}

impl Pools {
    pub fn get_or_build(&mut self, context: &mut Context, family: NodeId) -> &Pool {
        self.by_family
            .entry(family)
            .or_insert_with(|| Pool::build(context, family))
    }
}

impl Pool {
    fn build(context: &mut Context, family: NodeId) -> Self {
        let base = context.candidate(family);
        teach_oracle_known_cores(context);
        let recorded = context.record().node(family).family.as_ref();
        let weakenings = match recorded.and_then(|family| family.pool.clone()) {
            Some(given) => given,
            None => all_weakenings(context, &base),
        };
        let near_fault = if context.problem().goes_beyond_paper() {
            near_fault_weakenings(context.oracle(), &base, &weakenings)
        } else {
            Vec::new()
        };
        let all = near_fault.iter().cloned().chain(weakenings);
        let mut promising = all.unique().collect_vec();

        let mut screened = worth_screening(context.oracle(), &base, &promising);
        if screened.len() > context.oracle().tuning().pairwise_screening_threshold {
            screen_in_pairs(context, &base, &screened);
        } else {
            context.oracle().screen(&base, &screened);
        }
        let oracle = context.oracle();
        promising.retain(|weakening| !oracle.is_known_unrealisable(&base.with([weakening])));
        screened.retain(|weakening| !promising.contains(weakening));
        Self {
            promising,
            refuted: screened,
            near_fault,
        }
    }

    /// The batches from which the first solution of the family `base` is grown.
    ///
    /// Families that share a guarantee tend to win back the same of it. So in a large pool, what an
    /// earlier solution kept is tried first and in bulk, and what it left out last and singly.
    pub fn first_batches(&self, context: &mut Context, base: &Candidate) -> Vec<Vec<Weakening>> {
        let mut batches = vec![self.near_fault.clone()];
        if self.promising.len() <= context.oracle().tuning().precedent_threshold {
            batches.push(self.promising.clone());
            return batches;
        }
        let mut precedents = BTreeMap::new();
        for &constraint in base.weakened.keys() {
            if let Some(kept) = precedent(context.record(), constraint) {
                precedents.insert(constraint, kept);
            }
        }
        let mut kept_before = BTreeMap::<ConstraintId, Vec<Weakening>>::new();
        let mut untried = Vec::new();
        let mut left_out_before = Vec::new();
        for weakening in self.promising.iter().cloned() {
            match precedents.get(&weakening.constraint) {
                Some(kept) if kept.contains(&weakening.clause) => {
                    let batch = kept_before.entry(weakening.constraint).or_default();
                    batch.push(weakening);
                }
                Some(_) => left_out_before.push(weakening),
                None => untried.push(weakening),
            }
        }
        batches.extend(kept_before.into_values());
        batches.push(untried);
        batches.extend(left_out_before.into_iter().map(|weakening| vec![weakening]));
        batches
    }
}

/// The clauses that the latest solution to weaken `guarantee` kept of it.
fn precedent(record: &Record, guarantee: ConstraintId) -> Option<&Vec<GuardedClause>> {
    record
        .solutions()
        .filter_map(|(_, node)| node.candidate.weakened.get(&guarantee))
        .last()
}

/// The clauses of the family's narrowest excuses. One that means the same as a weakening in `known`
/// is given as that weakening, which is shorter to read.
fn near_fault_weakenings(
    oracle: &mut Oracle,
    base: &Candidate,
    known: &[Weakening],
) -> Vec<Weakening> {
    let narrowest = oracle.narrowest_excuses(base).candidate;
    let mut near_fault = Vec::new();
    for excused in narrowest.weakenings() {
        if excused.clause.excuse.is_none() {
            continue;
        }
        let signature = oracle.signature(&base.with([&excused]));
        let equivalent = known
            .iter()
            .filter(|other| other.constraint == excused.constraint)
            .find(|&other| oracle.signature(&base.with([other])) == signature);
        near_fault.push(equivalent.cloned().unwrap_or(excused));
    }
    near_fault
}

/// The safety weakenings with one guard, except those of a clause that can stay whole.
fn worth_screening(
    oracle: &mut Oracle,
    base: &Candidate,
    weakenings: &[Weakening],
) -> Vec<Weakening> {
    let whole_clauses = weakenings
        .iter()
        .filter(|weakening| weakening.clause.operator_count() == 0)
        .cloned()
        .collect();
    let with_whole_clauses = oracle.grow(base.clone(), &[whole_clauses]);
    weakenings
        .iter()
        .filter(|weakening| !weakening.clause.is_eventual && weakening.clause.guards.len() == 1)
        .filter(|weakening| !oracle.demands(&with_whole_clauses, weakening))
        .cloned()
        .collect()
}

/// Screens a large pool with about half the games.
///
/// A guard and its opposite together make the whole clause. If one of them survives, the other is
/// rarely wanted, so the second of a pair is screened only if the first fails.
fn screen_in_pairs(context: &mut Context, base: &Candidate, weakenings: &[Weakening]) {
    let mut seen = FxHashSet::default();
    let mut firsts = Vec::new();
    let mut seconds = Vec::new();
    for weakening in weakenings {
        let is_new = seen.insert(weakening);
        if is_new && !seen.contains(&with_opposite_guard(weakening)) {
            firsts.push(weakening.clone());
        } else {
            seconds.push(weakening.clone());
        }
    }
    // What an earlier solution kept is likely to survive again.
    firsts.retain(|weakening| {
        let kept = precedent(context.record(), weakening.constraint);
        kept.is_none_or(|kept| !kept.contains(&weakening.clause))
    });
    let oracle = context.oracle();
    oracle.screen(base, &firsts);
    seconds.retain(|weakening| {
        let first = with_opposite_guard(weakening);
        oracle.is_known_unrealisable(&base.with([&first]))
    });
    oracle.screen(base, &seconds);
}

/// `weakening` must have exactly one guard.
fn with_opposite_guard(weakening: &Weakening) -> Weakening {
    let clause = GuardedClause {
        guards: vec![weakening.clause.guards[0].negated()],
        ..weakening.clause.clone()
    };
    clause.weakening_of(weakening.constraint)
}
