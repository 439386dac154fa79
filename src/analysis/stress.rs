//! Adapting ahead of failure: for each assumption, whether it is needed, a run that breaks it, and the cost.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::Serialize;

use crate::base::{Budget, Error, Stop, stoppable};
use crate::game::Game;
use crate::oracle::narrowest;
use crate::record::Exploration;
use crate::search::SearchMachine;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::{Candidate, Form, Problem, Reach, Waiver};

#[derive(Clone)]
pub enum Stress {
    /// No run breaks the assumption.
    Unbreakable {
        has_monitors: bool,
    },
    Broken(Box<Breakage>),
    Unknown(Stop),
}

#[derive(Clone)]
pub struct Breakage {
    /// The search for one run that breaks the assumption. If it is needed, the run shows the cost where one can.
    pub exploration: Exploration,
    /// Whether the specification is unrealisable without it.
    pub is_needed: bool,
    /// How near to the fault each guarantee of the first families can be held.
    pub reaches: BTreeMap<usize, Reach>,
}

/// How often a run is prolonged by a further fault before it is given up.
const MOST_FAULTS: usize = 40;
const TIMED_FAMILIES: usize = 3;

pub struct Stressor {
    problem: Problem,
    store: FormulaStore,
    ids: Vec<FormulaId>,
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

    pub fn is_realisable(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.store.set_budget(budget.clone());
        stoppable(|| Game::new(&mut self.store, &self.ids).solve().is_realisable)
    }

    /// A run that breaks nothing else if there is one; failing that, no other assumption; failing that, any.
    fn breaking_run(&mut self, assumption: usize) -> Option<Trace> {
        let target = [self.ids[assumption]];
        let others: Vec<FormulaId> = self
            .ids
            .iter()
            .copied()
            .filter(|id| *id != target[0])
            .collect();
        [
            others.clone(),
            self.store.on_side(&others, Side::Assumption),
            Vec::new(),
        ]
        .into_iter()
        .find_map(|kept| {
            let run = [self.store.distinguish(&kept, &target)?.0];
            (!self.store.admits(&target, &run)).then(|| run[0].clone())
        })
    }

    pub fn breaking_run_within(&mut self, assumption: usize, budget: &Budget) -> Option<Trace> {
        self.store.set_budget(budget.clone());
        self.breaking_run(assumption)
    }

    fn search_for(
        &self,
        assumption: usize,
        mut run: Trace,
        budget: &Budget,
    ) -> Result<SearchMachine, Error> {
        run.name = format!(
            "the run that breaks {}",
            self.problem.spec.constraints()[assumption].name
        );
        let mut search = SearchMachine::new(Problem {
            traces: vec![run],
            ..self.problem.clone()
        })?;
        search.set_budget(budget.clone());
        Ok(search)
    }

    /// Prolongs `run` by further faults until no exception that admits it lets every guarantee be kept.
    fn costly_run(
        &mut self,
        assumption: usize,
        mut run: Trace,
        budget: &Budget,
    ) -> Option<SearchMachine> {
        for _ in 0..MOST_FAULTS {
            let mut search = self.search_for(assumption, run.clone(), budget).ok()?;
            let (violated, dropped) = (
                search.diagnosis().violated(&search.problem()),
                Candidate::default().without([assumption]),
            );
            let mut narrow = Candidate::default();
            if violated.contains(&assumption) {
                let broken = search.weakener().droppings(&violated).into_iter().next()?;
                narrow = search
                    .weakener()
                    .merged_assumptions(&broken, &BTreeSet::new());
                if !search.oracle.is_realisable(&narrow) {
                    return Some(search);
                }
            }
            let weakener = search.weakener();
            let (others, all) = (
                weakener.ids_on(&dropped, Side::Assumption),
                weakener.ids_on(&narrow, Side::Assumption),
            );
            let left = all
                .into_iter()
                .filter(|id| !others.contains(id))
                .collect_vec();
            let earlier = run.clone();
            run.loop_start = None;
            run = weakener
                .store
                .prolonged(&run, &others, &left)
                .filter(|longer| longer.cells != earlier.cells)?;
        }
        None
    }

    fn breakage(
        &mut self,
        assumption: usize,
        shortest: Trace,
        budget: &Budget,
    ) -> Result<Breakage, Error> {
        let rest = self
            .ids
            .iter()
            .enumerate()
            .filter(|(index, _)| *index != assumption)
            .map(|(_, id)| *id)
            .collect_vec();
        let without = Game::new(&mut self.store, &rest).solve();
        let is_needed = !without.is_realisable;
        let costly = is_needed.then(|| {
            let defeat = || without.counter_play(&vec![String::new(); rest.len()]).run();
            self.costly_run(assumption, shortest.clone(), budget)
                .or_else(|| self.costly_run(assumption, defeat(), budget))
        });
        let is_unshown = matches!(costly, Some(None));
        let mut search = costly
            .flatten()
            .map_or_else(|| self.search_for(assumption, shortest, budget), Ok)?;
        if is_unshown {
            // No one run has every way for it to break, so the cost is that of doing without it.
            let variables =
                (0..self.problem.spec.variables().len()).map(|variable| Waiver::Variable {
                    assumption,
                    variable,
                });
            search.exploration.history.current.waived = variables
                .chain([Waiver::Eventually { assumption }])
                .collect();
        }
        search.run();
        let mut reaches = BTreeMap::new();
        for family in search
            .exploration
            .view()
            .families
            .iter()
            .take(TIMED_FAMILIES)
        {
            let mut best = search.candidate(family.members[0]);
            if self.problem.options.form == Form::Tight {
                let dropped = best.without(family.gives_way.iter().copied());
                best = stoppable(|| narrowest(&mut search.oracle, &dropped).candidate)
                    .unwrap_or(dropped);
            }
            for &guarantee in &family.gives_way {
                best.excuse_of(guarantee)
                    .map(|excuse| reaches.entry(guarantee).or_insert(excuse.reach));
            }
        }
        Ok(Breakage {
            exploration: search.exploration,
            is_needed,
            reaches,
        })
    }

    pub fn stress(&mut self, assumption: usize, budget: &Budget) -> Result<Stress, Error> {
        self.store.set_budget(budget.clone());
        let found = stoppable(|| match self.breaking_run(assumption) {
            Some(run) => self
                .breakage(assumption, run, budget)
                .map(|breakage| Stress::Broken(breakage.into())),
            None => Ok(Stress::Unbreakable {
                has_monitors: !self
                    .store
                    .meaning(self.ids[assumption])
                    .generators
                    .is_empty(),
            }),
        });
        found.unwrap_or_else(|stop| Ok(Stress::Unknown(stop)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Harm {
    Harmless,
    Costly,
    Refused,
    Unbreakable,
    Unknown,
}

impl Stress {
    pub fn harm(&self) -> Harm {
        match self {
            Self::Unbreakable { .. } => Harm::Unbreakable,
            Self::Unknown(_) => Harm::Unknown,
            Self::Broken(breakage) if !breakage.is_needed => Harm::Harmless,
            Self::Broken(breakage) if breakage.exploration.view().refusal.is_some() => {
                Harm::Refused
            }
            Self::Broken(_) => Harm::Costly,
        }
    }
}
