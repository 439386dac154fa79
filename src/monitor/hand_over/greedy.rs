//! Resumable candidates that are found in few games, by excusing much and then taking it back.

use std::collections::BTreeSet;

use super::pending::is_resumable;
use crate::base::take_by_halves;
use crate::controller::ranked_guarantees;
use crate::oracle::with_widest_excuses;
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Excuse, Form, LONGEST_REACH, Reach, Weakener};

/// How far [`extended`] excuses all guarantees, in the order in which it tries.
const COMMON_REACHES: [Reach; 5] = [
    Reach::Within(0),
    Reach::Within(1),
    Reach::Within(LONGEST_REACH),
    Reach::Recovery,
    Reach::Ever,
];

/// `earlier`, with assumptions that admit the run. `None` if there are no such assumptions.
pub fn admitting_the_run(search: &mut SearchMachine, earlier: &Candidate) -> Option<Candidate> {
    let problem = search.problem();
    let dropped = without_broken_assumptions(search)?;
    let weakener = search.weakener();
    let mut candidate = earlier.clone();
    if problem.options.form == Form::Tight {
        let merged = weakener.merged_assumptions(&dropped, &BTreeSet::new());
        candidate.weakened.extend(merged.weakened);
        return Some(candidate);
    }
    // What is left of an assumption that broke before can stay, unless that has broken too.
    for &assumption in dropped.weakened.keys() {
        candidate.weakened.entry(assumption).or_default();
    }
    if weakener.assumptions_admit(&candidate) {
        return Some(candidate);
    }
    Some(candidate.without(dropped.weakened.into_keys()))
}

fn without_broken_assumptions(search: &mut SearchMachine) -> Option<Candidate> {
    let problem = search.problem();
    let violated = search.diagnosis().violation_set(&problem);
    search.weakener().first_way_to_drop(&violated)
}

/// `base`, which is `earlier` with weaker assumptions, with as few guarantees as possible excused
/// for the new faults too. What `earlier` excuses is not looked at again, so the work does not grow
/// with the faults that it expects.
pub fn extended(
    search: &mut SearchMachine,
    earlier: &Candidate,
    base: &Candidate,
) -> Option<Candidate> {
    let problem = search.problem();
    let mut guarantees = dispensable_guarantees(search);
    guarantees.retain(|id| !base.weakened.contains_key(id) || base.excuse_of(*id).is_some());
    let mut new_faults = Candidate::default();
    for assumption in problem.weakened_on(base, Side::Assumption) {
        if earlier.weakened.get(&assumption) != base.weakened.get(&assumption) {
            new_faults = new_faults.without([assumption]);
        }
    }
    let extension = Extension {
        base,
        widest: with_widest_excuses(search.weakener(), &new_faults, &guarantees),
    };
    guarantees.retain(|&guarantee| extension.widest.excuse_of(guarantee).is_some());

    let mut reaches = COMMON_REACHES.to_vec();
    if problem.options.form == Form::Tight {
        reaches.retain(|&reach| reach != Reach::Recovery);
    }
    let mut best = reaches.into_iter().find_map(|reach| {
        let all_excused = extension.excusing(search.weakener(), base, &guarantees, reach);
        resumable(search, all_excused)
    })?;
    take_by_halves(vec![guarantees.clone()], |batch| {
        let Some(stronger) = resumable(search, extension.restoring(&best, batch)) else {
            return false;
        };
        best = stronger;
        true
    });
    for guarantee in guarantees {
        best = extension.with_shortest_reach(search, best, guarantee);
    }
    Some(best)
}

fn resumable(search: &mut SearchMachine, candidate: Candidate) -> Option<Candidate> {
    if is_resumable(search, &candidate) {
        Some(candidate)
    } else {
        None
    }
}

/// Adds the new faults to the excuses of `base`.
struct Extension<'a> {
    base: &'a Candidate,
    /// It has each guarantee's widest excuse for the new faults alone.
    widest: Candidate,
}

impl Extension<'_> {
    /// `candidate`, in which `guarantees` are also excused for the new faults, up to `reach`.
    fn excusing(
        &self,
        weakener: &mut Weakener,
        candidate: &Candidate,
        guarantees: &[ConstraintId],
        reach: Reach,
    ) -> Candidate {
        let mut excused = candidate.clone();
        for &guarantee in guarantees {
            let shape = weakener.shape(guarantee);
            let Some(widest) = self.widest.excuse_of(guarantee) else {
                continue;
            };
            // A fault recurs exactly if the steps after it do, so a goal gains nothing by a window.
            let mut reaches = shape.reaches();
            reaches.retain(|&own| !shape.is_goal() || matches!(own, Reach::Step | Reach::Ever));
            let Some(reach) = reaches
                .into_iter()
                .rfind(|&own| own <= reach.min(widest.reach))
            else {
                continue;
            };
            let mut excuse = Excuse {
                reach,
                ..widest.clone()
            };
            if let Some(old) = self.base.excuse_of(guarantee) {
                excuse = excuse.joined_with(old);
            }
            excuse.patience = weakener.patience_for(&excuse.faults).unwrap_or_default();
            excused = excused.replacing(guarantee, shape.excused_clauses(&excuse));
        }
        excused
    }

    /// `candidate`, in which `guarantees` are as the base has them.
    fn restoring(&self, candidate: &Candidate, guarantees: &[ConstraintId]) -> Candidate {
        let mut restored = candidate.clone();
        for &guarantee in guarantees {
            restored = match self.base.weakened.get(&guarantee) {
                Some(clauses) => restored.replacing(guarantee, clauses.clone()),
                None => restored.restoring(guarantee),
            };
        }
        restored
    }

    fn with_shortest_reach(
        &self,
        search: &mut SearchMachine,
        candidate: Candidate,
        guarantee: ConstraintId,
    ) -> Candidate {
        if candidate.weakened.get(&guarantee) == self.base.weakened.get(&guarantee) {
            return candidate;
        }
        for reach in search.oracle.shape(guarantee).reaches() {
            let narrower = self.excusing(search.weakener(), &candidate, &[guarantee], reach);
            if narrower == candidate || is_resumable(search, &narrower) {
                return narrower;
            }
        }
        candidate
    }
}

/// `candidate` itself, and then with its guarantees excused for ever longer after a fault.
pub fn widenings(weakener: &mut Weakener, candidate: Candidate) -> Vec<Candidate> {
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

/// Lets every guarantee that is not to be kept give way, for good if need be, and restores as many
/// as it can. `None` if the kept guarantees cannot go on from here.
pub fn last_resort(search: &mut SearchMachine) -> Option<Candidate> {
    let dropped = without_broken_assumptions(search)?;
    let weakened = search
        .weakener()
        .merged_assumptions(&dropped, &BTreeSet::new());
    let assumption_choices = if search.problem().options.form == Form::Plain {
        vec![dropped, weakened]
    } else {
        vec![weakened]
    };
    assumption_choices
        .iter()
        .filter_map(|assumptions| strongest_resumable(search, assumptions))
        .min_by_key(|candidate| candidate.weakened.len())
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
