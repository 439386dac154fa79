//! Adapting ahead of failure: for each assumption, a shortest run that breaks it, and what that would cost.

use serde::Serialize;

use crate::base::{Budget, Error, Stop, stoppable};
use crate::game::Game;
use crate::record::Exploration;
use crate::search::Search;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::Problem;

#[derive(Clone)]
pub enum Stress {
    /// No run breaks the assumption.
    Unbreakable {
        has_monitors: bool,
    },
    /// The search for the one trace that breaks it.
    Broken(Box<Exploration>),
    Unknown(Stop),
}

pub struct Stressor {
    problem: Problem,
    store: FormulaStore,
    ids: Vec<FormulaId>,
}

impl Stressor {
    pub fn new(problem: Problem) -> Self {
        let (store, ids) = FormulaStore::new(&problem.spec, Budget::default());
        Self { problem, store, ids }
    }

    pub fn is_realisable(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.store.set_budget(budget.clone());
        stoppable(|| Game::new(&mut self.store, &self.ids).solve().is_realisable)
    }

    /// A run that breaks nothing else if there is one; failing that, no other assumption; failing that, any.
    fn breaking_run(&mut self, assumption: usize) -> Option<Trace> {
        let target = [self.ids[assumption]];
        let others: Vec<FormulaId> = self.ids.iter().copied().filter(|id| *id != target[0]).collect();
        [others.clone(), self.store.on_side(&others, Side::Assumption), Vec::new()].into_iter().find_map(|kept| {
            let run = [self.store.distinguish(&kept, &target)?.0];
            (!self.store.admits(&target, &run)).then(|| run[0].clone())
        })
    }

    pub fn stress(&mut self, assumption: usize, budget: &Budget) -> Result<Stress, Error> {
        self.store.set_budget(budget.clone());
        let mut run = match stoppable(|| self.breaking_run(assumption)) {
            Ok(Some(run)) => run,
            Err(stop) => return Ok(Stress::Unknown(stop)),
            Ok(None) => {
                return Ok(Stress::Unbreakable {
                    has_monitors: !self.store.meaning(self.ids[assumption]).generators.is_empty(),
                });
            }
        };
        run.name = format!("the run that breaks {}", self.problem.spec.constraints()[assumption].name);
        let mut search = Search::resume(Exploration::new(Problem { traces: vec![run], ..self.problem.clone() })?);
        search.set_budget(budget.clone());
        search.run();
        Ok(Stress::Broken(Box::new(search.exploration)))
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
