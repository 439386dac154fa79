//! Adapting ahead of failure: for each assumption, a shortest run that breaks it, and what that would cost.

use super::exploration::Exploration;
use super::problem::Problem;
use super::search::Search;
use crate::error::Error;
use crate::game::{Arena, Budget, FormulaId, Stop, stoppable};
use crate::spectra::ast::Side;
use crate::trace::Trace;

#[derive(Clone)]
pub enum Stress {
    /// No run breaks the assumption, for this reason.
    Unbreakable(&'static str),
    /// The search for the one trace that breaks it.
    Broken(Box<Exploration>),
    Unknown(Stop),
}

pub struct Stressor {
    problem: Problem,
    arena: Arena,
    ids: Vec<FormulaId>,
}

impl Stressor {
    pub fn new(problem: Problem) -> Self {
        let (arena, ids) = Arena::new(&problem.spec, Budget::default());
        Self { problem, arena, ids }
    }

    pub fn is_realisable(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.arena.set_budget(budget.clone());
        stoppable(|| self.arena.game(&self.ids).solve().is_realisable)
    }

    /// A run that breaks nothing else if there is one; failing that, no other assumption; failing that, any.
    fn breaking_run(&mut self, assumption: usize) -> Option<Trace> {
        let target = [self.ids[assumption]];
        let others: Vec<FormulaId> = self.ids.iter().copied().filter(|id| *id != target[0]).collect();
        [others.clone(), self.arena.on_side(&others, Side::Assumption), Vec::new()].into_iter().find_map(|kept| {
            let run = [self.arena.distinguish(&kept, &target)?.0];
            (!self.arena.admits(&target, &run)).then(|| run[0].clone())
        })
    }

    pub fn stress(&mut self, assumption: usize, budget: &Budget) -> Result<Stress, Error> {
        self.arena.set_budget(budget.clone());
        let mut run = match stoppable(|| self.breaking_run(assumption)) {
            Ok(Some(run)) => run,
            Err(stop) => return Ok(Stress::Unknown(stop)),
            Ok(None) if self.arena.meaning(self.ids[assumption]).generators.is_empty() => {
                return Ok(Stress::Unbreakable("it holds on every run, whatever the values"));
            }
            Ok(None) => {
                return Ok(Stress::Unbreakable("its past operators, patterns or monitors let every run satisfy it"));
            }
        };
        run.name = format!("the run that breaks {}", self.problem.spec.constraints()[assumption].name);
        let mut search = Search::resume(Exploration::new(Problem { traces: vec![run], ..self.problem.clone() })?);
        search.set_budget(budget.clone());
        search.run();
        Ok(Stress::Broken(Box::new(search.exploration)))
    }
}

impl Stress {
    /// `harmless`, `costly`, `refused`, `unbreakable` or `unknown`, and the finding in words.
    pub fn summary(&self, assumption: usize) -> (&'static str, String) {
        let exploration = match self {
            Self::Unbreakable(reason) => return ("unbreakable", format!("cannot be violated: {reason}")),
            Self::Unknown(stop) => return ("unknown", format!("unknown: {stop}")),
            Self::Broken(exploration) => exploration,
        };
        let (outlook, problem) = (exploration.outlook(), &exploration.problem);
        let costs: Vec<String> =
            outlook.families.iter().map(|(lost, _)| crate::text::listed(problem.spec.names(lost))).collect();
        let (kind, finding) = match outlook.families.first() {
            None if outlook.refusal.is_some() => {
                ("refused", "the guarantees to keep could not hold together".to_owned())
            }
            None => ("unknown", format!("unknown. {}", outlook.completion.explanation())),
            Some((lost, _)) if lost.is_empty() => ("harmless", "harmless: every guarantee is kept".to_owned()),
            Some(_) => (
                "costly",
                format!(
                    "costs {}{}",
                    costs.join(", or "),
                    if outlook.queue.is_empty() { "" } else { ", or perhaps others" }
                ),
            ),
        };
        let others: Vec<usize> = exploration
            .record
            .diagnosis
            .iter()
            .flat_map(|d| d.violated(problem))
            .filter(|&other| other != assumption)
            .collect();
        let company = if others.is_empty() {
            String::new()
        } else {
            format!(" (it breaks only with others, here {})", crate::text::listed(problem.spec.names(&others)))
        };
        (kind, finding + &company)
    }
}
