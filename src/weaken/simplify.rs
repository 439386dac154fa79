//! Shortens an assumption's exception by what the other assumptions imply.
//!
//! If another assumption says that at most one floor is lit, the exception `f1 & !f2 & !f3` becomes
//! `f1`. The environment keeps exactly the same moves, so the game does not change. The paper has
//! no such step.

use itertools::Itertools;

use super::candidate::{Candidate, GuardedClause};
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::spec::circuit::Wire;
use crate::symbolic::{FormulaId, FormulaStore};

/// Shortening one assumption is given up after this many BDD steps.
const EFFORT: u64 = 2_000_000;

/// The moves that some assumptions allow the environment.
#[derive(PartialEq)]
struct EnvMoves {
    env_init: Set,
    env_trans: Set,
}

impl EnvMoves {
    fn allowed_by(store: &mut FormulaStore, assumptions: &[FormulaId]) -> Self {
        let initial = assumptions
            .iter()
            .map(|&id| store.meaning(id).initial)
            .collect_vec();
        let step = assumptions
            .iter()
            .map(|&id| store.meaning(id).step)
            .collect_vec();
        Self {
            env_init: conjunction(store, &initial),
            env_trans: conjunction(store, &step),
        }
    }

    /// Those of these moves that `clauses` of one more assumption allow too.
    fn restricted_by(
        &self,
        weakener: &mut Weakener,
        assumption: ConstraintId,
        clauses: &[GuardedClause],
    ) -> Self {
        let ids = weakener.ids_of_clauses(assumption, clauses);
        let allowed = Self::allowed_by(&mut weakener.store, &ids);
        Self {
            env_init: &allowed.env_init & &self.env_init,
            env_trans: &allowed.env_trans & &self.env_trans,
        }
    }
}

fn conjunction(store: &mut FormulaStore, wires: &[Wire]) -> Set {
    let conjuncts = store.compile_conjuncts(wires);
    store.manager.all(&conjuncts)
}

/// `candidate`, with the exceptions of its safety assumptions shortened where that is cheap.
pub fn simplified(weakener: &mut Weakener, mut candidate: Candidate) -> Candidate {
    let manager = weakener.store.manager.clone();
    let assumptions = weakener
        .problem
        .weakened_on(&candidate, Side::Assumption)
        .collect_vec();
    for assumption in assumptions {
        if weakener.shape(assumption).is_stepwise() {
            manager.try_within(EFFORT, || shorten(weakener, &mut candidate, assumption));
        }
    }
    candidate
}

/// Removes each printed clause of `assumption` that the environment's moves do not depend on.
///
/// It changes `candidate` as it goes, so that what it has gained is kept if it is stopped.
fn shorten(weakener: &mut Weakener, candidate: &mut Candidate, assumption: ConstraintId) {
    let other_ids = weakener.formula_ids_on(&candidate.without([assumption]), Side::Assumption);
    let allowed_by_others = EnvMoves::allowed_by(&mut weakener.store, &other_ids);
    let clauses = candidate.weakened[&assumption].clone();
    let moves = allowed_by_others.restricted_by(weakener, assumption, &clauses);

    let mut printed = printed_safety_clauses(weakener, assumption, &clauses);
    // Eventual clauses stay as they are, and so do the clauses of a case that prints no guard.
    let mut untouched = clauses;
    untouched.retain(|clause| {
        clause.is_eventual || printed.iter().all(|other| other.case != clause.case)
    });

    // A positive guard is a negative literal of the exception. Those are tried first, so that a
    // one-hot exception keeps its positive literal.
    let mut removal_order = printed.clone();
    removal_order.sort_by_key(|clause| clause.guards.iter().any(|guard| !guard.is_positive));
    for clause in removal_order {
        let fewer = printed
            .iter()
            .filter(|other| **other != clause)
            .cloned()
            .collect_vec();
        let shorter = candidate.replacing(assumption, untouched.iter().chain(&fewer).cloned());
        let shorter_clauses = &shorter.weakened[&assumption];
        if allowed_by_others.restricted_by(weakener, assumption, shorter_clauses) == moves {
            printed = fewer;
            *candidate = shorter;
        }
    }
}

/// The clauses that are demanded at once and that minimising keeps.
fn printed_safety_clauses(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    clauses: &[GuardedClause],
) -> Vec<GuardedClause> {
    let residuals = weakener.residual_formulas(assumption, clauses);
    residuals
        .into_iter()
        .flat_map(|residual| residual.cases)
        .flat_map(|case| case.clauses)
        .filter(|clause| !clause.is_eventual)
        .collect()
}
