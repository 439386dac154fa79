//! Finds the best adaptation that can answer the very step which broke an assumption.
//!
//! A solution of the search is realisable from the start of a run, but may not be resumable from
//! where this run has got to (see `controller::resume`). So there are three stages:
//!
//! 1. Each solution is tried as it is, in the order of their ranking.
//! 2. Before the next is tried, the guarantees that give way in it are excused for ever longer.
//! 3. If no solution will do, every guarantee that is not to be kept gives way, and as many as can
//!    be are restored.
//!
//! The running system waits meanwhile, so the search is cut short after a fixed amount of BDD work.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::take_by_halves;
use crate::controller::{PendingStep, Resumption, ranked_guarantees};
use crate::oracle::with_widest_excuses;
use crate::record::{NodeId, ROOT};
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Excerpt, Trace};
use crate::weaken::{Candidate, Excuse, Form, LONGEST_REACH, Reach, Weakener};

/// A change of controller in the middle of a run.
pub struct HandOver {
    /// The adaptation, as a node of the search.
    pub solution: NodeId,
    pub resumption: Resumption,
}

/// `search` is over the run so far, whose last step has only inputs. `None` if the guarantees that
/// are to be kept cannot go on from there.
pub fn hand_over(search: &mut SearchMachine) -> Option<HandOver> {
    hand_over_to_solution(search).or_else(|| hand_over_as_last_resort(search))
}

fn hand_over_to_solution(search: &mut SearchMachine) -> Option<HandOver> {
    let mut tried = BTreeSet::new();
    loop {
        let expansion = search.step();
        if let Some(stop) = expansion.and_then(|expansion| expansion.stopped) {
            stop.raise();
        }
        let mut is_last_round = expansion.is_none();
        let work = search.oracle.store().work();
        let tuning = search.oracle.tuning();
        // While it is cheap, the search goes on, since a better solution may yet come.
        if !is_last_round && work <= tuning.wait_for_better {
            continue;
        }
        for solution in search.exploration.view().solutions() {
            // A fair solution may still come, and is better even if a guarantee gives way in it.
            let record = search.record();
            let fouls = record
                .adaptation(solution)
                .is_some_and(|found| found.foul.is_some());
            let may_wait = expansion.is_some() && work <= tuning.wait_for_resumable;
            if fouls && record.original_fouls == Some(false) && may_wait {
                continue;
            }
            let is_new = tried.insert(solution);
            if !is_new {
                continue;
            }
            if let Some(hand_over) = try_solution(search, solution) {
                return Some(hand_over);
            }
            // If a solution keeps every guarantee, there is no other family to wait for.
            if search.exploration.gives_way(solution).is_empty() {
                is_last_round = true;
            }
        }
        let has_waited_enough = !tried.is_empty() && work > tuning.wait_for_resumable;
        if is_last_round || has_waited_enough {
            return None;
        }
    }
}

fn try_solution(search: &mut SearchMachine, solution: NodeId) -> Option<HandOver> {
    let candidate = search.candidate(solution);
    for wider in widenings(search.weakener(), candidate) {
        if is_resumable(search, &wider) {
            return take_over(search, solution, wider);
        }
    }
    None
}

/// `candidate` itself, and then with its guarantees excused for ever longer after a fault.
fn widenings(weakener: &mut Weakener, candidate: Candidate) -> Vec<Candidate> {
    let mut guarantees = weakener.problem.gives_way(&candidate);
    if weakener.problem.options.form != Form::Tight {
        guarantees.retain(|&guarantee| candidate.excuse_of(guarantee).is_some());
    }
    let for_ever = with_widest_excuses(weakener, &candidate, &guarantees);
    let mut widenings = vec![candidate.clone()];
    for reach in [Reach::Within(1), Reach::Within(LONGEST_REACH)] {
        let mut wider = for_ever.clone();
        for &guarantee in &guarantees {
            let shape = weakener.shape(guarantee);
            let Some(lasting) = for_ever.excuse_of(guarantee) else {
                continue;
            };
            let own_excuse = candidate.excuse_of(guarantee);
            let is_no_narrower = own_excuse.is_none_or(|own| own.reach <= reach);
            if is_no_narrower && shape.reaches().contains(&reach) {
                let excuse = Excuse {
                    reach,
                    ..lasting.clone()
                };
                wider = wider.replacing(guarantee, shape.excused_clauses(&excuse));
            }
        }
        widenings.push(wider);
    }
    widenings.push(for_ever);
    widenings.dedup();
    widenings
}

fn hand_over_as_last_resort(search: &mut SearchMachine) -> Option<HandOver> {
    let problem = search.problem();
    let violated = search.diagnosis().violation_set(&problem);
    let weakener = search.weakener();
    let dropped = weakener.ways_to_drop(&violated).into_iter().next()?;
    let weakened = weakener.merged_assumptions(&dropped, &BTreeSet::new());
    let assumption_choices = if problem.options.form == Form::Plain {
        vec![dropped, weakened]
    } else {
        vec![weakened]
    };
    let best = assumption_choices
        .iter()
        .filter_map(|assumptions| strongest_resumable(search, assumptions))
        .min_by_key(|candidate| candidate.weakened.len())?;
    take_over(search, ROOT, best)
}

/// The guarantees that may give way, the most important first.
fn dispensable_guarantees(search: &SearchMachine) -> Vec<ConstraintId> {
    let decisions = search.exploration.decisions();
    let mut guarantees = ranked_guarantees(search.oracle.spec(), &decisions.prefer);
    guarantees.retain(|guarantee| !decisions.keep.contains(guarantee));
    guarantees
}

/// Lets every dispensable guarantee give way under `assumptions`, and then restores as many as the
/// run can be resumed with, by rank.
fn strongest_resumable(search: &mut SearchMachine, assumptions: &Candidate) -> Option<Candidate> {
    let dispensable = dispensable_guarantees(search);
    let all_excused = with_widest_excuses(search.weakener(), assumptions, &dispensable);
    let mut best = if is_resumable(search, &all_excused) {
        all_excused
    } else {
        let all_dropped = assumptions.without(dispensable.iter().copied());
        if !is_resumable(search, &all_dropped) {
            return None;
        }
        all_dropped
    };
    take_by_halves(vec![dispensable], |guarantees| {
        let mut stronger = best.clone();
        for &guarantee in guarantees.iter() {
            stronger = stronger.restoring(guarantee);
        }
        let is_taken = is_resumable(search, &stronger);
        if is_taken {
            best = stronger;
        }
        is_taken
    });
    Some(best)
}

fn is_resumable(search: &mut SearchMachine, candidate: &Candidate) -> bool {
    if !search.oracle.is_realisable(candidate) {
        return false;
    }
    let pending = pending_step(search, candidate);
    pending.is_resumable(&search.oracle.solve(candidate))
}

/// Gets the controller of `candidate` ready, and records it as a solution under the node `parent`.
fn take_over(search: &mut SearchMachine, parent: NodeId, candidate: Candidate) -> Option<HandOver> {
    let solved = search.oracle.solve(&candidate);
    let resumption = pending_step(search, &candidate).resume(search.oracle.store_mut(), &solved)?;
    let solution = search.adopt_solution(parent, candidate)?;
    Some(HandOver {
        solution,
        resumption,
    })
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
