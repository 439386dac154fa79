//! Finds the best adaptation that can answer the very step which broke an assumption.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::take_by_halves;
use crate::controller::{Controller, PendingStep, State};
use crate::oracle::widest;
use crate::record::{NodeId, ROOT};
use crate::search::{Search, enter_outside};
use crate::spec::Purpose;
use crate::spec::ast::Side;
use crate::symbolic::FormulaId;
use crate::weaken::{Candidate, Excuse, Form, LONGEST_REACH, Reach};

pub struct HandOver {
    pub solution: NodeId,
    pub controller: Controller,
    pub state: State,
}

/// The run, with what it remembers of each original pattern given to the weakened instance too: pending responses carry over.
fn crossroads(search: &mut Search, candidate: &Candidate) -> PendingStep {
    let (mut traces, weakener) = (search.problem().traces.clone(), search.weakener());
    let formulas = weakener.formulas(candidate);
    let store = &mut weakener.store;
    let automaton = |id: FormulaId| {
        store
            .meaning(id)
            .generators
            .iter()
            .map(|&id| &store.circuit.generators[id])
            .find(|found| !found.justice.is_empty())
    };
    for &(constraint, id) in formulas
        .iter()
        .filter(|(constraint, id)| weakener.originals[*constraint] != *id)
    {
        let Some((old, new)) = automaton(weakener.originals[constraint]).zip(automaton(id)) else {
            continue;
        };
        let is_alike = old.bits.len() == new.bits.len()
            && weakener.problem.spec.constraints()[constraint]
                .formula
                .is_instance();
        for memory in traces
            .iter_mut()
            .filter_map(|trace| trace.excerpt.as_mut())
            .map(|excerpt| &mut excerpt.memory)
            .filter(|_| is_alike)
        {
            let inherited = old.bits.iter().zip(&new.bits).filter_map(|(old, &new)| {
                Some((new, memory.iter().find(|known| known.0 == *old)?.1))
            });
            *memory = memory
                .iter()
                .copied()
                .chain(inherited)
                .unique_by(|known| known.0)
                .collect();
        }
    }
    PendingStep::new(
        store,
        &formulas.iter().map(|formula| formula.1).collect_vec(),
        &traces,
    )
}

fn is_resumable(search: &mut Search, candidate: &Candidate) -> bool {
    search.oracle.is_realisable(candidate)
        && crossroads(search, candidate).is_resumable(&search.oracle.solved(candidate, false))
}

/// `candidate` itself, and then with its guarantees giving way for ever longer.
fn widenings(search: &mut Search, candidate: &Candidate) -> Vec<Candidate> {
    let (gives_way, weakener) = (search.problem().gives_way(candidate), search.weakener());
    let guarded = gives_way
        .into_iter()
        .filter(|&guarantee| {
            candidate.excuse_of(guarantee).is_some() || weakener.problem.options.form == Form::Tight
        })
        .collect_vec();
    let ever = widest(weakener, candidate, &guarded);
    let mut within = |steps| {
        guarded.iter().fold(ever.clone(), |wider, &guarantee| {
            let shape = weakener.shape(guarantee);
            let excuse = ever.excuse_of(guarantee).map(|excuse| Excuse {
                reach: Reach::Within(steps),
                ..excuse.clone()
            });
            let is_wider = |excuse: &Excuse| {
                shape.reaches().contains(&excuse.reach)
                    && candidate
                        .excuse_of(guarantee)
                        .is_none_or(|own| own.reach <= excuse.reach)
            };
            excuse.filter(is_wider).map_or(wider.clone(), |excuse| {
                wider.replacing(guarantee, shape.excused(&excuse))
            })
        })
    };
    [
        candidate.clone(),
        within(1),
        within(LONGEST_REACH),
        ever.clone(),
    ]
    .into_iter()
    .dedup()
    .collect()
}

/// Lets every guarantee that is not to be kept give way under `assumptions`, and takes back all that can be, by rank.
fn last_resort(search: &mut Search, assumptions: &Candidate) -> Option<Candidate> {
    let (problem, decisions) = (search.problem(), search.exploration.decisions().clone());
    let by_rank = decisions.prefer.iter().copied().chain(
        problem
            .spec
            .side(Side::Guarantee)
            .sorted_by_key(|&index| problem.spec.purpose(index) == Purpose::Goal),
    );
    let dispensable = by_rank
        .unique()
        .filter(|guarantee| !decisions.keep.contains(guarantee))
        .collect_vec();
    let floors = [
        widest(search.weakener(), assumptions, &dispensable),
        assumptions.without(dispensable.iter().copied()),
    ];
    let mut best = floors
        .into_iter()
        .find(|floor| is_resumable(search, floor))?;
    take_by_halves(vec![dispensable], |guarantees| {
        let stronger = guarantees
            .iter()
            .fold(best.clone(), |stronger, &guarantee| {
                stronger.restoring(guarantee)
            });
        is_resumable(search, &stronger)
            .then(|| best = stronger)
            .is_some()
    });
    Some(best)
}

fn succeed(search: &mut Search, near: NodeId, candidate: Candidate) -> Option<HandOver> {
    let solved = search.oracle.solved(&candidate, false);
    let (controller, state) =
        crossroads(search, &candidate).take_over(&mut search.weakener().store, &solved)?;
    Some(HandOver {
        solution: enter_outside(search, near, candidate)?,
        controller,
        state,
    })
}

/// `search` is over the run so far, whose last step has only inputs. `None` if the kept guarantees cannot go on.
pub fn hand_over(search: &mut Search) -> Option<HandOver> {
    let (mut tried, mut is_over) = (BTreeSet::new(), false);
    while !is_over {
        let step = search.step();
        if let Some(stop) = step.and_then(|step| step.stopped) {
            stop.raise();
        }
        is_over = step.is_none();
        let (work, tuning) = (
            search.weakener().store.work(),
            search.weakener().store.tuning(),
        );
        let is_due = is_over || work > tuning.wait_for_better;
        for id in search
            .exploration
            .view()
            .solutions()
            .into_iter()
            .filter(|&id| is_due && tried.insert(id))
        {
            let resumable = widenings(search, &search.candidate(id))
                .into_iter()
                .find(|wider| is_resumable(search, wider));
            if let Some(successor) = resumable.and_then(|candidate| succeed(search, id, candidate))
            {
                return Some(successor);
            }
            // A solution that keeps everything has no other family to wait for.
            is_over |= search.exploration.gives_way(id).is_empty();
        }
        // The system is waiting, and the last resort starts from where it is.
        is_over |= !tried.is_empty() && work > tuning.wait_for_resumable;
    }
    let (violated, weakener) = (
        search.diagnosis().violated(&search.problem()),
        search.weakener(),
    );
    let dropped = weakener.droppings(&violated).into_iter().next()?;
    let narrow = weakener.merged_assumptions(&dropped, &BTreeSet::new());
    let choices = if search.problem().options.form == Form::Plain {
        vec![dropped, narrow]
    } else {
        vec![narrow]
    };
    let found = choices
        .iter()
        .filter_map(|assumptions| last_resort(search, assumptions));
    let best = found.min_by_key(|candidate| candidate.weakened.len())?;
    succeed(search, ROOT, best)
}
