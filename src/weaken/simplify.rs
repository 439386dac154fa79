//! Shortens an assumption's exception by what the other assumptions imply, with no change to the game.

use itertools::Itertools;

use super::candidate::{Candidate, GuardedClause};
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ast::Side;
use crate::spec::circuit::Wire;
use crate::symbolic::{FormulaId, FormulaStore};

/// Simplifying is given up after this many BDD steps.
const EFFORT: u64 = 2_000_000;

/// The first steps and the later steps that `ids` allow.
fn allowed(store: &mut FormulaStore, ids: &[FormulaId]) -> [Set; 2] {
    let (initial, steps): (Vec<Wire>, Vec<Wire>) = ids
        .iter()
        .map(|&id| (store.meaning(id).initial, store.meaning(id).step))
        .unzip();
    [initial, steps].map(|wires| {
        let conjuncts = store.conjuncts(&wires);
        store.manager.all(&conjuncts)
    })
}

fn shorten(weakener: &mut Weakener, candidate: &mut Candidate, assumption: usize) {
    let others = weakener.ids_on(&candidate.without([assumption]), Side::Assumption);
    let others = allowed(&mut weakener.store, &others);
    let moves = |weakener: &mut Weakener, clauses: &[GuardedClause]| {
        let ids = weakener
            .lower_clauses(assumption, clauses)
            .iter()
            .map(|formula| formula.1)
            .collect_vec();
        let own = allowed(&mut weakener.store, &ids);
        [0, 1].map(|phase| &own[phase] & &others[phase])
    };
    let clauses = candidate.weakened[&assumption].clone();
    let before = moves(weakener, &clauses);
    let printed = weakener
        .remnants(assumption, &clauses)
        .into_iter()
        .flat_map(|remnant| remnant.demands)
        .flat_map(|demand| demand.clauses);
    let mut printed = printed.filter(|clause| !clause.is_eventual).collect_vec();
    let guarded_cases = printed.iter().map(|clause| clause.case).collect_vec();
    let rest = clauses
        .iter()
        .filter(|clause| clause.is_eventual || !guarded_cases.contains(&clause.case))
        .cloned()
        .collect_vec();
    // What the exception says is off goes first, so that what it says is on remains.
    for clause in printed
        .clone()
        .into_iter()
        .sorted_by_key(|clause| !clause.guards.iter().all(|guard| guard.holds))
    {
        let fewer = printed
            .iter()
            .filter(|other| **other != clause)
            .cloned()
            .collect_vec();
        let shorter = candidate.replacing(assumption, [&rest[..], &fewer].concat());
        if moves(weakener, &shorter.weakened[&assumption]) == before {
            (printed, *candidate) = (fewer, shorter);
        }
    }
}

pub fn simplified(weakener: &mut Weakener, mut candidate: Candidate) -> Candidate {
    let manager = weakener.store.manager.clone();
    for assumption in weakener
        .problem
        .weakened_on(&candidate, Side::Assumption)
        .collect_vec()
    {
        if weakener.shape(assumption).is_stepwise() {
            manager.trial(EFFORT, || shorten(weakener, &mut candidate, assumption));
        }
    }
    candidate
}
