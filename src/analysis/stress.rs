//! Adapting ahead of failure. For one assumption, this finds whether it is needed, makes up a run
//! that breaks it, and searches for what that run would cost.

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use itertools::Itertools;
use serde::Serialize;

use crate::base::{Budget, Error, Stop, stoppable};
use crate::game::{Game, SolvedGame};
use crate::record::Exploration;
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::{Candidate, Excuse, Form, Problem, Waiver, Weakener};

/// How often a run is prolonged by a further fault before it is given up.
const MOST_FAULTS: usize = 40;
/// For how many of the best families the reach of each excuse is worked out.
const FAMILIES_WITH_REACH: usize = 3;

/// What came of stressing one assumption.
#[derive(Clone)]
pub enum Stress {
    /// No run breaks the assumption.
    Unbreakable {
        /// Whether it has generated variables, such as those of a pattern or a past operator.
        has_monitors: bool,
    },
    /// Each run that breaks the assumption breaks a hard one too, so no adaptation could admit it.
    ImpliedByHard {
        /// The names of hard assumptions that together imply it, none of them needlessly.
        hard: Vec<String>,
    },
    Broken(Box<Breakage>),
    Unknown(Stop),
}

#[derive(Clone)]
pub struct Breakage {
    /// The search for one run that breaks the assumption. If the assumption is needed, the run is
    /// one that costs a guarantee, where such a run was found.
    pub exploration: Exploration,
    /// Whether the specification is unrealisable without it.
    pub is_needed: bool,
    /// How near to the fault each guarantee of the first families can be held.
    pub excuses: BTreeMap<ConstraintId, Excuse>,
}

/// A [`Stress`] in one word.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Harm {
    /// The assumption is not needed.
    Harmless,
    /// Some guarantee must give way.
    Costly,
    /// A guarantee that must be kept would have to give way.
    Refused,
    /// No run that keeps the hard assumptions breaks it.
    Unbreakable,
    Unknown,
}

/// Stresses the assumptions of one specification, which it compiles once for them all.
pub struct Stressor {
    problem: Problem,
    store: FormulaStore,
    /// The formula of each constraint.
    ids: Vec<FormulaId>,
}

impl Stress {
    pub fn harm(&self) -> Harm {
        match self {
            Self::Unbreakable { .. } | Self::ImpliedByHard { .. } => Harm::Unbreakable,
            Self::Unknown(_) => Harm::Unknown,
            Self::Broken(breakage) => breakage.harm(),
        }
    }
}

impl Breakage {
    fn harm(&self) -> Harm {
        if !self.is_needed {
            Harm::Harmless
        } else if self.exploration.view().kept_core.is_some() {
            Harm::Refused
        } else {
            Harm::Costly
        }
    }
}

impl Stressor {
    pub fn new(problem: Problem) -> Self {
        let (store, ids) = FormulaStore::new(&problem.spec, Budget::default());
        Self {
            problem,
            store,
            ids,
        }
    }

    /// Whether the specification is realisable with all its assumptions.
    pub fn is_realisable(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.store.set_budget(budget.clone());
        stoppable(|| Game::new(&mut self.store, &self.ids).solve().is_realisable)
    }

    pub fn stress(&mut self, assumption: ConstraintId, budget: &Budget) -> Result<Stress, Error> {
        match stoppable(|| self.stress_or_stop(assumption, budget)) {
            Ok(outcome) => outcome,
            Err(stop) => Ok(Stress::Unknown(stop)),
        }
    }

    fn stress_or_stop(
        &mut self,
        assumption: ConstraintId,
        budget: &Budget,
    ) -> Result<Stress, Error> {
        self.store.set_budget(budget.clone());
        let Some(run) = self.breaking_run_within_hard(assumption) else {
            return Ok(self.why_unbreakable(assumption));
        };
        let breakage = self.breakage(assumption, run, budget)?;
        Ok(Stress::Broken(Box::new(breakage)))
    }

    fn why_unbreakable(&mut self, assumption: ConstraintId) -> Stress {
        let target = self.ids[assumption];
        let mut hard = self.other_hard_assumptions(assumption);
        if hard.is_empty() || self.run_keeping(&[], target).is_none() {
            return Stress::Unbreakable {
                has_monitors: !self.store.meaning(target).generators.is_empty(),
            };
        }
        for candidate in hard.clone() {
            let mut rest = hard.clone();
            rest.retain(|&other| other != candidate);
            if self.store.implies(&self.ids_of(&rest), &[target]) {
                hard = rest;
            }
        }
        Stress::ImpliedByHard {
            hard: self.problem.spec.constraint_names(&hard),
        }
    }

    fn other_hard_assumptions(&self, assumption: ConstraintId) -> Vec<ConstraintId> {
        let spec = &self.problem.spec;
        spec.constraints_on(Side::Assumption)
            .filter(|&other| other != assumption && spec.is_fixed(other))
            .collect()
    }

    fn ids_of(&self, constraints: &[ConstraintId]) -> Vec<FormulaId> {
        constraints.iter().map(|&id| self.ids[id]).collect()
    }

    /// A run that breaks `assumption` and little else. It breaks a hard assumption only if it must.
    pub fn breaking_run(&mut self, assumption: ConstraintId, budget: &Budget) -> Option<Trace> {
        self.store.set_budget(budget.clone());
        if let Some(run) = self.breaking_run_within_hard(assumption) {
            return Some(run);
        }
        self.run_keeping_most(&[], self.ids[assumption])
    }

    /// A run that breaks `assumption`, and keeps the hard assumptions. If it can, it breaks nothing
    /// else, or failing that no other assumption, or failing that few.
    fn breaking_run_within_hard(&mut self, assumption: ConstraintId) -> Option<Trace> {
        let target = self.ids[assumption];
        let hard = self.ids_of(&self.other_hard_assumptions(assumption));
        if hard.contains(&target) {
            return None;
        }
        let mut all_others = self.ids.clone();
        all_others.retain(|&id| id != target);
        let other_assumptions = self.store.on_side(&all_others, Side::Assumption);
        for kept in [all_others, other_assumptions] {
            if let Some(run) = self.run_keeping(&kept, target) {
                return Some(run);
            }
        }
        self.run_keeping_most(&hard, target)
    }

    /// A run that breaks `target` and keeps `required`, and with them as many other assumptions as
    /// it can, taken greedily in order.
    fn run_keeping_most(&mut self, required: &[FormulaId], target: FormulaId) -> Option<Trace> {
        let mut run = self.run_keeping(required, target)?;
        let mut kept = required.to_vec();
        for other in self.store.on_side(&self.ids, Side::Assumption) {
            if kept.contains(&other) {
                continue;
            }
            let wanted = [&kept[..], &[other]].concat();
            if let Some(better) = self.run_keeping(&wanted, target) {
                run = better;
                kept = wanted;
            }
        }
        Some(run)
    }

    /// A shortest run that breaks `target`, and keeps `kept`.
    fn run_keeping(&mut self, kept: &[FormulaId], target: FormulaId) -> Option<Trace> {
        let run = self.store.distinguishing_run(kept, &[target])?.run;
        // The run may break it only together with `kept`, which is not enough.
        if self.store.admits(&[target], slice::from_ref(&run)) {
            return None;
        }
        Some(run)
    }

    fn breakage(
        &mut self,
        assumption: ConstraintId,
        shortest: Trace,
        budget: &Budget,
    ) -> Result<Breakage, Error> {
        let constraints = self.problem.spec.constraint_ids();
        let others = constraints
            .filter(|&constraint| constraint != assumption)
            .map(|constraint| self.ids[constraint])
            .collect_vec();
        let without_it = Game::new(&mut self.store, &others).solve();
        let is_needed = !without_it.is_realisable;
        let mut search = if is_needed {
            self.search_that_shows_cost(assumption, shortest, &without_it, budget)?
        } else {
            self.search_for(assumption, shortest, budget)?
        };
        search.run();
        let excuses = excuses_of_best_families(&mut search);
        Ok(Breakage {
            exploration: search.exploration,
            is_needed,
            excuses,
        })
    }

    /// A search in which some guarantee must give way. `without_it` is the game that the system
    /// loses for want of `assumption`.
    fn search_that_shows_cost(
        &self,
        assumption: ConstraintId,
        shortest: Trace,
        without_it: &SolvedGame,
        budget: &Budget,
    ) -> Result<SearchMachine, Error> {
        if let Some(search) = self.prolong_until_costly(assumption, shortest.clone(), budget) {
            return Ok(search);
        }
        // Only the values of the play are wanted, so its formulas need no names.
        let names = vec![String::new(); self.ids.len() - 1];
        let defeat = without_it.counter_play(&names).to_trace();
        if let Some(search) = self.prolong_until_costly(assumption, defeat, budget) {
            return Ok(search);
        }
        // No one run has every way for it to break, so the cost is that of doing without it.
        let mut search = self.search_for(assumption, shortest, budget)?;
        search.exploration.history.current.waived = self.all_waivers(assumption);
        Ok(search)
    }

    /// Prolongs `run` by further faults, until no exception that admits it lets every guarantee be
    /// kept. Returns a search for that run.
    fn prolong_until_costly(
        &self,
        assumption: ConstraintId,
        mut run: Trace,
        budget: &Budget,
    ) -> Option<SearchMachine> {
        for _ in 0..MOST_FAULTS {
            let mut search = self.search_for(assumption, run.clone(), budget).ok()?;
            let violation_set = search.diagnosis().violation_set(&search.problem());
            let mut adapted = Candidate::default();
            if violation_set.contains(&assumption) {
                let weakener = search.weakener();
                let dropped = weakener.first_way_to_drop(&violation_set)?;
                adapted = weakener.merged_assumptions(&dropped, &BTreeSet::new());
                if !search.oracle.is_realisable(&adapted) {
                    return Some(search);
                }
            }
            run = with_further_fault(search.weakener(), run, assumption, &adapted)?;
        }
        None
    }

    /// A search that has taken no step yet, for a run that breaks `assumption`.
    fn search_for(
        &self,
        assumption: ConstraintId,
        mut run: Trace,
        budget: &Budget,
    ) -> Result<SearchMachine, Error> {
        let name = &self.problem.spec.constraints()[assumption].name;
        run.name = format!("the run that breaks {name}");
        let mut problem = Problem {
            traces: vec![run],
            ..self.problem.clone()
        };
        // The circumstances of a made-up run say nothing of what the fault costs.
        problem.options.whole_fault_only = true;
        // A run that is made up to break a safety assumption says nothing of how long others wait.
        if problem.spec.meanings()[assumption].justice.is_empty() {
            problem.options.patience = None;
        }
        let mut search = SearchMachine::new(problem)?;
        search.set_budget(budget.clone());
        Ok(search)
    }

    /// With all of these waived, nothing is left of `assumption` where it breaks.
    fn all_waivers(&self, assumption: ConstraintId) -> BTreeSet<Waiver> {
        let mut waivers = BTreeSet::from([Waiver::Eventually { assumption }]);
        for variable in self.problem.spec.variable_ids() {
            waivers.insert(Waiver::Variable {
                assumption,
                variable,
            });
        }
        waivers
    }
}

/// `run`, taken on until it breaks what `adapted` still assumes in place of `assumption`. The other
/// assumptions hold throughout. `None` if that adds no step.
fn with_further_fault(
    weakener: &mut Weakener,
    mut run: Trace,
    assumption: ConstraintId,
    adapted: &Candidate,
) -> Option<Trace> {
    let without_it = Candidate::default().without([assumption]);
    let others = weakener.formula_ids_on(&without_it, Side::Assumption);
    let mut to_break = weakener.formula_ids_on(adapted, Side::Assumption);
    to_break.retain(|id| !others.contains(id));
    run.loop_start = None;
    let longer = weakener
        .store
        .continue_to_violation(&run, &others, &to_break)?;
    if longer.cells == run.cells {
        return None;
    }
    Some(longer)
}

/// A guarantee that gives way in several families gets its excuse from the best that has one.
fn excuses_of_best_families(search: &mut SearchMachine) -> BTreeMap<ConstraintId, Excuse> {
    let is_tight = search.problem().options.form == Form::Tight;
    let families = search.exploration.view().families;
    let mut excuses = BTreeMap::new();
    for family in families.iter().take(FAMILIES_WITH_REACH) {
        let mut excused = search.candidate(family.members[0]);
        if is_tight {
            // A plain solution has the narrowest excuses already, but a tight one may have none.
            let dropped = excused.without(family.gives_way.iter().copied());
            let narrowest = stoppable(|| search.oracle.narrowest_excuses(&dropped).candidate);
            excused = narrowest.unwrap_or(dropped);
        }
        for &guarantee in &family.gives_way {
            if let Some(excuse) = excused.excuse_of(guarantee) {
                excuses.entry(guarantee).or_insert_with(|| excuse.clone());
            }
        }
    }
    excuses
}
