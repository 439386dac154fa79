//! Continues a simulation until it breaks a chosen assumption: a safety assumption with a finite
//! run, and a liveness assumption with a lasso (see `lasso`).

use itertools::Itertools;

use super::lasso::Avoidance;
use super::steer::Destination;
use super::{Simulation, TRACE_NAME};
use crate::bdd::Set;
use crate::controller::phase::PerPhase;
use crate::symbolic::{FormulaId, FormulaStore, Language};
use crate::trace::Trace;

/// How many states the search for a way to a safety fault may expand.
const EXPANSIONS_FOR_A_FAULT: usize = 20_000;

/// A search for a run that breaks `target`, and as few of `others` as it can.
struct FaultSearch<'a> {
    store: &'a mut FormulaStore,
    target: FormulaId,
    others: &'a [FormulaId],
    best: Option<FaultyRun>,
}

struct FaultyRun {
    trace: Trace,
    others_broken: usize,
}

impl FaultSearch<'_> {
    /// Keeps `trace` if it breaks the target, and fewer others than the best run so far.
    fn offer(&mut self, trace: Trace) {
        let traces = std::slice::from_ref(&trace);
        if self.store.admits(&[self.target], traces) {
            return;
        }
        let mut others_broken = 0;
        for &other in self.others {
            if !self.store.admits(&[other], traces) {
                others_broken += 1;
            }
        }
        let best = self.best.as_ref();
        if best.is_none_or(|best| others_broken < best.others_broken) {
            self.best = Some(FaultyRun {
                trace,
                others_broken,
            });
        }
    }

    fn is_done(&self) -> bool {
        let best = self.best.as_ref();
        best.is_some_and(|best| best.others_broken == 0)
    }

    /// The steps after which the target cannot hold. Its generated bits follow their rules in them,
    /// so there are none for a response that can always still be met.
    fn faulty_steps(&mut self) -> PerPhase<Set> {
        let language = self.store.observed_language(&[], &[self.target]);
        let possible = steps_of(&language);
        let keeping = steps_keeping(self.store, &[self.target]);
        PerPhase::from_fn(|phase| possible.at(phase) - keeping.at(phase))
    }

    fn goals_of(&mut self, id: FormulaId) -> Vec<Set> {
        let justice = self.store.meaning(id).justice.clone();
        self.store.compile_all(&justice)
    }
}

/// The steps that the safety conditions of `language` allow.
fn steps_of(language: &Language) -> PerPhase<Set> {
    PerPhase {
        initial: language.initial.primed(),
        step: language.initial.manager().all(&language.safety.steps),
    }
}

/// The steps after which `formulas` can still hold.
fn steps_keeping(store: &mut FormulaStore, formulas: &[FormulaId]) -> PerPhase<Set> {
    let language = store.language(formulas);
    let allowed = steps_of(&language);
    let enters_live = language.live_states().primed();
    PerPhase::from_fn(|phase| allowed.at(phase) & &enters_live)
}

/// Those of `steps` after which `formulas` can still hold.
fn narrowed(
    store: &mut FormulaStore,
    steps: &PerPhase<Set>,
    formulas: &[FormulaId],
) -> PerPhase<Set> {
    let keeping = steps_keeping(store, formulas);
    PerPhase::from_fn(|phase| steps.at(phase) & keeping.at(phase))
}

impl Simulation<'_> {
    /// The run so far, continued until it breaks the assumption `target`. Of the runs that it
    /// finds, this one breaks the fewest of `others`. If some must break, it tries to keep those
    /// that come first.
    pub fn run_breaking(
        &mut self,
        store: &mut FormulaStore,
        target: FormulaId,
        others: &[FormulaId],
    ) -> Option<Trace> {
        let mut search = FaultSearch {
            store,
            target,
            others,
            best: None,
        };
        self.break_safety(&mut search);
        self.break_liveness(&mut search);
        Some(search.best?.trace)
    }

    fn break_safety(&mut self, search: &mut FaultSearch) {
        let faults = search.faulty_steps();
        if !self.has_step_to_come(&faults) {
            return;
        }
        let compatible = self.compatible_with(&faults, search);
        let choices = [search.others, &compatible, &[]];
        for kept in choices.into_iter().dedup() {
            let faults = narrowed(search.store, &faults, kept);
            if let Some(run) = self.run_ending_in(faults) {
                search.offer(run);
            }
            if search.best.is_some() {
                return;
            }
        }
    }

    /// Whether any of `steps` is in a phase that the run has not passed.
    fn has_step_to_come(&self, steps: &PerPhase<Set>) -> bool {
        !steps.step.is_empty() || (self.state.is_none() && !steps.initial.is_empty())
    }

    /// As many of the other assumptions as can hold in one of `faults`, taken greedily in order.
    fn compatible_with(&self, faults: &PerPhase<Set>, search: &mut FaultSearch) -> Vec<FormulaId> {
        let mut remaining = PerPhase::from_fn(|phase| faults.at(phase).clone());
        let mut compatible = Vec::new();
        for &other in search.others {
            let keeping_it = narrowed(search.store, &remaining, &[other]);
            if self.has_step_to_come(&keeping_it) {
                remaining = keeping_it;
                compatible.push(other);
            }
        }
        compatible
    }

    /// The run so far, continued to one of `last_steps`.
    fn run_ending_in(&mut self, last_steps: PerPhase<Set>) -> Option<Trace> {
        let destination = Destination::new(self.controller, last_steps);
        if !destination.may_be_reachable_from(self.controller, self.state.as_ref()) {
            return None;
        }
        let route = self.route_to(&destination, EXPANSIONS_FOR_A_FAULT)?;
        let mut steps = self.steps_followed_by(&route.states);
        if let Some(inputs) = route.unanswered_inputs {
            steps.push(self.controller.game().layout.decode(&inputs));
        }
        Some(Trace::from_steps(TRACE_NAME, &steps, None))
    }

    fn break_liveness(&mut self, search: &mut FaultSearch) {
        for goal in search.goals_of(search.target) {
            if search.is_done() {
                return;
            }
            self.leave_unmet(&Avoidance::new(self.controller, &goal), search);
        }
    }

    /// Offers lassos that avoid one goal, and meet as many goals of other assumptions as they can.
    fn leave_unmet(&mut self, avoidance: &Avoidance, search: &mut FaultSearch) {
        let Some(run) = self.simplest_lasso(avoidance) else {
            return;
        };
        search.offer(run);
        if search.is_done() {
            return;
        }

        let mut goals_by_assumption = Vec::new();
        for &other in search.others {
            let goals = search.goals_of(other);
            if !goals.is_empty() {
                goals_by_assumption.push(goals);
            }
        }
        if let Some(run) = self.lasso_meeting(avoidance, &goals_by_assumption.concat()) {
            search.offer(run);
            return;
        }
        let mut met = Vec::new();
        for goals in goals_by_assumption {
            let wanted = [&met[..], &goals].concat();
            if let Some(run) = self.lasso_meeting(avoidance, &wanted) {
                search.offer(run);
                met = wanted;
            }
        }
    }
}
