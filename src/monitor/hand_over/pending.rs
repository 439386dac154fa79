//! Whether a candidate can answer the pending step, from where the run has got to.

use itertools::Itertools;

use crate::controller::{PendingStep, Resumption};
use crate::search::SearchMachine;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Excerpt, Trace};
use crate::weaken::Candidate;

pub fn is_resumable(search: &mut SearchMachine, candidate: &Candidate) -> bool {
    if !search.oracle.is_realisable(candidate) {
        return false;
    }
    let pending = pending_step(search, candidate);
    pending.is_resumable(&search.oracle.solve(candidate))
}

/// The controller of the realisable `candidate`, ready for the pending step, if it can answer that.
pub fn resume(search: &mut SearchMachine, candidate: &Candidate) -> Option<Resumption> {
    let solved = search.oracle.solve(candidate);
    pending_step(search, candidate).resume(search.oracle.store_mut(), &solved)
}

/// The last step of the run, as the game of `candidate` sees it.
fn pending_step(search: &mut SearchMachine, candidate: &Candidate) -> PendingStep {
    let mut traces = search.problem().traces.clone();
    let weakener = search.weakener();
    let formulas = weakener.formulas_of(candidate);
    for formula in &formulas {
        let original = weakener.original_ids[formula.constraint];
        let constraint = &weakener.problem.spec.constraints()[formula.constraint];
        if formula.id != original && constraint.formula.is_call_or_response() {
            inherit_pattern_state(&weakener.store, &mut traces, original, formula.id);
        }
    }
    let ids = formulas.iter().map(|formula| formula.id).collect_vec();
    PendingStep::new(&mut weakener.store, &ids, &traces)
}

/// Excerpts record the state of the `original` instance of a pattern. This gives that state to the
/// `weakened` instance too, so that a pending response carries over.
fn inherit_pattern_state(
    store: &FormulaStore,
    traces: &mut [Trace],
    original: FormulaId,
    weakened: FormulaId,
) {
    let Some(original_bits) = pattern_bits(store, original) else {
        return;
    };
    let Some(weakened_bits) = pattern_bits(store, weakened) else {
        return;
    };
    if original_bits.len() != weakened_bits.len() {
        return;
    }
    for trace in traces {
        if let Some(excerpt) = &mut trace.excerpt {
            copy_recorded_bits(excerpt, original_bits, weakened_bits);
        }
    }
}

/// The bits of the formula's first generator that has a goal, which is its pattern's automaton.
fn pattern_bits(store: &FormulaStore, id: FormulaId) -> Option<&[Bit]> {
    let generators = store.meaning(id).generators.iter();
    let automaton = generators
        .map(|&generator| &store.circuit.generators[generator])
        .find(|generator| !generator.justice.is_empty())?;
    Some(&automaton.bits)
}

/// Gives each of `targets` the value recorded for its match in `sources`, unless it has its own.
fn copy_recorded_bits(excerpt: &mut Excerpt, sources: &[Bit], targets: &[Bit]) {
    let mut copies = Vec::new();
    for (&source, &target) in sources.iter().zip(targets) {
        if let Some(&(_, value)) = excerpt.memory.iter().find(|&&(bit, _)| bit == source) {
            copies.push((target, value));
        }
    }
    let recorded = excerpt.memory.iter().copied();
    excerpt.memory = recorded.chain(copies).unique_by(|&(bit, _)| bit).collect();
}
